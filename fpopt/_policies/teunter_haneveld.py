"""The one-for-one policy for a constant rate (THM in the thesis, 3.4.1), by marginal analysis.

Let m(y) be the net cost of raising the position from y − 1 to y, and g(y) = (h + b) P(D < y) − b
the rate at which that unit costs. Backward in time,

    dm(y)/dτ = g(y) + λ [m(y − 1) − m(y)],

with m = 0 at and below the order-up-to level, where the unit is bought anyway. That has a closed
form between breakpoints, and the level rises by one each time the next m reaches 0.
"""

from dataclasses import dataclass

import numpy as np

from fpopt._model import poisson
from fpopt._model.decisions import NEVER, LevelTable, joined_table, level_rows
from fpopt._model.problem import Problem
from fpopt._policies.assumptions import as_plain
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, shown


@dataclass(frozen=True)
class TeunterHaneveld:
    """One-for-one ordering up to a level that falls in steps. Optimal when K = 0; it ignores K."""

    def decisions(self, problem: Problem) -> LevelTable:
        if not problem.rate_curve.is_constant:
            raise InputError(
                f"demand is {shown(problem.demand)}, which is not constant; "
                "TeunterHaneveld needs a constant rate, so use another policy"
            )
        problem = as_plain(problem)
        rate = max(problem.expected_demand / problem.horizon, 1e-100)
        h, b = problem.holding_cost, problem.backorder_cost
        lead, deadline = min(problem.lead_time, problem.horizon), max(problem.deadline, 0)
        # Index y is the y-th unit; index 0 stands for every unit of a backlog.
        units = np.arange(poisson.ceiling(problem.expected_demand) + 1)
        wanted = poisson.exceeds(rate * lead, units - 1)
        g = h * (1 - wanted) - b * wanted
        margin = (problem.late_price + problem.disposal_cost) * (1 - wanted)
        margin = _carry_back(margin, g, rate, max(problem.cutoff, 0) - deadline)

        later, at_zero = [], None
        if deadline > 0:
            if deadline < problem.cutoff:
                later.append(_row(deadline, margin))
            starts, margin = _breakpoints(np.maximum(margin, 0), g, rate, deadline)
            levels = np.arange(len(starts))[::-1]
            later.insert(0, level_rows(starts[::-1], levels - 1, levels))
        margin = margin + problem.unit_cost - problem.late_price
        if problem.deadline >= 0:
            if deadline == 0 or problem.unit_cost < problem.late_price:
                at_zero = _row(0.0, margin)
            elif problem.unit_cost > problem.late_price:
                at_zero = level_rows(0.0, NEVER, 0)
            margin = np.maximum(margin, 0)

        # The first instalment also serves [0, L], where unit y is in stock until the y-th demand.
        in_stock = np.cumsum(np.append(0, wanted[1:])) / rate
        first = _row(-problem.lead_time, margin + (h + b) * in_stock - b * lead)
        return joined_table(problem, first, later, at_zero)


def _row(t: float, margin: Floats) -> Floats:
    """Buy every unit that pays for itself."""
    level = int(np.count_nonzero(margin < -1e-13 * np.abs(margin).max())) - 1
    return level_rows(t, level - 1 if level >= 0 else NEVER, max(level, 0))


def _breakpoints(margin: Floats, g: Floats, rate: float, t: float) -> tuple[Floats, Floats]:
    """When levels 0, 1, 2, ... start, going back from t; and the margins at time 0."""
    starts: list[float] = []
    while t > 0:
        y = len(starts) + 1
        pays = y < len(g) and g[y] < -1e-300
        wait = min(np.log1p(-rate * max(margin[y], 0) / g[y]) / rate, t) if pays else t
        margin[y - 1] = 0
        margin[y - 1 :] = _carry_back(margin[y - 1 :], np.append(0, g[y:]), rate, wait)
        t -= wait
        starts.append(t)
    return np.array(starts), margin


def _carry_back(margin: Floats, g: Floats, rate: float, time: float) -> Floats:
    """The margins `time` earlier, with no order between. Index 0 also stands for all below it."""
    if time == 0:
        return margin
    pmf = poisson.probabilities(rate * time)
    dwell = poisson.exceeds(rate * time, np.arange(len(pmf))) / rate  # Time spent k demands on.
    above = np.convolve(margin - margin[0], pmf) + np.convolve(g - g[0], dwell)
    return above[: len(margin)] + margin[0] + g[0] * time
