"""What each of the supplier's terms costs, and what each option after the supplier saves."""

from typing import Any

import fpopt
from studies.gaps import gap
from studies.problems import FIELDS
from studies.study import Row, Study

PROBLEMS, DOUBT, TOLERANCE = 20, 0.4, 1e-3
REVIEWS, REPAIRED = 10, 0.3
_BASE = (*FIELDS, "unit_cost", "last_order_time", "fallback_cost")
# One order, at time 0, for one customer expected. Only its units and the fallback cost money.
COUNTEREXAMPLE: dict[str, Any] = {
    "demand": 1,
    "horizon": 1,
    "lead_time": 0,
    "holding_cost": 0,
    "backorder_cost": 0,
    "unit_cost": 1,
    "first_instalment": False,
    "last_order_time": 0,
    "fallback_cost": 10,
    "min_order": 3,
}


def _changes(problem: fpopt.Problem, fallback: float) -> dict[str, Row]:
    horizon, demand = problem.horizon, problem.expected_demand
    disposal = {"early_disposal": True}
    switch = {"switch_cost": f"{fallback}*exp(-{2 / horizon}*t)"}
    repair = {"repair_share": REPAIRED, "repair_cost": problem.unit_cost / 2}
    return {
        "Periodic review": {"review_period": horizon / REVIEWS},
        "Minimum order": {"min_order": round(demand / 4)},
        "Packs": {"pack_size": round(demand / 4)},
        "No fallback": {"fallback_cost": None},
        "The supplier stays": {"last_order_time": None, "fallback_cost": None},
        "Early disposal": disposal,
        "Switch": switch,
        "Repair": repair,
        "The last three together": disposal | switch | repair,
    }


def _cases() -> list[Row]:
    bases = fpopt.testbed("end-of-life")[list(_BASE)].head(PROBLEMS).to_dict("records")
    return [dict[str, Any](base) | {"demand_uncertainty": c} for c in (0, DOUBT) for base in bases]


def _worth(case: Row) -> list[Row]:
    problem = fpopt.Problem(**case)
    usual = fpopt.solve(problem, TOLERANCE).cost
    return [
        {"uncertainty": case["demand_uncertainty"], "change": name}
        | {"percent": round(gap(fpopt.solve(problem.replace(**fields), TOLERANCE).cost, usual), 2)}
        for name, fields in _changes(problem, float(case["fallback_cost"])).items()
    ]


def _counterexample(case: Row) -> list[Row]:
    best = fpopt.solve(fpopt.Problem(**COUNTEREXAMPLE, initial_stock=case["stock"]), 1e-6)
    return [case | {"order": int(best.policy.order(0, case["stock"])), "cost": best.cost}]


STUDIES = [
    Study("options", _cases, _worth),
    Study("counterexample", lambda: [{"stock": stock} for stock in range(3)], _counterexample),
]
