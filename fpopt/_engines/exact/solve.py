"""The optimal policy, by dynamic programming.

A backward sweep (`backward.py`, with the Bellman equation in `bellman.py`) gives a policy and a
value on a grid of times. The forward sweep then gives that policy's exact cost, so the optimum is
no higher. The grid (`grid.py`) is halved until the error (`error.py`) meets the tolerance, and the
range of states (`states.py`) widens whenever it is seen to be too narrow.
"""

from dataclasses import dataclass

from fpopt._engines.breakdown import Evaluation, detail_rows, evaluation_of
from fpopt._engines.exact.error import Error, estimate_error, grid_error
from fpopt._engines.exact.evaluate import EXACT, Precision, follow
from fpopt._engines.exact.grid import first_grid, first_stride, halved
from fpopt._engines.exact.program import Program, Run
from fpopt._engines.exact.scales import dearest_shortage, unit_scale
from fpopt._engines.exact.states import States, first_states
from fpopt._model.decision_table import DecisionTable
from fpopt._model.decisions import LevelTable
from fpopt._model.problem import Problem, check_problem
from fpopt._support.compiled import Floats
from fpopt._support.errors import number
from fpopt._support.notebook import html_table, plus_minus
from fpopt._support.notices import warn

_MAX_STEPS = 1_000_000
_FINE = 1e-6
_LONG_STRIDE = 2.5  # Customers a step from which a problem that learns counts as large
_ROUGH_STRIDE = 1.2  # Customers a step at which a cost is good to about 1e-5


@dataclass(frozen=True)
class Solution:
    """The optimal policy and its expected cost.

    error: an estimate of the most by which `cost` exceeds the true optimum.
    policy: a `LevelTable` if the optimum is an (s, S) policy, and otherwise a `DecisionTable`.
    evaluation: the cost's parts, the expected orders and the fill rate.
    steps: the number of time steps in the finest grid.
    """

    cost: float
    error: float
    policy: LevelTable | DecisionTable
    evaluation: Evaluation
    steps: int

    def __str__(self) -> str:
        return f"optimal cost {self.cost:.6g} ± {self.error:.1g}"

    def _repr_html_(self) -> str:
        cost = ("cost", plus_minus(self.cost, self.error))
        return html_table("Optimal policy", [cost, *detail_rows(self.evaluation, self.error)])


def solve(problem: Problem, tolerance: float = 1e-4) -> Solution:
    """The optimal policy and its expected cost.

    problem: the problem to solve.
    tolerance: the relative error allowed, 1e-8 or more. It warns if it cannot reach it.

    Returns a `Solution`: the `policy`, its exact `cost`, and an estimate of the `error`.

    >>> best = fpopt.solve(problem)
    >>> round(best.cost, 2), best.policy.order_up_to(2.0)
    (86.14, 24)
    """
    check_problem(problem)
    return solve_until(problem, problem.deadline, check_tolerance(tolerance))


def check_tolerance(tolerance: float) -> float:
    return number("tolerance", tolerance, 1e-8, 0.5)


def solve_until(
    problem: Problem, last_order: float, tolerance: float, is_cost_exact: bool = True
) -> Solution:
    """The best policy that places no order after this time, the first instalment aside.

    is_cost_exact: if false, the policy's cost is only good to a small share of the tolerance.
    """
    end = _last_decision(problem, last_order)
    program = Program(first_states(problem, last_order, tolerance), last_order, end)
    program, coarse = _run_high_enough(program, first_grid(problem, last_order, end, tolerance))
    precision = (
        _precision(problem, tolerance) if is_cost_exact else _rough_precision(problem, tolerance)
    )
    while True:
        program, fine = _run_high_enough(program, halved(coarse.times))
        if _is_plainly_too_rough(program, coarse, fine, tolerance):
            coarse = fine
            continue

        policy = program.policy(fine)
        tally, deepest = follow(problem, problem.customers, policy, precision)
        if not program.states.covers(deepest if last_order > 0 else problem.initial_stock):
            program = program.on(program.states.lowered(deepest))
            program, coarse = _run_high_enough(program, coarse.times)
            continue

        evaluation = evaluation_of(tally)
        error = estimate_error(problem, coarse, fine, policy, evaluation, precision)
        solution = Solution(evaluation.cost, error.total, policy, evaluation, len(fine.times) - 1)
        if error.total <= _allowed_error(problem, solution.cost, error, tolerance):
            return solution
        program = program.on(_with_rarer_counts(program.states, solution.cost, tolerance))
        if error.total <= 2 * error.rounding or not _has_finer_grid(program, fine):
            warn(
                f"solve stopped at {solution.steps:,} steps with an error of {error.total:.2g}, "
                f"short of the tolerance {tolerance:g}; accept that error or ask for a larger "
                "tolerance"
            )
            return solution
        coarse = fine


def _last_decision(problem: Problem, last_order: float) -> float:
    """The time at which the backward sweep begins."""
    if problem.terms.may_give_up_stock:
        return problem.horizon
    return max(last_order, 0.0)


def _run_high_enough(program: Program, times: Floats) -> tuple[Program, Run]:
    run = program.run(times)
    while not program.is_high_enough(run):
        program = program.on(program.states.raised())
        run = program.run(times)
    return program, run


def _is_plainly_too_rough(program: Program, coarse: Run, fine: Run, tolerance: float) -> bool:
    """Whether the grids alone show that a finer one is needed. That spares a forward sweep."""
    allowed = tolerance * max(abs(fine.value), _cost_of_one_unit(program.problem))
    return grid_error(coarse, fine) > allowed > 0 and _has_finer_grid(program, fine)


def _precision(problem: Problem, tolerance: float) -> Precision:
    """Exact, unless that would take minutes; then good to about a hundredth of the tolerance."""
    stride = first_stride(problem)
    if problem.customers.variance and stride > _LONG_STRIDE:
        return Precision(accuracy=max(tolerance / 100, EXACT.accuracy), customers_a_step=stride / 2)
    if tolerance < _FINE:  # Even the forward sweep's own small error would then show.
        return Precision(customers_a_step=EXACT.customers_a_step / 2)
    return EXACT


def _rough_precision(problem: Problem, tolerance: float) -> Precision:
    stride = max(first_stride(problem) / 2, _ROUGH_STRIDE)
    return Precision(accuracy=tolerance / 10, customers_a_step=stride)


def _allowed_error(problem: Problem, cost: float, error: Error, tolerance: float) -> float:
    """A cost near 0 has no digits to get right, so it may be as wrong as rounding makes it."""
    trifle = min(2 * error.rounding, tolerance * _cost_of_one_unit(problem) or 2 * error.rounding)
    return max(tolerance * abs(cost), trifle)


def _cost_of_one_unit(problem: Problem) -> float:
    return problem.setup_cost + unit_scale(problem)


def _with_rarer_counts(states: States, cost: float, tolerance: float) -> States:
    """Each finer grid takes in more counts: at once as many as a very small cost calls for."""
    dearest = dearest_shortage(states.problem)
    if not states.problem.customers.variance or not dearest:
        return states
    return states.with_tail(min(states.tail / 10, 100 * tolerance * abs(cost) / dearest))


def _has_finer_grid(program: Program, run: Run) -> bool:
    steps = len(run.times) - 1
    return 0 < 2 * steps <= _MAX_STEPS and program.can_run(2 * len(run.tops))
