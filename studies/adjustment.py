"""What the adjustment a is worth, and a power approximation of it that has no unit."""

import dataclasses
import itertools
import warnings
from typing import Any

import fpopt
from studies.gaps import FACTORS, HEURISTICS, gap, solved
from studies.problems import WIDE, cases_of, random_cases, thesis_cases
from studies.study import Row, Study, read

SEED = 46
FITTED, LEFT_OUT = 600, 300


def _tuned(problem: fpopt.Problem, policy: Any) -> fpopt.Tuning:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # `at_edge` and `has_effect` say the same.
        return fpopt.tune(problem, policy, method="exact")


def _three_ways(case: Row, names: tuple[str, ...]) -> list[Row]:
    problem, best, row = solved(case)
    rows = []
    for name in names:
        policy = HEURISTICS[name]
        tuning = _tuned(problem, policy)
        plain = fpopt.evaluate(problem, dataclasses.replace(policy, adjustment=None))
        rows.append(
            row
            | {"policy": name, "no_a": gap(plain.cost, best.cost)}
            | {"equation_46": gap(fpopt.evaluate(problem, policy).cost, best.cost)}
            | {"best_a": gap(tuning.cost, best.cost), "adjustment": tuning.adjustment}
            | {"is_interior": tuning.has_effect and not tuning.at_edge}
        )
    return rows


def _on_thesis_cases(case: Row) -> list[Row]:
    return _three_ways(case, ("h1_text", "h1_tables", "h2_text"))  # a cannot affect h2_tables.


def _on_random_cases(case: Row) -> list[Row]:
    return _three_ways(case, ("h1_text",))


def _free_scenarios() -> list[Row]:
    return [case for case in cases_of("thesis-scenarios") if not case["setup_cost"]]


def _by_reading(case: Row) -> list[Row]:
    """The thesis's claim of about 2% is for K = 0 and a tuned a."""
    problem, best, _ = solved(case)
    rows = []
    for reading, service_type, offset in itertools.product(("tables", "text"), (2, 1), (0, 1)):
        settings: Row = {"reading": reading, "service_type": service_type, "reorder_offset": offset}
        tuning = _tuned(problem, fpopt.LookAhead(**settings))
        rows.append(settings | {"best_a": gap(tuning.cost, best.cost)})
    return rows


def refitted() -> fpopt.PowerApproximation:
    """A best a on the edge of the range, or with no effect, is no measurement, and is left out."""
    table = read("tuned").head(FITTED).query("is_interior")
    return fpopt.fit_power(table.assign(unit_cost=1.0), FACTORS)


def _left_out_cases() -> list[Row]:
    predicted = refitted().predict(read("tuned").tail(LEFT_OUT).assign(unit_cost=1.0))
    cases = random_cases(FITTED + LEFT_OUT, SEED, WIDE)[FITTED:]
    return [c | {"predicted_a": float(f"{a:.4g}")} for c, a in zip(cases, predicted, strict=True)]


def _with_refitted(case: Row) -> list[Row]:
    problem, best, _ = solved(case)
    cost = fpopt.evaluate(problem, fpopt.LookAhead(adjustment=case["predicted_a"])).cost
    return [{"predicted_a": case["predicted_a"], "refitted": gap(cost, best.cost)}]


def _coefficients(_: Row) -> list[Row]:
    fit = refitted()
    table = fit.coefficients.rename_axis("term").reset_index()
    return table.assign(r_squared=fit.r_squared, observations=fit.observations).to_dict("records")


STUDIES = [
    Study("adjustment", thesis_cases, _on_thesis_cases),
    Study("claim", _free_scenarios, _by_reading),
    Study("tuned", lambda: random_cases(FITTED + LEFT_OUT, SEED, WIDE), _on_random_cases, SEED),
    Study("power", lambda: [{}], _coefficients, SEED),
    Study("refitted", _left_out_cases, _with_refitted, SEED),
]
