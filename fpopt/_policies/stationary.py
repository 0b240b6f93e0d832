"""The baseline that practice uses for changing demand: act as if today's rate would last."""

import math
from dataclasses import dataclass

import numpy as np

from fpopt._model import poisson
from fpopt._model.decisions import NEVER, LevelTable, joined_table, level_rows
from fpopt._model.problem import Problem
from fpopt._model.staircase import common_starts, find_steps
from fpopt._policies.assumptions import as_plain
from fpopt._policies.reorder_level import check_finite_level, shortage_risk
from fpopt._support.compiled import Floats

_PROBES = 256
_PAIR = 2.0**24  # s and S travel through the search as one number, s · _PAIR + S.


@dataclass(frozen=True)
class Stationary:
    """At each time, the optimal stationary (s, S) for the current rate, cut to the demand to come.

    The levels are those of the optimal (r, Q) policy of Federgruen and Zheng (1992), with s = r and
    S = r + Q. S is then cut to the demand expected until the horizon, rounded up, and s to S − 1.
    It plans for single units at a known rate.

    >>> fpopt.evaluate(problem, Stationary())  # doctest: +SKIP
    """

    def decisions(self, problem: Problem) -> LevelTable:
        problem = as_plain(problem)
        check_finite_level(problem, shortage_risk(problem), np.array(problem.expected_demand))
        if not problem.backorder_cost or not problem.expected_demand:
            return joined_table(problem, level_rows(-problem.lead_time, NEVER, 0), [])
        end, edges = max(problem.deadline, 0), problem.rate_curve.edges
        probes = np.unique(np.append(np.linspace(0, end, _PROBES + 1), edges.clip(0, end)))

        def remaining(t: Floats) -> Floats:
            return np.ceil(problem.demand_between(t, problem.horizon) - 1e-9)

        def paired_levels(t: Floats) -> Floats:
            s, up_to = stationary_levels(problem, problem.rate(t))
            return s * _PAIR + up_to

        levels = find_steps(paired_levels, probes, rounds=10, parts=4)
        cuts = find_steps(remaining, probes, rounds=10, parts=4)
        starts = common_starts(levels, cuts)
        s, up_to = np.divmod(levels.at(starts), _PAIR)
        rows = level_rows(starts, s, np.minimum(up_to, cuts.at(starts)))
        return joined_table(problem, rows[:1], [rows])


def stationary_levels(problem: Problem, rates: Floats) -> tuple[Floats, Floats]:
    """s and S for each constant rate λ.

    The position is uniform on s + 1, …, S, so the cost per unit of time is (K λ + Σ G(y)) / Q over
    those Q positions. G is convex, so the best Q positions are the Q with the least G.
    """
    h, b, setup = problem.holding_cost, problem.backorder_cost, problem.setup_cost
    means = rates * problem.lead_time
    # Each side of the window is within the economic lot for its own cost, plus the demand's spread.
    fall, rise = (math.sqrt(2 * setup * rates.max() / cost) for cost in (b, h))
    most = poisson.ceiling(problem.expected_demand)  # No position goes beyond all demand.
    top = 2 * poisson.ceiling(means.max()) + min(rise, 10 * most)
    positions = np.arange(-int(min(fall, 10 * most) + top / 2), int(top), dtype=float)
    short = poisson.tails(means, positions)[1]
    cost_rates = h * (positions - means[:, None] + short) + b * short
    cheapest_first = cost_rates.argsort(axis=1, kind="stable")
    totals = np.take_along_axis(cost_rates, cheapest_first, axis=1).cumsum(axis=1)
    lots = 1 + ((setup * rates[:, None] + totals) / np.arange(1, len(positions) + 1)).argmin(axis=1)
    lowest = np.minimum.accumulate(cheapest_first, axis=1)[np.arange(len(rates)), lots - 1]
    s = positions[lowest] - 1
    return s, s + lots
