"""Files as release 0.1.0 wrote them. Users keep such files, so these texts never change."""

import pytest
from cases import FALLING
from pytest import approx

from fpopt import InputError, LevelTable, Problem, evaluate, replay, simulate

PROBLEM = """\
demand = "P|3,6:10,0.5*(10-t)"
horizon = 10.0
lead_time = 0.25
holding_cost = 0.2
backorder_cost = 20.0
unit_cost = 1.0
setup_cost = 10.0
initial_stock = -2
first_instalment = true
last_order_time = 8.0
late_unit_cost = 2.0
disposal_cost = -0.5
"""
POLICY = """\
start,end,reorder_level,order_up_to,stop_level
-0.25,-0.25,0,3,
0.0,4.0,1,4,
4.0,6.0,,4,
6.0,8.0,0,2,1
"""


def test_a_stored_problem_opens_whole():
    problem = Problem.from_toml(PROBLEM)
    assert problem.expected_demand == approx(18 + 12.25)
    assert set(PROBLEM.splitlines()) <= set(problem.to_toml().splitlines())


def test_a_stored_policy_opens_whole(tmp_path):
    (tmp_path / "policy.csv").write_text(POLICY + "  \n")
    policy = LevelTable.load(tmp_path / "policy.csv")
    path = replay(Problem.from_toml(PROBLEM), policy, [1, 2, 4.5, 4.6, 4.7, 4.8, 7, 7.1, 7.2])
    assert path.orders == [(-0.25, 5), (2, 3), (6, 2)]


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace("reorder_level,order_up_to", "Reorder Level, Order-up-to"),
        lambda text: "sep=,\n" + text,
        lambda text: '\ufeff"sep=;"\r\n' + text.replace(",", ";").replace(".", ","),
        lambda text: text.replace("4.0,6.0,,4,", "4.0,6.0,,,"),
    ],
)
def test_a_policy_as_a_spreadsheet_saves_it(edit, tmp_path):
    (tmp_path / "policy.csv").write_bytes(edit(POLICY).encode())
    assert LevelTable.load(tmp_path / "policy.csv").to_csv() == POLICY


def test_an_order_needs_its_level(tmp_path):
    (tmp_path / "policy.csv").write_text("sep=,\n" + POLICY.replace("4.0,1,4,", "4.0,1,,"))
    with pytest.raises(InputError, match="order_up_to on line 4"):
        LevelTable.load(tmp_path / "policy.csv")


def loaded(folder, rows, header="start,end,reorder_level,order_up_to"):
    """The policy with these rows, which must also survive being saved and loaded again."""
    (folder / "typed.csv").write_text("\n".join([header, *rows]))
    policy = LevelTable.load(folder / "typed.csv")
    policy.save(folder / "saved.csv")
    again = LevelTable.load(folder / "saved.csv")
    assert (again.layers.tolist(), again.end) == (policy.layers.tolist(), policy.end)
    return policy


def test_a_row_whose_start_is_its_end_is_one_review(tmp_path):
    yearly = loaded(tmp_path, [f"{t},{t},12,13" for t in [-0.25, *range(10)]])
    assert replay(FALLING, yearly, [0.5, 0.6, 2.5]).orders == [(-0.25, 13), (1, 2), (3, 1)]
    assert "\n1.0,1.0,12,13\n1.0,2.0,,13\n" in yearly.to_csv()
    brief = loaded(tmp_path, ["-0.25,-0.25,12,13", *(f"{t},{t + 1e-7},12,13" for t in range(10))])
    cost = evaluate(FALLING, yearly).cost
    assert cost == approx(evaluate(FALLING, brief).cost, rel=1e-5)
    sample = simulate(FALLING, yearly)
    assert sample.mean == approx(cost, abs=2 * sample.half_width)


@pytest.mark.parametrize(
    ("rows", "orders"),
    [
        (["0,2,,", "2,2,4,5", "2,9,3,4"], [(2, 6), (4, 1)]),  # Between two intervals
        (["0,0,,", "0,0,1,2", "0,9,,"], [(0, 2)]),  # At 0, after the first instalment
        (["0,0,,", "2,2,0,1", "2,2,1,5"], [(2, 2), (approx(2), 4)]),  # Twice at one time
    ],
)
def test_a_review_beside_other_rows(rows, orders, tmp_path):
    assert replay(FALLING, loaded(tmp_path, rows), [1, 3, 4]).orders[: len(orders)] == orders


def test_reviews_that_depend_on_the_customers_so_far(tmp_path):
    rows = ["0,0,0,,", "0,1,1,0,1", "0,5,5,,", "2,0,0,,", "2,3,3,0,9", "2,4,4,,"]
    policy = loaded(tmp_path, rows, "customers,start,end,reorder_level,order_up_to")
    assert replay(FALLING, policy, [1.5, 2]).orders == [(1, 1), (3, 10)]
