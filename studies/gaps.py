"""Each policy's exact gap to the optimum, and where the heuristics lose it."""

from typing import Any

import numpy as np
import pandas as pd

import fpopt
from studies.problems import (
    CORNER,
    PLANNER,
    WIDE_SEED,
    cases_of,
    combined_cases,
    problem_of,
    random_cases,
    stress_cases,
    thesis_cases,
)
from studies.study import Row, Study, read

TOLERANCE = 1e-5
# The rule of thumb was designed on seeds 1 to 3, 11, 12, 501 to 505, 601 to 607 and 2026.
HOLDOUT_SEED, STRESS_SEED, COMBINED_SEED = 2028, 2029, 2030
CORNER_SEED = 2031  # First drawn when the rule was final
HEURISTICS: dict[str, Any] = {
    "h1_text": fpopt.LookAhead(),
    "h1_tables": fpopt.LookAhead(reading="tables"),
    "h2_text": fpopt.Myopic(),
    "h2_tables": fpopt.Myopic(reading="tables"),
}
POLICIES = {"rule": fpopt.RuleOfThumb(), **HEURISTICS}
NAMES = {
    "optimal": "Optimal",
    "rule": "Rule of thumb",
    "h1_text": "Heuristic 1, text",
    "h1_tables": "Heuristic 1, tables",
    "h2_text": "Heuristic 2, text",
    "h2_tables": "Heuristic 2, tables",
    "single_buy": "Last-time buy",
}
PARTS = ("setup", "purchase", "holding", "backorder")
# Dimensionless, as functions of a problem or of a table of them. Each is used as its logarithm.
FACTORS = {
    "N": lambda p: p.expected_demand,
    "1+NL/H": lambda p: 1 + p.expected_demand * p.lead_time / p.horizon,
    "b/h": lambda p: p.backorder_cost / p.holding_cost,
    "hH/u": lambda p: p.holding_cost * p.horizon / p.unit_cost,
    "1+K/u": lambda p: 1 + p.setup_cost / p.unit_cost,
}


def gap(cost: float, optimum: float) -> float:
    return round(100 * (cost / optimum - 1), 3) + 0.0


def solved(case: Row) -> tuple[fpopt.Problem, fpopt.Solution, Row]:
    problem = problem_of(case)
    best = fpopt.solve(problem, TOLERANCE)
    return problem, best, case | {"expected_demand": problem.expected_demand, "optimum": best.cost}


def _all_cases() -> list[Row]:
    return thesis_cases() + [{"set": "random"} | c for c in cases_of("wide")]


def _gaps(case: Row) -> list[Row]:
    """A part's column is its excess over the optimum's, so that the four add up to the gap."""
    problem, best, row = solved(case)
    for name, policy in POLICIES.items():
        result = fpopt.evaluate(problem, policy)
        row[name] = gap(result.cost, best.cost)
        for part in PARTS:
            excess = getattr(result, part) - getattr(best.evaluation, part)
            row[f"{name}_{part}"] = round(gap(best.cost + excess, best.cost), 2)
    row["single_buy"] = gap(fpopt.evaluate(problem, fpopt.LastTimeBuy()).cost, best.cost)
    if case["shape"] == "constant":
        row["thm"] = gap(fpopt.evaluate(problem, fpopt.TeunterHaneveld()).cost, best.cost)
    return [row]


def _holdout(case: Row) -> list[Row]:
    problem, best, row = solved(case)
    return [row | {"rule": gap(fpopt.evaluate(problem, POLICIES["rule"]).cost, best.cost)}]


def _regression(case: Row) -> list[Row]:
    """ln(1 + gap in percent) on the factors' logarithms and the shape, with robust errors."""
    import statsmodels.api as sm

    table = read("gaps").query("set == 'random'").assign(unit_cost=1.0)
    design = pd.DataFrame({name: np.log(factor(table)) for name, factor in FACTORS.items()})
    design["falling"] = (table["shape"] != "constant").astype(float)
    fit = sm.OLS(np.log1p(table[case["policy"]]), sm.add_constant(design)).fit(cov_type="HC3")
    return [
        case
        | {"term": term, "coefficient": fit.params[term], "standard_error": fit.bse[term]}
        | {"p": fit.pvalues[term], "r_squared": fit.rsquared}
        for term in fit.params.index
    ]


STUDIES = [
    Study("gaps", _all_cases, _gaps, WIDE_SEED),
    Study("holdout", lambda: random_cases(1000, HOLDOUT_SEED, PLANNER), _holdout, HOLDOUT_SEED),
    Study("stress", lambda: stress_cases(500, STRESS_SEED), _holdout, STRESS_SEED),
    Study("combined", lambda: combined_cases(500, COMBINED_SEED), _holdout, COMBINED_SEED),
    Study("corner", lambda: random_cases(500, CORNER_SEED, CORNER), _holdout, CORNER_SEED),
    Study(
        "factors",
        lambda: [{"policy": name} for name in (*POLICIES, "single_buy")],
        _regression,
        WIDE_SEED,
    ),
]
