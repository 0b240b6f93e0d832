"""When a sample is too small for its interval.

A 95% t-interval on a mean with skewness γ covers about 0.95 − 0.2 γ² (Edgeworth's expansion). Rare
and dear events make γ large. A sample that holds none of them cannot show it, so their frequency
and cost come from the exact evaluation. Whatever that overlooks is caught if it puts the sample's
mean further from the exact cost than chance can explain.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from fpopt._engines.breakdown import Evaluation
from fpopt._engines.exact.evaluate import evaluation_under
from fpopt._engines.exact.scales import dearest_shortage
from fpopt._model.customers import Customers
from fpopt._model.decisions import Decisions
from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError
from fpopt._support.notices import warn

_MAX_SKEWNESS = 0.4
_MAX_BIAS = 0.3  # In standard errors: leaving out less than this costs a point of coverage.
_FEWEST_TO_JUDGE = 100  # The skewness of a smaller sample is mostly noise.
_SAMPLE_SLACK = 0.3  # One outlier raises a sample's own skewness, and widens its interval too.
_FALSE_ALARMS = 1e-5  # The chance that a sound sample is taken to be too far from the exact cost
_NEGLIGIBLE = 1e-6  # As a share of the cost

# The second and third moments of an event's cost, in units of its mean
_FIXED, _EXPONENTIAL, _PRODUCT_OF_EXPONENTIALS = (1, 1), (2, 6), (4, 36)


class _Sample(NamedTuple):
    """squares, cubes: the sums of those powers of the costs' deviations from their mean."""

    size: int
    mean: float
    squares: float
    cubes: float


class _Event(NamedTuple):
    """A kind of event: its expected number on a path, and the mean and moments of its cost."""

    frequency: float
    cost: float
    moments: tuple[int, int]


def warn_if_interval_fails(
    problem: Problem, decisions: Decisions, customers: Customers, costs: Floats
) -> None:
    sample = _summarised(costs)
    skewness, is_far_off = _own_skewness(sample), False
    if _can_matter(dearest_shortage(problem) * customers.sizes.mean, sample):
        try:
            exact = evaluation_under(problem, customers, decisions)
        except InputError:
            warn(
                "this problem is too large to check for rare costs that the sample missed, so the "
                "95% interval may be too narrow; see whether ten times the replications change it"
            )
            return
        events = [_odd_order(problem, exact), *_shortages(problem, customers, exact)]
        events += _dear_units(problem, customers, decisions, exact, sample)
        skewness = max(skewness, *(_skewness_from(event, sample) for event in events))
        is_far_off = _is_far_off(sample, exact.cost)
    if skewness > _MAX_SKEWNESS:
        enough = 10 ** math.ceil(math.log10(2 * sample.size * (skewness / _MAX_SKEWNESS) ** 2))
        way_out = f"about {enough:,} replications"
    elif is_far_off:
        way_out = "many more replications"
    else:
        return
    warn(
        f"rare events, such as backorders, carry too much of the cost for {sample.size:,} "
        "replications, so the 95% interval may be too narrow; use evaluate or compare, "
        f"which are exact, or {way_out}"
    )


def _summarised(costs: Floats) -> _Sample:
    mean, squares, cubes = float(costs.mean()), 0.0, 0.0
    chunk = 2**15  # So that a huge sample is never copied
    for start in range(0, len(costs), chunk):
        excess = costs[start : start + chunk] - mean
        square = np.square(excess)
        squares, cubes = squares + square.sum(), cubes + (square * excess).sum()
    return _Sample(len(costs), mean, squares, cubes)


def _can_matter(cost: float, sample: _Sample) -> bool:
    """Whether one event of this cost would stand out from the scatter of the sample's sum."""
    return cost > _MAX_SKEWNESS * math.sqrt(sample.squares)


def _own_skewness(sample: _Sample) -> float:
    """The skewness of the mean, as far as the sample shows it."""
    varies = sample.squares > sample.size * (1e-9 * sample.mean) ** 2
    if not varies or sample.size < _FEWEST_TO_JUDGE:
        return 0.0
    return abs(sample.cubes) / sample.squares**1.5 - _SAMPLE_SLACK


def _skewness_from(event: _Event, sample: _Sample) -> float:
    """The skewness that a Poisson number of such events gives the mean, if their cost counts."""
    expected = sample.size * event.frequency
    harmless = max(
        _MAX_BIAS * math.sqrt(sample.squares), _NEGLIGIBLE * sample.size * abs(sample.mean)
    )
    if expected * event.cost <= harmless:
        return 0.0
    second, third = event.moments
    variance = max(sample.squares, second * expected * event.cost**2)
    return third * expected * event.cost**3 / variance**1.5


def _is_far_off(sample: _Sample, exact_cost: float) -> bool:
    standard_error = math.sqrt(sample.squares / (sample.size - 1) / sample.size)
    by_chance = special.stdtrit(sample.size - 1, 1 - _FALSE_ALARMS / 2) * standard_error
    return abs(sample.mean - exact_cost) > by_chance + _NEGLIGIBLE * abs(exact_cost)


def _odd_order(problem: Problem, exact: Evaluation) -> _Event:
    """One order more, or fewer, than nearly every path has."""
    return _Event(abs(exact.orders - round(exact.orders)), problem.setup_cost, _FIXED)


def _dear_units(
    problem: Problem, customers: Customers, decisions: Decisions, exact: Evaluation, sample: _Sample
) -> list[_Event]:
    """Customers whose units are bought after time 0, or come from the fallback or a switch."""
    terms, size = problem.terms, customers.sizes.mean
    spent = [(exact.fallback, terms.fallback_price), (exact.switch, terms.switch_price)]
    if _can_matter(terms.late_price.highest * size, sample):
        late = terms.late_price.value
        only_late = problem.replace(unit_cost=0, late_unit_cost=late, disposal_cost=0)
        spent.append((evaluation_under(only_late, customers, decisions).purchase, terms.late_price))
    moments = _FIXED if customers.sizes.are_single else _EXPONENTIAL
    costs = [(total, size * price.highest) for total, price in spent if price.highest]
    return [_Event(total / cost, cost, moments) for total, cost in costs]


def _shortages(problem: Problem, customers: Customers, exact: Evaluation) -> list[_Event]:
    """All customers who find no stock, and those among them who wait for an order to be placed.

    At a short lead time most of the first wait next to no time, and their number would hide a
    few long waits.
    """
    unfilled = (1 - exact.fill_rate) * customers.rate.total
    if unfilled <= 0 or problem.backorder_cost == 0:
        return []
    size = customers.sizes.mean
    moments = _EXPONENTIAL if customers.sizes.are_single else _PRODUCT_OF_EXPONENTIALS
    cost = max(exact.backorder - problem.backorder_cost * _certain_backlog(problem), 0)
    any_wait = _Event(unfilled / size, cost * size / unfilled, moments)
    # Waiting for deliveries explains at most L a unit. The rest is waiting for an order, which
    # as a rule takes until the next customer at least.
    unexplained = max(cost - problem.backorder_cost * problem.lead_time * unfilled, 0)
    until_next = problem.horizon / max(customers.expected, 1)
    long_cost = max(problem.backorder_cost * size * until_next, any_wait.cost)
    return [any_wait, _Event(unexplained / long_cost, long_cost, moments)]


def _certain_backlog(problem: Problem) -> float:
    """A backlog that no order can fill before L is the same on every path."""
    if problem.first_instalment:
        return 0.0
    return max(-problem.initial_stock, 0) * min(problem.lead_time, problem.horizon)
