"""The supplier's terms and the options after the supplier, as users meet them."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import fpopt
from fpopt._engines.breakdown import ALL_PARTS
from fpopt._model.problem import OPTIONS

BASE = fpopt.Problem(
    demand=2,
    horizon=6,
    lead_time=0.5,
    holding_cost=0.6,
    backorder_cost=9,
    unit_cost=2,
    setup_cost=3,
)
EVERYTHING = {
    "last_order_time": 2,
    "late_unit_cost": "2+0.1*t",
    "review_period": 0.5,
    "min_order": 3,
    "pack_size": 2,
    "fallback_cost": "9-0.1*t",
    "fallback_from": 3,
    "switch_cost": "8*exp(-0.2*t)",
    "repair_share": 0.2,
    "repair_cost": 0.5,
}


def test_flags_state_the_same_problem_as_python_and_the_parts_shown_add_up(run):
    BASE.save("p.toml")
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in EVERYTHING.items()]
    command = ("compare", "p.toml", *flags, "--early-disposal", "--policy", "levels:1,5")
    header, _, *lines = run(*command, "--out", "t.md").out.splitlines()
    best = fpopt.solve(BASE.replace(**EVERYTHING, early_disposal=True))
    assert header.split()[8:11] == ["fallback", "switch", "repair"]
    cost, _, *parts = map(float, lines[0].split()[1:10])
    assert cost == approx(best.cost, abs=0.01)
    assert sum(parts) == approx(cost, abs=0.04)
    head, _, first, _ = (line.split(" | ") for line in Path("t.md").read_text().splitlines())
    chance = first[head.index("Run-out chance (%)")]
    assert float(chance) == approx(100 * best.evaluation.run_out_chance, abs=0.01)


@pytest.mark.parametrize("command", ["compare", "sweep", "solve", "simulate", "tune", "verify"])
def test_help_lists_the_options_last(run, command):
    flags = re.findall(r"^  --([a-z-]+)", run(command, "--help").out, re.MULTILINE)
    assert flags[-len(OPTIONS) :] == [name.replace("_", "-") for name in OPTIONS]


def test_a_sweep_in_which_some_cases_have_an_option_has_no_holes(run):
    BASE.save("p.toml")
    Path("cases.csv").write_text(
        "last_order_time,fallback_cost,early_disposal,repair_share,repair_cost\n"
        ",,,20%,1\n2,9-0.1*t,1,,\n,,0,,\n"
    )
    run("sweep", "p.toml", "--cases", "cases.csv", "--policy", "levels:1,5", "--out", "t.csv")
    table = pd.read_csv("t.csv")
    extras = ["fallback", "repair", "run_out_chance", "leftover"]
    assert list(table.columns[-5:]) == ["note", *extras]
    assert table[extras].notna().all(axis=None)
    assert table.filter(ALL_PARTS).sum(axis=1).tolist() == approx(table.cost.tolist())
    assert table.early_disposal[::2].tolist() == [False, True, False]


def test_latex_says_why_a_policy_does_not_apply(run):
    BASE.replace(review_period=1, repair_share=0.2).save("p.toml")
    rows = json.loads(run("compare", "p.toml", "--policy=myopic", "--out=t.tex", "--json").out)
    assert rows[1]["note"]
    assert "Myopic chooses its own review" in Path("t.tex").read_text()


def test_a_gap_is_traced_to_the_switch():
    problem = BASE.replace(last_order_time=0, fallback_cost=30, switch_cost=0.5)
    (reason,) = fpopt.explain_gaps(problem, fpopt.Levels(13, 14)).values()
    assert "ignores the option to switch" in reason


def test_solve_prints_a_line_a_review(run):
    problem = BASE.replace(review_period=1)
    problem.save("p.toml")
    lines = [line.split() for line in run("solve", "p.toml").out.splitlines()]
    best = fpopt.solve(problem).policy
    expected = [
        [f"{t}.0000", str(best.reorder_level(t)), str(best.order_up_to(t))] for t in range(5)
    ]
    assert lines[-6:-1] == expected


@pytest.mark.parametrize("uncertainty", [0, 0.4])
def test_solve_gives_another_form_in_words_and_saves_it_whole(run, uncertainty):
    problem = BASE.replace(**EVERYTHING, early_disposal=True, demand_uncertainty=uncertainty)
    problem.save("p.toml")
    out = run("solve", "p.toml", "--out", "best.csv", "--plot", "best.svg").out
    best = fpopt.solve(problem)
    assert " ".join(fpopt.advise(problem, best).text.split()) in " ".join(out.split())
    point, units = re.search(r"1\.0000 .*?(-?\d+) or less +(\d+)", out).groups()
    orders = best.policy.order(1, [int(point), int(point) + 1], customers=2)
    assert orders.tolist() == [int(units), 0]
    assert fpopt.evaluate(problem, "best.csv").cost == approx(best.cost)
    assert "Switch" in Path("best.svg").read_text()
    assert json.loads(run("solve", "p.toml", "--json").out)["policy"] == best.policy.intervals()


def test_solve_shows_the_rules_at_the_last_order_time_and_the_last_delivery(run):
    problem = fpopt.Problem(
        **{"demand": "6*exp(-0.2*t)", "horizon": 10, "lead_time": 1, "last_order_time": 2},
        **{"holding_cost": 0.2, "backorder_cost": 20, "setup_cost": 10, "unit_cost": 2},
        **{"fallback_cost": 12, "disposal_cost": 0.2, "switch_cost": "6*exp(-0.2*t)"},
    )
    problem.save("p.toml")
    out = run("solve", "p.toml").out
    assert re.search(r"2\.000 +\d+ +\d+", out)
    assert re.search(r"3\.000 +no order +- +0", out)
