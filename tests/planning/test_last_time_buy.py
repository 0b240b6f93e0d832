"""A last-time buy's figures, against a simulation that shares no code with fpopt."""

import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx

import fpopt
from fpopt import InputError
from fpopt._planning import budget

COSTS = {"horizon": "2026-12", "lead_time": 2, "unit_cost": 10, "holding_cost": 0.2}
COSTS |= {"backorder_cost": 20, "setup_cost": 15, "last_order_time": 0}
FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in COSTS.items()]
MONTHS = pd.period_range("2023-01", "2024-12", freq="M").astype(str)
_RNG = np.random.default_rng(0)
SALES = pd.DataFrame(
    [_RNG.poisson(3, 24), _RNG.poisson(0.4, 24) * _RNG.geometric(0.3, 24), _RNG.poisson(400, 24)],
    pd.Index(["=1+1", "<b>lumpy</b>", "fast"], name="part"),
    MONTHS,
)


def planned(sales=SALES, **settings):
    return fpopt.plan(sales, **COSTS | settings)


def problem_of(row, **fields):
    demand = {"demand": row.demand, "demand_uncertainty": row.demand_uncertainty}
    return fpopt.Problem(
        **COSTS | {"horizon": 24} | demand | fields,
        demand_size=row.size_table,
        first_instalment=False,
    )


def simulated(row, fallback=None, paths=20_000, steps=240):
    """Today's order alone: each path's cost, its leftover, and whether it is out by each step."""
    rng, dt = np.random.default_rng(1), 24 / steps
    rate, _, decay = row.demand.removesuffix("*t)").partition("*exp(-")
    means = float(rate) * np.exp(-float(decay or 0) * dt * (np.arange(steps) + 0.5)) * dt
    sizes, weights = np.array([pair.split(":") for pair in row.size_table.split()], float).T
    level = rng.gamma(row.demand_uncertainty**-2, row.demand_uncertainty**2, (paths, 1))
    sold = sum(
        size * rng.poisson(level * means * weight / (sizes @ weights))
        for size, weight in zip(sizes, weights, strict=True)
    ).cumsum(axis=1)
    is_in = dt * np.arange(1, steps + 1) > 2 + 1e-9
    net = row.initial_stock + row.order_now * is_in - (sold + np.c_[0 * level, sold[:, :-1]]) / 2
    waits = ~is_in if fallback else True
    cost = dt * (0.2 * net.clip(min=0) - 20 * waits * net.clip(max=0)).sum(axis=1)
    left = row.initial_stock + row.order_now - sold
    short = -left[:, -1].clip(max=0)
    cost += fallback * short if fallback else 15 * (short > 0) + 10 * short
    return cost + 10 * row.order_now + 15 * (row.order_now > 0), left.clip(min=0), left < 0


@pytest.mark.parametrize(
    "settings",
    [
        {"initial_stock": 5},
        {"pack_size": 12, "fallback_cost": "300%", "budget": 90_000},
        {"max_run_out_chance": "2%", "min_order": 30},
    ],
)
def test_every_figure_describes_the_order_that_is_shown(settings):
    table, stock = planned(**settings), 0
    assert table.order_now.tolist() == table.last_time_buy.tolist() == table.final_order.tolist()
    assert table.order_value.sum() <= settings.get("budget", np.inf)
    assert (table.order_now % settings.get("pack_size", 1) == 0).all()
    for row in table.itertuples():
        cost, left, is_out = simulated(row, 30 if "fallback_cost" in settings else None, 8000)
        assert row.expected_cost == approx(
            cost.mean(), abs=4 * cost.std() / 89 + 0.01 * cost.mean()
        )
        assert row.expected_cost == approx(row.last_time_buy_cost, rel=1e-6)
        assert row.expected_leftover == approx(left[:, -1].mean(), rel=0.05)
        assert row.run_out_chance == approx(is_out[:, -1].mean(), abs=0.02)
        if row.run_out_chance > 0.12:
            month = np.argmax(is_out[:, 9::10].mean(axis=0) >= 0.1) + 1
            assert abs((pd.Period(row.run_out_date) - pd.Period("2024-12")).n - month) <= 1
        parts = [
            getattr(row, f"cost_of_{x}") for x in ("purchase", "holding", "shortage", "the_rest")
        ]
        assert sum(parts) == approx(row.expected_cost)
        stock += left[:, 119].mean()
    assert table.attrs["by_year"][0] == {
        "date": "2025-12",
        "expected_stock": approx(stock, rel=0.01),
        "stock_value": approx(10 * stock, rel=0.01),
    }


