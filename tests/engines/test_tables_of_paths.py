"""The table of replications and the log of one."""

import pytest
from cases import FALLING, STANDARD, general_problem, random_problem

from fpopt import Levels, replay, simulate

pytestmark = pytest.mark.filterwarnings("ignore:rare events", "ignore:demand rises")


def test_a_log_worked_by_hand():
    problem = STANDARD.replace(lead_time=1, setup_cost=5, late_unit_cost=2)
    log = replay(problem, Levels(0, 2), [2, 9.5], sizes=[3, 4]).to_frame()
    assert list(log.itertuples(index=False, name=None)) == [
        (-1, "start", 0, 0, 0, 0),
        (-1, "order", 2, 0, 2, 7),
        (0, "arrival", 2, 2, 2, 7),
        (2, "demand", 3, -1, -1, pytest.approx(7.8)),
        (2, "order", 3, -1, 2, pytest.approx(18.8)),
        (3, "arrival", 3, 2, 2, pytest.approx(38.8)),
        (9.5, "demand", 4, -2, -2, pytest.approx(41.4)),
        (10, "settlement", 2, 0, 0, pytest.approx(70.4)),
    ]


@pytest.mark.parametrize(
    "problem", [*map(random_problem, range(12)), *map(general_problem, range(7))]
)
@pytest.mark.parametrize("policy", [Levels(1, 6), "myopic"])
def test_each_row_and_its_log_agree_with_the_replay(problem, policy):
    run = simulate(problem, policy, 3)
    for row in run.to_frame().to_dict("records"):
        path = run.replay(row.pop("replication"))
        log = path.to_frame()
        assert row.pop("demand") == log.quantity[log.event == "demand"].sum()
        assert row.pop("ran_out", None) in (None, path.evaluation.run_out_chance)
        assert row == pytest.approx({name: getattr(path.evaluation, name) for name in row})
        assert log.cost_so_far.iloc[-1] == pytest.approx(path.cost)


def test_the_rows_follow_the_replications_across_blocks():
    rows = simulate(FALLING, "optimal", 12_000).to_frame()
    parts = rows[["setup", "purchase", "holding", "backorder", "disposal"]]
    assert parts.sum(axis=1).to_numpy() == pytest.approx(rows.cost.to_numpy())


def test_an_order_at_time_0_has_the_early_price_and_comes_before_a_demand():
    problem = STANDARD.replace(lead_time=0, first_instalment=False, late_unit_cost=5)
    log = replay(problem, Levels(0, 3), [0]).to_frame()
    assert list(log.event) == ["start", "order", "arrival", "demand", "end"]
    assert list(log.cost_so_far) == pytest.approx([0, 3, 3, 3, 7])
