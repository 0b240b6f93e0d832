"""Stock and backlog over time while no order arrives, for single units at a known rate.

The time integrals use Gauss–Legendre panels two standard deviations of demand wide,
which is good to about 1e-12 relative.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model.poisson import ceiling, fill_pmf, tail_sums
from fpopt._model.problem import Problem
from fpopt._model.rate import CUMULATIVE, Rate, panel_of, value_at
from fpopt._support.compiled import Floats, kernel

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def stock_time(
    rate: Rate, origin: ArrayLike, start: ArrayLike, end: ArrayLike, level: ArrayLike
) -> Floats:
    """Expected integrals of stock on hand and of backlog from `start` to `end`, stacked.

    Stock is `level` less the demand since `origin`. Neighbours that differ only in level share
    their work.
    """
    shape = np.broadcast(origin, start, end, level).shape
    cases = np.empty((4, *shape))
    cases[0], cases[1], cases[2], cases[3] = origin, start, end, level
    return _stock_time(rate.edges, rate.table, cases.reshape(4, -1)).reshape(2, *shape)


def stock_time_table(
    rate: Rate, origins: Floats, lead: float, end: ArrayLike, levels: Floats
) -> Floats:
    """`stock_time` from `lead` after each origin, with a row an origin and a column a level.

    The origins are in order. Neighbours that have the same end share their work.
    """
    ends = np.minimum(end, np.full(origins.shape, rate.edges[-1]))
    return _stock_time_table(rate.edges, rate.table, origins.flatten(), lead, ends.ravel(), levels)


def stock_cost(
    problem: Problem, origin: ArrayLike, start: ArrayLike, end: ArrayLike, level: ArrayLike
) -> Floats:
    """Expected holding and backorder cost; the arguments are those of `stock_time`."""
    on_hand, backlog = stock_time(problem.rate_curve, origin, start, end, level)
    return problem.holding_cost * on_hand + problem.backorder_cost * backlog


@kernel
def occupation(edges: Floats, table: Floats, origin: float, start: float, end: float) -> Floats:
    """For each d, the expected time in [start, end] for which the demand since `origin` is d."""
    before = value_at(edges, table, CUMULATIVE, origin)
    size = ceiling(max(value_at(edges, table, CUMULATIVE, end) - before, 0.0)) + 1
    time, pmf = np.zeros(size), np.empty(size)
    while start < end:
        so_far = value_at(edges, table, CUMULATIVE, start)
        allowed = so_far + 2 * math.sqrt(max(so_far - before, 1.0))
        stop = min(end, edges[panel_of(edges, start) + 1])
        while value_at(edges, table, CUMULATIVE, stop) > allowed:
            stop = (start + stop) / 2
        half = (stop - start) / 2
        for k in range(len(_NODES)):
            mean = value_at(edges, table, CUMULATIVE, start + half * (1 + _NODES[k])) - before
            first, last = fill_pmf(max(mean, 0.0), pmf)
            spent, chances, weight = time[first:], pmf[first : last + 1], half * _WEIGHTS[k]
            for d in range(len(chances)):
                spent[d] += weight * chances[d]
        start = stop
    return time


@kernel
def loss_tables(weights: Floats) -> Floats:
    """Rows Σ weights[d] (x − d)⁺ and Σ weights[d] (d − x)⁺, for x from 0 to len(weights)."""
    size = len(weights)
    losses = np.zeros((2, size + 1))
    below = above = 0.0
    for x in range(size):
        below += weights[x]
        losses[0, x + 1] = losses[0, x] + below
        losses[1, size - 1 - x] = losses[1, size - x] + above
        above += weights[size - 1 - x]
    return losses


@kernel
def _stock_time(edges: Floats, table: Floats, cases: Floats) -> Floats:
    result = np.empty((2, cases.shape[1]))
    losses, window = np.empty((2, 0)), (np.nan, np.nan, np.nan)
    for i in range(cases.shape[1]):
        origin, start, end, level = cases[0, i], cases[1, i], cases[2, i], cases[3, i]
        end = min(end, edges[-1])
        if (origin, start, end) != window:
            window = (origin, start, end)
            losses = loss_tables(occupation(edges, table, origin, start, end))
        result[0, i], result[1, i] = losses_at(losses, max(end - start, 0.0), level)
    return result


@kernel
def losses_at(losses: Floats, length: float, level: float) -> tuple[float, float]:
    """Beyond the tables, each unit is in stock or short for the whole length of time."""
    nearest = int(min(max(level, 0), losses.shape[1] - 1))
    return (
        losses[0, nearest] + length * max(level - nearest, 0),
        losses[1, nearest] + length * max(nearest - level, 0),
    )


@kernel
def _stock_time_table(
    edges: Floats, table: Floats, origins: Floats, lead: float, ends: Floats, levels: Floats
) -> Floats:
    """A window is a short one, then the next origin's, shifted by the demand between the two."""
    result = np.empty((2, len(origins), len(levels)))
    time = np.empty(0)
    for i in range(len(origins) - 1, -1, -1):
        origin, start, end = origins[i], origins[i] + lead, ends[i]
        if i + 1 < len(origins) and ends[i + 1] == end and origins[i + 1] + lead < end:
            before = value_at(edges, table, CUMULATIVE, origin)
            between = value_at(edges, table, CUMULATIVE, origins[i + 1]) - before
            size = ceiling(max(value_at(edges, table, CUMULATIVE, end) - before, 0.0)) + 1
            time = _shifted(time, max(between, 0.0), size)
            short = occupation(edges, table, origin, start, origins[i + 1] + lead)
            for d in range(min(len(short), size)):
                time[d] += short[d]
        else:
            time = occupation(edges, table, origin, start, end)
        losses, length = loss_tables(time), max(end - start, 0.0)
        for j in range(len(levels)):
            result[0, i, j], result[1, i, j] = losses_at(losses, length, levels[j])
    return result


@kernel
def _shifted(weights: Floats, mean: float, size: int) -> Floats:
    """The first `size` weights, after a Poisson count is added to their index."""
    shifted, pmf = np.zeros(size), np.empty(ceiling(mean) + 1)
    first, last = fill_pmf(mean, pmf)
    for count in range(first, last + 1):
        moved, chance = shifted[count:], pmf[count]
        for d in range(min(len(weights), len(moved))):
            moved[d] += chance * weights[d]
    return shifted


@kernel
def poisson_outcomes(
    edges: Floats, table: Floats, positions: Floats, origin: float, start: float, end: float
) -> Floats:
    """For each position at `origin`, six rows of outcomes if no order follows.

    From `start` to `end`: the stock-time on hand and in backlog, and the units not met at once. At
    `end`: the chance of a backlog, the units short, and the units left.
    """
    losses = loss_tables(occupation(edges, table, origin, start, end))
    before, means = value_at(edges, table, CUMULATIVE, origin), np.empty(2)
    means[0] = max(value_at(edges, table, CUMULATIVE, start) - before, 0.0)
    means[1] = max(value_at(edges, table, CUMULATIVE, end) - before, 0.0)
    tails, outcomes = tail_sums(means, positions), np.empty((6, len(positions)))
    for i, x in enumerate(positions):
        short_at_start, short = tails[1, 0, i], tails[1, 1, i]
        outcomes[0, i], outcomes[1, i] = losses_at(losses, end - start, x)
        # Without stock every demand goes unfilled, however deep the backlog.
        outcomes[2, i] = short - short_at_start if x > 0 else means[1] - means[0]
        outcomes[3, i], outcomes[4, i] = tails[0, 1, i], short
        outcomes[5, i] = max(x - means[1] + short, 0.0)
    return outcomes
