"""Solving a linear Pyomo model with HiGHS, safely in threads and forked processes.

Pyomo's own interfaces redirect the whole process's output while HiGHS runs. That swallows what
other threads print, and two solves at once wait on each other for ever. So the model's matrix goes
to HiGHS directly, with its log off.
"""

from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

_STATUS = highspy.HighsModelStatus


class NotSolvedError(Exception):
    """HiGHS stopped without a proven optimum."""


def optimise(model: pyo.ConcreteModel, **options: Any) -> float:
    """Set the model's variables to an optimum, and return the objective. `options` are HiGHS's."""
    found, bound = best_found(model, **options)
    if found != bound:
        raise NotSolvedError("HiGHS stopped at a limit, before it had proved an optimum")
    return found


def best_found(model: pyo.ConcreteModel, **options: Any) -> tuple[float, float]:
    """As `optimise`, but a limit on nodes leaves the best solution so far. Also returns a bound."""
    variables = [each for each in model.component_data_objects(pyo.Var) if not each.fixed]
    solver = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not take the option {name}={value!r}")
    solver.passModel(_matrix_form(model, variables))
    _run(solver)
    status = solver.getModelStatus()
    info = solver.getInfo()
    is_feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if status != _STATUS.kOptimal and not (status == _STATUS.kSolutionLimit and is_feasible):
        raise NotSolvedError(f"HiGHS stopped: {solver.modelStatusToString(status).lower()}")
    for variable, value in zip(variables, solver.getSolution().col_value, strict=True):
        variable.set_value(value, skip_validation=True)
    found = float(solver.getObjectiveValue())
    return found, found if status == _STATUS.kOptimal else float(info.mip_dual_bound)


def _run(solver: highspy.Highs) -> None:
    """Run on a new thread, which leaves this one free to see a Ctrl-C.

    HiGHS also keeps a pool of workers for each thread that calls it. A forked process would
    inherit the pool without its workers, and wait for them for ever.
    """
    abandoned = Event()

    def pass_on(event: Any) -> None:
        if event.data_in is not None:  # highspy 1.8 has no `event.interrupt`.
            event.data_in.user_interrupt = abandoned.is_set()

    for poll in (solver.cbSimplexInterrupt, solver.cbIpmInterrupt, solver.cbMipInterrupt):
        poll.subscribe(pass_on)
    with ThreadPoolExecutor(1) as thread:
        try:
            thread.submit(solver.run).result()
        finally:
            abandoned.set()


def _matrix_form(model: pyo.ConcreteModel, variables: list[Any]) -> highspy.HighsLp:
    column = {id(variable): j for j, variable in enumerate(variables)}

    def linear(expression: Any) -> tuple[list[int], list[float], float]:
        terms = generate_standard_repn(expression, quadratic=False)
        if not terms.is_linear():
            raise ValueError(f"{expression} is not linear")
        return [column[id(v)] for v in terms.linear_vars], list(terms.linear_coefs), terms.constant

    starts, columns, entries, row_bounds = [0], [], [], []
    for row in model.component_data_objects(pyo.Constraint, active=True):
        indices, coefficients, constant = linear(row.body)
        columns += indices
        entries += coefficients
        starts.append(len(columns))
        row_bounds.append([bound - constant for bound in _bounds(row)])

    (objective,) = model.component_data_objects(pyo.Objective, active=True)
    indices, coefficients, constant = linear(objective.expr)
    costs = np.zeros(len(variables))
    costs[indices] = coefficients

    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(variables), len(row_bounds)
    lp.col_cost_, lp.offset_ = costs, constant
    lp.sense_ = highspy.ObjSense(int(objective.sense))
    lp.col_lower_, lp.col_upper_ = np.reshape([_bounds(v) for v in variables], (-1, 2)).T.copy()
    lp.row_lower_, lp.row_upper_ = np.reshape(row_bounds, (-1, 2)).T.copy()
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = starts, columns, entries
    if any(variable.is_integer() for variable in variables):
        lp.integrality_ = [highspy.HighsVarType(int(v.is_integer())) for v in variables]
    return lp


def _bounds(item: Any) -> tuple[float, float]:
    lower, upper = item.lb, item.ub
    return -np.inf if lower is None else lower, np.inf if upper is None else upper
