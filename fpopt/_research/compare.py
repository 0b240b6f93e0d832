"""Every policy's exact cost beside the optimum."""

import dataclasses
import math
from typing import TYPE_CHECKING, Any

from fpopt._engines.breakdown import COLUMNS, Evaluation, figures_of
from fpopt._engines.exact.evaluate import evaluate
from fpopt._engines.exact.solve import solve
from fpopt._model.decisions import Policy
from fpopt._model.problem import Problem
from fpopt._policies.names import OPTIMAL, Policies, built_in_policies, labelled
from fpopt._policies.optimal import Optimal
from fpopt._support.errors import InputError
from fpopt._support.parallel import tracked

if TYPE_CHECKING:
    import pandas as pd


def compare(
    problem: Problem, policies: Policies | None = None, tolerance: float = 1e-4
) -> "pd.DataFrame":
    """One row for the optimum, then one a policy: by default, every built-in one.

    A policy that does not apply has a null cost, and the reason in `note`.
    """
    import pandas as pd

    return pd.DataFrame(comparison_rows(problem, policies, tolerance))


def comparison_rows(
    problem: Problem, policies: Policies | None, tolerance: float
) -> list[dict[str, Any]]:
    return compared(problem, rivals(policies), tolerance)


def rivals(policies: Policies | None) -> list[tuple[str, Policy]]:
    """The policies with their labels, less the optimum, which every comparison begins with."""
    named = labelled(built_in_policies() if policies is None else policies)
    return [pair for pair in named if pair != (OPTIMAL, Optimal())]


def compared(
    problem: Problem, named: list[tuple[str, Policy]], tolerance: float
) -> list[dict[str, Any]]:
    best = solve(problem, tolerance)
    rows = [_row(OPTIMAL, problem, best.evaluation, best.cost)]
    for name, policy in tracked(named, "Evaluating", len(named)):
        try:
            rows.append(_row(name, problem, evaluate(problem, policy), best.cost))
        except InputError as reason:
            rows.append(blank_row(name, str(reason), problem))
    return rows


def blank_row(name: str, note: str, problem: Problem | None = None) -> dict[str, Any]:
    blank = Evaluation(*[math.nan] * len(dataclasses.fields(Evaluation)))
    return _row(name, problem, blank, math.nan, note)


def gap_percent(cost: float, optimum: float) -> float:
    """Null where the optimum is 0 and the cost is not."""
    if abs(optimum) > 1e-12 * abs(cost):
        return 100 * (cost - optimum) / abs(optimum)
    return 0.0 if cost == optimum else math.nan


def _row(
    name: str, problem: Problem | None, evaluation: Evaluation, optimum: float, note: str = ""
) -> dict[str, Any]:
    gap = gap_percent(evaluation.cost, optimum)
    head = {"policy": name, "cost": evaluation.cost, "gap_percent": gap}
    extras = figures_of(evaluation, problem)
    released = {column: extras.pop(column) for column in COLUMNS}
    return head | released | {"note": note} | extras
