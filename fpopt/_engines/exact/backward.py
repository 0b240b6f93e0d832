"""The backward sweep: the cost to go and the best decisions, from the last step to the first.

In each step, every state first waits (`bellman.py`) and then takes whichever options are cheaper
(`options/`). A count of n customers needs only the count n + 1, so the counts go from the highest
down. The highest count stands in for its own successor, so its step is repeated until it settles.
When the rate is known there is just that one count.

A step's decisions are those that are best at its middle, and they hold for the whole step. That
costs an error of second order in its length.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fpopt._engines.exact.bellman import (
    END,
    MIDDLE,
    START,
    Triple,
    after_customer,
    cost_rate,
    guess_course,
    wait,
)
from fpopt._engines.exact.nodes import Node, Nodes, node_times, nodes_of
from fpopt._engines.exact.options.dispose import best_disposal
from fpopt._engines.exact.options.fallback import clear_backlog
from fpopt._engines.exact.options.order import best_order
from fpopt._engines.exact.options.switch import best_switch
from fpopt._engines.exact.recording import note_span, record
from fpopt._engines.timeline import Timeline
from fpopt._model.bands import ACTIONS, DISPOSE, ORDER, SWITCH, Bands
from fpopt._model.compound import first_shortfalls, next_shortfalls
from fpopt._model.problem import Problem
from fpopt._model.sizes import Sizes
from fpopt._support.compiled import Floats, Ints, inner_kernel, kernel
from fpopt._support.loops import release

_TIE = 1e-12  # As a share of the values, so that no decision depends on the unit of money
_SHARES = np.array([0.0, 0.5, 1.0])  # Where in a step its nodes lie
_SETTLED = 1e-3  # The share of the first guess's error that the repeats may leave
_STILL = 1e-6  # A repeat is the last if it adds no more than this share to the step's change.
_SAME = 1e-11  # Demands within a lead time that differ by this share have the same shortfalls.


class Sweep(NamedTuple):
    """values: V at the first step's start, for no customer so far.

    bands: the best decisions, with a row for each step.
    in_doubt: by step and count, whether an order to beyond the highest position might be better.
    """

    values: Floats
    bands: Bands
    in_doubt: NDArray[np.bool_]


class _Model(NamedTuple):
    """What holds throughout a sweep. `lowest` is the position at index 0."""

    lowest: int
    holding: float
    backorder: float
    variance: float
    repair_share: float
    least: int
    pack: int
    takes_options: bool


class _Step(NamedTuple):
    """recorded: the node whose decisions hold for the step.

    clears: whether a backlog goes to the fallback at once.
    """

    length: float
    recorded: int
    clears: bool
    may_order: bool
    may_switch: bool
    may_dispose: bool


class _Shortfalls(NamedTuple):
    """tables[slot, n, : reaches[slot, n]] holds E(D − x)⁺ for the count n; see `_slot`.

    customers: those whom each slot's tables expect within a lead time, for the count 0.
    """

    tables: Floats
    reaches: Ints
    customers: Floats
    scratch: Floats


class _Work(NamedTuple):
    """Room for one count's step: three courses, and each node's best targets by action."""

    course: Floats
    after: Floats
    cost_rates: Floats
    targets: Ints


def sweep_back(
    problem: Problem,
    steps: Timeline,
    lowest: int,
    final: Floats,
    tops: Ints,
    takes_options: bool = True,
) -> Sweep:
    """`final` is V at the last step's end, by count and by position from `lowest`, −2 or less.

    tops: the highest count that each step tells apart. Greater ones share its decisions.
    takes_options: if false, V stays the cost of never acting, and each decision is the best one
        given that no other follows it.
    """
    customers, terms = problem.customers, problem.terms
    nodes = nodes_of(problem, customers, steps, node_times(problem, steps, _SHARES))
    model = _Model(
        lowest,
        problem.holding_cost,
        problem.backorder_cost,
        customers.variance,
        customers.repair_share,
        terms.least,
        terms.pack,
        takes_options,
    )
    (counts, width), stocks = final.shape, final.shape[1] + lowest
    positions = np.arange(lowest, stocks, dtype=float)
    course, after, cost_rates = np.empty((3, 3, width))
    work = _Work(course, after, cost_rates, np.empty((3, ACTIONS, width), dtype=np.int64))
    tables, reaches = np.empty((3, counts, stocks)), np.empty((3, counts), dtype=np.int64)
    room = 2 * len(tops) * counts + 16 * ACTIONS * width
    while True:
        values, limits = final.copy(), np.empty((room, 3), dtype=np.int64)
        spans = np.zeros((len(tops), counts, ACTIONS, 2), dtype=np.int32)
        in_doubt = np.zeros((len(tops), counts), dtype=bool)
        shortfalls = _Shortfalls(tables, reaches, np.full(3, -1.0), np.empty((2, stocks)))
        given = (positions, model, customers.sizes, steps, nodes, tops)
        used = _sweep(values, *given, shortfalls, work, spans, limits, in_doubt)
        if used >= 0:
            bands = Bands(spans, limits[:used].copy(), terms.least, terms.pack)
            return Sweep(values[0], bands, in_doubt)
        room *= 8


@kernel
def _sweep(
    values: Floats,
    positions: Floats,
    model: _Model,
    sizes: Sizes,
    steps: Timeline,
    nodes: Nodes,
    tops: Ints,
    shortfalls: _Shortfalls,
    work: _Work,
    spans: NDArray[np.int32],
    limits: Ints,
    in_doubt: NDArray[np.bool_],
) -> int:
    """Carries `values` back, and fills `spans`, `limits` and `in_doubt`.

    Returns the rows of `limits` that it used, or −1 if there were too few.
    """
    course, after, cost_rates, targets = work
    used = 0
    for k in range(len(tops) - 1, -1, -1):
        step, here, top = _step_at(steps, k), nodes[k], tops[k]
        _fill_shortfalls(shortfalls, k, top, here, model, sizes)
        for node in range(3):  # The highest count stands in for its own successor.
            _copy(course[node], values[top])

        for n in range(top, -1, -1):  # `course` holds V for the count n + 1.
            rate_factor = 1 + model.variance * n
            rates = (
                rate_factor * here[START].rate,
                rate_factor * here[MIDDLE].rate,
                rate_factor * here[END].rate,
            )
            _fill_cost_rates(cost_rates, positions, shortfalls, k, n, here, model)

            repeats = _repeats(step.length, rates) if n == top else 1
            change = 0.0
            for repeat in range(repeats):
                after_customer(after, course, sizes, model.repair_share)
                _copy(course[END], values[n])  # From here on, `course` is for the count n.
                if n == top and repeat == 0:
                    guess_course(course, cost_rates, after, rates[END], step.length)
                else:
                    wait(course, cost_rates, after, rates, step.length)
                is_high_enough = _decide(course, after, targets, step, here, rate_factor, model)
                in_doubt[k, n] = not is_high_enough
                if n == top:
                    before, change = change, _total_change(course)
                    if repeat >= 2 and abs(change - before) <= _STILL * abs(change):
                        break
            _copy(values[n], course[START])

            if used + ACTIONS * len(positions) > len(limits):
                return -1
            used = _record(spans, limits, used, targets[step.recorded], k, n, step, model)
    return used


@inner_kernel
def _step_at(steps: Timeline, k: int) -> _Step:
    # A decision at time 0 is taken for certain, so it must be the best one at 0 itself.
    recorded = START if steps.starts[k] <= 0 else MIDDLE
    return _Step(
        steps.ends[k] - steps.starts[k],
        recorded,
        steps.clears[k],
        steps.allows[k, ORDER],
        steps.allows[k, SWITCH],
        steps.allows[k, DISPOSE],
    )


@inner_kernel
def _slot(k: int, node: int) -> int:
    """A step's end shares its slot with the next step's start, whose tables it can mostly keep."""
    return node if k % 2 else END - node


@inner_kernel
def _fill_shortfalls(
    shortfalls: _Shortfalls, k: int, top: int, here: Nodes, model: _Model, sizes: Sizes
) -> None:
    """For each node and each count up to `top`, the shortfalls of the demand within a lead time."""
    table, scratch = shortfalls.scratch[0], shortfalls.scratch[1]
    for node in range(3):
        slot, customers = _slot(k, node), here[node].lead_customers
        if abs(customers - shortfalls.customers[slot]) <= _SAME * customers:
            continue
        shortfalls.customers[slot], odds = customers, customers * model.variance
        reach = first_shortfalls(table, scratch, sizes, customers, odds)
        for n in range(top + 1):
            if n:
                reach = next_shortfalls(table, scratch, reach, sizes, odds)
            shortfalls.reaches[slot, n] = reach
            for x in range(reach):
                shortfalls.tables[slot, n, x] = table[x]


@inner_kernel
def _fill_cost_rates(
    cost_rates: Floats,
    positions: Floats,
    shortfalls: _Shortfalls,
    k: int,
    n: int,
    here: Nodes,
    model: _Model,
) -> None:
    for node in range(3):
        slot, weight = _slot(k, node), here[node].stock_weight
        table = shortfalls.tables[slot, n, : shortfalls.reaches[slot, n]]
        holding, backorder = weight * model.holding, weight * model.backorder
        cost_rate(cost_rates[node], positions, table, holding, backorder)


@inner_kernel
def _decide(
    course: Floats,
    scratch: Floats,
    targets: Ints,
    step: _Step,
    here: Nodes,
    rate_factor: float,
    model: _Model,
) -> bool:
    """Decide at the start and the middle. Returns whether the highest position is high enough."""
    is_sure = True
    for node in range(END):
        if not model.takes_options:
            _copy(scratch[node], course[node])
        is_enough = _take_options(course[node], targets[node], step, here[node], rate_factor, model)
        is_sure &= is_enough or node != step.recorded
        if not model.takes_options:  # The decisions are noted, but V stays that of waiting.
            _copy(course[node], scratch[node])
    return is_sure


@inner_kernel
def _take_options(
    values: Floats, targets: Ints, step: _Step, node: Node, rate_factor: float, model: _Model
) -> bool:
    """Going backward, the options come in the reverse of the order in which they are taken."""
    zero, is_enough = -model.lowest, True
    tie = _TIE * max(abs(values[zero]), abs(values[-1]))
    first = zero if step.clears else 0  # A backlog that is cleared needs no decision.
    open_values = values[first:]
    if step.may_dispose:
        best_disposal(open_values, targets[DISPOSE, first:], node, tie)
    if step.may_switch:
        best_switch(open_values, targets[SWITCH, first:], node, rate_factor, tie)
    if step.may_order:
        is_enough = best_order(
            open_values, targets[ORDER, first:], node, model.least, model.pack, tie
        )
    if step.clears:
        clear_backlog(values, node, zero)
    release((values, open_values, targets))
    return is_enough


@inner_kernel
def _record(
    spans: NDArray[np.int32],
    limits: Ints,
    used: int,
    targets: Ints,
    k: int,
    n: int,
    step: _Step,
    model: _Model,
) -> int:
    """Keep the decisions of step k and count n as bands. Returns the rows of `limits` in use."""
    first, later = -model.lowest if step.clears else 0, min(k + 1, len(spans) - 1)
    lowest, lots = model.lowest + first, (model.least, model.pack)
    # Only a heuristic gives up ordering for good, so STOP is never recorded.
    options = ((ORDER, step.may_order), (SWITCH, step.may_switch), (DISPOSE, step.may_dispose))
    for action, is_allowed in options:
        if is_allowed:
            written = record(limits, used, targets[action, first:], lowest, action, lots)
            used = note_span(spans[k, n, action], spans[later, n, action], limits, used, written)
    return used


@inner_kernel
def _total_change(course: Floats) -> float:
    change = 0.0
    for i in range(course.shape[1]):
        change += course[START, i] - course[END, i]
    return change


@inner_kernel
def _repeats(length: float, rates: Triple) -> int:
    """A first guess, then repeats that each leave z / (z + 3) of its error, for z customers."""
    customers = length * max(rates[START], rates[END])
    if customers == 0:
        return 2 if length else 1
    left = customers / (customers + 3)
    return 1 + max(math.ceil(math.log(_SETTLED / (1 + customers)) / math.log(left)), 2)


@inner_kernel
def _copy(target: Floats, source: Floats) -> None:
    """A plain loop compiles and runs much faster than `target[:] = source`."""
    for i in range(len(target)):
        target[i] = source[i]
