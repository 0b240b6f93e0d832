"""Pictures of policies that levels cannot describe."""

import numpy as np
import pytest
from cases import FALLING
from matplotlib.figure import Figure
from pytest import approx

import fpopt
from fpopt import plotting

ENDING = FALLING.replace(
    demand=2,
    holding_cost=0.6,
    last_order_time=3,
    pack_size=3,
    fallback_cost=12,
    early_disposal=True,
    switch_cost="9*exp(-0.1*t)",
    repair_share=0.2,
    repair_cost=0.5,
)


def drawn(plot, *arguments):
    return plot(*arguments, ax=Figure().subplots())


def action_shown(ax, t, stock):
    on_top = [p.get_label() for p in ax.patches if p.get_path().contains_point((t, stock))]
    return on_top[-1] if on_top else "Wait"


@pytest.mark.parametrize("changes", [{}, {"review_period": 1}, {"demand_uncertainty": 0.4}])
def test_the_picture_shows_what_the_policy_does(changes):
    problem = ENDING.replace(**changes)
    policy = fpopt.solve(problem, 1e-3).policy
    ax, seen = drawn(plotting.decisions, problem, policy), set()
    for t in np.arange(10) + (0 if problem.review_period else 0.487):
        for stock in range(int(ax.get_ylim()[1])):
            state = (t, stock, round(2 * t))
            acts = policy.order(*state), policy.switches(*state), policy.dispose(*state), True
            action = ("Order", "Switch", "Dispose", "Wait")[np.flatnonzero(acts)[0]]
            assert action_shown(ax, t, stock) == action, state
            seen.add(action)
    assert len(seen) == 4


def test_a_policy_is_drawn_only_where_the_problem_lets_it_act():
    ax = drawn(plotting.decisions, ENDING.replace(review_period=1), fpopt.Levels(1, 5))
    assert [action_shown(ax, t, 1) for t in (2, 2.5, 3, 4)] == ["Order", "Wait", "Order", "Wait"]
    (reached,) = (line for line in ax.lines if line.get_label() == "Position after an order")
    assert np.nanmax(reached.get_ydata()) == 7  # Two packs of 3
    with pytest.raises(fpopt.InputError, match="its own reviews"):
        drawn(plotting.decisions, FALLING, "myopic")


def test_levels_call_nothing_s_and_S_that_is_not():
    policy = fpopt.solve(ENDING, 1e-3).policy
    with pytest.warns(UserWarning, match="disposes or switches"):
        ax = drawn(plotting.levels, ENDING, {"Best": policy})
    lines = {line.get_label(): line.get_data() for line in ax.lines}
    (times, points), (_, reached) = lines["Best: order point"], lines["Best: position reached"]
    assert policy.order(times[1], [points[1], points[1] + 1]).tolist() == [
        reached[1] - points[1],
        0,
    ]


def test_the_bars_of_a_cost_add_up_to_it():
    table = fpopt.compare(ENDING, [], 1e-3)
    assert sum(bar.get_width() for bar in drawn(plotting.costs, table).patches) == approx(
        table.cost[0]
    )


def test_a_path_marks_repairs_and_fallbacks():
    path = fpopt.replay(ENDING, fpopt.Levels(-1, 0), [1, 5], repaired=[True, False])
    marks = {line.get_label(): list(line.get_xdata()) for line in drawn(plotting.path, path).lines}
    assert (marks["Repair"], marks["Fallback"]) == ([1], [5])
