import dataclasses
import json
import re
import subprocess
import sys

import joblib
import numpy as np
import pytest
from cases import FALLING, FLAGS, STANDARD, flags_with, random_problem

from fpopt import InputError, Levels, LevelTable, evaluate, solve, verify
from fpopt._engines.checks import gridded, programs, sizing
from fpopt._research import comparisons

AT_ONCE = STANDARD.replace(lead_time=0, backorder_cost=200)
SMALL = FALLING.replace(demand="0.2*(10-t)", setup_cost=2)
GENERAL = SMALL.replace(
    demand="0.1*(10-t)", demand_size=2, demand_uncertainty=0.5, discount_rate=0.1
)


def failures(result):
    return [check.name for check in result.checks if not check.agrees]


@pytest.mark.parametrize("seed", range(3))
def test_agrees_on_random_problems(seed):
    assert failures(verify(random_problem(seed), steps=8)) == []


def test_with_no_lead_time_the_grid_finds_that_each_unit_costs_only_its_price():
    result = verify(AT_ONCE, steps=4)
    assert failures(result) == []
    grid = result.checks[2]
    assert grid.value == pytest.approx(40, rel=1e-8)
    assert grid.tolerance < 1e-5


@pytest.mark.parametrize(
    "changes",
    [
        {"demand": "0.8*(10-t)", "setup_cost": 0.7, "backorder_cost": 1000},
        {"lead_time": 0.001, "backorder_cost": 1000},
        {"initial_stock": -6, "late_unit_cost": 0.7, "setup_cost": 30, "last_order_time": 1},
    ],
)
def test_dear_backorders_leave_the_grid_right_and_sharp(changes):
    problem = AT_ONCE.replace(**changes)
    best = solve(problem, 1e-6)
    (check,) = comparisons.against_finer_grids(problem, best)
    assert check.agrees
    assert check.tolerance < 5e-5 * best.cost


def test_the_simulation_allows_for_a_cost_that_no_path_met(monkeypatch):
    monkeypatch.setattr(comparisons, "_CUSTOMERS", 1e4)
    problem = STANDARD.replace(demand=1e-5, backorder_cost=1000)
    (check,) = comparisons.against_simulation(problem, solve(problem), seed=0)
    assert check.value == 0 < check.reference
    assert check.agrees


@pytest.mark.parametrize("problem", [SMALL, AT_ONCE])
@pytest.mark.parametrize("factor", [0.995, 1.005])
def test_catches_a_wrong_cost(problem, factor):
    best = solve(problem)
    wrong = dataclasses.replace(best, cost=factor * best.cost)
    caught = failures(verify(problem, wrong, steps=2))
    assert caught == ["refined grid", "simulation", "policy's cost"]


def test_catches_a_wrong_policy_whatever_cost_it_claims():
    best = solve(SMALL)
    policy = Levels(lambda t: best.policy.reorder_level(t) + 1, best.policy.order_up_to)
    boastful = dataclasses.replace(best, policy=policy)
    honest = dataclasses.replace(boastful, cost=evaluate(SMALL, policy).cost)
    assert failures(verify(SMALL, boastful, steps=2)) == ["simulation", "policy's cost"]
    assert failures(verify(SMALL, honest, steps=2)) == ["refined grid"]


@pytest.mark.parametrize(("column", "shift"), [(1, -1), (2, 1)])
def test_catches_one_level_that_is_off_by_one(column, shift):
    problem = AT_ONCE.replace(demand="0.8*(10-t)", setup_cost=3, lead_time=0.01)
    best = solve(problem, 1e-6)
    rows = best.policy.rows.copy()
    rows[2, column] += shift
    boastful = dataclasses.replace(best, policy=LevelTable(rows, best.policy.end))
    honest = dataclasses.replace(boastful, cost=evaluate(problem, boastful.policy).cost)
    assert not comparisons.against_evaluation(problem, boastful)[0].agrees
    assert not comparisons.against_finer_grids(problem, honest)[0].agrees


def test_the_linear_program_catches_a_wrong_induction(monkeypatch):
    induction = comparisons.induction
    monkeypatch.setattr(comparisons, "induction", lambda process: induction(process) + 1e-4)
    assert "linear program" in failures(verify(SMALL, steps=2))


def test_the_form_check_catches_a_second_ordering_region(monkeypatch):
    def planted(process):
        values = programs.linear_program(process)
        values.before[1][0, -1] -= 0.01
        return values

    monkeypatch.setattr(comparisons, "linear_program", planted)
    assert failures(verify(SMALL, steps=2)) == ["(s, S) form"]


def test_the_milp_catches_lots_that_are_not_the_best(monkeypatch):
    lot_sizes = comparisons.lot_sizes
    too_many = len(lot_sizes(SMALL).sizes) + 1
    monkeypatch.setattr(comparisons, "lot_sizes", lambda *a: lot_sizes(*a, min_orders=too_many))
    assert failures(verify(SMALL, steps=2)) == ["lot-sizing MILP"]


def test_says_what_it_takes_in_place_of_a_policy():
    with pytest.raises(InputError, match=r"solution is <LevelTable.*fpopt.solve\(problem\)"):
        verify(SMALL, solve(SMALL).policy)


