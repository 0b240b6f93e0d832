import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import fpopt
from fpopt._planning.scores import scores
from fpopt._planning.textbook import syntetos_boylan_rate, textbook_levels
from studies.backtest import Sample, chosen_sales

COSTS = {"lead_time": 2, "unit_cost": 10, "holding_cost": 0.2, "backorder_cost": 20}
COSTS |= {"setup_cost": 15}
FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in COSTS.items()]
SALES = np.random.default_rng(1).negative_binomial(2, 0.5, (4, 24))
PREDICTED = ["predicted_cost", "predicted_fill_rate", "range_width"]


def history(sales, **columns):
    months = pd.period_range("1990-01", periods=len(sales[0]), freq="M").astype(str)
    named = pd.DataFrame({"part": [f"p{i}" for i in range(len(sales))]} | columns)
    return named.join(pd.DataFrame(sales, columns=months))


def by_method(frame, holdout=9, every=3, **settings):
    return fpopt.backtest(frame, holdout, every, **COSTS | settings).set_index("method")


def followed_by_hand(sold, model, fields, least=1, pack=1):
    """Three public plans over 9 periods, met unit by unit, and priced on a fine clock."""
    draws = (t + np.random.default_rng([0, 0, t]).random(n) for t, n in enumerate(sold[-9:]))
    times, orders = np.sort(np.concatenate(list(draws))), []
    position = stock = fields.get("initial_stock", 0)
    late, last = fields.get("late_unit_cost", 10), fields.get("last_order_time", 7)
    for start in (0, 3, 6):
        now = {"horizon": 9 - start, "initial_stock": position, "unit_cost": late if start else 10}
        now |= {"last_order_time": max(last - start, 0), "min_order": least, "pack_size": pack}
        row = fpopt.plan(history([sold[: start - 9]]), model=model, **fields | now).iloc[0]
        for t in [start, *times[(times > start) & (times < start + 3)]]:
            position -= int(t > start)
            if t <= last and pd.notna(row.reorder_level) and position <= row.reorder_level:
                allowed = range(least, 1000, pack)
                orders.append((t, next(q for q in allowed if position + q >= row.order_up_to)))
                position += orders[-1][1]
    clock, alpha = np.arange(0.5, 900_000) / 100_000, fields.get("discount_rate", 0)
    net = stock - times.searchsorted(clock) + sum(q * (clock > t + 2) for t, q in orders)
    cost = 9 * (np.exp(-alpha * clock) * np.where(net > 0, 0.2 * net, -20 * net)).mean()
    orders += [(9, -position)] if position < 0 else []
    cost += sum(np.exp(-alpha * t) * (15 + q * (late if t else 10)) for t, q in orders)
    cost += np.exp(-alpha * 9) * fields.get("disposal_cost", 0) * max(position, 0)
    return cost, (net[clock.searchsorted(times) - 1] > 0).mean()


@pytest.mark.parametrize(
    ("fields", "least", "pack"),
    [
        ({}, 1, 1),
        ({"initial_stock": 4, "late_unit_cost": 12, "last_order_time": 4.5}, 1, 1),
        ({"discount_rate": 0.05, "disposal_cost": 1}, 6, 3),
    ],
)
def test_realised_figures_are_those_of_following_each_plan_by_hand(fields, least, pack):
    sold = np.append(SALES[0, :15], [3, 0, 7, 9, 1, 8, 6, 0, 4])
    table = by_method(history([sold]), min_order=least, pack_size=pack, **fields)
    for method, model in (("Plan", "pooled"), ("Poisson plan", "poisson")):
        expected = followed_by_hand(sold, model, COSTS | fields, least, pack)
        realised = (table.realised_cost[method], table.realised_fill_rate[method])
        assert realised == approx(expected, rel=1e-4)


def test_predictions_are_those_of_the_first_plan():
    table, sold = by_method(history(SALES)), SALES[:, -9:].sum(axis=1)
    for row, buy, model in ((0, 2, "pooled"), (1, 3, "poisson")):
        plan = fpopt.plan(history(SALES[:, :-9]), horizon=9, model=model, **COSTS)
        fill_rate = np.average(plan.fill_rate, weights=plan.expected_demand)
        width = (plan.demand_high - plan.demand_low).mean()
        expected = [plan.expected_cost.mean(), fill_rate, width]
        assert list(table[PREDICTED].iloc[row]) == approx(expected)
        is_inside = (plan.demand_low <= sold) & (sold <= plan.demand_high)
        assert table.range_coverage.iloc[row] == is_inside.mean()
        assert table.predicted_cost.iloc[buy] == approx(plan.last_time_buy_cost.mean())


def test_a_target_and_a_budget_are_those_of_the_first_plan():
    limits = {"backorder_cost": None, "target_fill_rate": "60%", "budget": 150}
    table = by_method(history(SALES), **limits)
    plan = fpopt.plan(history(SALES[:, :-9]), horizon=9, **COSTS | limits)
    assert plan.attrs["budget_cost"] > 0
    assert table.predicted_cost["Last-time buy"] == approx(plan.last_time_buy_cost.mean())
    assert table.equals(
        by_method(history(SALES), backorder_cost=plan.attrs["backorder_cost"], budget=150)
    )


