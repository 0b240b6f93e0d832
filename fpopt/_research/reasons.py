"""Why a policy costs far more than the optimum.

Nothing is inferred from a policy's name. The parts of its cost say where the money goes. A field is
blamed only if the gap at least halves when the problem is solved again without that field.
"""

import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from fpopt._engines.breakdown import ALL_PARTS
from fpopt._engines.exact.evaluate import evaluate
from fpopt._engines.exact.solve import solve
from fpopt._model.bands import ORDER
from fpopt._model.decisions import LevelTable, Policy, Reviews, decisions_of
from fpopt._model.problem import Problem, check_problem
from fpopt._model.terms import SAME_TIME
from fpopt._policies.names import Policies
from fpopt._research.compare import comparison_rows, gap_percent, rivals
from fpopt._support.errors import InputError, number, shown
from fpopt._support.notices import collected

if TYPE_CHECKING:
    import pandas as pd

_FIELDS = {
    "last_order_time": "the last order time",
    "demand_size": "the lumps in demand",
    "demand_uncertainty": "the uncertainty of demand",
    "discount_rate": "the discounting",
    "late_unit_cost": "the change of price",
    "disposal_cost": "the disposal cost",
    "setup_cost": "the setup cost",
    "initial_stock": "the initial stock",
    "first_instalment": "the lack of a first instalment",
    "review_period": "the wait for a review",
    "min_order": "the minimum order",
    "pack_size": "the packs",
    "switch_cost": "the option to switch",
    "early_disposal": "the option of early disposal",
    "fallback_from": "the chosen start of the fallback",
    "fallback_cost": "the fallback",
    "repair_share": "the repairs",
}
_SPENT_ON = {
    "setup": "setups",
    "purchase": "purchases",
    "holding": "holding",
    "backorder": "backorders",
    "disposal": "disposal",
    "fallback": "the fallback",
    "switch": "service after a switch",
    "repair": "repairs",
}
_ROUGH = 1e-3  # Enough for a gap in whole percent
_WORTH_NAMING = 0.2  # Of the excess


def explain_gaps(
    problem: Problem,
    policies: Policies | None = None,
    above: float = 50,
    *,
    comparison: "pd.DataFrame | None" = None,
) -> dict[str, str]:
    """Why some policies cost much more than the optimum.

    problem, policies: as for `compare`.
    above: the gap, in percent, beyond which a reason is wanted.
    comparison: what `compare` returned for these, if you have it already, to save time.

    Returns a dict of sentences, by the policy's name in `compare`.

    >>> len(fpopt.explain_gaps(problem, ["myopic", "rule-of-thumb"], above=20))
    1
    """
    check_problem(problem)
    above, named = number("above", above), dict(rivals(policies))
    best, *rows = _rows(problem, named, comparison)
    optimum = functools.cache(lambda fields: solve(_without(problem, fields), _ROUGH).cost)
    reasons = {}
    for row in rows:
        if row["cost"] - best["cost"] > above / 100 * abs(best["cost"]) + 1e-9:
            policy = named[row["policy"]]
            with collected():  # Warnings about the changed problems would mislead.
                cause = _cause(problem, policy, row, optimum)
                sentences = (cause, _habit(problem, policy), _spending(row, best))
            reasons[row["policy"]] = " ".join(filter(None, sentences))
    return reasons


def _rows(problem: Problem, named: dict[str, Policy], comparison: Any) -> list[dict[str, Any]]:
    if comparison is None:
        return comparison_rows(problem, named, 1e-4)
    if list(getattr(comparison, "policy", ()))[1:] != list(named):
        raise InputError(
            f"comparison is {shown(comparison)}; it must be what compare returns for these policies"
        )
    return comparison.to_dict("records")


def _without(problem: Problem, fields: tuple[str, ...]) -> Problem:
    return problem.replace(**{name: getattr(Problem, name) for name in fields})


def _cause(
    problem: Problem,
    policy: Policy,
    row: dict[str, Any],
    optimum: Callable[[tuple[str, ...]], float],
) -> str:
    @functools.cache
    def gap_without(fields: tuple[str, ...]) -> float:
        try:
            left = gap_percent(evaluate(_without(problem, fields), policy).cost, optimum(fields))
        except InputError:
            return math.inf
        return math.inf if math.isnan(left) else left

    present = [name for name in _FIELDS if getattr(problem, name) != getattr(Problem, name)]
    fields = _culprits(present, gap_without, row["gap_percent"] / 2)
    if not fields:
        return ""
    words = _listed([_FIELDS[name] for name in fields])
    outcome = f"its gap would be {max(gap_without(fields), 0):,.0f}%."
    if _ignores(problem, policy, fields, row["cost"]):
        return f"It ignores {words}, without which {outcome}"
    return f"Without {words}, {outcome}"


def _culprits(
    present: list[str], gap_without: Callable[[tuple[str, ...]], float], goal: float
) -> tuple[str, ...]:
    """One field if it is enough, or else several that are all needed.

    The setup cost comes last: taking it away hides most faults, whatever their cause.
    """
    fields = tuple(name for name in present if name != "setup_cost")
    if fields and gap_without(single := min(((n,) for n in fields), key=gap_without)) <= goal:
        return single
    if fields and gap_without(fields) <= goal:
        for name in fields:
            if gap_without(fewer := tuple(other for other in fields if other != name)) <= goal:
                fields = fewer
        return fields
    is_setup = "setup_cost" in present and gap_without(("setup_cost",)) <= goal
    return ("setup_cost",) if is_setup else ()


def _ignores(problem: Problem, policy: Policy, fields: tuple[str, ...], cost: float) -> bool:
    """Whether the levels that it would set without the fields cost what its own do."""
    blind = decisions_of(policy, _without(problem, fields))
    if not isinstance(blind, LevelTable):
        return False
    return math.isclose(evaluate(problem, blind).cost, cost, rel_tol=1e-4)


def _habit(problem: Problem, policy: Policy) -> str:
    decisions = decisions_of(policy, problem)
    if isinstance(decisions, Reviews):
        return "It cannot order between its reviews."
    ends = np.append(decisions.starts[1:], decisions.end)
    later = decisions.bands.spans[ends > SAME_TIME * problem.horizon]
    reorders = decisions.bands._replace(spans=later).uses(ORDER)
    return "It never reorders." if problem.deadline > 0 and not reorders else ""


def _spending(row: dict[str, Any], best: dict[str, Any]) -> str:
    excess = {part: row[part] - best[part] for part in ALL_PARTS if part in row}
    named = [p for p in excess if excess[p] >= _WORTH_NAMING * sum(excess.values())]
    evidence = {
        "setup": f" ({row['orders']:,.1f} orders against {best['orders']:,.1f})",
        "backorder": f" (a fill rate of {row['fill_rate']:.1%} against {best['fill_rate']:.1%})",
    }
    amounts = [
        f"{excess[part]:,.2f} more on {_SPENT_ON[part]}{evidence.get(part, '')}"
        for part in sorted(named, key=lambda part: -excess[part])
    ]
    return f"Beside the optimum it spends {_listed(amounts)}."


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))
