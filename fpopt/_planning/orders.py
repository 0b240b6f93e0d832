"""What one part should order, and what that will cost. Quantities are in pieces."""

import math
from typing import NamedTuple

import numpy as np

from fpopt._engines.exact.costs import cost_without_orders, stock_outcomes
from fpopt._engines.exact.evaluate import evaluate
from fpopt._engines.exact.restricted import solve_restricted
from fpopt._engines.exact.solve import solve
from fpopt._model import poisson
from fpopt._model.decisions import NEVER, LevelTable, level_rows
from fpopt._planning.case import Case
from fpopt._support.compiled import Floats, Ints

TOLERANCE = 1e-3  # Of a cost under a forecast that is itself in doubt
_TAIL = 0.05  # On each side of the range of demand
_MAX_BUYS = 5 * 10**6  # Quantities that are compared for one order


class Decision(NamedTuple):
    """Today's order and levels, and the expected cost and fill rate to the horizon."""

    order: int
    reorder_level: float  # −inf where no order is worth placing
    order_up_to: int
    cost: float
    fill_rate: float
    policy: LevelTable  # For `case.problem`, in its units


class Buys(NamedTuple):
    """Each order that could be placed today, from 0 up, and the expected cost if it is the last."""

    quantities: Ints
    costs: Floats

    @property
    def best(self) -> int:
        """The index of the cheapest, and of the smaller on a tie."""
        least = self.costs.min()
        return int(np.argmax(self.costs <= least + 1e-12 * abs(least)))


def decide(case: Case) -> Decision:
    problem, unit = case.problem, case.unit
    if case.least > 1 and problem.deadline >= 0:
        return _decide_in_lots(case)
    best = solve(problem) if problem.is_plain else solve(problem, TOLERANCE)
    s, up_to = unit * best.policy.reorder_level(0.0), unit * best.policy.order_up_to(0.0)
    order = up_to - case.stock if case.stock <= s else 0
    return Decision(order, s, up_to, best.cost, best.evaluation.fill_rate, best.policy)


def single_buys(case: Case) -> Buys:
    problem, start = case.problem, math.floor(case.stock / case.unit)
    top = start
    if problem.deadline >= 0 and start < problem.customers.ceiling:
        top = problem.customers.ceiling + math.ceil((case.least + case.pack) / case.unit)
    positions = np.arange(start, top + 2.0)
    return _buys(
        case, positions, cost_without_orders(problem, min(problem.cutoff, 0), positions)[0]
    )


def single_buy_policy(case: Case, quantity: int) -> LevelTable:
    """That order at 0 and none after it, for `case.problem`."""
    stock = case.problem.initial_stock
    level = stock + round(quantity / case.unit)
    return LevelTable(
        level_rows([-np.inf, 0], [NEVER, stock if level > stock else NEVER], level), 0
    )


def demand_range(case: Case) -> tuple[int, int]:
    """The 5% and 95% quantiles of the demand over the horizon."""
    problem = case.problem
    if problem.customers.are_poisson:
        mean = np.array(problem.expected_demand)
        low, high = (int(poisson.quantile(mean, risk)) for risk in (1 - _TAIL, _TAIL))
    else:
        levels = np.arange(problem.customers.most_units(_TAIL) + 2.0)
        exceeded = -np.diff(problem.customers.shortfall(0.0, problem.horizon, 1, levels, 1)[0])
        low, high = (int(np.argmax(exceeded <= risk)) for risk in (1 - _TAIL, _TAIL))
    return case.unit * low, case.unit * high


def _decide_in_lots(case: Case) -> Decision:
    """The cost is the restricted optimum's; the fill rate is that of its nearest (s, S) levels."""
    problem, unit = case.problem, case.unit
    later = np.empty((1, 0, 4))
    if problem.deadline > 0 and problem.initial_stock < problem.customers.most_units(1e-9):
        pack = max(round(case.pack / unit), 1)
        least = pack * max(round(case.least / unit / pack), 2 if pack == 1 else 1)
        positions, costs, policy = solve_restricted(problem, least, pack, TOLERANCE)
        buys, later = _buys(case, positions, costs), policy.layers[:, 1:].copy()
        s, up_to = unit * policy.reorder_level(0.0), unit * policy.order_up_to(0.0)
    else:
        buys, s, up_to = single_buys(case), NEVER, 0
    order = int(buys.quantities[buys.best])
    if order:
        s, up_to = max(s, case.stock), case.stock + order
    else:
        s = min(s, case.stock - 1)
    today = single_buy_policy(case, order).rows
    later[..., 0] = later[..., 0].clip(min=1e-12 * problem.horizon)
    layers = np.concatenate((np.tile(today, (len(later), 1, 1)), later), axis=1)
    policy = LevelTable(layers, problem.deadline if later.size else 0).decisions(problem)
    fill_rate = evaluate(problem, policy).fill_rate
    return Decision(order, s, up_to, float(buys.costs[buys.best]), fill_rate, policy)


def _buys(case: Case, positions: Floats, costs: Floats) -> Buys:
    """`costs` are those from L on of each position after the order."""
    problem, unit = case.problem, case.unit
    most = int(positions[-2] * unit) - case.stock
    # Where there are too many, skip some, but never more than the planning unit blurs anyway.
    packs = max(min(math.ceil(most / _MAX_BUYS), unit) // case.pack, 1)
    quantities = np.append(0, np.arange(case.least, most + 1, packs * case.pack))
    if problem.deadline < 0:
        quantities = quantities[:1]
    stock = np.array([float(problem.initial_stock)])
    before = stock_outcomes(problem, problem.customers, -problem.lead_time, 0.0, stock, 1).ravel()
    ordering = problem.setup_cost * (quantities > 0) + problem.unit_cost / unit * quantities
    after = np.interp((case.stock + quantities) / unit, positions, costs)
    return Buys(
        quantities, before @ (problem.holding_cost, problem.backorder_cost) + ordering + after
    )
