"""The forward sweep: the chance of every state under given decisions, and what they cost.

In each step, every count of customers first takes the decisions that the step begins with
(`actions.py`). Its chances then flow through the step (`flow.py`), fed by the count below, so the
counts go from the lowest up. Where nothing depends on the count there is only one, which feeds
itself, and its step is repeated until it settles.
"""

import math
from typing import NamedTuple

import numpy as np

from fpopt._engines.breakdown import BACKORDER, HOLDING, TALLIES, UNFILLED
from fpopt._engines.exact.actions import OPEN, Rules, Situation, act
from fpopt._engines.exact.flow import (
    SHARES,
    WEIGHTS,
    empty,
    fill_mixture,
    finish_step,
    joined,
    take_customer,
    trim,
    wait,
)
from fpopt._engines.exact.nodes import Node, Nodes, node_times, nodes_of
from fpopt._engines.schedule import Schedule
from fpopt._model.bands import ACTIONS, BOTTOM, HIGH, LOW, ORDER, STOP
from fpopt._model.compound import first_shortfalls, next_shortfalls
from fpopt._model.customers import Customers
from fpopt._model.problem import Problem
from fpopt._model.sizes import Sizes
from fpopt._support.compiled import Floats, Ints, inner_kernel, kernel

_SETTLED = 1e-9  # The share of a step's change that its repeats may miss
_RARE = 1e-9
_AT_START = 3  # After the three nodes of a step come the prices at its start.


class Spread(NamedTuple):
    """Chances: a column for each position from `lowest`, and a row for each count so far."""

    lowest: int
    chances: Floats

    @classmethod
    def certain(cls, position: int) -> "Spread":
        return cls(position, np.ones((1, 1)))

    @property
    def positions(self) -> Floats:
        return np.arange(self.lowest, self.lowest + self.chances.shape[1], dtype=float)


class Carried(NamedTuple):
    """deepest: the lowest position that is not rare and is left to stand where it may order."""

    tally: Floats
    spread: Spread
    deepest: int


class Reach(NamedTuple):
    """The states that a sweep follows.

    tops: the highest count in each step. negligible: a position with less chance is dropped.
    """

    lowest: int
    highest: int
    tops: Ints
    negligible: float


class _Model(NamedTuple):
    holding: float
    backorder: float
    sizes: Sizes
    repair_share: float
    last_delivery: float
    negligible: float
    top_stock: int  # From here up, no demand within a lead time goes unfilled.


def sweep_forward(
    problem: Problem, customers: Customers, schedule: Schedule, spread: Spread, reach: Reach
) -> Carried:
    """Carry the spread at the first step's start to the last step's end."""
    steps, bands, terms = schedule.steps, schedule.bands, problem.terms
    times = np.column_stack((node_times(problem, steps, SHARES), steps.starts))
    nodes = nodes_of(problem, customers, steps, times)
    rules = Rules(
        reach.lowest, customers.variance, bands.least, bands.pack, terms.least, terms.pack
    )
    model = _Model(
        problem.holding_cost,
        problem.backorder_cost,
        customers.sizes,
        customers.repair_share,
        terms.last_delivery,
        reach.negligible,
        min(max(reach.highest, 0), customers.ceiling),
    )
    can_close = bands.uses(STOP) or bool((steps.starts[steps.clears] >= terms.last_delivery).any())
    counts, width = int(reach.tops[-1]) + 1, reach.highest - reach.lowest + 1
    chances = np.zeros((counts, 2 if can_close else 1, width))
    windows = np.zeros((counts, 2), dtype=np.int64)
    given, first = spread.chances[:counts], spread.lowest - reach.lowest
    chances[: len(given), OPEN, first : first + given.shape[1]] = given
    windows[: len(given)] = first, first + given.shape[1]

    tally = np.zeros(TALLIES)
    deepest = _sweep(chances, windows, schedule, nodes, reach.tops, rules, model, tally)

    held = np.flatnonzero(windows[:, 0] < windows[:, 1])
    if not len(held):  # Every path has switched.
        return Carried(tally, Spread(0, np.zeros((1, 1))), reach.lowest + deepest)
    low, high = int(windows[held, 0].min()), int(windows[held, 1].max())
    final = Spread(reach.lowest + low, chances[: held[-1] + 1, :, low:high].sum(axis=1))
    return Carried(tally, final, reach.lowest + deepest)


