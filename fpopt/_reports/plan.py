"""A plan to act on: today's orders first, then the money, and what it all rests on."""

import textwrap
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fpopt._reports import spreadsheet, tables
from fpopt._reports.spreadsheet import Cell, Sheet, table_sheet
from fpopt._support.display import Display
from fpopt._support.files import FilePath

_WHOLE, _MONEY, _SHARE = "#,##0", "#,##0.00", "0.0%"
_FORMATS = {
    **dict.fromkeys(("order_now", "last_time_buy", "demand_low", "demand_high"), _WHOLE),
    **dict.fromkeys(("order_value", "expected_cost", "last_time_buy_cost"), _MONEY),
    "expected_demand": "#,##0.0",
    "fill_rate": _SHARE,
    "dispersion": "0.00",
}
_ORDER = ["part", "order_now", "order_value", "expected_demand", "demand_low", "demand_high"]
_ORDERS_IN_SUMMARY = 10
_SUMMARY_WIDTHS = [40, 18, 16, 20, 16, 16]


class Totals(NamedTuple):
    """Over the planned parts. The fill rate is weighted by demand, and NaN if there is none."""

    planned: int
    parts_to_order: int
    units: int
    value: float
    demand: float
    cost: float
    fill_rate: float
    last_time_buy_cost: float


def totals(table: pd.DataFrame) -> Totals:
    demand = table.expected_demand.sum()
    return Totals(
        planned=int(table.expected_cost.notna().sum()),
        parts_to_order=int((table.order_now > 0).sum()),
        units=int(table.order_now.sum()),
        value=table.order_value.sum(),
        demand=demand,
        cost=table.expected_cost.sum(),
        fill_rate=(table.fill_rate * table.expected_demand).sum() / (demand or float("nan")),
        last_time_buy_cost=table.last_time_buy_cost.sum(),
    )


def largest_first(table: pd.DataFrame) -> pd.DataFrame:
    """Today's orders by their value, then the parts with none, then those not planned."""
    return table.sort_values(["order_value", "order_now"], ascending=False, kind="stable")


def assumptions(table: pd.DataFrame) -> list[str]:
    return [*table.attrs["assumptions"], *table.attrs["common_notes"]]


def workbook(table: pd.DataFrame) -> bytes:
    """`table` is what `plan` returned, with its `attrs`."""
    return spreadsheet.workbook(_sheets(table))


def save(table: pd.DataFrame, path: FilePath, display: Display) -> None:
    if Path(path).suffix.lower() == ".xlsx":
        spreadsheet.save_workbook(_sheets(table), path)
    else:
        tables.save(table, path, display)


def _sheets(table: pd.DataFrame) -> dict[str, Sheet]:
    orders = largest_first(table).head(totals(table).parts_to_order)
    return {
        "summary": _summary(table, orders),
        "orders": table_sheet(orders[[*_ORDER, "notes"]], _FORMATS),
        "plan": table_sheet(table, _FORMATS),
    }


def _summary(table: pd.DataFrame, orders: pd.DataFrame) -> Sheet:
    total, largest = totals(table), orders[_ORDER].head(_ORDERS_IN_SUMMARY)
    settings = {"period": table.attrs["period"], "model": table.attrs["model"]}
    settings |= table.attrs["settings"]
    sections = {
        "Order today": _figures(
            ("Parts to order", total.parts_to_order, _WHOLE),
            ("Units", total.units, _WHOLE),
            ("Value", total.value, _MONEY),
        ),
        f"The largest {len(largest)} of {len(orders):,} orders; the sheet 'orders' has all": [
            *table_sheet(largest, _FORMATS).rows,
            *_lines(["Demand to the horizon lies from demand_low to demand_high 9 times in 10."]),
        ]
        if len(orders)
        else [],
        "To the horizon": _figures(
            ("Parts planned", total.planned, _WHOLE),
            ("Parts not planned; see their notes", len(table) - total.planned, _WHOLE),
            ("Expected demand", total.demand, _WHOLE),
            ("Expected fill rate", total.fill_rate, _SHARE),
            ("Expected cost", total.cost, _MONEY),
            ("Expected cost with single last-time buys", total.last_time_buy_cost, _MONEY),
        ),
        "Settings; a part's own values override them": [
            [Cell(name), Cell(value, is_right=True)] for name, value in settings.items()
        ],
        "Assumptions": _lines(assumptions(table)),
        "What was read": _lines(table.attrs["notes"]),
    }
    rows: list[list[Cell]] = []
    for heading, body in sections.items():
        if body:
            rows += [[Cell(heading, is_bold=True)], *body, []]
    return Sheet(rows, _SUMMARY_WIDTHS)


def _figures(*figures: tuple[str, float, str]) -> list[list[Cell]]:
    return [[Cell(label), Cell(value, style)] for label, value, style in figures]


def _lines(sentences: list[str]) -> list[list[Cell]]:
    """Folded, so that they stay within the width of the summary."""
    width = sum(_SUMMARY_WIDTHS) + 20
    return [[Cell(line)] for sentence in sentences for line in textwrap.wrap(sentence, width)]
