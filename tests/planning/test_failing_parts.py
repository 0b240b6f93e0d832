"""One part never costs a catalogue its plan."""

import pandas as pd
import pytest

import fpopt
from fpopt._planning import budget, orders

COSTS = {"lead_time": 1, "holding_cost": 0.2, "backorder_cost": 20, "unit_cost": 10}


def catalogue(**columns):
    sales = {f"2024-{month:02}": [3, 4, 5] for month in range(1, 9)}
    return pd.DataFrame({"part": ["A", "B", "C"]} | columns | sales)


@pytest.mark.parametrize(
    ("module", "step", "error", "note"),
    [
        (orders, "solve", MemoryError(), "more memory"),
        (orders, "solve", ZeroDivisionError("by 0"), "ZeroDivisionError('by 0')"),
        (budget, "single_buys", MemoryError(), "more memory"),
    ],
)
def test_any_failure_becomes_its_part_s_note(module, step, error, note, monkeypatch):
    working = getattr(module, step)

    def failing_for_b(task, *others):
        if getattr(task, "problem", task).horizon == 7:
            raise error
        return working(task, *others)

    monkeypatch.setattr(module, step, failing_for_b)
    table = fpopt.plan(catalogue(horizon=[6, 7, 6]), model="poisson", budget=200, **COSTS)
    assert table.expected_cost.notna().tolist() == [True, False, True]
    assert note in table.notes[1]
    assert table.last_time_buy.sum() == 20


@pytest.mark.parametrize("model", ["pooled", "poisson"])
def test_a_horizon_beyond_reason(model):
    table = fpopt.plan(catalogue(horizon=[6, 1e15, 6]), model=model, **COSTS)
    assert table.expected_cost.notna().tolist() == [True, False, True]
    assert "horizon of 1e+15" in table.notes[1]


def test_billions_of_pieces_are_planned_in_little_memory():
    costs = COSTS | {"holding_cost": 0}
    row = fpopt.plan(catalogue().head(1), model="poisson", horizon=1e10, **costs).iloc[0]
    assert row.last_time_buy == pytest.approx(3e10, rel=0.1)
