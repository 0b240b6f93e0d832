"""The simulator's first half: the actions that a policy takes along paths of demand.

A policy sees only the inventory position, so deliveries and costs play no part here. They are
`playing.py`'s job.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fpopt._engines.schedule import Schedule, first_instalment, knots_of, schedule
from fpopt._engines.simulation.arrivals import Paths
from fpopt._model.bands import (
    ACTIONS,
    BOTTOM,
    HIGH,
    LEVEL,
    LOW,
    ORDER,
    STOP,
    SWITCH,
    TOP,
    rounded_up,
)
from fpopt._model.decisions import Decisions, Reviews
from fpopt._model.problem import Problem
from fpopt._model.rate import count_upto
from fpopt._support.compiled import Floats, Ints, kernel

# seen: the index, in the paths' times, of the first customer who comes after the action
_RECORD = np.dtype([("time", float), ("action", np.int64), ("units", float), ("seen", np.int64)])


class Actions(NamedTuple):
    """Path i takes the actions records[offsets[i] : offsets[i + 1]], in order of time."""

    records: NDArray[np.void]
    offsets: Ints

    @classmethod
    def of_orders(
        cls, paths: Paths, path: ArrayLike, times: ArrayLike, units: ArrayLike
    ) -> "Actions":
        """Orders, each with the number of its path. Those of one path must be in order of time."""
        records = np.zeros(np.size(times), dtype=_RECORD)
        owners = np.broadcast_to(path, records.shape).astype(np.int64)
        records["time"], records["action"], records["units"] = times, ORDER, units
        records["seen"] = _seen(paths.times, paths.offsets, owners, records["time"].copy())
        in_order = owners.argsort(kind="stable")
        return cls(records[in_order], owners[in_order].searchsorted(np.arange(len(paths.offsets))))


class _Opening(NamedTuple):
    """The first instalment, and the position after it."""

    time: float
    bought: int
    position: int


def actions_on(paths: Paths, problem: Problem, decisions: Decisions) -> Actions:
    if isinstance(decisions, Reviews):
        return _orders_at_reviews(paths, problem, decisions)
    bought = first_instalment(problem, decisions)
    opening = _Opening(0 - problem.lead_time, bought, problem.initial_stock + bought)
    planned = schedule(problem, decisions, knots_of(problem, decisions))
    lots, offsets = (problem.terms.least, problem.terms.pack), np.zeros_like(paths.offsets)
    room = len(paths.times) + ACTIONS * len(offsets)
    while True:
        records = np.empty(room, dtype=_RECORD)
        demand = (paths.times, paths.from_stock, paths.offsets)
        if _follow_table(planned, opening, lots, *demand, records, offsets):
            return Actions(records[: offsets[-1]], offsets)
        room *= 4


@kernel
def _follow_table(
    planned: Schedule,
    opening: _Opening,
    lots: tuple[int, int],
    times: Floats,
    from_stock: Floats,
    path_offsets: Ints,
    records: NDArray[np.void],
    offsets: Ints,
) -> bool:
    """Decide as each step starts, and after each customer. Returns whether `records` had room."""
    steps, bands = planned.steps, planned.bands
    spans, limits, counts = bands.spans, bands.limits, bands.spans.shape[1]
    taken = 0
    for path in range(len(offsets) - 1):
        customer, end = path_offsets[path], path_offsets[path + 1]
        position, has_stopped, has_switched = opening.position, False, False
        if taken == len(records):
            return False
        if opening.bought:
            taken = _note(records, taken, opening.time, ORDER, opening.bought, customer)

        for step in range(len(steps.starts)):
            t, row = steps.starts[step], planned.rows[step]
            until = steps.ends[step]
            while not has_switched:
                if steps.clears[step]:
                    position = max(position, 0)
                count, before = min(customer - path_offsets[path], counts - 1), position
                # Until the position falls to a band, or the count matters, nothing needs deciding.
                trigger = TOP if count < counts - 1 else BOTTOM
                for action in range(ACTIONS):
                    if not steps.allows[step, action] or (has_stopped and action == ORDER):
                        continue
                    for band in range(spans[row, count, action, 0], spans[row, count, action, 1]):
                        at = before if action == STOP else position
                        if limits[band, LOW] <= at <= limits[band, HIGH] and not has_switched:
                            if action == STOP:
                                has_stopped = True
                                continue
                            units = position - limits[band, LEVEL]
                            if action == ORDER:
                                units = rounded_up(-units, bands.least, bands.pack)
                                units = rounded_up(units, lots[0], lots[1])
                            if taken == len(records):
                                return False
                            taken = _note(records, taken, t, action, units, customer)
                            position += units if action == ORDER else -units
                            has_switched = action == SWITCH
                        if limits[band, LOW] < max(position, before):
                            trigger = max(trigger, limits[band, HIGH])

                is_due = False
                while customer < end and times[customer] < until and not is_due:
                    t, position = times[customer], position - int(from_stock[customer])
                    customer += 1
                    is_due = position <= trigger
                if not is_due:
                    break
        offsets[path + 1] = taken
    return True


@kernel
def _note(
    records: NDArray[np.void], taken: int, t: float, action: int, units: int, seen: int
) -> int:
    record = records[taken]
    record.time, record.action, record.units, record.seen = t, action, units, seen
    return taken + 1


def _orders_at_reviews(paths: Paths, problem: Problem, reviews: Reviews) -> Actions:
    """All paths take their first review together, then their second, and so on."""
    path = np.arange(len(paths.offsets) - 1 if reviews.first < np.inf else 0)
    times, positions = np.full(len(path), reviews.first), np.full(len(path), problem.initial_stock)
    sold, seen = np.append(0, paths.from_stock.astype(int).cumsum()), paths.offsets[path]
    placed = [(path[:0], times[:0], times[:0])]
    while len(path):
        seen_before, seen = seen, _seen(paths.times, paths.offsets, path, times)
        positions = positions - (sold[seen] - sold[seen_before])
        positions[(times > problem.terms.fallback_from) & (positions < 0)] = 0
        # Many paths are in the same state, which needs deciding once.
        distinct, which = np.unique(times, return_inverse=True)
        lowest, span = positions.min(), np.ptp(positions) + 1
        states, which = np.unique(which * span + positions - lowest, return_inverse=True)
        at, stock = distinct[states // span], (states % span + lowest).astype(float)
        units, following = (
            each[which] for each in reviews.orders(problem, at, stock, len(placed) - 1)
        )
        placed.append((path[units > 0], times[units > 0], units[units > 0]))
        going = following < np.inf
        path, times, seen = path[going], following[going], seen[going]
        positions = (positions + units.astype(int))[going]
    return Actions.of_orders(paths, *map(np.concatenate, zip(*placed, strict=True)))


@kernel
def _seen(times: Floats, offsets: Ints, paths: Ints, moments: Floats) -> Ints:
    """For each path and moment, the index of the first customer after it."""
    seen = np.empty(len(paths), dtype=np.int64)
    for i in range(len(paths)):
        first, end = offsets[paths[i]], offsets[paths[i] + 1]
        # The decisions at 0 come before a customer at 0.
        seen[i] = first + (count_upto(times[first:end], moments[i]) if moments[i] > 0 else 0)
    return seen
