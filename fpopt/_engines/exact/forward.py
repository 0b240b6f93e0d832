"""The forward sweep: the chance of every state under given decisions, and what they cost.

In each step, every count of customers first takes the decisions that the step begins with
(`actions.py`). Its chances then flow through the step (`flow.py`), fed by the count below, so the
counts go from the lowest up. Where nothing depends on the count there is only one, which feeds
itself; its course is a Poisson series, with a term for each number of customers within the step.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fpopt._engines.breakdown import BACKORDER, HOLDING, TALLIES, UNFILLED
from fpopt._engines.exact.actions import OPEN, Rules, Situation, act
from fpopt._engines.exact.flow import (
    SHARES,
    WEIGHTS,
    Window,
    add_term,
    empty,
    fill_mixture,
    fill_poisson,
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
from fpopt._support.loops import indices, release

_MOST_TERMS = 64  # Of a Poisson series. That is enough for steps many times as long as the grid's.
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
    repair_share: float
    last_delivery: float
    negligible: float


class _Work(NamedTuple):
    """Room for one count's step. See `flow.py` for the first six, and `act` for `cell`."""

    course: Floats
    arriving: Floats
    flows: Floats
    mixture: Floats
    matrix: Floats
    poisson: Floats
    cell: Ints


class _Shortfalls(NamedTuple):
    """For each node, E(D − x)⁺ for the demand D within a lead time, and that table's reach."""

    tables: Floats
    reaches: Ints
    unfilled: Floats


class _Setting(NamedTuple):
    """What holds for one step and count. cell: the span of each action's bands in `limits`."""

    cell: Ints
    limits: Ints
    situation: Situation
    rules: Rules
    model: _Model
    sizes: Sizes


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
        customers.repair_share,
        terms.last_delivery,
        reach.negligible,
    )
    can_close = bands.uses(STOP) or bool((steps.starts[steps.clears] >= terms.last_delivery).any())
    counts, width = int(reach.tops[-1]) + 1, reach.highest - reach.lowest + 1
    chances = np.zeros((counts, 2 if can_close else 1, width))
    windows = np.zeros((counts, 2), dtype=np.int64)
    given, first = spread.chances[:counts], spread.lowest - reach.lowest
    chances[: len(given), OPEN, first : first + given.shape[1]] = given
    windows[: len(given)] = first, first + given.shape[1]

    course, arriving = np.zeros((2, 3, *chances.shape[1:]))
    flows, mixture, matrix = np.empty((2, 3)), np.empty((4, 4)), np.empty((3, 4))
    poisson, cell = np.empty((_MOST_TERMS, 3)), np.empty((ACTIONS, 2), dtype=np.int64)
    work = _Work(course, arriving, flows, mixture, matrix, poisson, cell)
    stocks = min(max(reach.highest, 0), customers.ceiling) + 1  # Above these, nothing falls short.
    shortfalls = _Shortfalls(np.empty((3, stocks)), np.empty(3, dtype=np.int64), np.empty(stocks))
    positions, tally = np.arange(reach.lowest, reach.highest + 1.0), np.zeros(TALLIES)
    setting = (positions, schedule, nodes, reach.tops, rules, model, customers.sizes)
    deepest = _sweep(chances, windows, *setting, shortfalls, work, tally)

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
    positions: Floats,
    schedule: Schedule,
    nodes: Nodes,
    tops: Ints,
    rules: Rules,
    model: _Model,
    sizes: Sizes,
    shortfalls: _Shortfalls,
    work: _Work,
    tally: Floats,
) -> int:
    """chances[n] is 0 outside windows[n]. Returns the index of the deepest position."""
    steps, allows = schedule.steps, schedule.steps.allows
    spans, limits = schedule.bands.spans, schedule.bands.limits
    course, arriving, flows, mixture, matrix, poisson, cell = work
    inflows, outflows = flows[0], flows[1]
    deepest = len(positions)

    for k in range(len(tops)):
        length, here = steps.ends[k] - steps.starts[k], nodes[k]
        runs_out = steps.starts[k] >= model.last_delivery
        _first_shortfalls(shortfalls, here, rules, sizes)
        window = (0, 0)  # That of `course`, which holds the count n − 1

        for n in range(tops[k] + 1):
            _fill_cell(cell, spans, allows, k, schedule.rows[k], n)
            situation = Situation(steps.clears[k], runs_out, 1 + rules.variance * n)
            setting = _Setting(cell, limits, situation, rules, model, sizes)
            for node in range(3):
                outflows[node] = length * here[node].rate * situation.level
                inflows[node] = length * here[node].rate * (situation.level - rules.variance)

            start = chances[n]
            own = _decide(start, (windows[n, 0], windows[n, 1]), setting, here[_AT_START], tally)
            if len(chances) == 1:  # The series gives the inflow; `wait` then takes the step.
                series = poisson[: fill_poisson(poisson, outflows)]
                window = _own_course(course, arriving, start, own, series, setting, here[0], tally)
            window = _arrive(arriving, course, window, own, inflows, setting, here, tally)
            fill_mixture(mixture, inflows, outflows, matrix)
            wait(start, course, arriving, window, mixture)
            window = trim(start, course, window, model.negligible)
            windows[n, 0], windows[n, 1] = window

            _tally_stock(course, window, positions, shortfalls, here, length, setting, tally)
            if allows[k, ORDER]:
                deepest = _deepest(start, window[0], deepest)
        for node in range(3):
            empty(course[node], window)
    return deepest


@inner_kernel
def _first_shortfalls(shortfalls: _Shortfalls, here: Nodes, rules: Rules, sizes: Sizes) -> None:
    for node in range(3):
        base, table = here[node].lead_customers, shortfalls.tables[node]
        odds = base * rules.variance
        shortfalls.reaches[node] = first_shortfalls(table, shortfalls.unfilled, sizes, base, odds)


