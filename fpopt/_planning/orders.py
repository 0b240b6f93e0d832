"""What one part should order, and what that will cost. Quantities are in pieces."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fpopt._engines.exact.solve import Solution, solve, solve_until
from fpopt._model import poisson
from fpopt._model.bands import HIGH, ORDER, rounded_orders
from fpopt._model.decision_table import DecisionTable
from fpopt._model.decisions import NEVER, LevelTable
from fpopt._model.problem import Problem
from fpopt._model.table import Table, rows_at
from fpopt._planning.buys import single_buys
from fpopt._planning.case import Case
from fpopt._planning.fast_movers import steady_levels

_TOLERANCE = 1e-3  # Of a cost under a forecast that is itself in doubt
_TAIL = 0.05  # On each side of the range of demand


class Decision(NamedTuple):
    """Today's order and levels, and the expected cost and fill rate to the horizon."""

    order: int
    reorder_level: float  # −inf where no order is worth placing
    order_up_to: int
    cost: float
    fill_rate: float
    policy: LevelTable | DecisionTable  # For `case.problem`, in its units


def rough_optimum(problem: Problem) -> Solution:
    """The optimum to a plan's tolerance. A forecast is too uncertain to need its exact cost."""
    return solve_until(problem, problem.deadline, _TOLERANCE, is_cost_exact=False)


def decide(case: Case) -> Decision:
    problem, unit = case.problem, case.unit
    best = solve(problem) if problem.is_plain and case.least == 1 else rough_optimum(problem)
    s, up_to = (unit * level for level in _levels_today(best.policy))
    steady = steady_levels(case, up_to) if math.isfinite(s) else None
    if steady:
        s, up_to = _within_what_is_left(case, *steady)
        order = int(rounded_orders(up_to - case.stock, case.least, case.pack)) * (case.stock <= s)
        up_to = case.stock + order if order else up_to
    elif case.least == 1:
        order = int(up_to) - case.stock if case.stock <= s else 0
    else:  # The levels describe the order only at s, and in planning units.
        order = _in_pieces(case, best.policy.order(0.0, problem.initial_stock))
        s, up_to = (
            (max(s, case.stock), case.stock + order) if order else (min(s, case.stock - 1), up_to)
        )
    return Decision(order, s, int(up_to), best.cost, best.evaluation.fill_rate, best.policy)


def _within_what_is_left(case: Case, s: int, up_to: int) -> tuple[int, int]:
    """Near the horizon, order no higher than the best single order from an empty shelf would."""
    buys = single_buys(
        replace(case.with_fields(initial_stock=0, setup_cost=0), least=1, pack=1, buy=None)
    )
    up_to = min(up_to, int(buys.quantities[buys.best]))
    return min(s, up_to - 1), up_to


def _levels_today(policy: Table) -> tuple[float, int]:
    """The highest position that orders at time 0, and the position that its order leads to."""
    first, after = policy.bands.spans[rows_at(policy.starts, 0.0, forgiving=False), 0, ORDER]
    if first == after or policy.end < 0:
        return NEVER, 0
    highest = int(policy.bands.limits[after - 1, HIGH])
    return highest, highest + policy.order(0.0, highest)


def _in_pieces(case: Case, order: int) -> int:
    """The allowed order that is nearest to this many planning units."""
    packs = max(round(order * case.unit / case.pack), 1) if order else 0
    return int(rounded_orders(packs * case.pack, case.least, case.pack))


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
