import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import fpopt
from fpopt._planning.forecasting.regression import poisson_forecast as forecast
from fpopt._planning.notes import split_common
from fpopt._planning.part_plan import part_case, part_plan
from fpopt._reports.plan import workbook
from fpopt.plotting import _figures as figures

COSTS = {"lead_time": 2, "holding_cost": 0.2, "backorder_cost": 20, "setup_cost": 15}
FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in COSTS.items()] + ["--horizon=24"]
HISTORY = """part,price,stock,Jan-21,Feb-21,Mar-21
007,10,0,3,0,4
=1+1,10,50,1,2,1
négatif,-10,0,1,2,1
text,10,0,1,two,1
free?,,0,1,2,1
"""


def period_means(rate, decay, periods):
    return -np.diff(rate / decay * np.exp(-decay * np.arange(-periods, 1)))


def test_exact_means_give_the_rate_back():
    fit = forecast(period_means(3, 0.2, 20), "month")
    assert (fit.curve.rate, fit.curve.decay) == approx((3, 0.2))


@pytest.mark.parametrize("decay", [1e-9, 0.05])
def test_the_fit_recovers_a_known_rate(decay):
    histories = np.random.default_rng(0).poisson(period_means(8, decay, 48), (100, 48))
    fits = [forecast(sales.astype(float), "month") for sales in histories]
    assert np.median([fit.curve.rate for fit in fits]) == approx(8, rel=0.03)
    assert np.median([fit.curve.decay for fit in fits]) == approx(decay, abs=0.002)
    assert np.mean([fit.dispersion for fit in fits]) == approx(1, abs=0.06)
    assert sum(bool(fit.notes) for fit in fits) <= 6


@pytest.mark.parametrize(
    ("sales", "rate", "flag"),
    [
        (range(21), 10, "rising"),
        ([0] * 12, 0, "no sales"),
        ([6] + [0] * 11, 0.5, "sparse"),
        ([9, 5, 1], 5, "short"),
        ([0, 0, 12, 0, 0] * 6, 2.4, "stock will be too low"),
        ([2] * 8 + [np.nan] * 4, 2, "4 of 12 months are missing"),
    ],
)
def test_a_doubtful_history_gets_its_mean_and_a_flag(sales, rate, flag):
    fit = forecast(np.array(sales, dtype=float), "month")
    assert (fit.curve.rate, fit.curve.decay) == approx((rate, 0))
    assert flag in " ".join(fit.notes)


def test_a_row_is_what_solve_gives_for_its_formula():
    history = pd.DataFrame([np.round(period_means(3, 0.06, 24))], ["A"], range(1, 25))
    settings = COSTS | {"horizon": 24, "unit_cost": 10, "initial_stock": 2}
    row = fpopt.plan(history, model="poisson", **settings).iloc[0]
    problem = fpopt.Problem(demand=row.demand, first_instalment=False, **settings)
    best = fpopt.solve(problem)
    assert "exp" in row.demand
    assert row.expected_cost == best.cost
    assert fpopt.replay(problem, best.policy, []).orders[0] == (0, row.order_now)
    assert row.last_time_buy_cost == approx(fpopt.solve(problem.replace(last_order_time=0)).cost)
    by_share = settings | {"holding_cost": None, "holding_rate": 0.02}
    by_rate = fpopt.plan(history, model="poisson", **by_share)
    assert by_rate.expected_cost[0] == approx(best.cost)


def test_bad_parts_are_reported_and_the_rest_planned(run):
    Path("in.csv").write_text(HISTORY, encoding="utf-8")
    code, out, err = run("plan", "in.csv", *FLAGS, "--json", "--out", "plan.csv")
    assert code == 0
    assert [row["order_now"] is None for row in json.loads(out)] == [False] * 2 + [True] * 3
    assert json.loads(out)[1]["order_now"] == 0
    for message in ("row 4: price is '-10'", "row 5: Feb-21 is 'two'", "row 6: no price"):
        assert message in err
    saved = pd.read_csv("plan.csv", dtype=str).part.tolist()
    assert saved == ["007", "'=1+1", "négatif", "text", "free?"]


def test_a_workbook_keeps_names_as_text(run):
    Path("in.csv").write_text(HISTORY, encoding="utf-8")
    assert run("plan", "in.csv", *FLAGS, "--out", "plan.xlsx", "--plot", "a.png").code == 0
    cells = openpyxl.load_workbook("plan.xlsx")["plan"]["A"][1:3]
    assert [(cell.value, cell.data_type) for cell in cells] == [("007", "s"), ("=1+1", "s")]
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def catalogue(parts):
    """Part i sells i mod 5 a month at a price of 10 + i, and every part lacks its first month."""
    months = pd.period_range("2021-01", periods=12, freq="M").astype(str)
    rows = [[f"=P{i}", 10 + i, None, *[i % 5] * 11] for i in range(parts)]
    return pd.DataFrame(rows, columns=["part", "price", *months])


