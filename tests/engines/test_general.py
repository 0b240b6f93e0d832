"""Lumpy, uncertain and discounted demand."""

import dataclasses

import numpy as np
import pytest
from cases import FALLING, general_problem, random_problem
from pytest import approx
from scipy import integrate, stats

import fpopt
from fpopt import InputError, Levels, LevelTable, evaluate, replay, simulate, solve
from fpopt._engines.exact.states import States
from fpopt._policies.names import built_in_policies

pytestmark = pytest.mark.filterwarnings("ignore:demand rises", "ignore:rare events")
SLOW = fpopt.Problem(
    demand="0.8*exp(-0.05*t)",
    horizon=24,
    lead_time=2,
    holding_cost=0.2,
    backorder_cost=20,
    setup_cost=15,
    unit_cost=10,
    first_instalment=False,
)
DOUBTED = SLOW.replace(demand_size=2, demand_uncertainty=0.6)


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [  # From an independent solver, good to about 1e-4
        (FALLING.replace(discount_rate=0.1), 69.6848),
        (FALLING.replace(discount_rate=0.1, setup_cost=0), 36.9777),
        (FALLING.replace(demand_size=3), 100.8313),
        (FALLING.replace(demand_size={1: 7, 2: 2, 6: 1}), 94.1993),
        (FALLING.replace(demand_uncertainty=0.5), 88.0684),
        (FALLING.replace(demand_uncertainty=0.25, setup_cost=0), 48.3538),
        (FALLING.replace(demand_uncertainty=0.4, last_order_time=4, late_unit_cost=1.5), 113.0897),
        (SLOW.replace(demand_uncertainty=1), 231.5016),
        (DOUBTED, 265.5244),
        (DOUBTED.replace(last_order_time=0), 458.8318),
        (
            DOUBTED.replace(
                demand_size="1:0.6 3:0.4", discount_rate=0.01, initial_stock=4, disposal_cost=-2
            ),
            161.4509,
        ),
    ],
)
def test_reference_optima(problem, optimum):
    assert solve(problem).cost == approx(optimum, rel=2e-4)


