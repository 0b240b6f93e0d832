"""The three questions that the thesis's last chapter leaves open, and the standard benchmark.

Each answer is a formula for a setting. It is fitted to the best settings of synthetic problems, and
then judged on the test beds, which share no problem with those.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

import fpopt
from studies.adjustment import SEED, refitted
from studies.gaps import FACTORS, HEURISTICS, gap, solved
from studies.problems import WIDE, random_cases
from studies.study import Row, Study, read

DESIGN_PROBLEMS, WIDE_PROBLEMS = 80, 300
_LATE = 0.75  # The share of the time for orders after which the second a holds
_BOUNDS = {"early": (0.05, 1000.0), "late": (0.05, 1000.0), "share": (0.01, 1.0)}


@dataclass(frozen=True)
class ChangingAdjustment:
    """Heuristic 1 with one a early in the horizon, and another late in it."""

    early: Any = 1.0
    late: Any = 1.0

    def decisions(self, problem: fpopt.Problem) -> fpopt.LevelTable:
        tables = (fpopt.LookAhead(adjustment=a).decisions(problem) for a in (self.early, self.late))
        (early, late), change = tables, _LATE * problem.cutoff
        holding = late.starts.searchsorted(change, side="right") - 1
        if holding < 1:  # The first instalment is the only order.
            return early
        late_rows = late.rows[holding:].copy()
        late_rows[0, 0] = change
        return fpopt.LevelTable(np.vstack((early.rows[early.starts < change], late_rows)), late.end)


@dataclass(frozen=True)
class ScaledPeriods:
    """Heuristic 2 with periods of 1, 2 and 4 times a share of the horizon."""

    share: Any = 0.1

    def decisions(self, problem: fpopt.Problem) -> Any:
        share = self.share(problem) if callable(self.share) else self.share
        shortest = problem.horizon * np.clip(share, *_BOUNDS["share"])
        periods = [shortest, 2 * shortest, 4 * shortest]
        return fpopt.Myopic(reading="tables", periods=periods).decisions(problem)


def _tuned(case: Row) -> list[Row]:
    problem, best, row = solved(case)
    searches: dict[str, Any] = {
        "one_a": (fpopt.LookAhead(), None),
        "two_a": (ChangingAdjustment(), {name: _BOUNDS[name] for name in ("early", "late")}),
        "periods": (ScaledPeriods(), {"share": _BOUNDS["share"]}),
    }
    for name, (policy, bounds) in searches.items():
        with warnings.catch_warnings(action="ignore"):  # A best setting at a bound is expected.
            tuned = fpopt.tune(problem, policy, method="exact", parameters=bounds)
        row |= {name: gap(tuned.cost, best.cost)} | (tuned.parameters if bounds else {})
    return [row]


def formula(setting: str) -> fpopt.PowerApproximation:
    return fpopt.fit_power(read("settings").assign(unit_cost=1.0), FACTORS, setting=setting)


def _answers(case: Row) -> list[Row]:
    policies = {
        "Heuristic 1, the thesis's a": HEURISTICS["h1_text"],
        "Heuristic 1, no a": fpopt.LookAhead(adjustment=None),
        "Heuristic 1, refitted a": fpopt.LookAhead(adjustment=refitted()),
        "Heuristic 1, changing a": ChangingAdjustment(formula("early"), formula("late")),
        "Heuristic 2, default periods": HEURISTICS["h2_tables"],
        "Heuristic 2, fitted periods": ScaledPeriods(formula("share")),
    }
    problems = fpopt.testbed(case["testbed"]).head(WIDE_PROBLEMS)
    return _rows(fpopt.benchmark(policies, {case["testbed"]: problems}))


def _baselines(case: Row) -> list[Row]:
    policies = {
        "Rule of thumb": fpopt.RuleOfThumb(),
        "Stationary": fpopt.Stationary(),
        "Heuristic 1, text": HEURISTICS["h1_text"],
    }
    return _rows(fpopt.benchmark(policies, case["testbed"], tolerance=1e-4))


def _rows(table: Any) -> list[Row]:
    return table.round(2).to_dict("records")


def _sets(*names: str) -> list[Row]:
    return [{"testbed": name} for name in ("thesis-scenarios", "thesis-cases", "wide", *names)]


STUDIES = [
    Study("settings", lambda: random_cases(DESIGN_PROBLEMS, SEED, WIDE), _tuned, SEED),
    Study("open-questions", _sets, _answers),
    Study("baselines", lambda: _sets("lumpy", "uncertain", "periodic", "end-of-life"), _baselines),
]
