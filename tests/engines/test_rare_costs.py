"""Costs that are tiny, or that come from very rare events."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from fpopt import Levels, LevelTable, Problem, evaluate, solve

RARE = Problem(
    demand=0.002,
    horizon=24,
    lead_time=2,
    holding_cost=0,
    backorder_cost=20,
    unit_cost=1,
    setup_cost=1e6,
    initial_stock=3,
    demand_uncertainty=0.3,
)


def never_ordering(problem):
    """Its cost with no holding cost, from the negative binomial distribution."""
    shape, stock = problem.demand_uncertainty**-2, problem.initial_stock
    demands = np.arange(stock + 1, stock + 200)

    def beyond_stock(t):
        return stats.nbinom.pmf(demands, shape, shape / (shape + problem.demand * t))

    backlog = integrate.quad(lambda t: beyond_stock(t) @ (demands - stock), 0, 24, epsabs=0)[0]
    settlement = beyond_stock(24) @ (problem.setup_cost + problem.unit_cost * (demands - stock))
    return problem.backorder_cost * backlog + settlement


@pytest.mark.parametrize("rows", [1, 10_000])
def test_a_table_of_many_rows_loses_no_rare_cost(rows):
    starts = np.linspace(0, 22, rows, endpoint=False)
    unreachable = -500 - np.arange(rows) % 2  # They differ, so that the rows are not merged.
    later = np.column_stack((starts, unreachable, np.zeros(rows), np.full(rows, -np.inf)))
    table = LevelTable([[-2, -np.inf, 0, -np.inf], *later], 22)
    assert evaluate(RARE, table).cost == approx(never_ordering(RARE), rel=1e-7)


@pytest.mark.parametrize("stock", [15, 19, 60])
def test_a_cost_near_0_under_uncertain_demand_is_solved_at_once(stock):
    problem = RARE.replace(
        demand=0.05, setup_cost=15, unit_cost=10, demand_uncertainty=0.5, initial_stock=stock
    )
    best = solve(problem)
    assert best.steps < 2000
    assert best.policy.order(-2, stock) == 0
    assert best.cost <= evaluate(problem, Levels(-np.inf, 0)).cost + best.error
    assert best.cost == approx(never_ordering(problem), rel=0.5, abs=1e-9)
