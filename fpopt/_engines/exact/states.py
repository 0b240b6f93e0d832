"""Which states `solve` sweeps over: a first guess, widened until it is seen to be enough."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fpopt._engines.exact.limits import checked_ceiling
from fpopt._engines.exact.scales import LEAST_TAIL, dearest_shortage, unit_scale
from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats, Ints

_MARGIN = 4  # Positions to spare below the deepest that is not rare
_LIKELY = 0.25  # A count is rare if its chance is bounded by this power of the tail.


@dataclass(frozen=True)
class States:
    """The positions from `lowest` to `highest`, and the counts with more chance than `tail`."""

    problem: Problem
    lowest: int
    highest: int
    tail: float

    @property
    def positions(self) -> Floats:
        return np.arange(self.lowest, self.highest + 1, dtype=float)

    @property
    def floor(self) -> int:
        """No position is ever this low."""
        return min(self.problem.initial_stock, 0) - self.problem.customers.ceiling

    def ceiling(self, t: float = 0.0) -> int:
        """No order from time t on is worth placing to above this."""
        problem, terms = self.problem, self.problem.terms
        return problem.customers.most_units(self.tail / 1000, t) + terms.least + terms.pack

    def likely_counts(self, times: Floats) -> Ints:
        """The most customers by each time that are not rare."""
        return self.problem.customers.most_by(times, self.tail**_LIKELY)

    def covers(self, deepest: int) -> bool:
        return deepest >= self.lowest + _MARGIN or self.lowest <= self.floor

    def lowered(self, deepest: int) -> "States":
        deepest = min(deepest, self.problem.initial_stock, self.lowest)
        return replace(self, lowest=max(deepest + self.lowest, self.floor))

    def raised(self) -> "States":
        return replace(self, highest=min(int(1.6 * self.highest) + 2, self.ceiling()))

    def with_tail(self, tail: float) -> "States":
        return replace(self, tail=max(tail, LEAST_TAIL))


def first_states(problem: Problem, last_order: float, tolerance: float) -> States:
    """A guess from the economic lot size."""
    customers, terms = problem.customers, problem.terms
    most, tail = checked_ceiling(customers), _first_tail(problem, tolerance)
    lump = max(2 * customers.sizes.mean - 1, customers.sizes.units[-1] / 2)
    peak, level = problem.rate_curve.peak, 1.0
    if customers.variance:  # A level that a planner may well come to believe in
        busiest = 1 + customers.variance * int(customers.most_by(problem.horizon, tail**_LIKELY))
        level = busiest / (1 + customers.variance * customers.expected)

    starts = np.arange(65) / 64 * problem.horizon
    by_starts = problem.rate_curve.cumulative(starts)

    def economic_lot(cost: float, rate: float) -> float:
        return math.sqrt(2 * rate * problem.setup_cost / cost) if cost else math.inf

    def busiest_mean(length: float) -> float:
        """The most demand that any stretch of this length expects."""
        busiest = (problem.rate_curve.cumulative(starts + length + starts[1]) - by_starts).max()
        return level * min(peak * length, busiest)

    def demand_within(length: float) -> float:
        """A generous demand over any stretch of this length."""
        mean = busiest_mean(length)
        return mean + 4 * math.sqrt(mean * lump) + math.sqrt(customers.variance) * mean

    busy_rate, between_reviews = level * peak, 0.0
    if period := terms.review_period:  # No order can react to a peak between two reviews.
        busy_rate, between_reviews = busiest_mean(period) / period, demand_within(period)
    lot = min(economic_lot(problem.holding_cost, busy_rate), level * problem.expected_demand)
    if lot:  # The peak may not last, so take the rate over the two busiest cycles.
        two_cycles = 2 * lot / busy_rate
        lot = min(economic_lot(problem.holding_cost, busiest_mean(two_cycles) / two_cycles), lot)
    rounding = terms.least + terms.pack - 2
    backlog = max(3 * economic_lot(problem.backorder_cost, busy_rate), between_reviews)
    depth = 18 + 5 * (lump - 1) + backlog
    if rounding:  # Whole packs make V uneven, so no straight line can stand in for a deep backlog.
        depth += rounding + between_reviews + customers.sizes.largest(tail)
        depth -= min(problem.initial_stock, 0)
    height = 2 + 2 * lump + demand_within(problem.lead_time) + 2.1 * lot
    height += 2 * (rounding + between_reviews)
    if last_order < problem.cutoff or problem.unit_cost < terms.late_price.highest:
        height = math.inf  # One order may have to last to the end.

    states = States(problem, 0, 0, tail)
    # Above all demand, V is a straight line. Below that, the stock at the start must be covered.
    highest = max(min(height, states.ceiling()), min(problem.initial_stock, most) + 2)
    return replace(states, lowest=int(max(-depth, states.floor)), highest=int(highest))


def _first_tail(problem: Problem, tolerance: float) -> float:
    """The chance of demand that can be left out: the less, the dearer a shortage is."""
    dearest = dearest_shortage(problem)
    share = min(100 * unit_scale(problem) / dearest, 1.0) if dearest else 1.0
    return max(min(tolerance, 1e-3) * share, 1e-13)
