"""Plots of results.

Each draws on `ax`, or on a new pyplot figure, and returns the Axes. None shows, saves or changes
matplotlib's settings.
"""

from fpopt.plotting._benchmark import benchmark
from fpopt.plotting._calibration import calibration
from fpopt.plotting._decisions import decisions
from fpopt.plotting._last_time_buy import rundown, trade_off
from fpopt.plotting._levels import levels
from fpopt.plotting._results import costs, distribution, path, tuning
from fpopt.plotting._sweep import gaps
from fpopt.plotting._sweep import sweep_result as sweep

__all__ = [
    "benchmark",
    "calibration",
    "costs",
    "decisions",
    "distribution",
    "gaps",
    "levels",
    "path",
    "rundown",
    "sweep",
    "trade_off",
    "tuning",
]