@kernel
def _sweep(
    chances: Floats,
    windows: Ints,
    schedule: Schedule,
    nodes: Nodes,
    tops: Ints,
    rules: Rules,
    model: _Model,
    tally: Floats,
) -> int:
    """chances[n] is 0 outside windows[n]. Returns the index of the deepest position."""
    counts, layers, width = chances.shape
    steps, limits = schedule.steps, schedule.bands.limits
    course, arriving = np.zeros((3, layers, width)), np.zeros((3, layers, width))
    inflows, outflows = np.empty(3), np.empty(3)
    mixture, scratch = np.empty((3, 4)), np.empty((3, 4))
    shortfalls, unfilled = np.empty((3, model.top_stock + 1)), np.empty(model.top_stock + 1)
    reaches, cell = np.empty(3, dtype=np.int64), np.empty((ACTIONS, 2), dtype=np.int64)
    deepest = width

    for step in range(len(tops)):
        length, here = steps.ends[step] - steps.starts[step], nodes[step]
        runs_out = steps.starts[step] >= model.last_delivery
        for node in range(3):
            base = here[node].lead_customers
            reaches[node] = first_shortfalls(
                shortfalls[node], unfilled, model.sizes, base, base * rules.variance
            )
        window = (0, 0)  # That of `course`, which holds the count n − 1

        for n in range(tops[step] + 1):
            _fill_cell(cell, schedule, step, n)
            situation = Situation(steps.clears[step], runs_out, 1 + rules.variance * n)
            start, own = chances[n], (windows[n, 0], windows[n, 1])
            own = act(start, own, cell, limits, situation, rules, here[_AT_START], 1.0, tally)

            for node in range(3):
                outflows[node] = length * here[node].rate * situation.level
                inflows[node] = length * here[node].rate * (situation.level - rules.variance)
            fill_mixture(mixture, inflows, outflows, scratch)
            repeats = 1
            if counts == 1:  # A first guess: the chances stand still.
                window, repeats = own, _repeats(outflows[1])
                _repeat_start(course, start, own)

            for repeat in range(repeats):
                is_last = repeat == repeats - 1
                floor = _floor(window, cell, limits, situation.clears, layers, rules)
                reached = joined(own, window)
                for node in range(3 if window[0] < window[1] else 0):
                    came = arriving[node]
                    high = max(window[1], floor + 2)
                    low = take_customer(
                        came,
                        course[node],
                        (window[0], high),
                        floor,
                        model.sizes,
                        model.repair_share,
                        model.negligible,
                    )
                    weight = WEIGHTS[node] * inflows[node] * is_last
                    moved = act(
                        came, (low, high), cell, limits, situation, rules, here[node], weight, tally
                    )
                    reached = joined(reached, moved)
                window = reached
                wait(course, start, arriving, window, mixture)
                if is_last:
                    finish_step(start, course, arriving, window, inflows, outflows)
                for node in range(3):
                    empty(arriving[node], window)

            window = trim(start, course, window, model.negligible)
            windows[n, 0], windows[n, 1] = window
            for node in range(3):
                reaches[node] = _tally_stock(
                    course[node],
                    window,
                    (shortfalls[node], unfilled, reaches[node]),
                    here[node],
                    length * WEIGHTS[node],
                    situation.level,
                    rules,
                    model,
                    tally,
                )
            if steps.allows[step, ORDER]:
                deepest = _deepest(start, window[0], deepest)
        for node in range(3):
            empty(course[node], window)
    return deepest


