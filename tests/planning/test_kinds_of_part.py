"""Each kind of part is forecast by its own evidence. All the sales here are synthetic."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fpopt
from fpopt._planning.forecasting.lumps import lumps_of
from fpopt._planning.forecasting.one_offs import NONE, one_offs
from fpopt._planning.forecasting.pooled import pooled_outlook
from fpopt._planning.forecasting.seasons import seasonal_indices

COSTS = {"horizon": 24, "lead_time": 2, "unit_cost": 10, "holding_cost": 0.2}
COSTS |= {"backorder_cost": 20, "setup_cost": 15}
MONTHS = np.arange(36)


def table_of(sales):
    months = pd.period_range("2022-01", periods=len(sales[0]), freq="M").astype(str)
    return pd.DataFrame(np.array(sales), [f"p{i}" for i in range(len(sales))], months)


def first_row(sales, **settings):
    return fpopt.plan(table_of(sales), **COSTS | settings).iloc[0]


def steady(seed, parts=15):
    rng = np.random.default_rng(seed)
    return rng.poisson(rng.uniform(0.5, 6, (parts, 1)), (parts, 36))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("early", [np.linspace(9, 1, 18).round(), np.full(18, 5)])
def test_a_faded_part_does_not_inherit_its_neighbours_rate(early, seed):
    row = first_row([np.append(early, np.zeros(18)), *steady(seed)])
    assert row.expected_demand <= 4 and row.demand_low == 0  # 18 zeros: under 3/18 a month, at 95%
    assert "faded: no sale in the last 18 months" in row.notes


@pytest.mark.parametrize("seed", range(3))
def test_a_flat_part_takes_neither_its_neighbours_decline_nor_their_doubt(seed):
    rng = np.random.default_rng(seed)
    shocks = rng.gamma(3, 1 / 3, (200, 4)).repeat(9, axis=1)
    sales = rng.poisson(rng.lognormal(1.5, 0.5, (200, 1)) * np.exp(-0.06 * MONTHS) * shocks)
    sales[0] = rng.poisson(8, 36)
    outlook = pooled_outlook(sales.astype(float), np.full(200, 24.0))
    assert outlook.rate[0] == approx(8, rel=0.15) and outlook.decay[0] < 0.006
    assert outlook.uncertainty[0] < 0.3 < 0.5 < np.median(outlook.uncertainty)
    assert np.median(outlook.decay) > 0.03


def test_one_bulk_order_is_left_out_and_can_be_kept():
    sales = steady(0, 5) + 1
    clean, sales[0, 5] = first_row(sales), 400
    row = first_row(sales)
    assert row.last_time_buy == approx(clean.last_time_buy, rel=0.05)
    assert "400 in 2022-06" in row.notes and "--keep-one-offs" in row.notes
    assert first_row(sales, keep_one_offs=True).last_time_buy > 2 * clean.last_time_buy


def test_lumps_that_recur_are_demand():
    sales = steady(0, 2).astype(float) + 1
    sales[0, [5, 20]] = 300, 200
    sales[1] = 0
    sales[1, [3, 9, 30]] = 1, 80, 2  # Too slow to call anything unusual
    assert one_offs(sales).tolist() == [NONE, NONE]


@pytest.mark.parametrize("periods", [30, 36, 39])
def test_a_season_goes_on_from_where_the_history_ends(periods):
    year = np.array([12, 24, 30, 30, 24, 12, 4, 1, 0, 0, 1, 4])
    sales = np.random.default_rng(periods).poisson(3 * np.resize(year, periods))
    row = first_row([sales], horizon=4)
    assert row.expected_demand == approx(3 * np.roll(year, -periods)[:4].sum(), rel=0.15, abs=8)
    assert "seasonal" in row.notes


def test_noise_and_trends_are_seldom_taken_for_seasons():
    rng = np.random.default_rng(0)
    means = rng.lognormal(1, 1, (1000, 1)) * np.exp(rng.normal(0, 0.04, (1000, 1)) * MONTHS)
    sales = rng.negative_binomial(2, 2 / (2 + means)).astype(float)
    assert np.count_nonzero(np.ptp(seasonal_indices(sales, 12), axis=1)) <= 5


@pytest.mark.parametrize(("mean", "deviation"), [(300, 40), (2000, 90), (10**6, 30_000)])
def test_a_fast_movers_levels_reflect_its_real_spread(mean, deviation):
    row = first_row([np.random.default_rng(1).normal(mean, deviation, 36).round()])
    safety = row.reorder_level - 2 * mean
    assert row.planning_unit > 1
    assert deviation * np.sqrt(2) < safety < 3 * deviation * np.sqrt(2) + 0.1 * mean
    lot = row.order_up_to - row.reorder_level
    assert 1 <= lot / np.sqrt(2 * 15 * mean / 0.2) < 2.5


def test_a_very_slow_part_keeps_single_units_beside_the_catalogues_bulk():
    rng = np.random.default_rng(0)
    sizes = np.where(np.arange(200)[:, None] % 10 == 9, rng.geometric(1 / 30, (200, 36)), 1)
    sales = sizes * (rng.random((200, 36)) < 0.08)
    sales[0] = MONTHS == 30
    outlook = pooled_outlook(sales.astype(float), np.full(200, 24.0))
    assert outlook.chances[0, 0] > 0.85
    assert np.median(outlook.chances[9::10] @ outlook.sizes) > 15


def test_silent_parts_are_expected_to_wake_if_they_have_before():
    rng = np.random.default_rng(0)
    launches = rng.integers(0, 50, (300, 1))
    waking = rng.poisson(0.6 * (launches <= MONTHS)).astype(float)
    asleep = rng.poisson(0.6 * (launches < 36), (300, 36)).astype(float)
    is_silent = launches[:, 0] >= 36
    rates = [pooled_outlook(x, np.full(300, 24.0)).rate[is_silent].mean() for x in (waking, asleep)]
    assert rates[0] > 5 * rates[1]


def test_a_part_that_has_just_woken_is_forecast_by_its_recent_sales():
    rng = np.random.default_rng(0)
    rates = np.where(np.arange(400)[:, None] < 200, 0.5 * np.exp(0.2 * (MONTHS - 35.5)), 0.1)
    outlook = pooled_outlook(rng.poisson(rates).astype(float), np.full(400, 24.0))
    # Today's true rate is 0.5, and its mean over the history is 0.07. Few sales leave it shrunk.
    assert 0.25 < outlook.rate[:200].mean() < 0.5


def test_slow_parts_of_very_unequal_sizes_keep_their_units():
    rng = np.random.default_rng(0)
    sizes = rng.lognormal(rng.normal(1, 1.3, (600, 1)), 1, (600, 60)).round() + 1
    sales = sizes * (rng.random((600, 60)) < 0.1)
    lumps = lumps_of(sales, np.ones_like(sales))
    implied = lumps.customers.sum(axis=1) * (lumps.chances @ lumps.sizes)
    assert implied.sum() == approx(sales.sum(), rel=0.05)


def test_a_backtest_judges_each_kind_and_gives_a_verdict(run):
    sales = [np.zeros(36), MONTHS % 12 == 0, *steady(0, 4) + 1]
    table_of(sales).to_csv("sales.csv", index_label="Part")
    table = fpopt.backtest("sales.csv", 6, 6, **COSTS | {"horizon": 6})
    kinds = pd.DataFrame(table.attrs["kinds"]).set_index("kind")
    assert kinds.parts.to_dict() == {"never sold": 1, "very slow": 1, "steady": 4}
    assert np.average(kinds.realised_cost, weights=kinds.parts) == approx(table.realised_cost[0])
    flags = [
        f"--{name.replace('_', '-')}={value}" for name, value in (COSTS | {"horizon": 6}).items()
    ]
    printed = run("backtest", "sales.csv", "--holdout=6", "--every=6", *flags).out
    assert printed.rstrip().endswith(table.attrs["verdict"]) and "very slow" in printed