@pytest.mark.parametrize(
    "fields",
    [
        {"last_order_time": 6, "pack_size": 4},
        {"last_order_time": 7, "review_period": 3, "fallback_cost": 40, "discount_rate": 0.01},
        {"last_order_time": 6, "fallback_cost": 25, "early_disposal": True, "repair_share": 0.3},
        {"fallback_cost": 25, "switch_cost": "30*exp(-0.1*t)", "disposal_cost": -2},
    ],
)
def test_a_row_is_the_optimum_under_every_option(fields):
    table = planned(SALES[:1], **fields)
    row, problem = table.iloc[0], problem_of(table.iloc[0], **fields)
    best = fpopt.solve(problem, 1e-3)
    figures = row.expected_cost, row.run_out_chance, row.expected_leftover
    truth = best.cost, best.evaluation.run_out_chance, best.evaluation.leftover
    assert figures == approx(truth, rel=2e-3, abs=1e-4)
    assert min(row.cost_if_10_percent_less, row.cost_if_10_percent_more) > row.expected_cost
    runs, last = fpopt.simulate(problem, best.policy, 3000), min(problem.deadline, 6)
    paths = [runs.replay(k) for k in range(150)]
    orders = [sum(o.quantity for o in path.orders if o.time == last) for path in paths]
    assert row.final_order == approx(np.mean(orders), abs=4 * np.std(orders) / 12 + 1e-6)
    stocks = [path.net_stock[path.times.searchsorted(12, "right") - 1].clip(0) for path in paths]
    assert table.attrs["by_year"][0]["expected_stock"] == approx(
        np.mean(stocks), abs=np.std(stocks) / 3
    )


@pytest.mark.parametrize("last", [0, "2025-06"])
def test_a_limit_raises_the_last_order_just_enough(last):
    free = planned(SALES[:2], last_order_time=last, fallback_cost=15)
    safe = planned(SALES[:2], last_order_time=last, fallback_cost=15, max_run_out_chance=0.05)
    assert (free.run_out_chance > 0.2).all() and safe.run_out_chance.between(0.04, 0.05).all()
    assert (safe.final_order > free.final_order).all() and (
        safe.expected_cost > free.expected_cost
    ).all()


def test_a_budget_overrules_the_limit_and_a_part_cut_to_nothing_fills_nothing():
    table = planned(SALES[:2], max_run_out_chance=0.05, budget=0)
    assert table.order_now.tolist() == [0, 0] and table.fill_rate.tolist() == approx(
        [0, 0], abs=1e-9
    )
    assert table.notes.str.contains("budget overrules").all()
    later = planned(SALES[:2], last_order_time=6, budget=0)
    assert later.order_now.sum() > 0 and "not today's order" in later.attrs["assumptions"][-1]
    with pytest.raises(InputError, match="last_order_time .which max_run_out_chance needs"):
        planned(last_order_time=None, max_run_out_chance=0.05)


def test_at_its_node_limit_highs_leaves_its_best_choice_and_its_bound(monkeypatch):
    rng = np.random.default_rng(3)
    spends = rng.uniform(100, 1000, 60)
    parts = [budget.Options(np.arange(2), np.array([0, x]), np.array([x + 100, 0])) for x in spends]

    def cost_and_gap():
        chosen, gap = budget.cheapest_within(parts, spends.sum() / 2)
        return sum(part.costs[j] for part, j in zip(parts, chosen, strict=True)), gap

    monkeypatch.setattr(budget, "_MAX_WORK", 100)
    cost, gap = cost_and_gap()
    monkeypatch.setattr(budget, "_CORES", ())
    greedy, wide_gap = cost_and_gap()
    assert cost < greedy and 0 < gap < wide_gap


def test_dates_in_columns_end_service_and_close_the_supplier():
    columns = {
        "End of service": ["2024-06", "2025-06-30", ""],
        "LTB date": ["", "2025-01", "2024-10"],
    }
    table = planned(SALES.assign(**columns, Stock=7))
    assert table.order_now[0] == table.order_now[2] == 0 and table.horizon[1] == 6
    assert "service has ended" in table.notes[0] and "no order can be placed" in table.notes[2]
    assert table.run_out_chance[2] == approx(1)


