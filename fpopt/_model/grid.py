"""Time grids that follow the demand and never step across a jump in the rate."""

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model.rate import Rate
from fpopt._support.compiled import Floats

_INSIDE = np.array([1e-9, 0.5, 1 - 1e-9])


def time_grid(rate: Rate, lead_time: float, knots: ArrayLike, demand: float, steps: int) -> Floats:
    """Times from the first knot to the last, through all the others.

    There are at least `steps` steps. None expects more than `demand`, now or a lead time later.
    """
    knots = np.asarray(knots, dtype=float)
    start, end = knots[0], knots[-1]
    even = start + (end - start) / steps * np.arange(steps)
    cells = np.concatenate((knots, even, rate.edges, rate.edges - lead_time))
    cells = np.unique(cells[(cells >= start) & (cells <= end)])
    samples = ends_and_middles(cells)
    peaks = np.maximum(rate(samples), rate(samples + lead_time)).max(axis=1)
    parts = np.ceil((cells[1:] - cells[:-1]) * peaks / demand - 1e-6).clip(min=1)
    marks = np.concatenate(([0], parts.cumsum()))
    return np.interp(np.arange(marks[-1] + 1), marks, cells)


def ends_and_middles(times: Floats) -> Floats:
    """Three times a step. The ends lie just inside it, so that they see its side of a jump."""
    return times[:-1, None] + (times[1:] - times[:-1])[:, None] * _INSIDE


def halved(times: Floats) -> Floats:
    finer = np.empty(2 * len(times) - 1)
    finer[::2], finer[1::2] = times, (times[:-1] + times[1:]) / 2
    return finer
