import numpy as np
import pytest
from cases import FALLING, STANDARD
from independent import OPTIMA
from pytest import approx
from scipy import integrate, stats

from fpopt import Levels, Problem, TeunterHaneveld, evaluate, solve
from fpopt._engines.exact import solve as solver
from fpopt._engines.exact.states import States


@pytest.mark.parametrize(("changes", "optimum"), OPTIMA)
def test_matches_an_independent_solver(changes, optimum):
    problem = STANDARD.replace(**changes)
    best = solve(problem)
    assert best.cost == approx(optimum, rel=1e-4)
    assert best.error <= 1e-4 * best.cost
    assert evaluate(problem, best.policy).cost == approx(best.cost, rel=1e-12)


@pytest.mark.parametrize(
    ("rate", "lead_time", "setup", "h", "b", "levels", "cost_rate", "horizon"),
    [(1.5, 2, 100, 20, 150, (3, 8), 107.92358, 60), (50, 1, 1, 10, 25, (50, 57), 95.46, 12)],
)
def test_long_horizon_is_the_published_rq_optimum(
    rate, lead_time, setup, h, b, levels, cost_rate, horizon
):
    """Federgruen and Zheng 1992; Snyder and Shen, Example 5.8."""
    short = Problem(
        demand=rate,
        horizon=horizon,
        lead_time=lead_time,
        holding_cost=h,
        backorder_cost=b,
        setup_cost=setup,
        unit_cost=0,
    )
    one, two = solve(short, 1e-6), solve(short.replace(horizon=2 * horizon), 1e-6)
    assert (two.cost - one.cost) / horizon == approx(cost_rate, abs=0.005)
    assert (two.policy.reorder_level(1), two.policy.order_up_to(1)) == levels


def test_never_ordering_has_a_closed_form():
    problem = FALLING.replace(backorder_cost=0.01)
    backlog_time = 0.8 * (10 * 10**2 / 2 - 10**3 / 6)
    closed_form = 0.01 * backlog_time + 10 * (1 - np.exp(-40)) + 40
    assert solve(problem).cost == approx(closed_form, rel=1e-9)
    assert evaluate(problem, Levels(-np.inf, 0)).cost == approx(closed_form, rel=1e-9)


@pytest.mark.parametrize("changes", [{"lead_time": 10}, {"lead_time": 12}])
def test_a_single_buy_is_found_by_brute_force(changes):
    demand = np.arange(200)

    def cost(stock):
        over, under = np.maximum(stock - demand, 0), np.maximum(demand - stock, 0)
        rate = lambda t: stats.poisson.pmf(demand, 4 * t) @ (0.2 * over + 20 * under)  # noqa: E731
        settled = stats.poisson.pmf(demand, 40) @ (10 * (under > 0) + under)
        return 10 + stock + integrate.quad(rate, 0, 10)[0] + settled

    best = solve(STANDARD.replace(setup_cost=10, **changes))
    assert best.cost == approx(min(map(cost, range(40, 55))), rel=1e-9)


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({"demand": 0}, 0),
        ({"demand": 0, "initial_stock": 5, "disposal_cost": 2}, 5 * 0.2 * 10 + 10),
        ({"demand": 0, "initial_stock": -3}, 10 + 3),
        ({"demand": 0, "initial_stock": -3, "first_instalment": False}, 13 + 3 * 20 * 0.25),
        ({"backorder_cost": 0}, 10 + 40),
        ({"backorder_cost": 0, "initial_stock": -5000}, 10 + 5040),
        ({"lead_time": 0, "setup_cost": 0}, 40),
        ({"initial_stock": 10**6}, 0.2 * (10**7 - 200)),
        ({"holding_cost": 0, "disposal_cost": -1}, 10 + 40),
    ],
)
def test_corners_with_known_answers(changes, cost):
    problem = STANDARD.replace(**{"setup_cost": 10} | changes)
    assert solve(problem).cost == approx(cost, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"lead_time": 2},
        {"holding_cost": 0},
        {"backorder_cost": 0.3},
        {"last_order_time": 4, "disposal_cost": -0.5},
        {"late_unit_cost": 2, "initial_stock": -4, "first_instalment": False},
    ],
)
def test_teunter_haneveld_is_optimal_without_setup_cost(changes):
    problem = STANDARD.replace(**changes)
    assert evaluate(problem, TeunterHaneveld()).cost == approx(solve(problem, 1e-7).cost, rel=2e-7)


@pytest.mark.parametrize(
    "problem",
    [
        FALLING,
        STANDARD.replace(demand="P|3,0:6,12:8,0:10,4", holding_cost=2, disposal_cost=-0.5),
        STANDARD.replace(demand="15*(1+sin(1.2*t))", holding_cost=0.01, unit_cost=0),
    ],
)
def test_the_error_estimate_covers_the_error(problem):
    rough, fine = solve(problem), solve(problem, 1e-7)
    assert -fine.error <= rough.cost - fine.cost <= rough.error
    assert fine.error <= 1e-7 * fine.cost


def test_a_range_that_is_too_narrow_widens_itself(monkeypatch):
    problem = FALLING.replace(backorder_cost=0.6)
    expected = solve(problem).cost
    monkeypatch.setattr(solver, "first_states", lambda *_: States(problem, -2, 3, 1e-4))
    assert solve(problem).cost == approx(expected, rel=1e-6)


def test_a_cap_on_steps_warns(monkeypatch):
    monkeypatch.setattr(solver, "_MAX_STEPS", 200)
    with pytest.warns(UserWarning, match="short of the tolerance"):
        solve(FALLING, 1e-8)


def test_levels_take_arrays_and_end_in_never():
    policy = solve(FALLING).policy
    assert policy.order_up_to([2.0, 6.0]).tolist() == [policy.order_up_to(t) for t in (2.0, 6.0)]
    assert policy.reorder_level(9.9) == -np.inf


def test_a_tolerance_that_rounding_error_rules_out_warns():
    with pytest.warns(UserWarning, match="short of the tolerance"):
        solve(FALLING.replace(backorder_cost=1e9))
