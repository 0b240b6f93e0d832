"""What a position leads to while nothing is done to it. This needs no sweep, only distributions.

Every outcome is a weighted sum of shortfalls E(D − x)⁺, for the demand D up to various times.
Integrals over time use Gauss–Legendre panels two standard deviations of demand wide, which is good
to about 1e-12 relative.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from fpopt._engines.breakdown import (
    BACKORDER,
    COSTS,
    DISPOSAL,
    FALLBACK,
    HOLDING,
    LEFT_OVER,
    ORDERS,
    PURCHASE,
    RUN_OUT,
    SETUP,
    TALLIES,
    UNFILLED,
)
from fpopt._engines.exact.forward import Spread
from fpopt._engines.exact.nodes import discount_factor
from fpopt._engines.exact.poisson_stock import poisson_outcomes
from fpopt._model.customers import Customers
from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats

# The outcomes: discounted stock-time on hand and in backlog, and units not met at once; then, if
# the stretch lasts to H, the chance of running out, the units short, the units left, and the
# fallback's cost.
_HELD, _OWED, _MISSED, _RUNS_OUT, _SHORT, _LEFT, _FALLEN_BACK = range(7)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_POWERS = np.vander(_NODES, increasing=True)
_SLOPES = (_POWERS[:, :-1] * np.arange(1, 8)) @ np.linalg.inv(_POWERS)[1:]  # From values at nodes
_PROBES = np.linspace(0, 1, 257) ** 2


def cost_without_orders(problem: Problem, t: float, positions: Floats, counts: int = 1) -> Floats:
    """The cost from t + L on if nothing is done after t, by count and position, less repairs."""
    outcomes = _outcomes(problem, problem.customers, t, math.inf, positions, counts)
    prices = _tallies_of_outcomes(problem)[:, :COSTS].sum(axis=1)
    return np.asarray(sum(price * each for price, each in zip(prices, outcomes, strict=False)))


def opening_cost(problem: Problem, positions: Floats) -> Floats:
    """The cost of [0, L], which no order after the first instalment can change."""
    start = -problem.lead_time
    held, owed = islice(_outcomes(problem, problem.customers, start, 0.0, positions, 1), 2)
    return problem.holding_cost * held[0] + problem.backorder_cost * owed[0]


def idle_tally(
    problem: Problem, customers: Customers, spread: Spread, t: float, until: float = math.inf
) -> Floats:
    """The expected tally from t + L to `until` + L, or by default to the horizon and beyond."""
    outcomes = _outcomes(problem, customers, t, until, spread.positions, len(spread.chances))
    expected = np.array([(outcome * spread.chances).sum() for outcome in outcomes])
    return expected @ _tallies_of_outcomes(problem)[: len(expected)]


def _tallies_of_outcomes(problem: Problem) -> Floats:
    """What one unit of each outcome adds to a tally."""
    at_end = math.exp(-problem.discount_rate * problem.horizon)
    tallies = np.zeros((_FALLEN_BACK + 1, TALLIES))
    tallies[_HELD, HOLDING] = problem.holding_cost
    tallies[_OWED, BACKORDER] = problem.backorder_cost
    tallies[_MISSED, UNFILLED] = tallies[_RUNS_OUT, RUN_OUT] = 1
    tallies[_LEFT, LEFT_OVER] = tallies[_FALLEN_BACK, FALLBACK] = 1
    tallies[_LEFT, DISPOSAL] = at_end * problem.disposal_cost
    if not problem.terms.has_fallback:  # The settlement
        tallies[_RUNS_OUT, ORDERS] = 1
        tallies[_RUNS_OUT, SETUP] = at_end * problem.setup_cost
        tallies[_SHORT, PURCHASE] = at_end * problem.late_price
    return tallies


def _outcomes(
    problem: Problem, customers: Customers, t: float, until: float, positions: Floats, counts: int
) -> Iterator[Floats]:
    """One table after another, to spare memory: a row for each count at t, a column a position."""
    horizon, terms = problem.horizon, problem.terms
    start, end = min(t + problem.lead_time, horizon), min(until + problem.lead_time, horizon)
    is_final = until == math.inf
    if problem.is_plain and counts == 1 and not terms.has_fallback:  # A quicker way to the same
        rate = customers.rate
        tables = poisson_outcomes(rate.edges, rate.table, positions, float(t), start, end)
        yield from tables[: _LEFT + 1 if is_final else _MISSED + 1, None]
        return

    levels = 1 + customers.variance * np.arange(counts)[:, None]

    def shortfall(ends: Floats | float, weights: Floats | float, at: Floats = positions) -> Floats:
        return customers.shortfall(t, ends, weights, at, counts)

    def surplus(short: Floats, ends: Floats | float, weights: Floats | float) -> Floats:
        """E(x − D)⁺ = x − E D + E(D − x)⁺."""
        demand = levels * np.sum(weights * customers.needing_stock(t, ends))
        left = np.sum(weights) * positions - customers.sizes.mean * demand + short
        return np.where(positions > 0, np.maximum(left, 0), 0)

    waits_until = min(max(terms.fallback_from, start), end)
    nodes, weights = _quadrature(problem, _panels(problem, customers, t, start, waits_until))
    owed = shortfall(nodes, weights)
    held = surplus(owed, nodes, weights)
    if waits_until < end:
        nodes, weights = _quadrature(problem, _panels(problem, customers, t, waits_until, end))
        held += surplus(shortfall(nodes, weights), nodes, weights)
    yield held
    yield owed
    both = shortfall(end, 1, np.concatenate((positions, positions + 1)))
    short, short_of_one_more = both[:, : len(positions)], both[:, len(positions) :]
    yield short - shortfall(start, 1)
    if not is_final:
        return
    yield np.where(positions < 0, 1.0, short - short_of_one_more)
    yield short
    yield surplus(short, end, 1)
    if terms.has_fallback:
        yield shortfall(*_fallback_weights(problem, customers, t, waits_until))


def _fallback_weights(
    problem: Problem, customers: Customers, t: float, start: float
) -> tuple[Floats, Floats]:
    """Times and weights that turn shortfalls S into the fallback's cost from `start` on.

    With f the discounted price, that cost is f(start) S(start) + ∫ f dS. By parts, a panel from a
    to b adds f(b) S(b) − f(a) S(a) − ∫ f′ S dv.
    """

    def price(v: Floats) -> Floats:
        return problem.terms.fallback_price(v) * discount_factor(problem, v)

    edges = _panels(problem, customers, t, start, problem.horizon)
    nodes = edges[:-1, None] + np.diff(edges)[:, None] * (1 + _NODES) / 2
    at_nodes = price(nodes)
    # The price may jump at an edge, so each panel's ends come from its own polynomial.
    left, right = np.vander([-1.0, 1.0], 8, increasing=True) @ np.linalg.solve(_POWERS, at_nodes.T)
    at_edges = np.append(price(edges[:1]), right) - np.append(left, 0.0)
    by_parts = -(at_nodes @ _SLOPES.T) * _WEIGHTS
    return np.append(edges, nodes), np.append(at_edges, by_parts)


def _quadrature(problem: Problem, edges: Floats) -> tuple[Floats, Floats]:
    """The nodes of these panels, and their discounted weights."""
    halves = np.diff(edges)[:, None] / 2
    nodes = (edges[:-1, None] + halves * (1 + _NODES)).ravel()
    return nodes, (halves * _WEIGHTS).ravel() * discount_factor(problem, nodes)


def _panels(problem: Problem, customers: Customers, t: float, start: float, end: float) -> Floats:
    """Edges that are even in the root of a busy path's demand since t, and in time."""
    if end <= start:
        return np.array([start])
    probes = start + (end - start) * _PROBES
    busy = (1 + 3 * math.sqrt(customers.variance) + customers.variance) / customers.sizes.mean
    roots = np.maximum.accumulate(np.sqrt(busy * customers.rate.between(t, probes)))
    even = np.linspace(start, end, 2 + int(2 * problem.discount_rate * (end - start)))
    by_demand = np.interp(np.arange(roots[0], roots[-1])[1:], roots, probes)
    smooth = np.append(customers.rate.edges, problem.terms.price_edges).clip(start, end)
    return np.unique(np.concatenate((even, by_demand, smooth)))
