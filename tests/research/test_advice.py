"""The advice against what the policy does, and the reasons against problems built to have them."""

import re

import numpy as np
import pytest
from cases import FALLING, STANDARD, general_problem, random_problem
from scipy.stats import poisson

from fpopt import InputError, Levels, advise, compare, explain_gaps, replay, solve

pytestmark = pytest.mark.filterwarnings("ignore:demand rises")
PROBLEMS = [
    *map(random_problem, range(40)),
    general_problem(0),
    FALLING.replace(demand="1+t"),
    FALLING.replace(horizon=4, demand_uncertainty=0.5, first_instalment=False),
]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_advice_is_what_the_optimum_does(problem):
    best = solve(problem, 1e-3)
    advice, soon = advise(problem, best), 1e-8 * problem.horizon
    opening = [order for order in replay(problem, best.policy, []).orders if order.time < soon]
    assert advice.order_now + advice.order_next == sum(order.quantity for order in opening)
    if problem.lead_time or not problem.first_instalment:
        now = -problem.lead_time if problem.first_instalment else 0
        assert advice.order_now == sum(order.quantity for order in opening if order.time == now)
    single = replay(problem, "last-time-buy", []).orders
    assert advice.last_time_buy == sum(order.quantity for order in single)

    if advice.reorder_level is None:
        rush = replay(problem, best.policy, [soon], [10**4]).orders
        assert all(order.time < soon for order in rush)
    elif "Then order" in advice.text and not best.policy.learns:
        spare = problem.initial_stock + advice.order_now + advice.order_next - advice.reorder_level
        for units, lots in [(spare - 1, []), (spare, [advice.order_up_to - advice.reorder_level])]:
            orders = replay(problem, best.policy, [soon] * units).orders
            assert [order.quantity for order in orders if order.time == soon] == lots


def test_the_outlook_is_the_next_order_when_demand_comes_evenly():
    problem = STANDARD.replace(setup_cost=10)
    first, second, *_ = replay(problem, "optimal", (np.arange(40) + 0.5) / 4).orders
    when, up_to, s = re.search(
        r"time (\S+), when the order-up-to level is (\d+) and the reorder level (\d+)",
        str(advise(problem)),
    ).groups()
    assert float(when) == pytest.approx(second.time, abs=0.02)
    assert int(up_to) - int(s) == second.quantity != first.quantity


def test_with_no_time_to_reorder_the_advice_is_a_newsvendors():
    problem = STANDARD.replace(lead_time=10, holding_cost=0, backorder_cost=0, late_unit_cost=4)
    advice = advise(problem)
    assert advice.order_now + advice.order_next == advice.last_time_buy == poisson.ppf(3 / 4, 40)
    assert advice.last_time_buy_cost == pytest.approx(advice.cost)
    assert "No later order can be placed" in str(advice)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"initial_stock": 100}, "Order nothing now."),
        ({"initial_stock": 100}, "under 0.1%"),
        ({"backorder_cost": 0}, "Order nothing now. No later order pays"),
        ({"first_instalment": False, "late_unit_cost": 0.3}, "just after time 0, at the lower"),
        ({"horizon": 4, "demand_uncertainty": 0.5}, "number of customers so far"),
    ],
)
def test_the_words_fit_the_case(changes, words):
    assert words in str(advise(FALLING.replace(**changes)))
    assert words not in str(advise(FALLING))


def test_a_large_gap_is_laid_to_the_field_that_causes_it():
    problem = FALLING.replace(last_order_time=2, disposal_cost=0.1)
    rows, reasons = compare(problem).set_index("policy"), explain_gaps(problem)
    assert list(reasons) == list(rows.index[rows.gap_percent > 50])
    reason, extra = reasons["LookAhead (text)"], rows.backorder - rows.backorder["Optimal"]
    left = compare(problem.replace(last_order_time=None), "look-ahead").gap_percent[1]
    assert f"ignores the last order time, without which its gap would be {left:.0f}%" in reason
    assert f"{extra['LookAhead (text)']:,.2f} more on backorders" in reason


def test_a_field_that_is_not_the_cause_is_not_blamed():
    problem = STANDARD.replace(last_order_time=9.7, setup_cost=10)
    reasons = explain_gaps(problem, {"Hoard": Levels(200, 400), "THM": "teunter-haneveld"})
    assert reasons["Hoard"].startswith("Beside the optimum it spends")
    assert "on holding" in reasons["Hoard"]
    assert reasons["THM"].startswith("It ignores the setup cost")


def test_results_of_another_kind_are_refused():
    with pytest.raises(InputError, match="solution is 3"):
        advise(FALLING, 3)
    with pytest.raises(InputError, match="what compare returns"):
        explain_gaps(FALLING, comparison=compare(FALLING, "myopic"))
