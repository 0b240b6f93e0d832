"""`Levels` with functions of time, which it can only sample."""

import numpy as np
import pytest
from cases import FALLING
from pytest import approx

from fpopt import Levels, replay


def open_while(is_open):
    return Levels(lambda t: np.where(is_open(t), 12, -np.inf), 13)


@pytest.mark.parametrize(
    ("is_open", "opens"),
    [
        (lambda t: t == 3, 3),
        (lambda t: (t > 3.1) & (t < 3.10001), 3.1),
        (lambda t: (t > 6.99999) & (t < 7), 6.99999),
        (lambda t: (t > 3.1416) & (t < 3.1456), 3.1416),
    ],
)
def test_a_narrow_window_is_found_and_comes_with_a_warning(is_open, opens):
    with pytest.warns(UserWarning, match="reorder_level changes and changes back"):
        path = replay(FALLING, open_while(is_open), [])
    assert path.orders == [(approx(opens), 13)]


@pytest.mark.parametrize("horizon", [0.7, 24, 3650])
def test_narrow_dips_in_the_other_level_at_any_scale(horizon):
    policy = Levels(1, lambda t: 5 if t % (horizon / 7.3) < horizon / 9000 else 9)
    with pytest.warns(UserWarning, match="order_up_to changes and changes back"):
        policy.decisions(FALLING.replace(demand=1, horizon=horizon))


@pytest.mark.parametrize(
    ("level", "at_five"),
    [
        (lambda t: 10 - (t - 5) ** 2, 10),  # Touches 10 for a moment
        (lambda t: 900 * (10 - t), 4500),  # Steps closer together than the probes
        (lambda t: np.where(t % 1 < 0.1, 12, -np.inf), 12),
        (lambda t: np.where(t <= 0, 12, 3), 3),
    ],
)
@pytest.mark.filterwarnings("error")
def test_ordinary_functions_get_no_warning(level, at_five):
    assert Levels(level, 10_000).decisions(FALLING).reorder_level(5) == at_five


def test_a_round_demand_does_not_flicker_under_a_policy_that_rounds_it():
    problem, times = FALLING.replace(demand=4), np.linspace(0, 9, 1001)
    assert {*problem.lead_demand(times), *problem.demand_between(times, times + 0.25)} == {1}
