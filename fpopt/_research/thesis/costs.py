"""Chapter 4 and the appendices that list simulated costs."""

import dataclasses
import functools
import math
from typing import Any, NamedTuple

import pandas as pd

from fpopt._engines.exact.evaluate import evaluate
from fpopt._engines.exact.solve import solve
from fpopt._model.decisions import Policy
from fpopt._model.problem import Problem
from fpopt._policies.look_ahead import LookAhead
from fpopt._policies.lot_sizing import lot_sizes
from fpopt._policies.myopic import Myopic
from fpopt._policies.reorder_level import Heuristic
from fpopt._policies.teunter_haneveld import TeunterHaneveld
from fpopt._research.compare import gap_percent
from fpopt._research.thesis.verdicts import (
    AS_WRITTEN,
    DIFFERS,
    Findings,
    agreeing,
    gap_noise,
    path_costs,
    problem_of,
    published,
    published_gap_noise,
    reading_of,
    verdict,
)
from fpopt._support.parallel import tracked

CHAPTER_4 = LookAhead(reading="tables")
_ONE_MORE_UNIT = dataclasses.replace(AS_WRITTEN, reorder_offset=2)
_THM = ({"policy": "TeunterHaneveld"}, 1)
_CONSTANT = ({"demand": "4"}, 1)
# What a table's percentages are relative to, and −1 where it reports a decrease.
_BASELINES: dict[str, tuple[dict[str, Any], int]] = {
    "table-4-4": _THM,
    "table-4-5": _THM,
    "table-4-6": ({"a": math.nan}, -1),
    "table-4-7": _CONSTANT,
    "appendix-1": _THM,
    "appendix-7": _CONSTANT,
    "appendix-8": _CONSTANT,
    "appendix-9": ({"policy": "LookAhead"}, 1),
}


class _Baseline(NamedTuple):
    """changes: what turns a row into its baseline. listed: the published rows that may hold it."""

    changes: dict[str, Any]
    sign: int
    listed: list[dict[str, Any]]


@dataclasses.dataclass(frozen=True, kw_only=True)
class StepTwo(LookAhead):
    _last_order_below = 3


def cost_table(name: str, sample: tuple[int, int]) -> Findings:
    theirs, rule = published(name), AS_WRITTEN if name == "appendix-1" else CHAPTER_4
    falls = "demand" in theirs and (theirs.demand != "4").any()
    rows = tracked(theirs.to_dict("records"), "Evaluating", len(theirs))
    baseline = None
    if name in _BASELINES:
        listed = [*theirs.to_dict("records"), *published("appendix-6").to_dict("records")]
        baseline = _Baseline(*_BASELINES[name], listed)
    table = pd.DataFrame([_row(row, rule, falls, baseline, sample) for row in rows])
    notes, summary = [], _summary(table)
    if name in ("appendix-6", "appendix-9"):
        notes += _constant_notes(table)
    if name in ("appendix-7", "appendix-8"):
        notes += _falling_notes(table)
    if name == "table-4-10":
        problem = problem_of({"K": 10})
        early, late = (
            evaluate(problem, kind(adjustment=3.622)).cost for kind in (StepTwo, LookAhead)
        )
        notes.append(
            f"In the text reading, starting the last-order problem at two orders (Step 2) costs "
            f"{early:.1f}, and at one (3.2.3) {late:.1f}."
        )
    if name == "appendix-1":
        first, second = (table[(table.block == n) & table.a.notna()] for n in (1, 2))
        summary += (
            f" Block 1 has {agreeing(first.percent_verdict)} of those, and block 2 has "
            f"{agreeing(second.percent_verdict)}; with one more unit of stock it has "
            f"{agreeing(second.one_more_unit_verdict)}, which is a lead and no proof."
        )
        notes.append("The thesis does not say how its blocks differ. Both are computed as written.")
    return Findings(table, notes, summary)


def logged_lots() -> Findings:
    problem = problem_of({"L": 0.2, "K": 6})
    table = published("appendix-2").rename(columns={"lot": "published"})
    table["computed"] = [lot_sizes(problem, t, min_orders=2).sizes[0] for t in table.time]
    table["reading"] = "tables"
    table["verdict"] = [verdict(each, 0) for each in table.computed - table.published]
    notes = ["The log states no problem; it fits L = 0.2 and K = 6 (inferred)."]
    return Findings(table, notes, f"{agreeing(table.verdict)} lots match, with n of 2 or more.")


def heuristic_of(row: dict[str, Any], rule: Heuristic) -> Heuristic:
    """The row's heuristic and a, with the rule's other settings."""
    kind = LookAhead if row["policy"] == "LookAhead" else Myopic
    settings: dict[str, Any] = {"adjustment": None if math.isnan(row["a"]) else row["a"]}
    return kind(**vars(rule) | settings)


