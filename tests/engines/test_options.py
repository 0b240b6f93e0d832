"""The supplier's terms, and the options once the supplier has gone."""

import math

import numpy as np
import pytest
from cases import FALLING, option_problem
from pytest import approx
from scipy import integrate, stats

import fpopt
from fpopt import InputError, Levels, Problem, evaluate, replay, simulate, solve
from fpopt._engines.breakdown import ALL_PARTS
from fpopt._engines.exact.solve import solve_until
from fpopt._engines.exact.states import first_states

pytestmark = pytest.mark.filterwarnings("ignore:demand rises", "ignore:rare events")
LEAVING = Problem(
    demand="6*exp(-0.2*t)",
    horizon=10,
    lead_time=1,
    holding_cost=0.2,
    backorder_cost=20,
    setup_cost=10,
    unit_cost=2,
    last_order_time=2,
    disposal_cost=0.2,
    fallback_cost=8,
)
LOST_SALES = FALLING.replace(lead_time=0, fallback_cost=4, fallback_from=0)
EVERYTHING = Problem(
    demand=2.4,
    horizon=10,
    lead_time=1,
    holding_cost=0.3,
    backorder_cost=6,
    setup_cost=3,
    unit_cost=1,
    min_order=5,
    pack_size=2,
    late_unit_cost="1+0.1*t",
    repair_share=0.25,
    repair_cost=1.5,
    fallback_cost="9*exp(-0.05*t)",
    last_order_time=3,
    disposal_cost=0.1,
    early_disposal=True,
    switch_cost="8*exp(-0.15*t)",
    discount_rate=0.05,
    demand_size="1:0.6 3:0.4",
    demand_uncertainty=0.5,
)
SWITCHING = {"fallback_cost": 6, "switch_cost": "4*exp(-0.15*t)", "discount_rate": 0.02}


def periodic(means, **fields):
    """Each period's demand comes in a pulse just after its review."""
    pieces = (f"{i + 1e-5},{mean / 1e-5}:{i + 1},0" for i, mean in enumerate(means))
    return Problem(
        demand="P|" + ":".join(pieces),
        horizon=len(means),
        lead_time=0,
        unit_cost=0,
        holding_cost=1,
        review_period=1,
        **fields,
    )


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [  # From an independent solver, good to about 3e-5
        (FALLING.replace(review_period=1), 89.7112),
        (FALLING.replace(review_period=0.7, setup_cost=0, first_instalment=False), 58.2212),
        (FALLING.replace(min_order=30), 102.1157),
        (FALLING.replace(pack_size=12, setup_cost=2), 68.4336),
        (FALLING.replace(min_order=10, pack_size=4, setup_cost=0, initial_stock=-3), 63.6131),
        (FALLING.replace(late_unit_cost="1+0.2*t"), 93.4458),
        (FALLING.replace(unit_cost=2, late_unit_cost="2*exp(-0.3*t)"), 101.8332),
        (FALLING.replace(repair_share=0.4, repair_cost=0.5), 68.9832),
        (FALLING.replace(fallback_cost=3), 86.0508),
        (LEAVING, 96.3119),
        (LEAVING.replace(fallback_cost="12*exp(-0.2*t)", fallback_from=5), 84.067),
        (LEAVING.replace(holding_cost=0.6, early_disposal=True), 121.7953),
        (LEAVING.replace(fallback_cost=12, switch_cost="6*exp(-0.2*t)"), 70.1844),
        (LOST_SALES, 81.9571),
        (LOST_SALES.replace(review_period=1, **SWITCHING), 71.4275),
        (EVERYTHING, 49.7442),
    ],
)
def test_reference_optima(problem, optimum):
    assert solve(problem).cost == approx(optimum, rel=2e-4)


def test_the_four_period_case_has_its_known_levels():
    best = solve(periodic([20, 40, 60, 40], setup_cost=100, backorder_cost=10, fallback_cost=0))
    assert best.cost == approx(332.177, rel=2e-4)
    assert best.policy.reorder_level(range(4)).tolist() == [15, 28, 55, 28]
    assert best.policy.order_up_to(range(4)).tolist() == [67, 49, 109, 49]
    assert best.policy.order(0.5, -100) == 0


@pytest.mark.parametrize(
    ("mean", "levels", "cost"), [(10, (6, 40), 35.022), (20, (14, 62), 49.173)]
)
def test_a_long_horizon_is_the_published_periodic_optimum(mean, levels, cost):
    """Zheng and Federgruen 1991, as stockpyl's tests quote it."""
    short, long = (solve(periodic([mean] * n, setup_cost=64, backorder_cost=9)) for n in (90, 150))
    assert (long.cost - short.cost) / 60 == approx(cost, rel=2e-4)
    assert (long.policy.reorder_level(1), long.policy.order_up_to(1)) == levels


