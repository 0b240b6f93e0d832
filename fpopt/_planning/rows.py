"""A plan's table: its columns, and each part's row."""

from typing import TYPE_CHECKING, Any

from fpopt._planning.calendar import Calendar
from fpopt._planning.case import INPUTS, Case
from fpopt._planning.notes import NOT_PLANNED, split_common
from fpopt._planning.settings import ServiceEnded, supply_notes
from fpopt._reading.part import Part
from fpopt._support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = {
    "part": None,
    "demand": None,
    "expected_demand": float,
    "order_now": "Int64",
    "reorder_level": "Int64",
    "order_up_to": "Int64",
    "expected_cost": float,
    "fill_rate": float,
    "last_time_buy": "Int64",
    "last_time_buy_cost": float,
    "dispersion": float,
    "notes": None,
    "order_value": float,
    "demand_low": "Int64",
    "demand_high": "Int64",
    "demand_size": float,
    "demand_uncertainty": float,
    "planning_unit": "Int64",
    "size_table": None,
}
_LAST_ORDER_COLUMNS = {
    "run_out_chance": float,
    "run_out_date": None,
    "expected_leftover": float,
    "leftover_value": float,
    "final_order": float,
    "final_order_low": "Int64",
    "final_order_high": "Int64",
    "cost_of_purchase": float,
    "cost_of_holding": float,
    "cost_of_shortage": float,
    "cost_of_the_rest": float,
    "cost_if_10_percent_less": float,
    "cost_if_10_percent_more": float,
}
_NOTHING = ("order_now", "order_value", "last_time_buy", "last_time_buy_cost", "expected_cost")
_NO_DEMAND = ("expected_demand", "demand_low", "demand_high", "run_out_chance", "final_order")
_SHOWN_FAULTS = 3


def table_of(
    parts: list[Part],
    cases: list[Case | InputError],
    results: list[dict[str, Any] | InputError],
    calendar: Calendar,
    is_last_time_buy: bool,
) -> "pd.DataFrame":
    """Its `attrs` hold the notes that most parts share."""
    import pandas as pd

    rows = [_row(*each, calendar) for each in zip(parts, cases, results, strict=True)]
    columns: dict[str, Any] = dict(_COLUMNS)
    if is_last_time_buy:
        columns |= _LAST_ORDER_COLUMNS
        columns |= {name: None for name in INPUTS if any(name in row for row in rows)}
    table = pd.DataFrame(rows, columns=list(columns))
    own_notes, common_notes = split_common([row["notes"] for row in rows])
    table["notes"] = ["; ".join(notes) for notes in own_notes]
    table = table.astype({name: kind for name, kind in columns.items() if kind})
    table.attrs["common_notes"] = common_notes
    return table


def _row(
    part: Part, case: Case | InputError, figures: dict[str, Any] | InputError, calendar: Calendar
) -> dict[str, Any]:
    if isinstance(case, ServiceEnded):
        stock = max(part.values.get("initial_stock", 0), 0)
        left = {
            "expected_leftover": stock,
            "leftover_value": stock * part.values.get("unit_cost", 0),
        }
        return (
            dict.fromkeys(_NOTHING + _NO_DEMAND, 0)
            | left
            | {"part": part.name, "notes": [str(case)]}
        )
    if isinstance(case, InputError) or isinstance(figures, InputError):
        faults = part.faults[:_SHOWN_FAULTS] or [f"row {part.row}: {figures}"]
        if len(part.faults) > _SHOWN_FAULTS:
            faults.append(f"{len(part.faults) - _SHOWN_FAULTS} more")
        return {"part": part.name, "notes": [NOT_PLANNED + "; ".join(faults)]}
    notes = part.notes + figures["notes"] + supply_notes(part, case.fields, calendar.period)
    date = calendar.label(figures["run_out_time"]) if "run_out_time" in figures else None
    return figures | {"part": part.name, "notes": notes, "run_out_date": date}
