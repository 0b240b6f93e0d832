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
    table = fpopt.plan(catalogue(horizon=[6, 1e15, 1e15]), model=model, **COSTS)
    alone = fpopt.plan(catalogue().head(1), model=model, horizon=6, **COSTS)
    assert table.expected_cost.dropna().tolist() == alone.expected_cost.tolist()
    assert "horizon is 1e+15; it must be 1,000,000 or less" in table.notes[1]
    with pytest.raises(fpopt.InputError, match="horizon is 1e"):
        fpopt.plan(catalogue(), model=model, horizon=1e15, **COSTS)


def test_billions_of_pieces_are_planned_and_trillions_refused():
    history = catalogue(horizon=[1e4, 1e6, 1]).head(2)
    history.iloc[:, 2:] *= 10**6
    table = fpopt.plan(history, model="poisson", **COSTS | {"holding_cost": 0})
    assert table.last_time_buy[0] == pytest.approx(3e10, rel=0.1)
    assert "check the horizon and its sales" in table.notes[1]
