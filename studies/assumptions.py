"""What it costs to assume single units at a known rate, and what learning the rate is worth."""

import numpy as np
import pandas as pd
from scipy import special, stats

import fpopt
from studies.gaps import POLICIES
from studies.problems import FIELDS, problem_of
from studies.study import Row, Study, read

TOLERANCE = 3e-4  # Enough for gaps to a tenth of a percent
SIZES, UNCERTAINTIES = (1, 2, 4), (0.0, 0.25, 0.5, 1.0)
BASES = {
    "readme": ("0.8*(10-t)", 10, 0.25, 0.2, 20, 10),
    "slow": ("0.08*(10-t)", 10, 0.25, 0.2, 20, 10),
    # From Table 4-1, as the first is
    "constant": ("4", 10, 0.25, 0.2, 20, 0),
    "linear": ("0.8*(10-t)", 10, 0.5, 0.2, 5, 0),
    "quadratic": ("6-6*t^2/100", 10, 0.5, 0.2, 5, 10),
}
_PACES = (0.75, 1.0, 1.25, 1.5, 2.0)  # Multiples of the expected number of customers


def _cases() -> list[Row]:
    return [
        {"base": name, "demand_size": size, "demand_uncertainty": uncertainty}
        for name in BASES
        for size in SIZES
        for uncertainty in UNCERTAINTIES
    ]


def _costs(case: Row) -> list[Row]:
    """A policy's column is its expected cost under the real demand."""
    plain = problem_of(dict(zip(FIELDS, BASES[case["base"]], strict=True)))
    known = plain.replace(demand_size=case["demand_size"])
    real = known.replace(demand_uncertainty=case["demand_uncertainty"])
    best = fpopt.solve(real, TOLERANCE)
    policies = {"plain": fpopt.solve(plain, TOLERANCE).policy} | POLICIES
    policies |= {"known": fpopt.solve(known, TOLERANCE).policy, "single_buy": fpopt.LastTimeBuy()}
    costs = {name: fpopt.evaluate(real, policy).cost for name, policy in policies.items()}
    uncounted = informed = best.cost
    if real.demand_uncertainty and isinstance(best.policy, fpopt.LevelTable):
        frozen = (_at_pace(real, best.policy, pace / case["demand_size"]) for pace in _PACES)
        uncounted = min(*costs.values(), *(fpopt.evaluate(real, table).cost for table in frozen))
        informed = informed_cost(real)
    row = case | {"optimum": best.cost} | costs | {"uncounted": uncounted, "informed": informed}
    return [row | {"buy": _last_time_buy(real), "expected_demand": real.expected_demand}]


def _at_pace(problem: fpopt.Problem, learning: fpopt.LevelTable, pace: float) -> fpopt.LevelTable:
    """The learning policy's levels as if `pace` customers had come for each unit forecast."""
    starts = np.linspace(0, learning.end, 200, endpoint=False)
    middles = starts + starts[1] / 2
    counts = np.rint(pace * problem.demand_between(0, middles)).astype(int)
    levels = learning.reorder_level(middles, counts), learning.order_up_to(middles, counts)
    rows = np.column_stack([starts, *levels, np.full(len(starts), -np.inf)])
    return fpopt.LevelTable([learning.rows[0], *rows], learning.end)


def informed_cost(problem: fpopt.Problem, nodes: int = 24) -> float:
    """The mean optimum of a planner who is told the level of demand: no policy costs less.

    The quadrature is over the level's square root, in which the optimum is much smoother.
    """
    level = stats.gamma(problem.demand_uncertainty**-2, scale=problem.demand_uncertainty**2)
    points, weights = special.roots_sh_legendre(nodes)
    low, high = np.sqrt(level.ppf([1e-6, 1 - 1e-6]))
    roots = low + (high - low) * points
    rates = [f"{root**2:.9f}*({problem.demand})" for root in roots]
    told = problem.replace(demand_uncertainty=0)
    optima = fpopt.sweep(told, {"demand": rates}, [], n_jobs=1, tolerance=TOLERANCE).cost
    return float(np.average(optima, weights=weights * roots * level.pdf(roots**2)))


def _last_time_buy(problem: fpopt.Problem) -> int:
    table, t = fpopt.LastTimeBuy().decisions(problem), -problem.lead_time
    return table.order_up_to(t) if table.reorder_level(t) >= 0 else 0


def percentages() -> pd.DataFrame:
    """The results with each cost as its gap to the optimum, and the buy as a share of demand."""
    table = read("assumptions")
    costs = ["plain", *POLICIES, "known", "single_buy", "uncounted", "informed"]
    table[costs] = 100 * (table[costs].div(table.optimum, axis=0) - 1)
    return table.assign(buy=100 * table.buy / table.expected_demand)


STUDIES = [Study("assumptions", _cases, _costs)]