@pytest.mark.parametrize("seed", [1, 2, 5, 8, 9])
def test_pairs_are_single_units_at_twice_the_prices(seed):
    units = random_problem(seed)
    prices = ("holding_cost", "backorder_cost", "unit_cost", "disposal_cost")
    pairs = units.replace(
        demand=lambda t: 2 * units.rate(t),
        demand_size={2: 1},
        initial_stock=2 * units.initial_stock,
        late_unit_cost=units.late_price / 2,
        **{name: getattr(units, name) / 2 for name in prices},
    )
    one, two = solve(units), solve(pairs)
    assert two.cost == approx(one.cost, abs=one.error + two.error)
    single = evaluate(units, Levels(1, 7))
    exact = dataclasses.astuple(dataclasses.replace(single, leftover=2 * single.leftover))
    assert dataclasses.astuple(evaluate(pairs, Levels(2, 14))) == approx(exact, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("slight", [{"demand_uncertainty": 1e-5}, {"discount_rate": 1e-10}])
def test_a_slight_doubt_or_discount_gives_the_plain_cost(slight):
    assert solve(FALLING.replace(**slight)).cost == approx(solve(FALLING).cost, rel=1e-4)
    for policy in ("look-ahead", "myopic", "last-time-buy"):
        exact = dataclasses.astuple(evaluate(FALLING, policy))
        assert dataclasses.astuple(evaluate(FALLING.replace(**slight), policy)) == approx(exact)


def test_uncertainty_is_a_mixture_of_known_rates():
    table, shape = fpopt.LookAhead().decisions(FALLING), 0.3**-2

    def weighted(level):
        known = evaluate(FALLING, table, actual_demand=f"{level}*0.8*(10-t)")
        return known.cost * stats.gamma.pdf(level, shape, scale=1 / shape)

    mixture = integrate.quad(weighted, 0, 6, epsrel=1e-8)[0]
    assert evaluate(FALLING.replace(demand_uncertainty=0.3), table).cost == approx(
        mixture, rel=1e-7
    )


@pytest.mark.parametrize("seed", range(28))
def test_every_policy(seed):
    problem = general_problem(seed)
    best, finer = solve(problem, 1e-3), solve(problem, 2e-5)
    assert -finer.error <= best.cost - finer.cost <= best.error
    for policy in [finer.policy, *built_in_policies(), Levels(-1, 6)]:
        try:
            exact = evaluate(problem, policy)
        except InputError as reason:
            assert "not constant" in str(reason)
            continue
        assert exact.cost >= finer.cost - finer.error
        sample = simulate(problem, policy, 3000, seed)
        assert sample.mean == approx(exact.cost, abs=2.2 * sample.half_width + 1e-6)
        assert sample.evaluation.fill_rate == approx(exact.fill_rate, abs=0.03)
        assert sample.evaluation.orders == approx(exact.orders, rel=0.06, abs=0.02)
        assert sample.replay(7).cost == approx(sample.costs[7])


def test_a_replay_by_hand():
    problem = FALLING.replace(lead_time=1, discount_rate=0.1)
    path = replay(problem, Levels(0, 4), [5, 2], sizes=[6, 1])

    def worth(start, end):
        return (np.exp(-0.1 * start) - np.exp(-0.1 * end)) / 0.1

    stock = 0.2 * (4 * worth(0, 2) + 3 * worth(2, 5) + 4 * worth(6, 10)) + 20 * 3 * worth(5, 6)
    assert path.orders == [(-1, 4), (5, 7)]
    assert path.cost == approx(14 + 17 * np.exp(-0.5) + stock)
    assert (path.evaluation.fill_rate, path.evaluation.orders) == approx((4 / 7, 2))
    assert path.net_stock.min() == -3


@pytest.mark.parametrize("sizes", [[1], [1, 0], [1, 1.5], "ab"])
def test_a_replay_refuses_bad_sizes(sizes):
    with pytest.raises(InputError, match="sizes"):
        replay(FALLING, Levels(0, 4), [5, 2], sizes=sizes)


def test_a_learning_policy_saves_and_loads(tmp_path):
    best = solve(DOUBTED.replace(last_order_time=15, late_unit_cost=12))
    assert best.policy.order_up_to(6.0, customers=8) > best.policy.order_up_to(6.0)
    assert best.policy.reorder_level([6, 6], customers=[0, 8]).tolist() == [
        best.policy.reorder_level(6.0, customers) for customers in (0, 8)
    ]
    best.policy.save(tmp_path / "policy.csv")
    loaded = LevelTable.load(tmp_path / "policy.csv")
    assert loaded == best.policy
    assert (
        evaluate(DOUBTED.replace(last_order_time=15, late_unit_cost=12), loaded).cost == best.cost
    )
    assert "customers" not in solve(SLOW.replace(demand_size=2)).policy.to_frame()


def test_a_written_table_counts_customers_even_at_a_known_rate(tmp_path):
    (tmp_path / "policy.csv").write_text(
        "start,end,reorder_level,order_up_to,customers\n0,22,-1,1,0\n0,9,1,5,3\n9,15,0,2,3\n"
    )
    table = LevelTable.load(tmp_path / "policy.csv")
    assert table.reorder_level(2, [2, 3, 99]).tolist() == [-1, 1, 1]
    assert table.reorder_level(16, [2, 3]).tolist() == [-1, -np.inf]
    sample = simulate(SLOW, table)
    assert evaluate(SLOW, table).cost == approx(sample.mean, abs=2 * sample.half_width)


def test_heuristics_plan_for_plain_demand_and_the_last_time_buy_does_not():
    real = FALLING.replace(demand_size=3, demand_uncertainty=0.5, discount_rate=0.1)
    for policy in (fpopt.RuleOfThumb(), fpopt.LookAhead()):
        assert policy.decisions(real) == policy.decisions(FALLING)
    bought = fpopt.LastTimeBuy().decisions(real).order_up_to(-1)
    costs = [
        evaluate(real, LevelTable([[-1, level - 1, level, -np.inf]], -np.inf)).cost
        for level in (bought - 1, bought, bought + 1)
    ]
    assert np.argmin(costs) == 1


def test_too_many_states_are_refused_before_any_is_allocated():
    with pytest.raises(InputError, match="reduce demand_uncertainty, demand_size"):
        solve(FALLING.replace(demand=2000, demand_uncertainty=2, demand_size=3))


def test_ranges_of_stock_and_of_counts_widen_themselves(monkeypatch):
    problem = DOUBTED.replace(backorder_cost=0.5)
    expected = solve(problem)
    narrow = States(problem, lowest=-3, highest=2, tail=0.9)
    monkeypatch.setattr("fpopt._engines.exact.solve.first_states", lambda *_: narrow)
    found = solve(problem)
    assert found.cost == approx(expected.cost, abs=max(found.error, expected.error))


@pytest.mark.parametrize("stock", [10**5, 10**9])
def test_a_stock_that_outlasts_any_demand_needs_no_more_states(stock):
    problem = DOUBTED.replace(initial_stock=stock)
    sold = integrate.quad(lambda t: problem.demand_between(0, t), 0, 24)[0]
    assert solve(problem).cost == approx(0.2 * (24 * stock - sold), rel=1e-8)


def test_too_wide_a_range_of_stock_is_refused_by_its_cause():
    with pytest.raises(InputError, match="levels closer to initial_stock"):
        evaluate(DOUBTED.replace(initial_stock=5), Levels(2, 10**6))


def test_a_backlog_too_deep_to_follow_is_refused_before_any_state_is_allocated(monkeypatch):
    monkeypatch.delattr("fpopt._engines.exact.evaluate.sweep_forward")
    with pytest.raises(InputError, match="initial_stock"):
        solve(DOUBTED.replace(initial_stock=-(10**6), late_unit_cost=12))


@pytest.mark.parametrize(
    "fields",
    [
        # The best time for the first order is just after the one that arrives at the jump.
        {"demand": "P|5,0:10,3.307", "lead_time": 1.054, "holding_cost": 0.1555}
        | {"backorder_cost": 777, "unit_cost": 7.37, "late_unit_cost": 9.58, "setup_cost": 1}
        | {"first_instalment": False, "demand_size": 2.5, "discount_rate": 0.2},
        # Two grids have the same time nearest to the best one for an order.
        {"demand": "P|5,0:10,72.254", "lead_time": 0.7851, "holding_cost": 0.1766}
        | {"backorder_cost": 17.66, "unit_cost": 5.654, "setup_cost": 60, "last_order_time": 5}
        | {"initial_stock": -40, "demand_size": {12: 1}, "discount_rate": 0.2},
        # The first two grids agree on the value by chance.
        {"demand": "0.08352*(1-t/10)", "lead_time": 0.0972, "holding_cost": 0.2967}
        | {"backorder_cost": 0.5934, "unit_cost": 0.9463, "disposal_cost": -0.5205}
        | {"demand_size": 1.05, "demand_uncertainty": 1},
    ],
)
def test_a_loose_solve_owns_up_to_its_error(fields):
    problem = FALLING.replace(**fields)
    loose = solve(problem, 1e-3)
    assert loose.cost - solve(problem, 1e-5).cost <= loose.error


def test_levels_that_change_at_a_jump_need_no_fine_grid():
    costs = {"holding_cost": 0.13, "backorder_cost": 0.26, "unit_cost": 7.7, "setup_cost": 60}
    problem = FALLING.replace(demand="P|3,0.02:6,0.3:10,0", lead_time=1.1, **costs)
    assert solve(problem.replace(demand_uncertainty=2), 1e-3).steps < 200
