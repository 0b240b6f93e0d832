"""The exact expected cost of any policy, with no sampling.

A policy's life has three stretches. The first instalment is certain. The forward sweep then runs
from time 0 to the policy's last decision. What follows that is known in closed form (`idle.py`).
"""

from typing import NamedTuple

import numpy as np

from fpopt._engines.breakdown import (
    COSTS,
    DEMAND,
    ORDERS,
    PURCHASE,
    REPAIR,
    SETUP,
    Evaluation,
    actual_customers,
    evaluation_of,
)
from fpopt._engines.exact.forward import Spread, sweep_forward
from fpopt._engines.exact.grid import EXACT_STRIDE, forward_grid
from fpopt._engines.exact.idle import idle_tally
from fpopt._engines.exact.nodes import repair_cost
from fpopt._engines.exact.reach import reach_of
from fpopt._engines.exact.reviews import review_tally
from fpopt._engines.exact.scales import LEAST_TAIL, dearest_shortage, unit_scale
from fpopt._engines.schedule import Schedule, first_instalment, knots_of, last_decision, schedule
from fpopt._engines.timeline import timeline
from fpopt._model.customers import Customers
from fpopt._model.decisions import Decisions, Policy, Reviews, decisions_of
from fpopt._model.demand import Demand
from fpopt._model.extent import Extent
from fpopt._model.problem import Problem, check_problem
from fpopt._model.table import Table, rows_at
from fpopt._support.compiled import Floats


class Precision(NamedTuple):
    """accuracy: the share of the cost that states too rare to follow may carry.

    customers_a_step: the most that a step of the sweep expects, on a busy path.
    """

    accuracy: float = 1e-8
    customers_a_step: float = EXACT_STRIDE


class Outcome(NamedTuple):
    """deepest: the lowest position that is not rare and is left to stand where it may order."""

    tally: Floats
    deepest: int


EXACT = Precision()


def evaluate(
    problem: Problem, policy: Policy, *, actual_demand: Demand | None = None
) -> Evaluation:
    check_problem(problem)
    customers = actual_customers(problem, actual_demand)
    return evaluation_under(problem, customers, decisions_of(policy, problem, Extent(customers)))


def evaluation_under(problem: Problem, customers: Customers, decisions: Decisions) -> Evaluation:
    return evaluation_of(follow(problem, customers, decisions).tally)


def follow(
    problem: Problem, customers: Customers, decisions: Decisions, precision: Precision = EXACT
) -> Outcome:
    """Leaves out the rarest states. If the cost proves so small that they could matter, fewer."""
    dearest, tail = dearest_shortage(problem), precision.accuracy
    if dearest:
        tail *= min(max(unit_scale(problem), 1e-6 * dearest) / dearest, 1e-2)
    while True:
        if isinstance(decisions, Reviews):
            tally, deepest = review_tally(problem, customers, decisions, tail), 0
        else:
            tally, deepest = _table_tally(problem, customers, decisions, tail, precision)
        tally[DEMAND] = customers.rate.total
        tally[REPAIR] += repair_cost(problem, customers)
        allowed = precision.accuracy * abs(tally[:COSTS]).sum()
        if tail * dearest <= allowed or tail <= LEAST_TAIL:
            return Outcome(tally, deepest)
        tail = max(allowed / dearest / 10, LEAST_TAIL)


def carry(
    problem: Problem, table: Table, spread: Spread, start: float, end: float, last_order: float
) -> tuple[Floats, Spread]:
    """One stretch of the forward sweep, with no order after `last_order`: its tally and its end."""
    inside = table.starts[(table.starts > start) & (table.starts < end)]
    times = forward_grid(problem, problem.customers, np.concatenate(([start], inside, [end])))
    steps = timeline(problem, times, last_order)
    rows = rows_at(table.starts, steps.starts, forgiving=problem.review_period is not None)
    planned = Schedule(steps, rows, table.bands)
    reach = reach_of(problem, problem.customers, planned, spread, EXACT.accuracy / 10)
    return sweep_forward(problem, problem.customers, planned, spread, reach)[:2]


def _table_tally(
    problem: Problem, customers: Customers, table: Table, tail: float, precision: Precision
) -> Outcome:
    bought = first_instalment(problem, table)
    deepest = position = problem.initial_stock + bought
    spread, now = Spread.certain(position), min(problem.cutoff, 0.0)
    tally = idle_tally(problem, customers, spread, -problem.lead_time, now)
    if bought:
        tally[[ORDERS, SETUP, PURCHASE]] = 1, problem.setup_cost, problem.unit_cost * bought

    if last_decision(problem, table) >= 0:
        times = forward_grid(
            problem, customers, knots_of(problem, table), precision.customers_a_step
        )
        planned = schedule(problem, table, times)
        if len(planned.rows):
            reach = reach_of(problem, customers, planned, spread, tail)
            carried, spread, deepest = sweep_forward(problem, customers, planned, spread, reach)
            tally += carried
        now = times[-1]
    return Outcome(tally + idle_tally(problem, customers, spread, now), deepest)