def test_slips_in_times_and_rates_are_questioned():
    with pytest.raises(InputError, match=r"looks like a year.*2030-12"):
        planned(horizon=2030)
    with pytest.warns(UserWarning, match="240% a year.*give 1.67%"):
        planned(SALES[:1], holding_cost=None, holding_rate="20%")
    assert "assumed to wait" in planned(SALES[:1]).attrs["assumptions"][1]
    assert len(planned(SALES[:1], fallback_cost=40).attrs["assumptions"]) == 1


@pytest.mark.parametrize("model", ["pooled", "poisson"])
def test_demand_follows_the_installed_base(model):
    fleet = pd.DataFrame({"date": ["2022-12", "2024-12", "2026-12"], "units": [3000, 1000, 0]})
    sales = np.random.default_rng(0).poisson(np.linspace(59, 21, 24))
    row = planned(pd.DataFrame([sales], ["A"], MONTHS), installed_base=fleet, model=model).iloc[0]
    assert row.expected_demand == approx(24 * 10, rel=0.1)  # 0.02 a month for each unit


def test_a_planners_own_forecast_plans_a_part_with_no_history():
    parts = pd.DataFrame({"Part": ["fast", "new"], "Forecast (per year)": [120, 24]})
    table = planned(fpopt.read_history(SALES, parts)).set_index("part")
    assert table.expected_demand[["fast", "new"]].tolist() == approx([240, 48])
    assert table.order_now["new"] > 48 and "own forecast" in table.notes["new"]


def test_a_minimum_that_drives_the_quantity_is_noted():
    notes = planned(min_order=150).notes
    assert "minimum order of 150 drives" in notes[0] and "drives" not in notes[2]


def test_the_pictures_show_the_rows_figures():
    table, (left, right) = planned(initial_stock=4), Figure().subplots(2)
    row = table.iloc[0]
    stock = fpopt.plotting.rundown(table, row.part, left).lines[0].get_ydata()
    assert (stock[0], stock[-1]) == approx((4, row.expected_leftover))
    band = left.collections[0].get_paths()[0].vertices
    assert band[band[:, 0] == band[:, 0].max(), 1].max() == approx(
        4 + row.order_now - row.demand_low, abs=1
    )
    quantities, costs = fpopt.plotting.trade_off(table, row.part, right).lines[0].get_data()
    assert (quantities[np.argmin(costs)], min(costs)) == approx((row.order_now, row.expected_cost))


def test_every_way_out_gives_the_budgets_order_and_keeps_names_as_text(run):
    Path("in").mkdir()
    SALES.to_csv("in/sales.csv")
    files = (
        "--out=plan.xlsx",
        "--report=report.html",
        "--plot=part.png",
        "--save-settings=in/a.toml",
    )
    first = run("plan", "in/sales.csv", *FLAGS, "--budget=50000", *files)
    headline = first.out.splitlines()[0]
    assert headline.endswith("for 50,000.00.")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["summary", "orders", "plan", "years"]
    assert sum(cell.value for cell in book["orders"]["C"][1:]) == 50_000
    page = Path("report.html").read_text("utf-8")
    assert headline[:-1] in page and "&lt;b&gt;lumpy" in page and "<b>" not in page
    assert not re.search(r"<script|(src|href)=\"(?!data:)", page)
    assert run("plan", "--settings=in/a.toml").out.splitlines()[0] == headline
    assert "for 100.00" in run("plan", "--settings=in/a.toml", "--budget=100").out
    Path("b.toml").write_text("horizont = 3")
    assert "did you mean horizon" in run("plan", "example", "--settings=b.toml").err


def test_a_backtest_sets_run_outs_and_leftovers_beside_their_predictions():
    sales = pd.DataFrame([[2] * 12 + [0] * 4, [2] * 12 + [30] * 4], ["A", "B"], range(1, 17))
    costs = COSTS | {"horizon": 4, "last_order_time": None}
    buy = fpopt.backtest(sales, 4, 4, **costs).iloc[2]
    row = fpopt.plan(sales.iloc[:, :12], **costs | {"last_order_time": 0}).iloc[0]
    assert (buy.predicted_run_out_share, buy.predicted_leftover) == approx(
        (row.run_out_chance, row.expected_leftover)
    )
    assert (buy.realised_run_out_share, buy.realised_leftover) == (0.5, row.order_now / 2)