def test_a_single_buy_with_lost_sales_has_a_closed_form():
    problem = LEAVING.replace(lead_time=0, last_order_time=0, fallback_cost="8-0.5*t")
    found, demand = evaluate(problem, Levels(19, 20)), stats.poisson(problem.expected_demand)

    def lost_at(t):
        return (8 - 0.5 * t) * problem.rate(t) * stats.poisson.sf(19, problem.demand_between(0, t))

    assert found.fallback == approx(integrate.quad(lost_at, 0, 10)[0], rel=1e-8)
    assert found.run_out_chance == approx(demand.sf(20), rel=1e-9)
    assert found.leftover == approx(demand.cdf(np.arange(20)).sum(), rel=1e-9)
    assert (found.backorder, found.orders) == (0, 1)


def test_a_replay_by_hand():
    problem = LEAVING.replace(pack_size=4, repair_share=0.5, repair_cost=1, fallback_from=5)
    path = replay(problem, Levels(0, 2), [1, 4, 4.5, 6], [3, 2, 5, 2], repaired=[0, 0, 1, 0])
    events = path.to_frame()
    assert path.orders == [(-1, 4)]
    assert list(events.event[3:]) == [
        *("demand", "demand", "repair", "fallback", "demand", "fallback", "end")
    ]
    parts = {"setup": 10, "purchase": 8, "holding": 0.2 * 7, "backorder": 20, "fallback": 24}
    assert path.cost == approx(sum(parts.values()) + 5) == events.cost_so_far.iloc[-1]
    assert {part: getattr(path.evaluation, part) for part in parts} == approx(parts)
    assert (path.evaluation.fill_rate, path.evaluation.run_out_chance) == approx((9 / 12, 1))


def test_a_policy_is_asked_only_at_reviews_and_its_orders_are_rounded_up():
    problem = FALLING.replace(review_period=2, min_order=5, pack_size=3, first_instalment=False)
    path = replay(problem, Levels(4, 5), [0.5, 1, 2, 2.5, 3, 3.1, 3.2, 3.3, 3.4])
    assert path.orders == [(0, 6), (2, 6), (4, 6)]


def test_a_narrow_pulse_between_reviews_does_not_double_the_positions():
    costs = {"setup_cost": 100, "backorder_cost": 10}
    pulsed = periodic([40] * 8, **costs)
    even = pulsed.replace(demand=40)
    widths = [len(first_states(each, each.deadline, 1e-4).positions) for each in (pulsed, even)]
    assert widths[0] < 2 * widths[1]


@pytest.mark.parametrize("seed", range(12))
def test_a_cost_that_need_not_be_exact_is_still_well_within_the_tolerance(seed):
    problem = option_problem(seed)
    rough = solve_until(problem, problem.deadline, 1e-3, is_cost_exact=False)
    assert rough.cost == approx(evaluate(problem, rough.policy).cost, rel=3e-5)


@pytest.mark.parametrize("seed", range(48))
def test_any_combination_of_fields(seed):
    problem = option_problem(seed)
    best = solve(problem, 3e-4)
    rivals = [best.policy, "last-time-buy", Levels(1, 6), ("look-ahead", "rule-of-thumb")[seed % 2]]
    rivals += ["myopic:tables"] * (problem.review_period is None)
    for policy in rivals:
        exact = evaluate(problem, policy)
        assert exact.cost >= best.cost - best.error
        assert exact.cost == approx(sum(getattr(exact, part) for part in ALL_PARTS))

        sample = simulate(problem, policy, 4000, seed)
        assert sample.mean == approx(exact.cost, abs=2.3 * sample.half_width + 1e-3 * exact.cost)
        for name in (*ALL_PARTS, "orders", "leftover"):
            noise = 2.5 * sample.half_width + 0.03 * abs(getattr(exact, name)) + 0.05
            assert getattr(sample.evaluation, name) == approx(getattr(exact, name), abs=noise), name
        assert sample.evaluation.fill_rate == approx(exact.fill_rate, abs=0.02)
        assert sample.evaluation.run_out_chance == approx(exact.run_out_chance, abs=0.035)
        assert sample.replay(7).to_frame().cost_so_far.iloc[-1] == approx(sample.costs[7])

    for option, absent in (("early_disposal", False), ("switch_cost", None)):
        if getattr(problem, option):
            assert best.cost - best.error <= solve(problem.replace(**{option: absent}), 1e-3).cost


