"""From a rule that can only be asked to a table of its decisions.

The rule is asked at a number of times, the *probes*, for every count and position that demand can
lead to by then. Where two neighbouring probes differ, the time of the change is found by search.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fpopt._model.bands import ACTIONS, BOTTOM, ORDER, Bands
from fpopt._model.decision_table import DecisionTable
from fpopt._model.extent import Extent
from fpopt._model.policy_file import MAX_LOADED_CELLS
from fpopt._model.problem import Problem
from fpopt._policies.rule_answers import Answers
from fpopt._support.compiled import Floats, Ints
from fpopt._support.errors import InputError

_BLOCK = 16  # Probes that share one range of positions
_PARTS = 16  # Each round of the search splits a gap into this many.
_FOUND = 1e-11  # As a share of the horizon
_MAX_ASKED = 30_000_000  # States in one block
_MAX_CHANGES = 100_000
_Cell = tuple[tuple[int, int, int], ...]  # Bands of orders


class _Change(NamedTuple):
    """From this time on, this count orders in these bands."""

    time: float
    customers: int
    bands: _Cell


class _Probed(NamedTuple):
    """Pairs of a time and a count, each with a row of targets."""

    times: Floats
    counts: Ints
    targets: Ints

    def only(self, chosen: np.ndarray) -> "_Probed":
        return _Probed(*(each[chosen] for each in self))

    def joined(self, other: "_Probed") -> "_Probed":
        return _Probed(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))


def tabulate(
    problem: Problem, extent: Extent, answers: Answers, probes: Floats, is_watched: bool
) -> DecisionTable:
    """If the rule is not watched, it is asked at the probes alone."""
    position = problem.initial_stock
    first: _Cell = ()
    if problem.first_instalment:
        one_state = (np.array([0 - problem.lead_time]), np.zeros(1, int), np.array([position]))
        target = int(answers.targets(*one_state)[0, 0])
        first = ((position, position, target),) * (target > position)
        position += int(problem.terms.allowed(target - position))
    changes = _changes(problem, extent, answers, probes, is_watched, position)
    return _table(problem, first, list(itertools.islice(changes, _MAX_CHANGES + 1)))


def _changes(
    problem: Problem,
    extent: Extent,
    answers: Answers,
    probes: Floats,
    is_watched: bool,
    position: int,
) -> Iterator[_Change]:
    rounding = problem.terms.least + problem.terms.pack - 2
    highest = max(position, 0) if problem.terms.has_fallback else position
    held_at, held_since = position, 0.0  # No position stood lower than this at that time.
    needs_counts = False
    for first in range(0, max(len(probes) - 1, min(len(probes), 1)), _BLOCK):
        times = probes[first : first + _BLOCK + 1]
        lowest = held_at - extent.most_units(held_since, times[-1])
        most_customers = extent.most_customers(times[-1])
        while True:  # An order may lead above the positions, which must then be asked about too.
            positions = np.arange(lowest, highest + 1)
            needs_counts = needs_counts or _counts_matter(answers, times, most_customers, positions)
            probed = _probe(answers, times, most_customers if needs_counts else 0, positions)
            orders = probed.targets > positions
            reached = int(probed.targets[orders].max(initial=lowest)) + rounding
            if reached <= highest:
                break
            highest = reached

        is_first = probed.times == times[0]
        later = probed.only(~is_first)
        earlier = probed.only(probed.times < times[-1])
        yield from _as_changes(probed.only(is_first), positions)
        if is_watched:
            yield from _changes_between(answers, earlier, later, positions, problem.horizon)
        else:
            yield from _as_changes(later, positions)
        standing = int(positions[~orders.all(axis=0)].min(initial=highest))
        if standing > lowest and not extent.path:
            held_at, held_since = standing, times[-1]


def _probe(answers: Answers, times: Floats, most_customers: int, positions: Ints) -> _Probed:
    counts = np.arange(most_customers + 1)
    _check_size(len(times) * len(counts), positions)
    times, counts = times.repeat(len(counts)), np.tile(counts, len(times))
    return _Probed(times, counts, answers.targets(times, counts, positions))


def _counts_matter(answers: Answers, times: Floats, most_customers: int, positions: Ints) -> bool:
    """Tries the greatest count at every time, and every count at one time."""
    ends = np.array([0, most_customers])[:, None]
    at_ends = answers.quantities(times[:, None, None], positions, ends)
    if (at_ends[:, 0] != at_ends[:, 1]).any():
        return True
    # In a large problem, an even sample of the counts stands in for all of them.
    most = max(_MAX_ASKED // 30 // len(positions), 2)
    counts = np.unique(np.linspace(0, most_customers, most).round().astype(int))
    return bool((answers.quantities(times[-1], positions, counts[:, None]) != at_ends[-1, 0]).any())


def _changes_between(
    answers: Answers, earlier: _Probed, later: _Probed, positions: Ints, horizon: float
) -> Iterator[_Change]:
    """Find one change in each gap that has any, and then look on both sides of it."""
    while (differs := (earlier.targets != later.targets).any(axis=1)).any():
        earlier, later = earlier.only(differs), later.only(differs)
        times = _bracket(answers, earlier, later, positions, horizon)
        before, after = (
            _Probed(t, later.counts, answers.targets(t, later.counts, positions)) for t in times
        )
        yield from _as_changes(after, positions)
        earlier, later = earlier.joined(after), before.joined(later)


def _bracket(
    answers: Answers, earlier: _Probed, later: _Probed, positions: Ints, horizon: float
) -> tuple[Floats, Floats]:
    """Two very close times in each gap, between which one position's target changes."""
    # Watch the highest position that changes: any lower one may change only through it.
    column = len(positions) - 1 - (earlier.targets != later.targets)[:, ::-1].argmax(axis=1)
    watched, counts = positions[column, None], later.counts[:, None]
    left, right, rows = earlier.times, later.times, np.arange(len(column))
    while (right - left).max() > _FOUND * horizon:
        times = np.linspace(left, right, _PARTS + 1, axis=1)
        targets = answers.settled(times, watched, counts)
        part = (targets[:, 1:] != targets[:, :1]).argmax(axis=1)
        left, right = times[rows, part], times[rows, part + 1]
    return left, right


