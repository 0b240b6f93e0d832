"""The linear program of the gridded process and the lot-sizing MILP, in Pyomo, solved by HiGHS."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.appsi.base import TerminationCondition
from pyomo.contrib.appsi.solvers import Highs
from scipy import integrate

from fpopt._engines.checks.gridded import Process
from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats

SECONDS = 300.0


class NotSolvedError(Exception):
    """HiGHS stopped without a proven optimum."""


def linear_program(process: Process) -> tuple[Floats, Floats]:
    """The value of each stage and position, before and after its order.

    V is the largest function with V(x) ≤ C(x) and V(x) ≤ K + u (y − x) + C(y) for every y > x,
    where C is the stage's cost plus the next V's expectation. M(x), the least u y + C(y) over
    y ≥ x, turns that square of constraints into a chain. Nothing assumes a form of policy.
    """
    x, stages = process.positions.tolist(), process.stages
    unit = max(float(np.abs(stage.cost).max()) for stage in stages) / 100 or 1.0
    model = pyo.ConcreteModel()
    states = (range(len(stages)), range(len(x)))
    model.v, model.c, model.m = pyo.Var(*states), pyo.Var(*states), pyo.Var(*states)
    v, c, m = model.v, model.c, model.m
    model.rows = pyo.ConstraintList()
    for k, (price, cost, demand) in enumerate(stages):
        for i, position in enumerate(x):
            later = sum(p * v[k + 1, max(i - d, 0)] for d, p in enumerate(demand.tolist()))
            model.rows.add(c[k, i] == cost[i] / unit + later)
            model.rows.add(v[k, i] <= c[k, i])
            if price is not None:
                model.rows.add(m[k, i] <= price * position / unit + c[k, i])
                if i + 1 < len(x):
                    model.rows.add(m[k, i] <= m[k, i + 1])
                    model.rows.add(
                        v[k, i] <= (process.setup - price * position) / unit + m[k, i + 1]
                    )
    model.total = pyo.Objective(expr=pyo.quicksum(v.values()), sense=pyo.maximize)
    _optimise(model, solver="ipm", small_matrix_value=1e-12)
    before, after = ([each.value for each in var.values()] for var in (v, c))
    return unit * np.reshape(before, (-1, len(x))), unit * np.reshape(after, (-1, len(x)))


def lot_sizing_milp(problem: Problem, times: Floats, most: int) -> float:
    """The least setup and holding cost of at most `most` lots that arrive at some of these times.

    share[i, j] of the demand between times j and j + 1 comes from the lot that arrives at time i.
    """
    periods = range(len(times) - 1)
    demand = problem.demand_between(times[:-1], times[1:])
    lengths = np.diff(times)

    def stock(share: float) -> Floats:
        return lengths * problem.demand_between(times[:-1] + share * lengths, times[1:])

    within = integrate.quad_vec(stock, 0, 1, epsrel=1e-10)[0].sum()
    pairs = [(i, j) for j in periods for i in range(j + 1)]
    unit = (problem.setup_cost + problem.holding_cost * within) / 100 or 1.0
    model = pyo.ConcreteModel()
    model.opens, model.share = pyo.Var(periods, domain=pyo.Binary), pyo.Var(pairs, bounds=(0, 1))
    opens, share = model.opens, model.share
    model.met = pyo.Constraint(
        periods, rule=lambda _, j: sum(share[i, j] for i in range(j + 1)) == 1
    )
    model.opened = pyo.Constraint(pairs, rule=lambda _, i, j: share[i, j] <= opens[i])
    lots = pyo.quicksum(opens.values())
    model.capped = pyo.Constraint(expr=lots <= most)
    carried = pyo.quicksum(demand[j] * (times[j] - times[i]) * share[i, j] for i, j in pairs)
    cost = problem.setup_cost * lots + problem.holding_cost * (carried + within)
    model.cost = pyo.Objective(expr=cost / unit)
    _optimise(model, mip_rel_gap=1e-9)
    return float(unit * pyo.value(model.cost))


def _optimise(model: pyo.ConcreteModel, **options: Any) -> None:
    solver = Highs()
    solver.config.load_solution, solver.config.time_limit = False, SECONDS
    solver.highs_options = options
    result = solver.solve(model)
    if result.termination_condition != TerminationCondition.optimal:
        raise NotSolvedError(f"HiGHS stopped with the status {result.termination_condition.name}")
    result.solution_loader.load_vars()