@pytest.mark.parametrize("problem", [EVERYTHING, *map(option_problem, range(12))])
def test_the_optimum_saves_and_loads_whole(problem, tmp_path):
    best = solve(problem, 1e-3)
    best.policy.save(tmp_path / "policy.csv")
    problem.save(tmp_path / "problem.toml")
    loaded = fpopt.LevelTable.load(tmp_path / "policy.csv")
    assert type(loaded) is type(best.policy)
    assert loaded.to_csv() == best.policy.to_csv()
    assert Problem.load(tmp_path / "problem.toml") == problem
    assert evaluate(problem, tmp_path / "policy.csv").cost == approx(best.cost, rel=1e-7)


def test_the_three_questions_restate_the_optimum():
    """A path followed by hand with `order`, `switches` and `dispose` is the simulator's."""
    problem = LOST_SALES.replace(
        review_period=0.7, pack_size=5, initial_stock=60, early_disposal=True, **SWITCHING
    )
    policy, times = solve(problem).policy, np.linspace(0.1, 6, 45)
    stock, by_hand = 60, []
    for t in 0.7 * np.arange(15):
        stock = max(stock - np.count_nonzero((t - 0.7 < times) & (times < t)), 0)
        ordered = policy.order(t, stock)
        if policy.switches(t, stock + ordered):
            by_hand.append(("switch", stock + ordered))
            break
        given_up = policy.dispose(t, stock + ordered)
        by_hand += [("order", ordered)] * bool(ordered) + [("disposal", given_up)] * bool(given_up)
        stock += ordered - given_up
    log = replay(problem, policy, times).to_frame()
    taken = log[log.event.isin(["order", "disposal", "switch"])]
    assert list(zip(taken.event, taken.quantity, strict=True)) == by_hand
    assert {"disposal", "switch"} <= set(taken.event)


def test_levels_are_given_only_where_the_orders_have_that_form():
    disposing = solve(LEAVING.replace(holding_cost=0.6, early_disposal=True)).policy
    s, up_to = disposing.reorder_level(1.0), disposing.order_up_to(1.0)
    assert disposing.order(1.0, [s + 1, s, s - 9]).tolist() == [0, up_to - s, up_to - s + 9]
    assert disposing.reorder_level(5.0) == -math.inf
    with pytest.raises(InputError, match=r"not of \(s, S\) form"):
        solve(FALLING.replace(pack_size=12)).policy.reorder_level(1.0)


def test_heuristics_plan_for_the_demand_that_repair_leaves():
    repaired, thinner = FALLING.replace(repair_share=0.25), FALLING.replace(demand="0.6*(10-t)")
    assert evaluate(repaired, "look-ahead").cost == approx(evaluate(thinner, "look-ahead").cost)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"fallback_cost": 5, "fallback_from": 2}, "on their way.*lead_time = 0.*= 1.75"),
        ({"early_disposal": True}, "early_disposal needs a fallback_cost"),
        ({"switch_cost": 0}, "switch_cost needs a fallback_cost"),
        ({"fallback_cost": 1, "fallback_from": 11}, "at most the horizon"),
        ({"fallback_cost": "5-t"}, "fallback_cost is '5-t': it is negative"),
        ({"late_unit_cost": "exp(-t)", "disposal_cost": -0.5}, "a salvage above the price"),
        ({"review_period": 1e-9}, "review_period"),
        ({"pack_size": 2.5}, "pack_size"),
        ({"repair_share": 30}, "repair_share is 30; it must be 1 or less"),
    ],
)
def test_what_cannot_be_solved_is_refused_with_the_way_out(fields, words):
    with pytest.raises(InputError, match=words):
        FALLING.replace(**fields)


def test_myopic_does_not_apply_under_a_review_period():
    with pytest.raises(InputError, match="review_period"):
        evaluate(FALLING.replace(review_period=1), "myopic")


def test_advice_says_when_to_give_stock_up_and_when_to_switch():
    problem = LEAVING.replace(holding_cost=0.6, early_disposal=True, switch_cost="9*exp(-0.1*t)")
    best = solve(problem)
    text = fpopt.advise(problem, best).text
    kept = 40 - best.policy.dispose(3.0, 40)
    assert f"From time 3, give up any stock above {kept} units" in text
    assert "switch if the stock has run out" in text
    assert f"{best.evaluation.run_out_chance:.1%}" in text


def test_a_last_order_time_that_rounding_moves_does_not_stall_the_solver():
    """Here (6.6 + L) − L is the very next number after 6.6."""
    fields = {"demand": "3.349*exp(-0.2214*t)", "horizon": 22, "lead_time": 2.633, "unit_cost": 1}
    fields |= {"holding_cost": 0.5, "backorder_cost": 13, "last_order_time": 6.6}
    problem = Problem(**fields, fallback_cost=56, switch_cost="56*exp(-0.09*t)")
    assert solve(problem).steps < 5000
