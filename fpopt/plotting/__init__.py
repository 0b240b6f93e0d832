"""Plots of results.

Each draws on `ax`, or on a new pyplot figure, and returns the Axes. None shows, saves or changes
matplotlib's settings.
"""

from fpopt.plotting._calibration import calibration
from fpopt.plotting._decisions import decisions
from fpopt.plotting._gaps import gaps
from fpopt.plotting._levels import levels
from fpopt.plotting._results import costs, path, tuning

__all__ = ["calibration", "costs", "decisions", "gaps", "levels", "path", "tuning"]
