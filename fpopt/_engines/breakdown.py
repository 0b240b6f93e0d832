"""A cost and its parts, and the tally in which every engine adds them up."""

from dataclasses import dataclass, replace

import numpy as np

from fpopt._model.customers import Customers
from fpopt._model.demand import Demand, read_demand
from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats
from fpopt._support.notebook import Row, html_table, to_error

# A tally holds the parts of the cost, in the money of time 0, and then some counts.
SETUP, PURCHASE, HOLDING, BACKORDER, DISPOSAL, FALLBACK, SWITCHED, REPAIR = range(8)
ORDERS, DEMAND, UNFILLED, LEFT_OVER, RUN_OUT = range(8, 13)
COSTS, TALLIES = 8, 13

PARTS = ("setup", "purchase", "holding", "backorder", "disposal")  # Every problem has these.
OPTIONAL_PARTS = ("fallback", "switch", "repair")
ALL_PARTS = (*PARTS, *OPTIONAL_PARTS)
COLUMNS = ("cost", *PARTS, "orders", "fill_rate")  # Those of every table of evaluations
MEASURES = ("run_out_chance", "leftover")


@dataclass(frozen=True)
class Evaluation:
    """A cost and its parts: `setup`, `purchase`, `holding`, `backorder`, `disposal`, `fallback`,
    `switch` and `repair` add up to `cost`.

    orders: the number of orders, the settlement included.
    fill_rate: the share of demand met at once, from stock or by repair; 1 if there is no demand.
    run_out_chance: the chance that, from the last possible delivery on, some customer is served
        neither from stock nor by repair. A customer who is still waiting then counts too.
    leftover: the units disposed of, at the horizon or earlier.
    """

    cost: float
    setup: float
    purchase: float
    holding: float
    backorder: float
    disposal: float
    orders: float
    fill_rate: float
    fallback: float = 0.0
    switch: float = 0.0
    repair: float = 0.0
    run_out_chance: float = 0.0
    leftover: float = 0.0

    def __str__(self) -> str:
        parts = ", ".join(f"{part} {getattr(self, part):.6g}" for part in _shown_parts(self))
        return (
            f"cost {self.cost:.6g} ({parts}); {self.orders:.4g} orders; "
            f"fill rate {self.fill_rate:.2%}"
        )

    def _repr_html_(self) -> str:
        return html_table("Evaluation", [("cost", self.cost), *detail_rows(self, 0)])


def detail_rows(evaluation: Evaluation, error: float) -> list[Row]:
    """What lies behind a cost, for a notebook, in the digits that the cost's error leaves."""
    error = max(error, 1e-4 * abs(evaluation.cost))  # No part needs over six digits.
    return [
        *((part, to_error(getattr(evaluation, part), error)) for part in _shown_parts(evaluation)),
        ("orders", f"{evaluation.orders:.2f}".removesuffix(".00")),
        ("fill_rate", f"{evaluation.fill_rate:.2%}"),
    ]


def _shown_parts(evaluation: Evaluation) -> list[str]:
    return [*PARTS, *(part for part in OPTIONAL_PARTS if getattr(evaluation, part))]


def extra_columns(problem: Problem) -> list[str]:
    """The optional parts and measures that mean something for this problem, for a table."""
    has_fallback = problem.fallback_cost is not None
    wanted = {
        "fallback": has_fallback,
        "switch": problem.switch_cost is not None,
        "repair": problem.repair_share > 0,
        "run_out_chance": has_fallback or problem.last_order_time is not None,
        "leftover": has_fallback or problem.last_order_time is not None,
    }
    return [name for name, is_wanted in wanted.items() if is_wanted]


def figures_of(evaluation: Evaluation, problem: Problem | None) -> dict[str, float]:
    """An evaluation as a table's row: the columns of every problem, then this one's own."""
    names = (*COLUMNS, *(extra_columns(problem) if problem else ()))
    return {name: getattr(evaluation, name) for name in names}


def evaluation_of(tally: Floats) -> Evaluation:
    parts = dict(zip(ALL_PARTS, (tally[:COSTS] + 0.0).tolist(), strict=True))
    unfilled = float(tally[UNFILLED] / tally[DEMAND]) if tally[DEMAND] > 0 else 0.0
    return Evaluation(
        cost=sum(parts.values()),
        orders=float(tally[ORDERS]),
        fill_rate=_as_chance(1 - unfilled),
        run_out_chance=_as_chance(float(tally[RUN_OUT])),
        leftover=float(tally[LEFT_OVER]),
        **parts,
    )


def _as_chance(value: float) -> float:
    """Rounding error can leave a chance just outside [0, 1]."""
    return min(max(value, 0.0), 1.0)


def path_columns(problem: Problem, tallies: Floats) -> dict[str, np.ndarray]:
    """The parts, orders, demand and fill rate of each path, from a tally a row."""
    parts = dict(zip(ALL_PARTS, (tallies[:, :COSTS] + 0.0).T, strict=True))
    demand = tallies[:, DEMAND]
    columns = {part: parts[part] for part in PARTS} | {
        "orders": tallies[:, ORDERS].astype(int),
        "demand": demand.astype(int),
        "fill_rate": 1 - tallies[:, UNFILLED] / np.maximum(demand, 1),
    }
    for name in extra_columns(problem):
        if name == "run_out_chance":
            columns["ran_out"] = tallies[:, RUN_OUT] > 0
        else:
            columns[name] = parts[name] if name in parts else tallies[:, LEFT_OVER].astype(int)
    return columns


def actual_customers(problem: Problem, actual_demand: Demand | None) -> Customers:
    if actual_demand is None:
        return problem.customers
    rate = read_demand(actual_demand, problem.horizon, "actual_demand")
    return replace(problem.customers, rate=rate)
