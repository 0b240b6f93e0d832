"""The linear program of the gridded process and the lot-sizing MILP, in Pyomo, solved by HiGHS."""

from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression
from scipy import integrate

from fpopt._engines.checks.gridded import Process, Stage
from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats
from fpopt._support.highs import optimise

SECONDS = 300.0
_FEASIBILITY = 1e-7  # By how much HiGHS may miss a constraint
_SMALLEST = 1e-12  # HiGHS drops a smaller coefficient.


class Values(NamedTuple):
    """The value of each stage, count and position, before and after its order, and its error."""

    before: list[Floats]
    after: list[Floats]
    error: float


def linear_program(process: Process) -> Values:
    """The process as a linear program.

    V is the largest function with V(x) ≤ C(x) and V(x) ≤ K + u (y − x) + C(y) for every y > x,
    where C is the stage's cost plus the next V's expectation. M(x), the least u y + C(y) over
    y ≥ x, turns that square of constraints into a chain. Nothing assumes a form of policy.
    With packs the chain takes steps of a pack, and an order enters it at the smallest order. Where
    stock may be given up, W takes the place of C: the largest function that is at most C, the cost
    of a switch, and that of disposing of one unit.

    A stage's V rests on the next through up to four constraints, each of which HiGHS may miss, and
    through probabilities that it may drop. Those errors add up over the stages.
    """
    x, stages = process.positions.tolist(), list(process.backward())[::-1]
    unit = max(float(np.abs(stage.cost).max()) for stage in stages) / 100 or 1.0
    model = pyo.ConcreteModel()
    layers = [(k, n) for k, count in enumerate(process.counts) for n in range(count)]
    states = [(k, n, i) for k, n in layers for i in range(len(x))]
    model.v, model.c, model.m = pyo.Var(states), pyo.Var(states), pyo.Var(states)
    model.w = pyo.Var(states)
    v, c, m = model.v, model.c, model.m
    smallest, pack = process.rules.smallest_order, process.problem.pack_size
    model.rows = pyo.ConstraintList()
    dropped = np.zeros(len(stages))
    for k, n in layers:
        price, setup, cost, _, floor, disposal, switch = stages[k]
        w = c if disposal is None and switch is None else model.w
        moves = transitions(process, stages[k], k, n)
        dropped[k] = max(dropped[k], moves[moves <= _SMALLEST].sum())
        counts, falls = np.nonzero(moves)
        chances, pairs = moves[counts, falls].tolist(), np.c_[counts, falls].tolist()
        values_next = [[v[k + 1, to, i] for i in range(len(x))] for to in range(len(moves))]
        for i, position in enumerate(x):
            following = [values_next[to][max(i - d, floor)] for to, d in pairs]
            later = LinearExpression(linear_coefs=chances, linear_vars=following)
            model.rows.add(c[k, n, i] == cost[n, i] / unit + later)
            if w is not c:
                model.rows.add(w[k, n, i] <= c[k, n, i])
            if switch is not None:
                model.rows.add(w[k, n, i] <= switch[n, i] / unit)
            if disposal is not None and position > 0:
                model.rows.add(w[k, n, i] <= disposal / unit + w[k, n, i - 1])
            model.rows.add(v[k, n, i] <= w[k, n, i])
            if price is not None:
                model.rows.add(m[k, n, i] <= price * position / unit + w[k, n, i])
                if i + pack < len(x):
                    model.rows.add(m[k, n, i] <= m[k, n, i + pack])
                if i + smallest < len(x):
                    ordering = (setup - price * position) / unit + m[k, n, i + smallest]
                    model.rows.add(v[k, n, i] <= ordering)
    model.total = pyo.Objective(expr=pyo.quicksum(v.values()), sense=pyo.maximize)
    optimise(
        model,
        solver="ipm",
        time_limit=SECONDS,
        primal_feasibility_tolerance=_FEASIBILITY,
        small_matrix_value=_SMALLEST,
    )
    before, after = (
        unit * np.reshape([each.value for each in var.values()], (-1, len(x))) for var in (v, c)
    )
    links = sum(3 + (stage.disposal is not None or stage.switch is not None) for stage in stages)
    error = links * _FEASIBILITY * unit + dropped.sum() * np.abs(before).max()
    firsts = process.counts.cumsum()[:-1]
    return Values(np.split(before, firsts), np.split(after, firsts), float(error))


def transitions(process: Process, stage: Stage, k: int, n: int) -> Floats:
    """From count n at stage k, the chance of each next count and each fall in position."""
    customers = stage.customers[n]
    if not customers.size:
        return np.empty((0, 0))
    moves = np.zeros((process.counts[k + 1], process.totals.shape[1]))
    counts = (n + np.arange(len(customers))).clip(max=len(moves) - 1)
    np.add.at(moves, counts, customers[:, None] * process.totals[: len(customers)])
    return moves


def lot_sizing_milp(problem: Problem, times: Floats, most: int) -> tuple[float, float]:
    """The least setup and holding cost of at most `most` lots that arrive at some of these times.

    share[i, j] of the demand between times j and j + 1 comes from the lot that arrives at time i.
    The second figure bounds the error: each period's shares and each lot's setup may be missed by
    HiGHS's tolerance, which is also the gap at which it stops.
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
    tolerances = dict.fromkeys(
        ("mip_feasibility_tolerance", "mip_rel_gap", "mip_abs_gap"), _FEASIBILITY
    )
    least = unit * optimise(model, time_limit=SECONDS, **tolerances)
    carried_longest = problem.holding_cost * demand @ (times[:-1] - times[0])
    at_stake = problem.setup_cost * len(periods) + carried_longest + least + unit
    return float(least), float(_FEASIBILITY * at_stake)
