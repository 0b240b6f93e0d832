"""Tuning named settings of any policy."""

import itertools
from dataclasses import dataclass

import numpy as np
import pytest
from cases import FALLING
from pytest import approx

import fpopt
from fpopt import InputError, Levels, Periodic, ReorderQuantity, evaluate, fit_power, tune


@dataclass(frozen=True)
class Cover:
    """Levels that cover so many years of demand at the current rate."""

    reorder: float = 0.3
    lot: float = 2.0

    def decisions(self, problem):
        times = np.arange(0, 10, 0.5)
        s = np.floor(self.reorder * problem.rate(times))
        rows = np.column_stack((times, s, s + 1 + np.round(self.lot * problem.rate(times))))
        rows = np.column_stack((rows, np.full(len(rows), -np.inf)))
        return fpopt.LevelTable([rows[0], *rows], problem.deadline)


class Plain:
    def __init__(self, level):
        self.level = level

    def decisions(self, problem):
        return ReorderQuantity(0, self.level).decisions(problem)


def test_two_real_settings_come_close_to_a_fine_grid():
    tuned = tune(
        FALLING, Cover(), method="exact", parameters={"reorder": (0.0, 1.0), "lot": (0.5, 6)}
    )
    grid = itertools.product(np.linspace(0, 0.6, 16), np.linspace(2, 5, 25))
    assert tuned.cost <= 1.003 * min(evaluate(FALLING, Cover(*point)).cost for point in grid)
    assert tuned.policy == Cover(**tuned.parameters)
    assert tuned.cost == evaluate(FALLING, tuned.policy).cost


def test_whole_settings_are_found_by_simulation_and_costed_on_fresh_paths():
    bounds = {"reorder_level": (-3, 12), "order_up_to": (5, 30)}  # Levels refuses some of these.
    tuned = tune(FALLING, Levels(0, 9), 8000, parameters=bounds)
    grid = itertools.product(range(-1, 3), range(10, 26))
    best = min(evaluate(FALLING, Levels(*point)).cost for point in grid)
    assert evaluate(FALLING, tuned.policy).cost <= 1.003 * best
    assert [type(value) for value in tuned.parameters.values()] == [int, int]
    assert tuned.cost != tuned.curve.cost.min()
    assert tuned.cost == approx(best, abs=2.5 * tuned.half_width)


def test_a_best_value_at_a_bound_warns():
    policy = Periodic(Plain(2), every=0.5)
    with pytest.warns(UserWarning, match="the best level lies on the edge"):
        tuned = tune(FALLING, policy, method="exact", parameters={"level": (1, 6)})
    assert (tuned.policy.policy.level, policy.policy.level) == (6, 2)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"lots": (1, 2)}, "did you mean lot"),
        ({"lot": (2, 1)}, "a lower and a higher"),
        ({"lot": 3}, "a lower and a higher"),
        ({}, "parameters is"),
    ],
)
def test_bad_parameters_are_refused(parameters, words):
    with pytest.raises(InputError, match=words):
        tune(FALLING, Cover(), parameters=parameters)


def test_a_power_law_is_fitted_to_any_setting():
    setups = np.array([1.0, 2, 5, 20])
    scenarios = {"setup_cost": setups, "lot": 3 * np.sqrt(setups) * [1, 1.001, 1, 1]}
    fit = fit_power(scenarios, {"K": lambda p: p.setup_cost}, setting="lot")
    assert str(fit).startswith("lot = 3.00")
    assert fit.predict(FALLING) == approx(3 * np.sqrt(10), rel=1e-3)