@inner_kernel
def _fill_cell(cell: Ints, schedule: Schedule, step: int, n: int) -> None:
    """The span of each action's bands; an empty one where the step does not allow the action."""
    spans, row = schedule.bands.spans, schedule.rows[step]
    count = min(n, spans.shape[1] - 1)
    for action in range(ACTIONS):
        for side in range(2):
            cell[action, side] = (
                spans[row, count, action, side] * schedule.steps.allows[step, action]
            )


@inner_kernel
def _repeats(customers: float) -> int:
    """In a step that expects z customers, each repeat leaves about z / (z + 4) of the error.

    Each also follows one more customer within the step, and six keep the rule's order.
    """
    if customers == 0:
        return 1
    return max(math.ceil(math.log(_SETTLED) / math.log(customers / (customers + 4))), 6)


@inner_kernel
def _repeat_start(course: Floats, start: Floats, window: tuple[int, int]) -> None:
    for node in range(3):
        for layer in range(len(start)):
            for i in range(window[0], window[1]):
                course[node, layer, i] = start[layer, i]


@inner_kernel
def _floor(
    window: tuple[int, int], cell: Ints, limits: Ints, clears: bool, layers: int, rules: Rules
) -> int:
    """How far down to follow a customer: to where all lower positions meet the same fate."""
    alike = 1  # The range of positions is deep enough for this to be true at its bottom.
    band, has_orders = cell[ORDER, 0], cell[ORDER, 0] < cell[ORDER, 1]
    if clears:
        alike = -rules.lowest - 1
    elif (
        has_orders and limits[band, LOW] == BOTTOM and layers == rules.own_least == rules.least == 1
    ):
        alike = limits[band, HIGH] - rules.lowest
    return max(min(alike - 1, window[0] - 1), 0)


@inner_kernel
def _tally_stock(
    chances: Floats,
    window: tuple[int, int],
    tables: tuple[Floats, Floats, int],
    node: Node,
    duration: float,
    level: float,
    rules: Rules,
    model: _Model,
    tally: Floats,
) -> int:
    """Tally the stock, backlog and unfilled demand that these chances lead to a lead time later.

    `tables` holds this count's shortfalls, scratch, and the shortfalls' reach. They become the next
    count's, whose reach is returned.
    """
    shortfalls, unfilled, reach = tables
    (low, high), zero, mean = window, -rules.lowest, shortfalls[0]
    first_stock = max(low, zero + 1)
    on_hand = backlog = missed = 0.0
    for layer in range(len(chances)):
        for i in range(low, min(high, first_stock)):
            backlog += chances[layer, i] * (mean + zero - i)
            missed += chances[layer, i] * model.sizes.mean
        stocked, short = chances[layer, first_stock:high], shortfalls[first_stock - zero : reach]
        for i in range(len(stocked)):
            on_hand += stocked[i] * (first_stock - zero + i - mean)
        for i in range(min(len(stocked), len(short))):
            on_hand += stocked[i] * short[i]
            backlog += stocked[i] * short[i]
    # Given that a customer comes, the level of demand is that after one more.
    odds = node.lead_customers * rules.variance
    reach = next_shortfalls(shortfalls, unfilled, reach, model.sizes, odds)
    for layer in range(len(chances)):
        stocked, lacking = chances[layer, first_stock:high], unfilled[first_stock - zero : reach]
        for i in range(min(len(stocked), len(lacking))):
            missed += stocked[i] * lacking[i]
    tally[HOLDING] += duration * node.stock_weight * model.holding * on_hand
    tally[BACKORDER] += duration * node.stock_weight * model.backorder * backlog
    tally[UNFILLED] += duration * node.lead_rate * level * missed
    return reach


@inner_kernel
def _deepest(chances: Floats, low: int, so_far: int) -> int:
    for i in range(low, so_far):
        if abs(chances[OPEN, i]) > _RARE:
            return i
    return so_far
