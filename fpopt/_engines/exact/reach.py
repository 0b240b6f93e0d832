"""Which states the forward sweep must follow, judged before anything is allocated."""

import numpy as np

from fpopt._engines.exact.forward import Reach, Spread
from fpopt._engines.exact.limits import check_states
from fpopt._engines.schedule import Schedule
from fpopt._model.bands import BOTTOM, DISPOSE, HIGH, LEVEL, LOW, ORDER, STOP
from fpopt._model.customers import Customers
from fpopt._model.problem import Problem

_DEEP = 50  # A reorder level this far below 0 is more likely never reached than reached.
_DROPPED = 1e-6  # As a share of the tail. A position may be dropped once in each of many steps.


def reach_of(
    problem: Problem, customers: Customers, schedule: Schedule, spread: Spread, tail: float
) -> Reach:
    """Leaves out only the counts and positions that have less chance than `tail`."""
    bands = schedule.bands
    lowest, highest = _lowest(problem, customers, schedule, spread, tail), int(spread.positions[-1])
    orders = bands.of_action(ORDER)
    orders = orders[orders[:, HIGH] >= lowest]
    if len(orders):
        rounding = bands.least + bands.pack + problem.terms.least + problem.terms.pack
        highest = max(highest, int(orders[:, [HIGH, LEVEL]].max()) + rounding)
    return _checked(customers, schedule, lowest, highest, tail)


def waiting_reach(customers: Customers, schedule: Schedule, spread: Spread, tail: float) -> Reach:
    """For a stretch with no decisions, after which the depth of a backlog still matters."""
    steps = schedule.steps
    fall = customers.most_units(tail, steps.starts[0], steps.ends[-1])
    return _checked(customers, schedule, spread.lowest - fall, int(spread.positions[-1]), tail)


def _checked(
    customers: Customers, schedule: Schedule, lowest: int, highest: int, tail: float
) -> Reach:
    ends = schedule.steps.ends
    tops = np.zeros(len(ends), dtype=np.int64)
    if customers.variance or schedule.bands.spans.shape[1] > 1:
        tops = np.maximum.accumulate(customers.most_by(ends, tail))
    highest = max(highest, 0, lowest + 2)
    check_states(customers, int(tops[-1]) + 1, highest - lowest + 1, len(ends))
    return Reach(lowest, highest, tops, _DROPPED * tail)


def _lowest(
    problem: Problem, customers: Customers, schedule: Schedule, spread: Spread, tail: float
) -> int:
    """A position that no path passes while it still matters how deep a backlog is."""
    steps, bands = schedule.steps, schedule.bands
    one_customer = customers.sizes.largest(tail)
    disposals = bands.of_action(DISPOSE) if steps.allows[:, DISPOSE].any() else bands.limits[:0]
    least_start = int(disposals[:, LEVEL].min(initial=spread.lowest))
    out_of_reach = least_start - customers.ceiling - one_customer

    # A position falls freely from the first step that lets a deep backlog stand. Once nothing more
    # can be ordered, a backlog's cost is a straight line and its depth need not be followed.
    reorder = _reorder_levels(schedule)
    lets_fall = (reorder < -_DEEP) & ~steps.clears & (steps.lengths > 0)
    held = int(lets_fall.argmax()) if lets_fall.any() else len(reorder)
    may_order = np.flatnonzero(steps.allows[:, ORDER] & ~steps.clears)
    fall = 0
    if len(may_order) and held <= may_order[-1]:
        until = steps.ends[may_order[-1]]
        fall = customers.most_units(tail, steps.starts[held], until)
    holds = reorder[:held][reorder[:held] >= -_DEEP]
    return max(
        int(holds.min(initial=min(spread.lowest, 0))) - fall - one_customer - 3, out_of_reach
    )


def _reorder_levels(schedule: Schedule) -> np.ndarray:
    """For each step, a level such that every count orders at once at any position up to it."""
    spans, limits = schedule.bands.spans, schedule.bands.limits
    if not len(limits):
        return np.full(len(schedule.rows), BOTTOM)
    first, after = spans[:, :, ORDER, 0], spans[:, :, ORDER, 1]
    lowest_band = limits[first.clip(max=len(limits) - 1)]
    stops = spans[:, :, STOP, 1] > spans[:, :, STOP, 0]
    holds = (after > first) & (lowest_band[..., LOW] == BOTTOM) & ~stops
    by_row = np.where(holds, lowest_band[..., HIGH], BOTTOM).min(axis=1)
    return np.where(schedule.steps.allows[:, ORDER], by_row[schedule.rows], BOTTOM)
