import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cases import FALLING, FLAGS

import fpopt

GRID = {"setup_cost": np.array([0, 5]), "last_order_time": [None, 4]}


def test_a_grid_is_compare_on_each_combination():
    table = fpopt.sweep(FALLING, GRID, n_jobs=2)
    one = fpopt.compare(FALLING.replace(setup_cost=5))
    assert list(table.columns) == [*GRID, *one.columns, "run_out_chance", "leftover"]
    assert len(table) == 4 * len(one)
    block = table[(table.setup_cost == 5) & table.last_order_time.isna()]
    assert block[one.columns].reset_index(drop=True).equals(one)


def test_a_blank_keeps_the_problems_value_and_a_bad_case_gets_a_note():
    cases = pd.DataFrame({"case": list("abc"), "lead_time": [None, -1, 0.5]})
    table = fpopt.sweep(FALLING, cases, "last-time-buy").set_index(["case", "policy"])
    assert table.loc[("a", "Optimal")].tolist()[:2] == [0.25, fpopt.solve(FALLING).cost]
    assert table.loc["b"].cost.isna().all()
    assert set(table.loc["b"].note) == {"lead_time is -1; it must be 0 or more"}
    assert table.loc[("c", "LastTimeBuy")].gap_percent > 20


def test_a_policy_that_fails_in_one_case_does_not_stop_the_rest():
    class Fragile:
        def decisions(self, problem):
            return fpopt.Levels(0, int(50 / problem.setup_cost)).decisions(problem)

    table = fpopt.sweep(FALLING, {"setup_cost": [0, 5]}, [Fragile()])
    assert "ZeroDivisionError" in table.note[1]
    assert table.cost[3] == fpopt.evaluate(FALLING.replace(setup_cost=5), "levels:0,10").cost


@pytest.mark.parametrize(
    ("cases", "message"),
    [
        ({"setup": [1]}, "did you mean setup_cost"),
        (pd.DataFrame({"leadtime": [None]}), "did you mean lead_time"),
        ({"setup_cost": []}, "no values"),
        ({}, "no cases"),
        ([1, 2], "must be a DataFrame"),
        (dict.fromkeys(["horizon", "lead_time", "setup_cost"], range(999)), "vary less"),
    ],
)
def test_bad_cases(cases, message):
    with pytest.raises(fpopt.InputError, match=message):
        fpopt.sweep(FALLING, cases)


def costs(outcome):
    return [row["cost"] for row in json.loads(outcome.out)]


def test_the_command_varies_formulas_and_words(run):
    vary = ("--vary", "demand=4,max(0,min(9,8-t))", "--vary", "first-instalment=true,false")
    grid = {"demand": [4, "max(0,8-t)"], "first_instalment": [True, False]}
    outcome = run("sweep", *FLAGS[2:], *vary, "--policy", "myopic", "--json", "--out", "g.csv")
    assert costs(outcome) == pytest.approx(fpopt.sweep(FALLING, grid, "myopic").cost.tolist())
    assert pd.read_csv("g.csv").cost.tolist() == pytest.approx(costs(outcome))


@pytest.mark.parametrize(
    "text",
    [
        'lead_time,demand\n0.5,"P|3,6:10,2"\n,4\n',
        "My cases\r\n\r\nLead Time;Demand\r\n0,5;P|3,6:10,2\r\n;4\r\n;\r\n",
    ],
)
def test_the_command_reads_cases(run, text):
    Path("cases.csv").write_bytes(text.encode("utf-16"))
    pd.DataFrame({"lead_time": [0.5, None], "demand": ["P|3,6:10,2", 4]}).to_excel(
        "cases.xlsx", index=False
    )
    problems = [FALLING.replace(lead_time=0.5, demand="P|3,6:10,2"), FALLING.replace(demand=4)]
    for name in ("cases.csv", "cases.xlsx"):
        outcome = run("sweep", *FLAGS, "--cases", name, "--policy", "optimal", "--json")
        assert costs(outcome) == [fpopt.solve(problem).cost for problem in problems]


def test_the_command_names_a_bad_case(run):
    outcome = run("sweep", *FLAGS, "--vary", "lead_time=-1,0.25")
    assert outcome.code == 0
    assert "Not solved, lead_time=-1: lead_time is -1" in outcome.out
    assert "TeunterHaneveld does not apply to 1 case" in outcome.out
    assert "86.14" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "nothing is varied"),
        (["--vary", "setup_cost"], "write it like"),
        (["--vary", "horizon=1", "--vary", "horizon=2"], "varied twice"),
        (["--vary", "horizon=-1"], "no case can be solved: horizon is -1"),
        (["--vary", "horizon=9", "--out", "gaps.doc"], ".tex"),
    ],
)
def test_the_command_refuses(run, arguments, message):
    outcome = run("sweep", *FLAGS, *arguments)
    assert (outcome.code, message in outcome.err) == (2, True)
