import numpy as np
import pytest
from cases import FALLING, STANDARD
from independent import HEURISTICS
from pytest import approx
from scipy import optimize, stats

from fpopt import (
    InputError,
    LastTimeBuy,
    Levels,
    LevelTable,
    LookAhead,
    Myopic,
    TeunterHaneveld,
    compare,
    evaluate,
    lot_sizes,
    replay,
    solve,
)


@pytest.mark.parametrize(("changes", "costs"), HEURISTICS)
def test_heuristics_match_an_independent_solver(changes, costs):
    problem = STANDARD.replace(**changes)
    policies = [
        kind(adjustment=3.622, reading=reading)
        for reading in ("text", "tables")
        for kind in (LookAhead, Myopic)
    ]
    assert [evaluate(problem, policy).cost for policy in policies] == approx(costs, rel=2e-3)


def test_lots_of_appendix_2():
    problem = STANDARD.replace(lead_time=0.2, setup_cost=6)
    times = [-0.2, 1.527023400248051, 5.9274384384733185, 8.044607662699214, 9.034360178305167]
    assert [round(lot_sizes(problem, t, min_orders=2).sizes[0]) for t in times] == [13, 17, 8, 4, 2]


@pytest.mark.parametrize("demand", ["0.8*(10-t)", "12*exp(-0.3*t)", "6-3*t^2/50"])
def test_lots_meet_equations_12_and_13(demand):
    problem = STANDARD.replace(demand=demand, setup_cost=0.5)
    lots = lot_sizes(problem)
    assert len(lots.sizes) > 3
    assert problem.rate(lots.arrivals[1:]) * np.diff(lots.arrivals) == approx(lots.sizes[1:])
    assert lots.sizes.sum() == approx(problem.expected_demand)


def test_lots_under_steps_are_the_global_best():
    problem = STANDARD.replace(demand="P|2,9:5,0:7,6:10,1", setup_cost=2)
    fine = np.linspace(0, 10, 2001)
    demand = problem.demand_between(0, fine)

    def cost(inner):
        ends = np.append(np.sort(inner), 10)
        stock = problem.demand_between(0, ends[ends.searchsorted(fine)]) - demand
        return 2 * len(ends) + 0.2 * stock.mean() * 10

    searched = min(
        optimize.differential_evolution(cost, [(0, 10)] * n, seed=1, maxiter=30).fun
        for n in (1, 2, 3)
    )
    assert lot_sizes(problem).cost == approx(searched, rel=5e-3)


@pytest.mark.parametrize("service_type", [1, 2])
def test_reorder_level_meets_its_service_level(service_type):
    problem, t, demand = FALLING.replace(lead_time=1), 3.0, np.arange(100)
    mean = problem.demand_between(t, t + 1) * (1 - (t / 9) ** 2)
    pmf = stats.poisson.pmf(demand, mean)
    service = pmf.cumsum()
    if service_type == 2:
        service = np.array([1 - pmf @ np.maximum(demand - r, 0) / mean for r in demand])
    rule = LookAhead(adjustment=2, reading="tables", service_type=service_type, service_level=0.9)
    assert rule.decisions(problem).reorder_level(t) + 1 == np.argmax(service >= 0.9)


def test_a_last_order_at_the_start_is_the_best_single_buy():
    problem = STANDARD.replace(setup_cost=50)
    single_buy = solve(problem.replace(lead_time=10))
    assert evaluate(problem, LookAhead()).cost == approx(single_buy.cost)


def test_replay_by_hand():
    problem = STANDARD.replace(horizon=4, lead_time=1, setup_cost=5, disposal_cost=3)
    path = replay(problem, Levels(0, 2), [1.5, 0.5, 2.0])
    assert path.orders == [(-1, 2), (1.5, 2)]
    holding, backorder = 0.2 * (2 * 0.5 + 1 + 1.5), 20 * 0.5
    assert path.cost == approx(2 * 5 + 4 + holding + backorder + 3)
    assert (path.net_stock[-1], path.evaluation.fill_rate) == (1, approx(2 / 3))


def test_levels_may_be_functions():
    best = solve(FALLING)
    copy = Levels(best.policy.reorder_level, best.policy.order_up_to)
    assert evaluate(FALLING, copy).cost == approx(best.cost, rel=1e-6)


@pytest.mark.parametrize("policy", [solve(FALLING).policy, LookAhead().decisions(FALLING)])
def test_a_saved_policy_costs_the_same(policy, tmp_path):
    policy.save(tmp_path / "policy.csv")
    assert evaluate(FALLING, LevelTable.load(tmp_path / "policy.csv")) == evaluate(FALLING, policy)


def test_a_rising_rate_warns():
    with pytest.warns(UserWarning, match="rises"):
        evaluate(STANDARD.replace(demand="0.8*t"), LookAhead())


def test_too_many_review_times_point_to_simulate(monkeypatch):
    monkeypatch.setattr("fpopt._engines.exact.reviews.MAX_REVIEW_TIMES", 20)
    with pytest.raises(InputError, match="use simulate"):
        evaluate(STANDARD, Myopic(periods=[0.1, 0.1414, 0.173]))


def test_compare_lists_a_policy_that_does_not_apply():
    table = compare(FALLING, [LookAhead(), TeunterHaneveld()]).set_index("policy")
    assert table.loc["Optimal", "gap_percent"] == 0
    assert np.isnan(table.loc["TeunterHaneveld", "cost"])
    assert "constant" in table.loc["TeunterHaneveld", "note"]


@pytest.mark.parametrize("first_instalment", [True, False])
def test_last_time_buy_is_the_cheapest_single_order(first_instalment):
    problem = FALLING.replace(first_instalment=first_instalment, initial_stock=3)
    when = -problem.lead_time if first_instalment else 0

    def single(up_to):
        return Levels(lambda t: np.where(t == when, up_to - 1, -np.inf), up_to)

    cheapest = min(evaluate(problem, single(up_to)).cost for up_to in range(35, 60))
    assert evaluate(problem, LastTimeBuy()).cost == approx(cheapest)
