"""Every policy's exact cost beside the optimum."""

import dataclasses
import math
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from fpopt._engines.breakdown import COLUMNS, MEASURES, OPTIONAL_PARTS, Evaluation, extra_columns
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

_EXTRAS = (*OPTIONAL_PARTS, *MEASURES)


def compare(
    problem: Problem, policies: Policies | None = None, tolerance: float = 1e-4
) -> "pd.DataFrame":
    """The exact cost of several policies, and each one's gap to the optimum.

    problem: the problem to compare them on.
    policies: a list of policies or their names, or a dict of them by label. By default they are the
        rule of thumb, the thesis's heuristics and a single last-time buy.
    tolerance: the relative error allowed in the optimum.

    Returns a DataFrame with a row for the optimum and then one for each policy. A policy that does
    not apply has a null cost, and the reason in `note`.

    >>> fpopt.compare(problem, ["look-ahead"]).gap_percent.round(1).tolist()
    [0.0, 12.0]
    """
    import pandas as pd

    return pd.DataFrame(comparison_rows(problem, policies, tolerance))


def comparison_rows(
    problem: Problem, policies: Policies | None, tolerance: float
) -> list[dict[str, Any]]:
    rows = compared(problem, rivals(policies), tolerance)
    return with_extras(rows, extra_columns(problem))


def with_extras(rows: list[dict[str, Any]], wanted: Collection[str]) -> list[dict[str, Any]]:
    """The rows of `compared`, with only these of the optional parts and measures."""
    unwanted = set(_EXTRAS).difference(wanted)
    return [{name: value for name, value in row.items() if name not in unwanted} for row in rows]


def rivals(policies: Policies | None) -> list[tuple[str, Policy]]:
    """The policies with their labels, less the optimum, which every comparison begins with."""
    named = labelled(built_in_policies() if policies is None else policies)
    return [pair for pair in named if pair != (OPTIMAL, Optimal())]


def compared(
    problem: Problem, named: list[tuple[str, Policy]], tolerance: float
) -> list[dict[str, Any]]:
    """Each row has every optional part and measure, whether or not the problem needs it."""
    best = solve(problem, tolerance)
    rows = [_row(OPTIMAL, best.evaluation, best.cost)]
    for name, policy in tracked(named, "Evaluating", len(named)):
        try:
            rows.append(_row(name, evaluate(problem, policy), best.cost))
        except InputError as reason:
            rows.append(blank_row(name, str(reason)))
    return rows


def blank_row(name: str, note: str) -> dict[str, Any]:
    blank = Evaluation(*[math.nan] * len(dataclasses.fields(Evaluation)))
    return _row(name, blank, math.nan, note)


def gap_percent(cost: float, optimum: float) -> float:
    """Null where the optimum is 0 and the cost is not."""
    if abs(optimum) > 1e-12 * abs(cost):
        return 100 * (cost - optimum) / abs(optimum)
    return 0.0 if cost == optimum else math.nan


def _row(name: str, evaluation: Evaluation, optimum: float, note: str = "") -> dict[str, Any]:
    gap = gap_percent(evaluation.cost, optimum)
    head = {"policy": name, "cost": evaluation.cost, "gap_percent": gap}
    usual, extras = ({c: getattr(evaluation, c) for c in names} for names in (COLUMNS, _EXTRAS))
    return head | usual | {"note": note} | extras
