"""A plan to act on: today's orders first, then the money, and what it all rests on."""

import textwrap
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from fpopt._reports import last_time_buy, spreadsheet, tables
from fpopt._reports.spreadsheet import Cell, Sheet, table_sheet
from fpopt._support.display import Display
from fpopt._support.errors import counted
from fpopt._support.files import FilePath

_WHOLE, _MONEY, _SHARE = "#,##0", "#,##0.00", "0.0%"
_FORMATS = {
    **dict.fromkeys(("order_now", "last_time_buy", "demand_low", "demand_high"), _WHOLE),
    **dict.fromkeys(("order_value", "expected_cost", "last_time_buy_cost"), _MONEY),
    "expected_demand": "#,##0.0",
    "fill_rate": _SHARE,
    "dispersion": "0.00",
    **dict.fromkeys(("final_order", "expected_leftover", "expected_stock"), "#,##0.0"),
    **dict.fromkeys(
        ("leftover_value", "stock_value", "cost_of_purchase", "cost_of_holding"), _MONEY
    ),
    **dict.fromkeys(("cost_of_shortage", "cost_of_the_rest"), _MONEY),
    **dict.fromkeys(("cost_if_10_percent_less", "cost_if_10_percent_more"), _MONEY),
    "run_out_chance": _SHARE,
}
_ORDER = ["part", "order_now", "order_value", "expected_demand", "demand_low", "demand_high"]
_RISK = ["run_out_chance", "run_out_date", "expected_leftover", "leftover_value"]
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


def headline(table: pd.DataFrame) -> str:
    total = totals(table)
    return (
        f"Order {counted(total.units, 'unit')} of {counted(total.parts_to_order, 'part')} today, "
        f"for {total.value:,.2f}"
    )


def settings(table: pd.DataFrame) -> dict[str, Any]:
    return {name: table.attrs[name] for name in ("period", "model")} | table.attrs["settings"]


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
    risks = _RISK if last_time_buy.is_last_time_buy(table) else []
    sheets = {
        "summary": _summary(table, orders),
        "orders": table_sheet(orders[[*_ORDER, "notes", *risks]], _FORMATS),
        "plan": table_sheet(table, _FORMATS),
    }
    if risks:
        sheets["years"] = table_sheet(pd.DataFrame(table.attrs["by_year"]), _FORMATS)
    return sheets


def _summary(table: pd.DataFrame, orders: pd.DataFrame) -> Sheet:
    total, largest = totals(table), orders[_ORDER].head(_ORDERS_IN_SUMMARY)
    sections = {
        "Order today": _figures(
            ("Parts to order", total.parts_to_order, _WHOLE),
            ("Units", total.units, _WHOLE),
            ("Value", total.value, _MONEY),
        ),
        **(_risk_sections(table) if last_time_buy.is_last_time_buy(table) else {}),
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
            [Cell(name), Cell(value, is_right=True)] for name, value in settings(table).items()
        ],
        "Assumptions": _lines(assumptions(table)),
        "What was read": _lines(table.attrs["notes"]),
    }
    rows: list[list[Cell]] = []
    for heading, body in sections.items():
        if body:
            rows += [[Cell(heading, is_bold=True)], *body, []]
    return Sheet(rows, _SUMMARY_WIDTHS)


def _risk_sections(table: pd.DataFrame) -> dict[str, list[list[Cell]]]:
    at_risk = last_time_buy.most_at_risk(table).head(_ORDERS_IN_SUMMARY)[
        ["part", "order_now", *_RISK]
    ]
    costs = last_time_buy.cost_split(table).items()
    return {
        "What to expect": _figures(
            ("Spend on last orders that lie ahead", last_time_buy.later_spend(table).sum(), _MONEY),
            ("Units left over", table.expected_leftover.sum(), _WHOLE),
            ("Their value at today's prices", table.leftover_value.sum(), _MONEY),
            ("Parts that run out", table.run_out_chance.sum(), "#,##0.0"),
            *((f"Cost: {name.lower()}", amount, _MONEY) for name, amount in costs),
        ),
        "The parts most at risk": table_sheet(at_risk, _FORMATS).rows if len(at_risk) else [],
    }


def _figures(*figures: tuple[str, float, str]) -> list[list[Cell]]:
    return [[Cell(label), Cell(value, style)] for label, value, style in figures]


def _lines(sentences: list[str]) -> list[list[Cell]]:
    """Folded, so that they stay within the width of the summary."""
    width = sum(_SUMMARY_WIDTHS) + 20
    return [[Cell(line)] for sentence in sentences for line in textwrap.wrap(sentence, width)]
