"""The last-order problem (eq. 29, 30): the cheapest of no order and one final order."""

from typing import NamedTuple

import numpy as np

from fpopt._engines.exact.backward import sweep_back
from fpopt._engines.exact.grid import time_grid
from fpopt._engines.exact.idle import cost_without_orders
from fpopt._engines.exact.tables import level_layers
from fpopt._engines.timeline import timeline
from fpopt._model.decisions import NEVER
from fpopt._model.poisson import ceiling
from fpopt._model.problem import Problem
from fpopt._model.staircase import Staircase
from fpopt._support.compiled import Floats

_TIE = 1e-12  # As a share of the values. Ties go to the smaller order.


class Choice(NamedTuple):
    """values: the cost to go before the decision."""

    values: Floats
    reorder: float
    up_to: float


class LastOrders(NamedTuple):
    reorder: Staircase
    up_to: Staircase


def choose_order(problem: Problem, t: float, positions: Floats, values: Floats) -> Choice:
    """The best (s, S) rule for one order at t, given the cost to go of each position after it."""
    price, setup = float(problem.terms.price(t)), problem.setup_cost
    with_purchase, zero = values + price * positions, -int(positions[0])
    tie = _TIE * max(abs(with_purchase[zero]), abs(with_purchase[-1]))
    stocked = with_purchase[zero:]  # No order is worth placing to stay below 0.
    up_to = zero + int(np.argmax(stocked <= stocked.min() + tie))
    ordering = with_purchase[up_to] + setup
    gains = np.flatnonzero(with_purchase[:up_to] > ordering + tie)
    if len(gains):
        reorder = positions[gains[-1]]
        with_purchase[: gains[-1] + 1] = ordering
    else:  # A backlog's cost is a straight line, so s can be found below the positions.
        slope, lacking = with_purchase[0] - with_purchase[1], ordering + tie - with_purchase[0]
        reorder = positions[0] - np.floor(lacking / slope) - 1 if slope > tie else NEVER
    return Choice(with_purchase - price * positions, reorder, positions[up_to])


def last_order_at(problem: Problem, t: float) -> Choice:
    positions = _positions(problem, t, lowest=0)
    return choose_order(problem, t, positions, cost_without_orders(problem, t, positions)[0])


def last_orders_from(problem: Problem, start: float, lowest: int) -> LastOrders:
    """The levels of a last order at any time from `start` on, for positions down to `lowest`.

    Both sides of a breakpoint cost the same at it, so the small error in its time barely shows.
    """
    end = problem.deadline
    positions = _positions(problem, start, lowest)
    times = time_grid(problem.rate_curve, problem.lead_time, (start, end), demand=0.25, steps=256)
    steps = timeline(problem, times, end, moments=[end])
    final, one_count = cost_without_orders(problem, end, positions), np.zeros(len(steps.ends), int)
    sweep = sweep_back(problem, steps, int(positions[0]), final, one_count, takes_options=False)
    _, reorder, up_to, _ = level_layers(steps.starts, sweep.bands)[0].T
    return LastOrders(_changes(steps.starts, reorder), _changes(steps.starts, up_to))


def _changes(starts: Floats, levels: Floats) -> Staircase:
    changes = np.append(True, levels[1:] != levels[:-1])
    return Staircase(starts[changes], levels[changes])


def _positions(problem: Problem, t: float, lowest: int) -> Floats:
    highest = ceiling(float(problem.demand_between(t, problem.horizon)))
    return np.arange(min(lowest, -2), highest + 1, dtype=float)
