"""The default plan, on synthetic catalogues whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import fpopt
from fpopt._planning.forecasting.pooled import pooled_outlook

COSTS = {"horizon": 24, "lead_time": 2, "unit_cost": 10, "holding_cost": 0.2}
COSTS |= {"backorder_cost": 20, "setup_cost": 15}
STEADY = [[2, 0, 3, 1, 0, 2, 4, 0, 1, 2, 0, 3]]


def catalogue(seed, size=1.0, decay=0.0, parts=800, periods=60):
    rng = np.random.default_rng(seed)
    rates = rng.lognormal(-1, 1, (parts, 1)) * np.exp(-decay * np.arange(periods))
    customers = rng.poisson(rates)
    extra = rng.negative_binomial(np.maximum(customers, 1), 1 / size) * (customers > 0)
    return (customers + extra).astype(float)


def planned(sales, **settings):
    table = pd.DataFrame(sales, [f"p{i}" for i in range(len(sales))], range(1, len(sales[0]) + 1))
    return fpopt.plan(table, **COSTS | settings)


def problem_of(row, **settings):
    demand = {name: row[name] for name in ("demand", "demand_uncertainty")}
    return fpopt.Problem(
        **demand, demand_size=row.size_table, first_instalment=False, **COSTS | settings
    )


@pytest.mark.parametrize(("size", "decay"), [(1, 0), (4, 0), (2, 0.03)])
def test_the_forecast_finds_the_truth_and_its_own_error(size, decay):
    sales = catalogue(0, size, decay)
    outlook = pooled_outlook(sales[:, :36], np.full(len(sales), 24.0))
    expected = outlook.rate * np.exp(-outlook.decay[:, None] * (np.arange(24) + 0.5)).sum(axis=1)
    came = sales[:, 36:].sum(axis=1)
    mean_size = outlook.chances @ outlook.sizes
    assert np.median(mean_size) == approx(size, rel=0.15)
    assert np.median(outlook.decay) == approx(decay, abs=0.008)
    assert expected.sum() == approx(came.sum(), rel=0.2 if decay else 0.1)  # Trends are shrunk.
    variance = expected * (outlook.chances @ outlook.sizes**2) / mean_size
    variance += (expected * outlook.uncertainty) ** 2
    assert np.mean((came - expected) ** 2 / variance) == approx(1, abs=0.35)


def test_a_part_with_no_sales_borrows_and_an_unusual_one_does_not():
    sales = np.vstack([catalogue(1, periods=12), np.zeros(12), np.full(12, 500)])
    outlook = pooled_outlook(sales, np.full(len(sales), 24.0))
    assert 0.02 < outlook.rate[-2] < np.median(outlook.rate)
    assert outlook.uncertainty[-2] > np.median(outlook.uncertainty) > outlook.uncertainty[-1]
    assert outlook.rate[-1] == approx(500, rel=0.03)


@pytest.mark.parametrize(
    ("sales", "least", "most"),
    [
        ([0] * 12, 0.1, 4),
        ([3, 3, 2], 20, 120),
        (STEADY[0], 28, 46),
        ([40, 31, 22, 17, 11, 9, 6, 4, 3], 4, 40),
    ],
)
def test_a_catalogue_of_one_part(sales, least, most):
    row = planned([sales]).iloc[0]
    assert least < row.expected_demand < most
    assert row.demand_low <= row.expected_demand <= row.demand_high


def test_a_row_is_the_optimum_of_the_problem_that_it_states():
    row = planned(STEADY, initial_stock=1, discount_rate=0.01).iloc[0]
    problem = problem_of(row, initial_stock=1, discount_rate=0.01)
    best, single = fpopt.solve(problem), fpopt.LastTimeBuy().decisions(problem)
    assert row.expected_cost == approx(best.cost, rel=1e-3)
    assert row.order_now == best.policy.order_up_to(0.0) - 1
    assert row.last_time_buy == single.order_up_to(0.0) - 1
    assert row.last_time_buy_cost == approx(fpopt.evaluate(problem, single).cost)
    rng, shape = np.random.default_rng(0), row.demand_uncertainty**-2
    sizes, weights = np.array([pair.split(":") for pair in row.size_table.split()], float).T
    customers = rng.gamma(shape, 1 / shape, (10**5, 1)) * row.expected_demand / row.demand_size
    demand = rng.poisson(customers * weights / weights.sum()) @ sizes
    assert [row.demand_low, row.demand_high] == approx(np.quantile(demand, [0.05, 0.95]), abs=1)


@pytest.mark.parametrize(("least", "pack"), [(30, 1), (0, 12), (50, 25), (400, 1)])
def test_the_last_time_buy_is_the_cheapest_that_the_supplier_allows(least, pack):
    row = planned(STEADY, min_order=least, pack_size=pack).iloc[0]
    problem = problem_of(row)
    allowed = [q for q in range(pack, max(least, 150) + 1, pack) if q >= least]
    costs = {
        q: fpopt.evaluate(
            problem, fpopt.LevelTable([[-2, -np.inf, 0, -np.inf], [0, q - 1, q, -np.inf]], 0)
        ).cost
        for q in [0, *allowed]
    }
    assert row.last_time_buy == min(costs, key=costs.get)
    assert row.last_time_buy_cost == approx(min(costs.values()))
    assert row.order_now in costs
    assert planned(STEADY).expected_cost[0] < row.expected_cost <= row.last_time_buy_cost * 1.001


def test_the_cost_under_packs_is_that_of_a_plain_dynamic_program():
    """Orders wait for one of 2,400 steps, and single units come at a known rate."""
    row = planned([[1] * 12], model="poisson", min_order=9, pack_size=5).iloc[0]
    x, dt = np.arange(-60, 80), 22 / 2400
    lead = stats.poisson.pmf(np.arange(30), 2)
    net = x[:, None] - np.arange(30)
    rate = (0.2 * net.clip(min=0) - 20 * net.clip(max=0)) @ lead
    value = (15 * (net < 0) - 10 * net.clip(max=0)) @ lead
    for _ in range(2400):
        value = value + dt * (rate + np.append(2 * value[0] - value[1], value[:-1]) - value)
        choices = [np.append(value[q:] + 15 + 10 * q, [np.inf] * q) for q in range(10, 50, 5)]
        value = np.min([value, *choices], axis=0)
    assert row.expected_cost == approx(value[60] + 20 * 2**2 / 2, rel=2e-3)
    assert row.order_now == 10 + 5 * np.argmin([choice[60] for choice in choices])


@pytest.mark.parametrize("model", ["pooled", "poisson"])
def test_a_large_part_is_planned_in_coarser_units(model):
    sales = np.random.default_rng(0).poisson(5000, (1, 24))
    row = planned(sales, model=model, initial_stock=3001, pack_size=7).iloc[0]
    assert "planned in units of" in row.notes
    assert row.expected_demand == approx(120_000, rel=0.02)
    assert row.order_now % 7 == 0
    assert 7000 < row.order_now < 25_000
    assert row.expected_cost > 10 * (row.expected_demand - 3001)