def test_threads_finish_and_nothing_that_is_printed_meanwhile_is_lost():
    script = f"""
import time
from concurrent.futures import ThreadPoolExecutor
from fpopt import Problem, verify

with ThreadPoolExecutor() as pool:
    runs = [pool.submit(verify, {SMALL!r}, steps=8) for _ in range(3)]
    printed = 0
    while not all(run.done() for run in runs):
        print(printed, flush=True)
        printed += 1
        time.sleep(0.01)
print(printed, all(run.result().agrees for run in runs))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=300, check=True
    )
    *counted, total, agreed = done.stdout.split()
    assert (counted, agreed, done.stderr) == ([str(n) for n in range(int(total))], "True", "")


@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
def test_other_processes_give_the_same_checks(backend):
    expected = verify(SMALL, steps=2)
    pool = joblib.Parallel(2, backend=backend, timeout=300)
    assert pool([joblib.delayed(verify)(SMALL, steps=2)]) == [expected]


def test_a_policy_with_two_ordering_regions_is_not_s_up_to():
    after = np.array([9.0, 3, 9, 2, 4])
    assert not comparisons._is_s_up_to(np.minimum(after, [4, 4, 4, 9, 9]), after, 2, 1e-9)
    after[1] = 9
    assert comparisons._is_s_up_to(np.minimum(after, [4, 4, 4, 9, 9]), after, 2, 1e-9)


def test_a_solver_that_stops_early_exits_1(run, monkeypatch):
    monkeypatch.setattr(programs, "SECONDS", 1e-6)
    outcome = run("verify", *FLAGS, "--steps", 8, "--json")
    result = json.loads(outcome.out)
    assert (outcome.code, result["agrees"]) == (1, False)
    assert "time limit" in result["checks"][0]["detail"]


def test_refusals_name_a_size_that_works():
    with pytest.raises(InputError, match="700 or less"):
        verify(STANDARD.replace(demand=2000))
    with pytest.raises(InputError, match=r"use \d+ or fewer") as refusal:
        verify(FALLING, steps=10**6)
    most = int(re.search(r"use (\d+)", str(refusal.value))[1])
    assert len(sizing.process_that_fits(FALLING, most).times) == most + 2


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(comparisons, "_CUSTOMERS", 2e6)
    monkeypatch.setattr(sizing, "_MAX_WORK", 1e7)


@pytest.mark.parametrize(
    "changes",
    [
        {"initial_stock": -3, "first_instalment": False, "disposal_cost": -0.4},
        {"demand_size": "1:0.7 4:0.3", "last_order_time": 4, "late_unit_cost": 1.5},
        {"demand_uncertainty": 0, "lead_time": 0},
        {"lead_time": 12},
    ],
)
def test_agrees_on_lumpy_uncertain_and_discounted_problems(changes, quick):
    result = verify(GENERAL.replace(**changes), steps=4)
    assert (failures(result), result.left_out) == ([], {})
    grid = result.checks[2]
    assert grid.tolerance < 2e-4 * grid.reference


def test_customers_in_pairs_cost_what_single_units_at_twice_the_costs_do():
    pairs = SMALL.replace(demand_size={2: 1})
    singles = SMALL.replace(demand="0.1*(10-t)", holding_cost=0.4, backorder_cost=40, unit_cost=2)
    of_pairs, of_singles = (
        gridded.induction(gridded.gridded(problem, 10, gridded.States(-80, 80)))
        for problem in (pairs, singles)
    )
    assert of_pairs == pytest.approx(of_singles, rel=1e-9)


def test_catches_a_wrong_cost_under_all_three_fields(quick):
    best = solve(GENERAL, 1e-6)
    wrong = dataclasses.replace(best, cost=0.98 * best.cost)
    caught = failures(verify(GENERAL, wrong, steps=2))
    assert caught == ["refined grid", "simulation", "policy's cost"]


def test_catches_a_wrong_level_at_one_count_of_customers(quick):
    best = solve(GENERAL, 1e-6)
    layers = best.policy.layers.copy()
    layers[2, 1:, 2] += 1
    boastful = dataclasses.replace(best, policy=LevelTable(layers, best.policy.end))
    honest = dataclasses.replace(boastful, cost=evaluate(GENERAL, boastful.policy).cost)
    assert not comparisons.against_evaluation(GENERAL, boastful)[0].agrees
    assert not comparisons.against_finer_grids(GENERAL, honest)[0].agrees


def test_the_linear_program_catches_an_induction_that_does_not_learn(monkeypatch):
    process = sizing.process_that_fits(GENERAL, 4)
    assert comparisons.against_induction(process)[0].agrees
    expectation = process.expectation
    monkeypatch.setattr(process, "expectation", lambda p, values: expectation(p, values[:1]))
    assert not comparisons.against_induction(process)[0].agrees


def test_a_check_that_is_left_out_is_named_with_its_reason(run, monkeypatch, quick):
    monkeypatch.setattr(sizing, "_MAX_STAGE_WORK", 100)
    result = verify(GENERAL)
    assert list(result.left_out) == ["linear program", "refined grid"]
    assert "refined grid: left out, since it needs" in str(result)
    outcome = run("verify", *flags_with("--demand", "0.3"), "--demand-uncertainty", 0.1)
    assert "The refined grid was left out: it needs" in outcome.out
    assert "All checks agree" not in outcome.out
