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
from fpopt._engines.exact.recording import note_span, record, with_room
from fpopt._engines.timeline import Timeline
from fpopt._model.bands import ACTIONS, DISPOSE, ORDER, SWITCH, Bands
from fpopt._model.compound import first_shortfalls, next_shortfalls
from fpopt._model.problem import Problem
from fpopt._model.sizes import Sizes
from fpopt._support.compiled import Floats, Ints, inner_kernel, kernel

_TIE = 1e-12  # As a share of the values, so that no decision depends on the unit of money
_SHARES = np.array([0.0, 0.5, 1.0])  # Where in a step its nodes lie
_SETTLED = 1e-3  # The share of the first guess's error that the repeats may leave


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
    sizes: Sizes
    variance: float
    repair_share: float
    least: int
    pack: int
    takes_options: bool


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
        customers.sizes,
        customers.variance,
        customers.repair_share,
        terms.least,
        terms.pack,
        takes_options,
    )
    values = final.copy()
    spans = np.zeros((len(tops), len(values), ACTIONS, 2), dtype=np.int32)
    in_doubt = np.zeros((len(tops), len(values)), dtype=bool)
    limits = _sweep(values, model, steps, nodes, tops, spans, in_doubt)
    return Sweep(values[0], Bands(spans, limits, terms.least, terms.pack), in_doubt)


@kernel
def _sweep(
    values: Floats,
    model: _Model,
    steps: Timeline,
    nodes: Nodes,
    tops: Ints,
    spans: NDArray[np.int32],
    in_doubt: NDArray[np.bool_],
) -> Ints:
    """Carries `values` back, fills `spans` and `in_doubt`, and returns the limits of the bands."""
    counts, width = values.shape
    course, after, cost_rates = np.empty((3, width)), np.empty((3, width)), np.empty((3, width))
    shortfalls, rates = np.empty((3, counts, width + model.lowest)), np.empty(3)
    targets = np.empty((3, ACTIONS, width), dtype=np.int64)
    limits, used = np.empty((0, 3), dtype=np.int64), 0
    lots, last = (model.least, model.pack), len(tops) - 1

    for step in range(last, -1, -1):
        top, length = tops[step], steps.ends[step] - steps.starts[step]
        allows, clears = steps.allows[step], steps.clears[step]
        # A decision at time 0 is taken for certain, so it must be the best one at 0 itself.
        recorded = START if steps.starts[step] <= 0 else MIDDLE
        for node in range(3):
            _fill_shortfalls(shortfalls[node], top, nodes[step, node], model, after[0])

        for n in range(top, -1, -1):  # `course` holds V for the count n + 1.
            level = 1 + model.variance * n
            for node in range(3):
                weight, rates[node] = nodes[step, node].stock_weight, level * nodes[step, node].rate
                holding, backorder = weight * model.holding, weight * model.backorder
                cost_rate(cost_rates[node], shortfalls[node, n], holding, backorder)
            repeats = 1
            if n == top:
                repeats = _repeats(length * max(rates[START], rates[END]))
                for node in range(3):
                    _copy(course[node], values[n])

            for repeat in range(repeats):
                after_customer(after, course, model.sizes, model.repair_share)
                _copy(course[END], values[n])
                if n == top and repeat == 0:
                    guess_course(course, cost_rates, after, rates[END], length)
                else:
                    wait(course, cost_rates, after, rates, length)
                for node in (START, MIDDLE):
                    decided = course[node]
                    if not model.takes_options:  # Decide on a copy.
                        decided = after[node]
                        _copy(decided, course[node])
                    is_sure = _decide(
                        decided, targets[node], nodes[step, node], allows, clears, level, model
                    )
                    if node == recorded and repeat == repeats - 1:
                        in_doubt[step, n] = not is_sure
            _copy(values[n], course[START])

            limits = with_room(limits, used + ACTIONS * width)
            first = -model.lowest if clears else 0
            for action in (ORDER, SWITCH, DISPOSE):
                if allows[action]:
                    chosen = targets[recorded, action, first:]
                    written = record(limits, used, chosen, model.lowest + first, action, lots)
                    span, later = spans[step, n, action], spans[min(step + 1, last), n, action]
                    used = note_span(span, later, limits, used, written)
    return limits[:used]


@inner_kernel
def _decide(
    values: Floats,
    targets: Ints,
    node: Node,
    allows: NDArray[np.bool_],
    clears: bool,
    level: float,
    model: _Model,
) -> bool:
    """Apply each allowed option to V. Returns whether the highest position is high enough.

    Going backward, the options come in the reverse of the order in which they are taken.
    """
    zero, is_sure = -model.lowest, True
    tie = _TIE * max(abs(values[zero]), abs(values[-1]))
    first = zero if clears else 0  # Once nobody waits, no decision is taken on a backlog.
    open_values = values[first:]
    if allows[DISPOSE]:
        best_disposal(open_values, targets[DISPOSE, first:], node, tie)
    if allows[SWITCH]:
        best_switch(open_values, targets[SWITCH, first:], node, level, tie)
    if allows[ORDER]:
        is_sure = best_order(
            open_values, targets[ORDER, first:], node, model.least, model.pack, tie
        )
    if clears:
        clear_backlog(values, node, zero)
    return is_sure


@inner_kernel
def _fill_shortfalls(tables: Floats, top: int, node: Node, model: _Model, scratch: Floats) -> None:
    """For each count up to `top`, E(D − x)⁺ for the demand D within a lead time."""
    odds = node.lead_customers * model.variance
    reach = first_shortfalls(tables[0], scratch, model.sizes, node.lead_customers, odds)
    for n in range(1, top + 1):
        _copy(tables[n], tables[n - 1])
        reach = next_shortfalls(tables[n], scratch, reach, model.sizes, odds)


@inner_kernel
def _repeats(customers: float) -> int:
    """A first guess, then repeats that each leave z / (z + 3) of its error, for z customers."""
    if customers == 0:
        return 2
    left = customers / (customers + 3)
    return 1 + max(math.ceil(math.log(_SETTLED / (1 + customers)) / math.log(left)), 2)


@inner_kernel
def _copy(target: Floats, source: Floats) -> None:
    """A plain loop compiles and runs much faster than `target[:] = source`."""
    for i in range(len(target)):
        target[i] = source[i]