def test_a_note_of_half_the_parts_is_said_once():
    own = ["took 'A1'", "not planned: row 1", "rare"]
    notes = [[f"{n} of 1,200 are missing", *own[:2]] for n in (9, 10, 1.5)]
    notes = [*notes, ["rare"], ["rare"], ["took 'A2'"]]
    rows, common = split_common(notes)
    assert common == ["3 of 6 parts: 1.5 to 10 of 1,200 are missing.", "3 of 6 parts: took 'A1'."]
    assert rows == [[own[1]]] * 3 + notes[3:]
    assert split_common([*notes, []]) == ([*notes, []], [])
    assert split_common(notes[:2]) == (notes[:2], [])


def test_a_workbook_leads_with_the_orders_and_what_they_rest_on():
    table = fpopt.plan(catalogue(6), model="poisson", horizon=24, **COSTS)
    book = openpyxl.load_workbook(io.BytesIO(workbook(table)))
    assert book.sheetnames == ["summary", "orders", "plan"]
    summary = {row[0]: row[1] for row in book["summary"].values}
    assert summary["Value"] == sum(table.order_now * np.arange(10, 16))
    assert summary["backorder_cost"] == 20
    assert {"6 of 6 parts: 1 of 12 months are missing.", table.attrs["notes"][0]} <= summary.keys()
    assert not table.notes.str.contains("missing").any()
    assert [row[0] for row in book["orders"].values] == ["part", "=P4", "=P3", "=P2", "=P1"]
    assert next(book["plan"].values) == tuple(table.columns)
    assert [row[0] for row in book["plan"].values][1:] == [f"=P{i}" for i in range(6)]
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


def test_a_long_catalogue_prints_its_largest_orders(run):
    catalogue(50).to_csv("in.csv", index=False)
    lines = run("plan", "in.csv", *FLAGS, "--model=poisson").out.splitlines()
    assert "of 40 parts today" in lines[0]
    values = [float(line.split()[2]) for line in lines if line.startswith("=P")]
    table = fpopt.plan("in.csv", model="poisson", horizon=24, **COSTS)
    assert values == approx(table.order_value.nlargest(20).tolist())
    assert any("--out" in line for line in lines)
    assert "50 of 50 parts: 1 of 12 months are missing." in lines


@pytest.mark.parametrize(
    "changes", [{}, {"model": "poisson", "backorder_cost": None, "target_fill_rate": 0.6}]
)
def test_a_part_comes_back_from_its_row(changes):
    history = fpopt.read_history(pd.DataFrame([period_means(1, 0.1, 12).round()], ["A"], range(12)))
    table = fpopt.plan(history, horizon=6, unit_cost=10, initial_stock=1, **COSTS | changes)
    assert "exp" in table.demand[0]
    problem = part_case(history, table, 0).problem
    assert fpopt.solve(problem).cost == approx(table.expected_cost[0], rel=1e-3)


def test_a_part_in_coarser_units_is_drawn_in_pieces():
    history = fpopt.read_history(pd.DataFrame([[3000] * 12] * 3, [*"ABC"], range(12)))
    table = fpopt.plan(history, model="poisson", horizon=24, unit_cost=10, **COSTS)
    assert table.notes.str.endswith("planned in units of 18").all()
    part = part_plan(history, table, 1)
    assert (part.band.low[0], part.band.high[0]) == stats.poisson(3000).interval(0.9)
    forecast_axes, policy_axes = figures.part_plan(part).axes
    assert forecast_axes.lines[0].get_ydata() == approx(3000)
    assert policy_axes.lines[0].get_ydata()[0] == approx(table.order_up_to[1], rel=0.1)
    assert policy_axes.lines[-1].get_ydata()[1] == table.order_up_to[1]
    assert policy_axes.get_ylim()[1] > table.order_up_to[1]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([*FLAGS, "--out", "./in.csv"], "it is an input"),
        ([*FLAGS, "--out", "plan.doc"], "must end in"),
        ([*FLAGS, "--holding-rate", "0.1"], "both set"),
        ([*FLAGS, "--column", "price=x"], "no column can be 'price'"),
        ([*FLAGS, "--part", "008"], "did you mean 007"),
        (FLAGS[:-1], "missing: horizon"),
    ],
)
def test_a_refusal_writes_nothing(run, flags, cause):
    Path("in.csv").write_text(HISTORY, encoding="utf-8")
    code, _, err = run("plan", "in.csv", *flags)
    assert (code, cause in err) == (2, True)
    assert [path.read_text(encoding="utf-8") for path in Path().iterdir()] == [HISTORY]
