"""The problems that the studies share: the thesis's, and synthetic ones drawn from a seed."""

from dataclasses import dataclass

import numpy as np

from fpopt import Problem, testbed
from studies.study import Row

FIELDS = ("demand", "horizon", "lead_time", "holding_cost", "backorder_cost", "setup_cost")
_BEYOND = (
    "last_order_time",
    "late_unit_cost",
    "disposal_cost",
    "initial_stock",
    "first_instalment",
)
SHAPES = ("constant", "linear", "quadratic", "exponential", "stepped")
STANDARD = Problem(
    demand=4, horizon=10, lead_time=0.25, holding_cost=0.2, backorder_cost=20, unit_cost=1
)
FALLING = STANDARD.replace(demand="0.8*(10-t)", setup_cost=10)
DOUBTED = FALLING.replace(demand_size=2, demand_uncertainty=0.5)


@dataclass(frozen=True)
class Ranges:
    """The unit cost is 1. A fifth of the problems have K = 0, and a tenth L = 0."""

    demand: tuple[float, float]
    lead_share: float
    setup: float
    holding: tuple[float, float] = (0.2, 20)  # h H / u, the cost of holding a unit throughout
    service: tuple[float, float] = (3, 300)  # b / h


WIDE = Ranges(demand=(10, 500), lead_share=0.2, setup=50)
WIDE_SEED = 2013  # That of the test bed "wide"
PLANNER = Ranges(demand=(15, 250), lead_share=0.12, setup=20)
# Where the rule of thumb is known to be weak
CORNER = Ranges(demand=(5, 20), lead_share=0.3, setup=50, service=(100, 1000))


def problem_of(case: Row) -> Problem:
    return Problem(
        **{name: case[name] for name in (*FIELDS, *_BEYOND) if name in case}, unit_cost=1
    )


def cases_of(name: str) -> list[Row]:
    """A test bed's problems, each with the shape of its rate."""
    table = testbed(name)[list(FIELDS)]
    return [
        {"shape": label.partition("-")[0]} | row for label, row in table.to_dict("index").items()
    ]


def table_4_1() -> list[Row]:
    return cases_of("thesis-cases")


def thesis_cases() -> list[Row]:
    return [{"set": "table-4-1"} | case for case in table_4_1()] + [
        {"set": "table-3-2"} | case for case in cases_of("thesis-scenarios")
    ]


def random_cases(count: int, seed: int, ranges: Ranges) -> list[Row]:
    return [
        _random_case(np.random.default_rng([seed, i]), SHAPES[i % 5], ranges) for i in range(count)
    ]


def stress_cases(count: int, seed: int) -> list[Row]:
    """A planner's problems, each with one thing that the other sets lack."""
    rng, cases = np.random.default_rng(seed), []
    for i, case in enumerate(random_cases(count, seed, PLANNER)):
        horizon, stop = case["horizon"], round(case["horizon"] * rng.uniform(0.1, 0.9), 2)
        rate = problem_of(case).expected_demand / stop
        changes: dict[str, Row] = {
            "Demand stops dead": {"demand": f"P|{stop},{rate:.4g}:{horizon},0"},
            "A last order time": {"last_order_time": stop},
            "A later price": {"late_unit_cost": round(rng.uniform(0.7, 2.5), 2)},
            "Disposal or salvage": {"disposal_cost": round(rng.uniform(-0.7, 2), 2)},
            "A starting stock": {"initial_stock": int(rng.integers(-5, 30))},
        }
        shape = list(changes)[i * len(changes) // count]
        cases.append(case | {"shape": shape} | changes[shape])
    return cases


def combined_cases(count: int, seed: int) -> list[Row]:
    """Wide problems in which every field beyond the thesis is drawn, each on its own."""
    cases = []
    for i, case in enumerate(random_cases(count, seed, WIDE)):
        rng = np.random.default_rng([seed, i, 1])
        late = round(rng.choice([rng.uniform(0.5, 1), rng.uniform(1, 6)], p=[0.2, 0.8]), 2)
        stock = problem_of(case).expected_demand * rng.uniform(-0.2, 0.8)
        drawn = {
            "last_order_time": round(case["horizon"] * rng.random(), 2),
            "late_unit_cost": late,
            "disposal_cost": round(rng.choice([-min(late, 1), 3]) * rng.random(), 2),
            "initial_stock": round(stock),
        }
        kept = {name: value for name, value in drawn.items() if rng.random() < 0.75}
        cases.append(case | kept | {"first_instalment": bool(rng.random() < 0.7)})
    return cases


def _random_case(rng: np.random.Generator, shape: str, ranges: Ranges) -> Row:
    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    horizon = int(rng.integers(5, 41))
    h = between(*ranges.holding) / horizon
    setups = [0, between(0.1, ranges.setup), rng.uniform(0, ranges.setup)]
    numbers = {
        "lead_time": horizon * rng.uniform(0, ranges.lead_share) * (rng.random() > 0.1),
        "holding_cost": h,
        "backorder_cost": h * between(*ranges.service),
        "setup_cost": rng.choice(setups, p=[0.2, 0.4, 0.4]),
    }
    demand = _random_rate(rng, shape, between(*ranges.demand) / horizon, horizon)
    rounded = {name: float(f"{value:.4g}") for name, value in numbers.items()}
    return {"shape": shape, "demand": demand, "horizon": horizon} | rounded


def _random_rate(rng: np.random.Generator, shape: str, mean: float, horizon: int) -> str:
    """A rate that never rises, with this mean."""
    drop, decay = min(rng.uniform(0.3, 1.4), 1), rng.uniform(0.5, 5)
    if shape == "linear":
        return f"{mean / (1 - drop / 2):.4g}*(1-{drop:.3g}*t/{horizon})"
    if shape == "quadratic":
        return f"{mean / (1 - drop / 3):.4g}*(1-{drop:.3g}*(t/{horizon})^2)"
    if shape == "exponential":
        return f"{mean * decay / -np.expm1(-decay):.4g}*exp(-{decay / horizon:.4g}*t)"
    if shape == "stepped":
        lengths = rng.uniform(1, 3, rng.integers(2, 5))
        rates = np.sort(rng.random(len(lengths)) ** 2)[::-1]
        rates *= mean / np.average(rates, weights=lengths)
        ends = horizon * lengths.cumsum() / lengths.sum()
        return "P|" + ":".join(f"{e:.4g},{r:.4g}" for e, r in zip(ends, rates, strict=True))
    return f"{mean:.4g}"
