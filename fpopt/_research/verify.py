"""`solve`, checked by a linear program, a MILP and a simulation."""

import functools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from fpopt._engines.checks.check import Check
from fpopt._engines.exact.solve import Solution, solve
from fpopt._engines.simulation.simulate import check_sample
from fpopt._model.problem import Problem, check_problem
from fpopt._support.errors import InputError, shown
from fpopt._support.notebook import html_table, plus_minus, to_error
from fpopt._support.parallel import tracked


@dataclass(frozen=True)
class Verification:
    """The checks, and the gridded optimum at each number of steps.

    left_out: the checks that do not apply or that the problem is too large for, with the reasons.
    """

    checks: list[Check]
    refinement: dict[int, float]
    left_out: dict[str, str] = field(default_factory=dict)

    @property
    def agrees(self) -> bool:
        return all(check.agrees for check in self.checks)

    def __str__(self) -> str:
        verdicts = [
            f"{check.name}: {check.value:.8g} against {check.reference:.8g}, "
            + ("agrees" if check.agrees else "DISAGREES")
            for check in self.checks
        ]
        return "\n".join(verdicts + self._omissions())

    def _repr_html_(self) -> str:
        rows = [
            (
                check.name,
                to_error(check.value, check.tolerance),
                plus_minus(check.reference, check.tolerance),
                "agrees" if check.agrees else "DISAGREES",
            )
            for check in self.checks
        ]
        header = ("check", "value", "reference", "verdict")
        return html_table("Verification", rows, header, notes=self._omissions())

    def _omissions(self) -> list[str]:
        return [f"{name}: left out, since {reason}" for name, reason in self.left_out.items()]


def verify(
    problem: Problem, solution: Solution | None = None, *, steps: int | None = None, seed: int = 0
) -> Verification:
    """Check a solution by methods that share no recursion with the solver.

    problem: one with an expected demand of up to 700.
    solution: by default, that of `solve`.
    steps: the linear program's time grid; by default 32, or as many as fit.
    seed: that of the simulation.

    Returns a `Verification`, with each check and whether they all agree.

    >>> fpopt.verify(problem.replace(demand=0.5), steps=8).agrees
    True
    """
    from fpopt._engines.checks import sizing
    from fpopt._research import comparisons
    from fpopt._support.highs import NotSolvedError

    check_problem(problem)
    if not isinstance(solution, Solution | None):
        raise InputError(
            f"solution is {shown(solution)}; it must be what fpopt.solve(problem) returns, or be "
            "left out. For a policy's cost, use fpopt.evaluate(problem, policy)"
        )
    _, seed = check_sample(2, seed)
    sizing.check_size(problem)
    process = functools.cache(lambda: sizing.process_that_fits(problem, steps))
    if steps is not None:
        with suppress(sizing.TooLargeError):
            process()  # Bad steps are refused before any long work.
    best = solution or solve(problem, 1e-6)
    jobs: list[tuple[str, Callable[[], list[Check]]]] = [
        ("linear program", lambda: comparisons.against_induction(process())),
        ("refined grid", lambda: comparisons.against_finer_grids(problem, best)),
        ("lot-sizing MILP", lambda: comparisons.against_milp(problem)),
        ("simulation", lambda: comparisons.against_simulation(problem, best, seed)),
        ("policy's cost", lambda: comparisons.against_evaluation(problem, best)),
    ]
    checks, left_out = [], {}
    if why := comparisons.why_no_form(problem):
        left_out["(s, S) form"] = why
    for name, job in tracked(jobs, "Verifying", len(jobs)):
        try:
            checks += job()
        except NotSolvedError as status:
            checks.append(Check(name, math.nan, math.nan, 0.0, str(status)))
        except sizing.TooLargeError as reason:
            left_out[name] = str(reason)
    return Verification(checks, sizing.refinement(problem), left_out)
