"""Policies that a researcher states: any rule, (r, Q), periodic review, and the usual baseline."""

import numpy as np
import pytest
from cases import FALLING, STANDARD, option_problem
from pytest import approx

import fpopt
from fpopt import (
    InputError,
    Levels,
    Periodic,
    Problem,
    ReorderQuantity,
    Rule,
    Stationary,
    evaluate,
    replay,
    simulate,
)

pytestmark = pytest.mark.filterwarnings("ignore:rare events")


def s(t):
    return np.floor(3 - 0.45 * t)


def up_to(t):
    return np.floor(19.5 - 1.7 * np.maximum(t, 0))


def as_levels(t, position, customers):
    return np.where(position <= s(t), up_to(t) - position, 0)


@pytest.mark.parametrize("problem", [FALLING, *map(option_problem, range(10))])
def test_a_rule_that_restates_levels_costs_the_same(problem):
    expected = evaluate(problem, Levels(s, up_to)).cost
    assert evaluate(problem, Rule(as_levels)).cost == approx(expected, rel=1e-8)


def test_a_rule_need_not_take_arrays_and_may_take_nothing_else():
    def one_at_a_time(t, position, customers):
        return int(up_to(t)) - position if position <= s(t) else 0

    def like_a_model(t, position, customers):
        return as_levels(*np.stack([t, position, customers], axis=1).T)

    expected = evaluate(FALLING, Levels(s, up_to)).cost
    for function in (one_at_a_time, like_a_model):
        assert evaluate(FALLING, Rule(function)).cost == approx(expected, rel=1e-8)


def test_a_rule_that_restates_a_learning_optimum_costs_the_same():
    problem = FALLING.replace(demand="0.2*(10-t)", demand_uncertainty=0.4, pack_size=2)
    best = fpopt.solve(problem, 1e-3)
    rule = Rule(best.policy.order, changes=best.policy.starts)
    assert evaluate(problem, rule).cost == approx(best.cost, rel=1e-7)


def test_a_rule_is_asked_again_and_its_answers_make_one_order():
    problem = FALLING.replace(initial_stock=-30, demand_size=2)
    rule = Rule(lambda t, position, customers: np.where(position <= 2, 12, 0))
    assert replay(problem, rule, [1], sizes=[5000]).orders == [(-0.25, 36), (1, 5004)]
    assert evaluate(problem, rule).cost == approx(evaluate(problem, ReorderQuantity(2, 12)).cost)


def test_a_rule_follows_the_count_even_at_a_known_rate():
    rule = Rule(lambda t, position, customers: 9 * ((customers == 7) & (position <= 3)))
    problem = FALLING.replace(initial_stock=10)
    assert replay(problem, rule, np.arange(1, 12) / 2).orders == [(3.5, 9)]
    assert evaluate(problem, rule).orders == approx(2, abs=1e-3)  # That one, and the settlement
    sample = simulate(problem, rule)
    assert evaluate(problem, rule).cost == approx(sample.mean, abs=2 * sample.half_width)


def test_a_rule_meets_more_demand_than_it_was_planned_for():
    def lots(t, position, customers):
        return np.where((position <= 2) & (t > 6), 7, 0)

    slow = STANDARD.replace(demand=0.01)
    assert evaluate(slow, Rule(lots), actual_demand=20).cost == approx(
        evaluate(STANDARD.replace(demand=20), Rule(lots)).cost
    )


def test_a_narrow_window_is_seen_if_its_times_are_given():
    def once(t, position, customers):
        return 9 * ((t >= 3.0001) & (t < 3.0002) & (position <= 0))

    path = replay(FALLING, Rule(once, changes=[3.0001, 3.0002]), [1])
    assert path.orders == [(approx(3.0001), 9)]


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (
            lambda t, x, n: np.where(t > 5, -1, 0),
            r"t = 5\.\d+, position = -?\d+, customers = 0 .* -1",
        ),
        (lambda t, x, n: 2.5, "t = -0.25, position = 0, customers = 0 the rule returns 2.5"),
        (lambda t, x, n: None, "returns None"),
        (lambda t, x, n: "3", "returns '3'"),
        (lambda t, x, n: np.nan * x, "returns nan"),
        (lambda t, x: 0, "raises TypeError"),
        (lambda t, x, n: 1, "never stops ordering"),
    ],
)
def test_a_bad_answer_is_named_with_its_arguments(function, words):
    with pytest.raises(InputError, match=words):
        evaluate(FALLING, Rule(function))


@pytest.mark.parametrize(
    "policy", [Levels(s, up_to), ReorderQuantity(6, 9), Rule(as_levels), fpopt.LookAhead()]
)
@pytest.mark.parametrize("every", [0.7, 3.25])
def test_a_periodic_policy_costs_what_it_does_under_a_review_period(policy, every):
    expected = evaluate(FALLING.replace(review_period=every), policy).cost
    assert evaluate(FALLING, Periodic(policy, every)).cost == approx(expected, rel=1e-8)


def test_a_policy_that_chooses_its_reviews_cannot_be_periodic():
    with pytest.raises(InputError, match="own reviews"):
        evaluate(FALLING, Periodic("myopic"))


@pytest.mark.parametrize(
    ("rate", "lead_time", "setup", "h", "b", "levels"),
    [(1.5, 2, 100, 20, 150, (3, 8)), (50, 1, 1, 10, 25, (50, 57))],
)
def test_the_baseline_has_the_published_levels_until_the_end_cuts_them(
    rate, lead_time, setup, h, b, levels
):
    """Federgruen and Zheng 1992; Snyder and Shen, Example 5.8."""
    costs = {"holding_cost": h, "backorder_cost": b, "setup_cost": setup, "unit_cost": 1}
    table = Stationary().decisions(Problem(demand=rate, horizon=20, lead_time=lead_time, **costs))
    assert (table.reorder_level(1), table.order_up_to(1)) == levels
    late = 20 - lead_time - 0.01
    assert table.order_up_to(late) == np.ceil(rate * (20 - late))
