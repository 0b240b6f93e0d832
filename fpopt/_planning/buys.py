"""Each order that could be placed today, and what it leads to if it is the last. All in pieces."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fpopt._engines.exact.grid import first_grid, halved
from fpopt._engines.exact.idle import cost_without_orders, opening_cost
from fpopt._engines.exact.nodes import repair_cost
from fpopt._engines.exact.program import Program
from fpopt._engines.exact.states import first_states
from fpopt._model.decisions import NEVER
from fpopt._model.problem import Problem
from fpopt._planning.case import Case
from fpopt._support.compiled import Floats, Ints

_MAX_BUYS = 5 * 10**6  # Quantities that are compared for one order
_BACKLOG = 20  # How far below 0 a reorder level is looked for


class Buys(NamedTuple):
    """quantities: from 0 up. costs, risks: the expected cost and the chance of running out.

    best, wanted, chosen: the index of the cheapest; of the cheapest that meets the limit on the
        risk; and of the one that the plan takes, which a budget may have cut.
    levels: s and S for this last order, if any quantity could be bought.
    """

    quantities: Ints
    costs: Floats
    risks: Floats
    best: int
    wanted: int
    chosen: int
    levels: tuple[float, int]


def single_buys(case: Case) -> Buys:
    problem, positions = case.problem, _positions(case)
    quantities = _quantities(case)
    stocks = (case.stock + quantities) / case.unit  # After each order, in planning units

    opening = opening_cost(problem, np.array([float(problem.initial_stock)]))[0]
    unavoidable = opening + repair_cost(problem, problem.customers)
    later = _cost_after_last_order(problem, positions)
    ordering = problem.setup_cost * (quantities > 0) + problem.unit_cost / case.unit * quantities
    costs = unavoidable + np.interp(stocks, positions, later) + ordering

    # One more unit lowers the expected shortfall by the chance that demand exceeds the stock.
    shortfalls = problem.customers.shortfall(0.0, problem.horizon, 1, positions, 1)[0]
    risks = np.interp(stocks, positions[:-1], -np.diff(shortfalls))

    wanted = best = _cheapest(costs)
    if case.most_risk is not None and (risks <= case.most_risk).any():
        wanted = _cheapest(np.where(risks <= case.most_risk, costs, np.inf))
    chosen = wanted if case.buy is None else int(quantities.searchsorted(case.buy))
    levels = _levels(case, positions, later) if case.may_order else (NEVER, 0)
    return Buys(quantities, costs, risks, best, wanted, chosen, levels)


def _highest(case: Case) -> int:
    """In planning units: enough for any demand, and room to round an order up."""
    enough = max(case.problem.customers.ceiling, case.stock // case.unit)
    return enough + math.ceil((case.least + case.pack) / case.unit)


def _positions(case: Case) -> Floats:
    """Those whose cost is needed, in planning units."""
    stock = case.stock // case.unit
    # Beyond all demand the cost is a straight line, so a huge stock needs only its own position.
    is_huge = stock > case.problem.customers.ceiling
    lowest = stock if is_huge else min(stock, 0) - _BACKLOG
    return np.arange(lowest, _highest(case) + 2.0)


def _quantities(case: Case) -> Ints:
    """No order, and then each allowed one that could be of use."""
    could_run_out = case.stock // case.unit < case.problem.customers.ceiling
    most = _highest(case) * case.unit - case.stock if case.may_order and could_run_out else 0
    # Where there are too many, skip some, but never more than the planning unit blurs anyway.
    spacing = min(math.ceil(most / _MAX_BUYS), case.unit)
    packs = max(spacing // case.pack, 1)
    return np.append(0, np.arange(case.least, most + 1, packs * case.pack))


def _cheapest(costs: Floats) -> int:
    """The smaller order wins a tie."""
    return int(np.argmax(costs <= costs.min() + 1e-12 * abs(costs.min())))


def _cost_after_last_order(problem: Problem, positions: Floats) -> Floats:
    """From L on, for each position after today's order, less repairs."""
    if problem.fallback_cost is not None and problem.last_order_time != 0:
        problem = problem.replace(last_order_time=0)  # Nobody waits once that order is in.
    if not problem.terms.may_give_up_stock:
        return cost_without_orders(problem, min(problem.cutoff, 0), positions)[0]
    # Then the stock is put to its best use, which takes a backward sweep.
    states = replace(first_states(problem, 0.0, 1e-3), lowest=-_BACKLOG)
    states = replace(states, highest=max(states.highest, states.ceiling()))
    times = halved(first_grid(problem, 0.0, problem.horizon, 1e-3))
    values = Program(states, -1.0, problem.horizon).run(times).later.values
    beyond = (positions - states.highest).clip(min=0) * (values[-1] - values[-2])
    beyond += (states.lowest - positions).clip(min=0) * (values[0] - values[1])
    return np.interp(positions, states.positions, values) + beyond


def _levels(case: Case, positions: Floats, later: Floats) -> tuple[float, int]:
    worth = later + case.problem.unit_cost * positions
    target = _cheapest(worth)
    pays = np.flatnonzero(worth[:target] > worth[target] + case.problem.setup_cost)
    if not len(pays):
        return NEVER, 0
    return case.unit * positions[pays[-1]], case.unit * int(positions[target])
