"""Test beds, benchmarks, sweeps of settings, and a simulation's tail."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cases import FALLING, FLAGS
from pytest import approx

import fpopt
from fpopt import InputError, Levels, Problem, ReorderQuantity, evaluate, solve

# A name means the same problems for ever, so these never change.
DIGESTS = {
    "thesis-cases": "ebefb85ed7b1",
    "thesis-scenarios": "7a82354f681c",
    "wide": "50b35da5449a",
    "lumpy": "634db125df35",
    "uncertain": "f1a548f8ad6f",
    "periodic": "25656f919694",
    "end-of-life": "0f73ee0bd4e3",
}
OWN = """
from dataclasses import dataclass
import fpopt

@dataclass
class Mine:
    top: int = 12
    def decisions(self, problem):
        return fpopt.Levels(2, self.top).decisions(problem)

def twelve(t, position, customers):
    return (position <= 2) * (12 - position)
"""


@pytest.mark.parametrize("name", DIGESTS)
def test_a_test_bed_never_changes_and_each_row_is_a_problem(name):
    rows = fpopt.testbed(name).to_dict("records")
    assert hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:12] == DIGESTS[name]
    assert all(Problem(**row).expected_demand > 0 for row in rows[:40])


def test_a_benchmark_summarises_each_problems_own_gap():
    few = fpopt.testbed("end-of-life").head(3)
    problems = [Problem(**row) for row in few.to_dict("records")]
    gaps = [100 * (evaluate(p, Levels(2, 12)).cost / solve(p).cost - 1) for p in problems]
    (row,) = fpopt.benchmark({"mine": Levels(2, 12)}, {"few": few}).to_numpy().tolist()
    assert row[:3] == ["few", "mine", 3]
    assert row[3:] == approx([np.mean(gaps), np.median(gaps), max(gaps)], rel=1e-3)


def test_a_benchmark_counts_and_names_the_cases_that_it_leaves_out():
    with pytest.warns(UserWarning, match="TeunterHaneveld has no gap on 2 cases.*not constant"):
        table = fpopt.benchmark("teunter-haneveld", fpopt.testbed("thesis-cases").head(3))
    assert table.cases.tolist() == [1]
    with pytest.raises(InputError, match="did you mean wide"):
        fpopt.benchmark("stationary", "wyde")


def test_the_commands_take_a_class_or_a_function_from_a_file(run):
    Path("own.py").write_text(OWN)
    policies = ("--policy=own.py:Mine", "--policy=own.py:twelve", "--testbed=thesis-scenarios")
    outcome = run("benchmark", *policies, "--json", "--out=gaps.tex", "--plot=gaps.pdf")
    mine, twelve = json.loads(outcome.out)
    assert mine["cases"] == 20 and mine["mean_gap_percent"] == approx(twelve["mean_gap_percent"])
    assert f"{mine['worst_gap_percent']:.2f}" in Path("gaps.tex").read_text()
    assert Path("gaps.pdf").read_bytes().startswith(b"%PDF")
    search = ("--policy=own.py:Mine", "--parameter=top=5:40", "--method=exact", "--json")
    best = min(range(5, 41), key=lambda top: evaluate(FALLING, Levels(2, top)).cost)
    assert json.loads(run("tune", *FLAGS, *search).out)["parameters"] == {"top": best}


@pytest.mark.parametrize(
    ("name", "message"),
    [("own.py:Mien", "did you mean Mine"), ("own.py", "name the class"), ("no.py:A", "no file")],
)
def test_a_bad_name_of_a_policy_is_explained(name, message, run):
    Path("own.py").write_text(OWN)
    outcome = run("benchmark", "--policy", name)
    assert outcome.code == 2 and message in outcome.err


def test_a_sweep_gives_a_setting_to_the_policies_that_have_it(run):
    policies = {"lots": ReorderQuantity(2, 5), "levels": Levels(2, 12)}
    table = fpopt.sweep(FALLING, {"Q": [8, 16], "setup_cost": [1, 9]}, policies)
    for row in table.query("policy != 'Optimal'").itertuples():
        policy = ReorderQuantity(2, row.Q) if row.policy == "lots" else Levels(2, 12)
        assert row.cost == approx(evaluate(FALLING.replace(setup_cost=row.setup_cost), policy).cost)
    varied = ("--vary=adjustment=1,9", "--policy=look-ahead:tables", "--json")
    cost = json.loads(run("sweep", *FLAGS, *varied).out)[-1]["cost"]
    assert cost == approx(evaluate(FALLING, fpopt.LookAhead(reading="tables", adjustment=9)).cost)


def test_a_simulation_gives_its_tail_and_saves_its_replications(run, tmp_path):
    simulation = fpopt.simulate(FALLING, Levels(2, 20), 1000)
    ordered = np.sort(simulation.costs)
    assert simulation.quantile(0.9) == ordered[899]
    assert simulation.tail_mean(0.9) == approx(ordered[900:].mean())
    simulation.save(tmp_path / "a.csv")
    run("simulate", *FLAGS, "--policy=levels:2,20", "--replications=1000", "--out=b.csv")
    for name in ("a.csv", "b.csv"):
        assert pd.read_csv(tmp_path / name).cost.to_numpy() == approx(simulation.costs)
