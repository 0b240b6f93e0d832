"""`verify` under the supplier's terms and the options after the supplier."""

import math

import pytest
from cases import STANDARD, flags_with

from fpopt import InputError, solve, verify
from fpopt._engines.checks import gridded, sizing
from fpopt._research import comparisons

SMALL = STANDARD.replace(demand="0.2*(10-t)", setup_cost=2, lead_time=1, holding_cost=0.5)
ALL = SMALL.replace(
    min_order=3,
    pack_size=2,
    late_unit_cost="1+0.1*t",
    last_order_time=3,
    fallback_cost="9*exp(-0.05*t)",
    fallback_from=4.5,
    early_disposal=True,
    switch_cost="12*exp(-0.2*t)",
    repair_share=0.25,
    repair_cost=1.5,
    disposal_cost=-0.3,
)
REVIEWED = ALL.replace(review_period=1)


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(comparisons, "_CUSTOMERS", 2e5)
    monkeypatch.setattr(sizing, "_MAX_WORK", 1e5)


def failures(result):
    return [check.name for check in result.checks if not check.agrees]


@pytest.mark.parametrize(
    "problem",
    [
        ALL,
        ALL.replace(lead_time=0, fallback_from=2, last_order_time=6, initial_stock=-3),
        REVIEWED.replace(demand_size="1:0.6 3:0.4", demand_uncertainty=0.4, discount_rate=0.05),
    ],
)
def test_agrees_with_all_options_at_once(problem):
    result = verify(problem, steps=3)
    assert (failures(result), list(result.left_out)) == ([], ["(s, S) form"])
    grid = result.checks[1]
    assert grid.tolerance < 1e-3 * grid.reference


@pytest.mark.parametrize(
    "change",
    [
        {"review_period": 2},
        {"min_order": 7},
        {"pack_size": 5},
        {"late_unit_cost": "1+0.2*t"},
        {"fallback_cost": 5},
        {"fallback_from": 6},
        {"early_disposal": False},
        {"switch_cost": None},
        {"repair_share": 0.3},
        {"repair_cost": 1.4},
    ],
    ids=lambda change: next(iter(change)),
)
def test_catches_the_solution_of_a_problem_with_one_option_changed(change):
    other = solve(REVIEWED.replace(**change), 1e-6)
    (check,) = comparisons.against_finer_grids(REVIEWED, other)
    assert not check.agrees


def test_the_grid_finds_the_closed_form_of_one_unit_and_lost_sales():
    problem = STANDARD.replace(
        demand=0.3,
        lead_time=0,
        initial_stock=1,
        unit_cost=100,
        fallback_cost=4,
        fallback_from=0,
        repair_share=0.5,
        repair_cost=2,
    )
    taken = 1 - math.exp(-1.5)  # The chance that the unit goes, of 1.5 wanted on average
    expected = 0.2 * taken / 0.15 + 4 * (1.5 - taken) + 2 * 1.5
    process = gridded.gridded(problem, 3, gridded.widest_states(problem))
    assert gridded.induction(process) == pytest.approx(expected, rel=1e-9)


def test_the_linear_program_catches_an_induction_that_ignores_packs(monkeypatch):
    within_reach = gridded._least_within_reach
    monkeypatch.setattr(gridded, "_least_within_reach", lambda v, *_: within_reach(v, 1, 1))
    (check,) = comparisons.against_induction(sizing.process_that_fits(ALL.replace(pack_size=9), 2))
    assert not check.agrees


def test_the_form_is_checked_where_it_must_hold_and_named_where_not(run):
    result = verify(SMALL.replace(review_period=2, late_unit_cost="1+0.1*t", repair_share=0.2))
    assert (failures(result), result.left_out, result.checks[1].name) == ([], {}, "(s, S) form")
    outcome = run("verify", *flags_with("--demand", "0.3"), "--pack-size", 2, "--steps", 2)
    assert outcome.code == 0
    assert "The (s, S) form was left out: with min_order or pack_size" in outcome.out


def test_refuses_a_pack_that_is_too_large():
    with pytest.raises(InputError, match=r"min_order and pack_size.*500 or less"):
        verify(SMALL.replace(pack_size=10_000))