def test_held_out_sales_change_no_prediction():
    sales = np.vstack((SALES, [0] * 13 + [9, 8] + [9] * 9))  # A launch, but only in hindsight
    other = sales.copy()
    other[:, -9:] = [30, 0, 0] * 3
    one, two = by_method(history(sales)), by_method(history(other))
    assert one[PREDICTED].equals(two[PREDICTED])
    assert (one.realised_cost != two.realised_cost).all()


def test_on_poisson_demand_predictions_come_true():
    sales = np.random.default_rng(0).poisson(2, (150, 212))  # The mean cost's noise is about 3%.
    table = by_method(history(sales), 12, 6).iloc[:4]
    assert list(table.realised_cost) == approx(list(table.predicted_cost), rel=0.1)
    assert list(table.realised_fill_rate) == approx(list(table.predicted_fill_rate), abs=0.05)


def test_the_textbook_rule():
    sold = np.array([0, 4, 0, 0, 2, 6.0])
    rate = 0.95 * 4.02 / 1.99  # Sizes 4, 3.8, 4.02 and intervals 2, 2.1, 1.99
    assert syntetos_boylan_rate(sold) == approx(rate)
    s = np.ceil(stats.norm.ppf(20 / 20.2, 2 * rate, np.sqrt(2 * 6.4)))
    assert textbook_levels(sold, COSTS) == (s, s + round(np.sqrt(150 * rate)))
    assert textbook_levels(0 * sold, COSTS)[0] == -np.inf


def test_intervals_are_paired():
    outcomes = np.random.default_rng(2).random((12, 5, 12))
    outcomes[..., 9] = 3
    for name, column in (("cost_difference", 7), ("fill_rate_difference", 8)):
        test = stats.ttest_rel(outcomes[:, 4, column], outcomes[:, 0, column])
        row = scores(outcomes)[4]
        assert (row[f"{name}_low"], row[f"{name}_high"]) == approx(test.confidence_interval())


def test_values_of_today_are_not_used():
    today = {"stock": 50, "on order": 20, "horizon": 60}
    assert by_method(history(SALES, **today)).equals(by_method(history(SALES)))


def test_parts_left_out_are_counted_and_fast_movers_stay():
    sales = np.vstack((SALES, 10 + SALES[:2])).astype(float)
    sales[0, -2] = sales[1, :15] = sales[4, 3] = np.nan
    frame = history(sales, price=[10, 10, None, -1, 10, 10])
    table = by_method(frame, unit_cost=None)
    assert (table.parts.Plan, table.parts_left_out.Plan) == (2, 4)
    causes = ("is missing", "no record", "no price", "a fault")
    assert all(map(str.__contains__, table.attrs["left_out"], causes))


@pytest.mark.parametrize("free", ["holding_cost", "backorder_cost", "setup_cost", "lead_time"])
def test_a_field_of_zero(free):
    table = by_method(history(SALES[:2] + 0.4), 4, 3, **{free: 0})
    assert np.isfinite(table.realised_cost).all()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "holdout is 24, but the history has 24 months"),
        (["--holdout=0"], "holdout is 0"),
        (["--holdout=9", "--every=0"], "every is 0"),
        (["--holdout=9", "--horizon=12"], "horizon is 12"),
        (["--holdout=9", "--disposal-cost=-11"], "no part can be backtested. 4 parts: disposal"),
        (["--holdout=9", "--out=in.csv"], "in.csv"),
    ],
)
def test_bad_input(run, flags, cause):
    history(SALES).to_csv("in.csv", index=False)
    code, _, err = run("backtest", "in.csv", *FLAGS, *flags)
    assert (code, cause in err) == (2, True)


def test_the_command_prints_saves_and_draws(run):
    history(SALES).to_csv("in.csv", index=False)
    command = ("backtest", "in.csv", *FLAGS, "--holdout=9", "--seed=4")
    costs = list(by_method(history(SALES), seed=4).realised_cost)
    assert f"{costs[4]:.2f}" in run(*command, "--out=b.csv", "--plot=b.png").out
    assert list(pd.read_csv("b.csv").realised_cost) == approx(costs)
    assert Path("b.png").read_bytes().startswith(b"\x89PNG")
    assert [row["realised_cost"] for row in json.loads(run(*command, "--json").out)] == costs
    assert costs != list(by_method(history(SALES)).realised_cost)


def test_the_calibration_plot():
    table = fpopt.backtest(history(SALES[:3]), 9, **COSTS)
    *lines, _ = fpopt.plotting.calibration(table, Figure().subplots()).lines
    means = [line.get_xydata().mean(axis=0) for line in lines]
    assert means == approx(table[["predicted_cost", "realised_cost"]][:4].to_numpy())
    with pytest.raises(fpopt.InputError, match="backtest returns"):
        fpopt.plotting.calibration(pd.DataFrame(table.to_dict()))


def test_the_study_takes_complete_slow_movers_from_even_rows(tmp_path):
    sales = np.vstack((SALES, 10 + SALES)).astype(float)
    sales[2, 5] = np.nan
    history(sales, price=5).to_csv(tmp_path / "in.csv", index=False)
    chosen = chosen_sales(tmp_path, Sample("in.csv", holdout=9, known=6))
    assert chosen.to_numpy().tolist() == [list(SALES[0, -15:])]
