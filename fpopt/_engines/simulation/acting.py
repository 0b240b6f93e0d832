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
    rounded_up,
)
from fpopt._model.decisions import Decisions, Reviews
from fpopt._model.problem import Problem
from fpopt._model.rate import count_upto
from fpopt._support.compiled import Floats, Ints, kernel
from fpopt._support.loops import indices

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


class _Path(NamedTuple):
    """Where a path stands. taken: the number of actions noted so far, on all paths."""

    position: int
    has_stopped: bool
    has_switched: bool
    taken: int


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
        _follow_table(planned, _triggers(planned), opening, lots, *demand, records, offsets)
        if offsets[-1] <= room:
            return Actions(records[: offsets[-1]], offsets)
        room = offsets[-1]


def _triggers(planned: Schedule) -> Ints:
    """By step and count, the highest position at which anything may be done."""
    spans, highs = planned.bands.spans, np.append(planned.bands.limits[:, HIGH], BOTTOM)
    triggers = np.full((len(planned.rows), spans.shape[1]), BOTTOM)
    for action in np.flatnonzero(planned.steps.allows.any(axis=0)):
        first, after = spans[:, :, action, 0], spans[:, :, action, 1]
        highest = highs[np.where(after > first, after - 1, -1)][planned.rows]
        np.maximum(triggers, highest, out=triggers, where=planned.steps.allows[:, action, None])
    return triggers


@kernel
def _follow_table(
    planned: Schedule,
    triggers: Ints,
    opening: _Opening,
    lots: tuple[int, int],
    times: Floats,
    from_stock: Floats,
    path_offsets: Ints,
    records: NDArray[np.void],
    offsets: Ints,
) -> None:
    """Decide as each step starts, and after each customer. Fills `records` as far as they reach."""
    steps, bands, last_count = planned.steps, planned.bands, triggers.shape[1] - 1
    spans, limits, allows = bands.spans, bands.limits, steps.allows
    roundings = (bands.least, bands.pack, lots[0], lots[1])
    for number in range(len(offsets) - 1):
        first = customer = path_offsets[number]
        end, taken = path_offsets[number + 1], offsets[number]
        position, has_stopped, has_switched = opening.position, False, False
        if opening.bought:
            taken = _note(records, taken, opening.time, ORDER, opening.bought, customer)

        for step in range(len(steps.starts)):
            t, until = steps.starts[step], steps.ends[step]
            lowest = 0 if steps.clears[step] else BOTTOM
            while not has_switched:
                position, count = max(position, lowest), min(customer - first, last_count)
                if position <= triggers[step, np.uint64(count)]:
                    cell = spans[planned.rows[step], count]
                    path = _Path(position, has_stopped, has_switched, taken)
                    position, has_stopped, has_switched, taken = _decide(
                        path, cell, limits, allows[step], roundings, records, t, customer
                    )
                at = np.uint64(customer)  # numba then need not check for a negative index.
                if customer == end or times[at] >= until:
                    break
                t, position, customer = times[at], position - int(from_stock[at]), customer + 1
        offsets[number + 1] = taken


@kernel
def _decide(
    path: _Path,
    cell: NDArray[np.int32],
    limits: Ints,
    allows: NDArray[np.bool_],
    roundings: tuple[int, int, int, int],
    records: NDArray[np.void],
    t: float,
    seen: int,
) -> _Path:
    """Take each allowed action whose band holds the position, and note it."""
    position, has_stopped, has_switched, taken = path
    own_least, own_pack, least, pack = roundings
    for action in range(ACTIONS):
        if not allows[action] or (has_stopped and action == ORDER):
            continue
        for band in indices(cell[action, 0], cell[action, 1]):
            at = path.position if action == STOP else position
            if has_switched or not limits[band, LOW] <= at <= limits[band, HIGH]:
                continue
            if action == STOP:
                has_stopped = True
                continue
            units = position - limits[band, LEVEL]
            if action == ORDER:
                units = rounded_up(rounded_up(-units, own_least, own_pack), least, pack)
            taken = _note(records, taken, t, action, units, seen)
            position += units if action == ORDER else -units
            has_switched = action == SWITCH
    return _Path(position, has_stopped, has_switched, taken)


@kernel
def _note(
    records: NDArray[np.void], taken: int, t: float, action: int, units: int, seen: int
) -> int:
    if taken < len(records):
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
