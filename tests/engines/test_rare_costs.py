"""A simulation whose interval cannot be trusted says so."""

import numpy as np
import pytest
from cases import FALLING

from fpopt import Levels, evaluate, simulate, solve
from fpopt._engines.simulation.rare_costs import warn_if_interval_fails


@pytest.mark.parametrize(
    "changes",
    [{}, {"lead_time": 1e-9}, {"backorder_cost": 3000}, {"demand_size": 2, "discount_rate": 0.1}],
)
def test_rare_long_waits_among_many_of_no_length(changes):
    problem = FALLING.replace(lead_time=0, setup_cost=0, backorder_cost=1e5, last_order_time=7)
    problem = problem.replace(**changes)
    policy = solve(problem, 1e-3).policy
    for seed in range(10):
        with pytest.warns(UserWarning, match="too narrow; use evaluate"):
            simulate(problem, policy, 1000, seed)


@pytest.mark.filterwarnings("error")
def test_waits_of_no_length_alone_get_no_warning():
    problem = FALLING.replace(lead_time=0, backorder_cost=1e5)
    assert simulate(problem, Levels(-1, 5), 1000).evaluation.backorder == 0


@pytest.mark.filterwarnings("error")
def test_a_sample_far_from_the_exact_cost_gets_a_warning_whatever_the_cause():
    table = Levels(1, 21).decisions(FALLING)
    costs = evaluate(FALLING, table).cost + np.tile([-10.0, 10.0], 500)
    warn_if_interval_fails(FALLING, table, FALLING.customers, costs - 1)
    with pytest.warns(UserWarning, match="many more replications"):
        warn_if_interval_fails(FALLING, table, FALLING.customers, costs - 2)