@inner_kernel
def _fill_cell(
    cell: Ints, spans: NDArray[np.int32], allows: NDArray[np.bool_], k: int, row: int, n: int
) -> None:
    """The span of each action's bands; an empty one where step k does not allow the action."""
    count = min(n, spans.shape[1] - 1)
    for action in range(ACTIONS):
        for side in range(2):
            cell[action, side] = spans[row, count, action, side] * allows[k, action]


@inner_kernel
def _decide(
    chances: Floats, window: Window, setting: _Setting, node: Node, tally: Floats
) -> Window:
    """Take the decisions that a step begins with."""
    cell, limits, situation, rules, _, _ = setting
    return act(chances, window, cell, limits, situation, rules, node, 1.0, tally)


@inner_kernel
def _arrive(
    arriving: Floats,
    course: Floats,
    window: Window,
    own: Window,
    inflows: Floats,
    setting: _Setting,
    here: Nodes,
    tally: Floats,
) -> Window:
    """Fill `arriving` from the course of the count below. Returns `own`, widened to hold it."""
    for node in range(3):
        weight = WEIGHTS[node] * inflows[node]
        came = _serve(arriving[node], course[node], window, setting, here[node], weight, tally)
        own = joined(own, came)
    return own


@inner_kernel
def _serve(
    served: Floats,
    chances: Floats,
    window: Window,
    setting: _Setting,
    node: Node,
    weight: float,
    tally: Floats,
) -> Window:
    """Fill `served` with the chances after a customer and the decisions that follow.

    Tallies `weight` times their cost, and returns the window.
    """
    cell, limits, situation, rules, model, sizes = setting
    if window[0] < window[1]:
        floor = _floor(window, cell, limits, situation.clears, len(chances), rules)
        window = (window[0], max(window[1], floor + 2))
        low = take_customer(
            served, chances, window, floor, sizes, model.repair_share, model.negligible
        )
        window = act(served, (low, window[1]), cell, limits, situation, rules, node, weight, tally)
    release((served, chances, setting, cell, limits, sizes, tally))
    return window


@inner_kernel
def _own_course(
    course: Floats,
    terms: Floats,
    start: Floats,
    window: Window,
    poisson: Floats,
    setting: _Setting,
    node: Node,
    tally: Floats,
) -> Window:
    """The course of the only count: Σ P(k customers by the node) × the start after k customers.

    `terms` is scratch, and is left empty. Returns the course's window.
    """
    add_term(course, start, window, poisson[0])
    for k in range(1, len(poisson)):
        before, after = start if k == 1 else terms[(k - 1) % 2], terms[k % 2]
        window = _serve(after, before, window, setting, node, 0.0, tally)
        add_term(course, after, window, poisson[k])
        empty(terms[(k - 1) % 2], window)
    empty(terms[(len(poisson) - 1) % 2], window)
    return window


@inner_kernel
def _floor(
    window: Window, cell: Ints, limits: Ints, clears: bool, layers: int, rules: Rules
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
    release(limits)
    return max(min(alike - 1, window[0] - 1), 0)


@inner_kernel
def _tally_stock(
    course: Floats,
    window: Window,
    positions: Floats,
    shortfalls: _Shortfalls,
    here: Nodes,
    length: float,
    setting: _Setting,
    tally: Floats,
) -> None:
    """Tally the stock, backlog and unfilled demand that the course leads to a lead time later.

    On the way, this count's shortfalls become the next count's.
    """
    _, _, situation, rules, model, sizes = setting
    (low, high), zero = window, -rules.lowest
    stocked = (max(low, zero + 1), high)
    for node in range(3):
        chances, table, reach = course[node], shortfalls.tables[node], shortfalls.reaches[node]
        out, out_at = _moments(chances, (low, min(high, zero + 1)), positions)
        held, held_at = _moments(chances, stocked, positions)
        short = _expected(chances, stocked, table, reach, zero)
        on_hand, backlog = held_at - held * table[0] + short, out * table[0] - out_at + short
        # Given that a customer comes, the level of demand is that after one more.
        odds = here[node].lead_customers * rules.variance
        reach = next_shortfalls(table, shortfalls.unfilled, reach, sizes, odds)
        shortfalls.reaches[node] = reach
        missed = out * sizes.mean + _expected(chances, stocked, shortfalls.unfilled, reach, zero)

        duration = length * WEIGHTS[node]
        tally[HOLDING] += duration * here[node].stock_weight * model.holding * on_hand
        tally[BACKORDER] += duration * here[node].stock_weight * model.backorder * backlog
        tally[UNFILLED] += duration * here[node].lead_rate * situation.level * missed


@inner_kernel
def _moments(chances: Floats, window: Window, positions: Floats) -> tuple[float, float]:
    """The window's chance, and its chances times their positions."""
    chance = position = 0.0
    for layer in range(len(chances)):
        for i in indices(*window):
            chance += chances[layer, i]
            position += chances[layer, i] * positions[i]
    return chance, position


@inner_kernel
def _expected(chances: Floats, window: Window, table: Floats, reach: int, zero: int) -> float:
    """The window's chances times a table by stock, which is 0 from `reach` on."""
    total, first = 0.0, window[0] - zero
    for layer in range(len(chances)):
        for i in indices(0, min(window[1] - zero, reach) - first):
            total += chances[layer, np.uint64(window[0]) + i] * table[np.uint64(first) + i]
    return total


@inner_kernel
def _deepest(chances: Floats, low: int, so_far: int) -> int:
    for i in range(low, so_far):
        if abs(chances[OPEN, i]) > _RARE:
            return i
    return so_far
