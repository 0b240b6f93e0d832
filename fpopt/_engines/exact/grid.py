"""Time grids that follow the demand, and never step across a jump in the rate or a price."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model.customers import Customers
from fpopt._model.problem import Problem
from fpopt._model.rate import Rate
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError

EXACT_STRIDE = 0.6  # The customers a step at which the forward sweep is good to about 1e-8
_INSIDE = np.array([1e-9, 0.5, 1 - 1e-9])  # Shares of a cell that see its own side of any jump
_TOWARD_THE_END = np.append(0, 1 - np.linspace(1, 0, 17) ** 2 / 8)  # There s plunges.
_SOON = 4.0 ** -np.arange(3, 7)  # As shares of the time for orders
_LOOSE = 1e-3  # A tolerance from here on starts on a rougher grid.
_TOWARD_THE_START = np.linspace(0, 1, 1025) ** 2
_LEARNED_A_STEP = 0.3
_MANY_STEPS = 128
_MAX_STEPS = 2_000_000


def time_grid(rate: Rate, lead_time: float, knots: ArrayLike, demand: float, steps: int) -> Floats:
    """Times from the first knot to the last, through all the others.

    There are at least `steps` steps. None expects more than `demand`, now or a lead time later.
    """
    knots = np.asarray(knots, dtype=float)
    start, end = knots[0], knots[-1]
    even = start + (end - start) / steps * np.arange(steps)
    cells = np.unique(
        np.concatenate((knots, even, rate.edges, rate.edges - lead_time)).clip(start, end)
    )
    widths = cells[1:] - cells[:-1]
    probes = cells[:-1, None] + widths[:, None] * _INSIDE
    peaks = np.maximum(rate(probes), rate(probes + lead_time)).max(axis=1, initial=0)
    needed = np.maximum(np.ceil(widths * peaks / demand - 1e-6), 1)
    if needed.sum() > _MAX_STEPS:
        raise InputError(
            f"the problem is too large to solve exactly: it needs {needed.sum():,.0f} steps of "
            "time; reduce demand_uncertainty, the demand or the horizon"
        )
    return _divided(cells, needed)


def forward_grid(
    problem: Problem, customers: Customers, knots: Floats, customers_a_step: float = EXACT_STRIDE
) -> Floats:
    """Steps for the forward sweep. By default they are short enough for it to be exact."""
    over_the_horizon = 48 * (EXACT_STRIDE / customers_a_step)  # However slow the demand is
    span = knots[-1] - knots[0]
    if span > 0:  # Where a policy changes often, its own knots are close enough already.
        steps = 2 + int(over_the_horizon * span / problem.horizon)
        knots = _divided(knots, np.ceil(steps * np.diff(knots) / span - 1e-6))
    return _customer_grid(problem, customers, knots, customers_a_step, steps=1)


def first_grid(problem: Problem, last_order: float, end: float, tolerance: float) -> Floats:
    """The roughest grid on which `solve` sweeps back from `end`."""
    last_order, terms = max(last_order, 0.0), problem.terms
    knots, steps = last_order * _TOWARD_THE_END, 36
    if not problem.customers.variance:  # With only one count to follow, steps are cheap.
        steps = 96
    if tolerance >= _LOOSE:
        knots, steps = knots[[0, 1, 5, 9, 13, 17]], steps // 3
    if terms.review_period:  # Decisions wait for reviews, so their times need no fine grid.
        knots, steps = np.zeros(1), 16
    else:
        # If shortage is dear, an order is best placed very soon after the one that would arrive at
        # a jump. Even steps would all place it at the same time, and so agree on a wrong value.
        jumps = problem.rate_curve.upward_jumps - problem.lead_time
        soon_after = np.add.outer(jumps, last_order * _SOON).ravel()
        knots = np.append(knots, soon_after.clip(0, last_order))
    changes = np.array([terms.fallback_from - problem.lead_time, terms.fallback_from])
    knots = np.concatenate((knots, changes.clip(0, end), [end]))
    return _customer_grid(problem, problem.customers, knots, first_stride(problem), steps)


def first_stride(problem: Problem) -> float:
    """The customers that a step of the first grid expects.

    Where demand is large, so are the lots, and the cost to go changes little with each customer.
    """
    customers = problem.customers
    stride = max(1.2, customers.expected * _busy_level(customers) / _MANY_STEPS)
    # The one count of a known rate repeats its step for longer, the more customers it expects.
    return stride if customers.variance else min(stride, 3.0)


def halved(times: Floats) -> Floats:
    finer = np.empty(2 * len(times) - 1)
    finer[::2], finer[1::2] = times, (times[:-1] + times[1:]) / 2
    return finer


def _divided(times: Floats, parts: Floats) -> Floats:
    """The gap after each time is cut into that many equal parts, and at least one."""
    counts, widths = np.maximum(parts, 1).astype(int), times[1:] - times[:-1]
    gap_of = np.arange(len(counts)).repeat(counts)
    part = np.arange(len(gap_of)) - (counts.cumsum() - counts)[gap_of]
    return np.append(times[gap_of] + widths[gap_of] * part / counts[gap_of], times[-1])


def _customer_grid(
    problem: Problem, customers: Customers, knots: Floats, customers_a_step: float, steps: int
) -> Floats:
    """`time_grid` for a busy path, in steps that suit the discount and the prices too."""
    start, end = knots[0], knots[-1]
    others = np.append(problem.terms.price_edges, _learning_knots(customers, customers_a_step))
    knots = np.concatenate((knots, others.clip(start, end), [end]))
    steps = max(steps, math.ceil(4 * problem.discount_rate * (end - start)))
    demand = customers_a_step * customers.sizes.mean / _busy_level(customers)
    return time_grid(customers.rate, problem.lead_time, knots, demand, steps)


def _learning_knots(customers: Customers, customers_a_step: float) -> Floats:
    """The first customers teach the most, so the first steps must be short however large demand is.

    The rate to expect is proportional to 1 / (k + M(t)), so let k + M(t) grow by a fixed share.
    """
    if not customers.variance:
        return np.zeros(0)
    shape = 1 / customers.variance
    until = min(customers_a_step / _LEARNED_A_STEP, shape + customers.expected)
    seen = np.exp(np.arange(math.log(shape), math.log(until), _LEARNED_A_STEP)[1:]) - shape
    probes = customers.rate.edges[-1] * _TOWARD_THE_START
    return np.interp(seen * customers.sizes.mean, customers.rate.cumulative(probes), probes)


def _busy_level(customers: Customers) -> float:
    """The level of demand that the average customer meets."""
    return 1 + customers.variance