def _row(
    row: dict[str, Any],
    rule: Heuristic,
    falls: bool,
    baseline: _Baseline | None,
    sample: tuple[int, int],
) -> dict[str, Any]:
    def cost(rule: Heuristic = rule, actual: float | None = None) -> float:
        return _cost(problem_of(row), _policy(row, rule), actual)

    result = {key: row[key] for key in row if key not in ("cost", "half_width", "percent")}
    result |= {"published": row["cost"], "half_width": row["half_width"], "computed": cost()}
    result["reading"] = reading_of(rule)
    result["verdict"] = verdict(cost() - row["cost"], 3, row["half_width"])
    if falls:
        result["on_constant_demand"] = cost(actual=4)
        result["constant_verdict"] = verdict(cost(actual=4) - row["cost"], 3, row["half_width"])
    if baseline:
        result["published_percent"] = row["percent"]
        result["computed_percent"], on_percent = _percent(row, rule, baseline, sample)
    result["text_reading"] = cost(dataclasses.replace(rule, reading="text"))
    result["optimum"] = _optimum(problem_of(row))
    if baseline:
        result["percent_verdict"] = on_percent
    if baseline and "block" in row:
        one_more = _percent(row, _ONE_MORE_UNIT, baseline, sample)
        result["one_more_unit_percent"], result["one_more_unit_verdict"] = one_more
    return result


def _percent(
    row: dict[str, Any],
    rule: Heuristic,
    baseline: _Baseline,
    sample: tuple[int, int],
) -> tuple[float, str]:
    """The exact percentage and its verdict, which is empty if none was published."""
    changes, sign, listed = baseline
    ours, base = ((problem_of(case), _policy(case, rule)) for case in (row, row | changes))
    percent = sign * gap_percent(_cost(*ours, None), _cost(*base, None)) + 0.0
    if math.isnan(row["percent"]):
        return percent, ""
    replications, seed = sample
    if "demand" in changes:  # The thesis drew one list of paths for each rate.
        seed = (seed + 1) % 2**128
    paths = path_costs(ours[0], [ours[1]], sample)[0]
    noise = gap_noise(paths, path_costs(base[0], [base[1]], (replications, seed))[0])
    base_row = next(each for each in listed if (problem_of(each), _policy(each, rule)) == base)
    of_costs = published_gap_noise(
        (_cost(*ours, None), row["cost"], row["half_width"]),
        (_cost(*base, None), base_row["cost"], base_row["half_width"]),
    )
    return percent, verdict(percent - row["percent"], 3, max(noise, of_costs))


def _policy(row: dict[str, Any], rule: Heuristic) -> Heuristic | TeunterHaneveld:
    return TeunterHaneveld() if row["policy"] == "TeunterHaneveld" else heuristic_of(row, rule)


def _summary(table: pd.DataFrame) -> str:
    summary = f"Costs agree in {agreeing(table.verdict)} rows"
    if "percent_verdict" in table:
        judged = table.percent_verdict[table.published_percent.notna()]
        summary += f", percentages in {agreeing(judged)}"
    summary += "."
    if "constant_verdict" in table:
        summary += (
            f" On constant demand {agreeing(table.constant_verdict)} costs agree, so the thesis's "
            "runs seem to have met it."
        )
    elif "K" in table and (missed := table.K[table.verdict == DIFFERS]).min() > 0:
        listed = " or ".join(f"{setup:g}" for setup in missed.unique())
        summary += f" The other costs have K = {listed}, and are unexplained."
    return summary


@functools.cache
def _cost(problem: Problem, policy: Policy, actual_demand: float | None) -> float:
    return evaluate(problem, policy, actual_demand=actual_demand).cost


@functools.cache
def _optimum(problem: Problem) -> float:
    return solve(problem, 1e-6).cost


def _constant_notes(table: pd.DataFrame) -> list[str]:
    above = 100 * (table[["computed", "text_reading"]].div(table.published, axis=0) - 1)
    return [
        f"With K = 0 that is {agreeing(table.verdict[table.K == 0])}. With K = 10 the exact costs "
        f"are up to {above.computed[table.K > 0].max():.1f}% above the published ones, which is "
        "unexplained.",
        f"The text reading costs from {above.text_reading.min():+.0f}% to "
        f"{above.text_reading.max():+.0f}% of the published costs.",
    ]


def _falling_notes(table: pd.DataFrame) -> list[str]:
    off = (table.on_constant_demand / table.published - 1).abs()[table.constant_verdict == DIFFERS]
    constant = [_optimum(problem_of(row | {"demand": "4"})) for row in table.to_dict("records")]
    return [
        f"Published costs reach {(table.published / table.optimum).max():.1f} times the optimum.",
        "Planned for the falling rate and run on the constant rate 4, "
        f"{agreeing(table.constant_verdict)} lie inside and the rest within {off.max():.0%}. "
        "That the thesis's runs met constant demand is inferred.",
        f"The optimum is lower under this rate than under the constant one in "
        f"{(table.optimum < constant).sum()} of {len(table)} cases.",
    ]