def _as_changes(probed: _Probed, positions: Ints) -> Iterator[_Change]:
    """Neighbouring positions with one target share a band. The lowest goes on to the bottom."""
    for t, count, targets in zip(
        probed.times.tolist(), probed.counts.tolist(), probed.targets, strict=True
    ):
        levels = np.where(targets > positions, targets, BOTTOM)
        firsts = np.flatnonzero(np.append(True, levels[1:] != levels[:-1]))
        lows, highs = (
            np.append(BOTTOM, positions[firsts[1:]]),
            positions[np.append(firsts[1:], 0) - 1],
        )
        bands = zip(lows.tolist(), highs.tolist(), levels[firsts].tolist(), strict=True)
        yield _Change(t, count, tuple(band for band in bands if band[2] > BOTTOM))


def _table(problem: Problem, first: _Cell, changes: list[_Change]) -> DecisionTable:
    counts = 1 + max((change.customers for change in changes), default=0)
    times = sorted({change.time for change in changes})
    if len(changes) > _MAX_CHANGES or counts * len(times) > MAX_LOADED_CELLS:
        raise InputError(
            "the rule's answers change too often over time to be followed exactly; round its t, "
            "and give the times at which it then changes as `changes`"
        )
    # The last row ends the table, safely after the last chance to order.
    starts = np.array([0 - problem.lead_time, *times, problem.deadline + 1e-9 * problem.horizon])
    span_of: dict[_Cell, tuple[int, int]] = {(): (0, 0)}
    limits: list[tuple[int, int, int]] = []
    for bands in (first, *(change.bands for change in changes)):
        if bands not in span_of:
            span_of[bands] = (len(limits), len(limits) + len(bands))
            limits += bands
    spans = np.zeros((len(starts), counts, ACTIONS, 2), dtype=np.int32)
    spans[0, :, ORDER] = span_of[first]
    in_order = sorted(changes, key=lambda change: (change.customers, change.time))
    for count, own in itertools.groupby(in_order, lambda change: change.customers):
        spans[:, count] = spans[:, max(count - 1, 0)]  # Until it is possible, as the one below
        for change in own:
            row = 1 + starts[1:-1].searchsorted(change.time)
            spans[row:-1, count, ORDER] = span_of[change.bands]
    rows = len(starts) if changes else 1
    return DecisionTable(starts[:rows], Bands(spans[:rows], np.array(limits, int).reshape(-1, 3)))


def _check_size(rows: int, positions: Ints) -> None:
    if rows * len(positions) > _MAX_ASKED:
        raise InputError(
            f"the rule would have to be asked about {len(positions):,} positions for each of "
            f"{rows:,} times and counts at once; reduce the demand, or the rule's orders"
        )
