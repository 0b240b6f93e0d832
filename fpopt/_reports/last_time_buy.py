"""A last-time buy in words and short tables: the decision, the money and the risk."""

from typing import Any

import pandas as pd

from fpopt._support.display import Display
from fpopt._support.errors import counted

AT_RISK = 0.1
_NOTE = (
    "The last order is the one to expect on the last order date, and demand is that until service "
    "ends; each range holds 9 times in 10. Run-out is the chance that some customer finds no stock "
    "after the last delivery, and it reaches 10% by the date shown. Leftover is what is expected "
    "to be disposed of, at today's price."
)


def is_last_time_buy(table: pd.DataFrame) -> bool:
    return "final_order" in table


def later_spend(table: pd.DataFrame) -> pd.Series:
    """For each part whose last order lies ahead, that order's expected value at today's price."""
    if "last_order_time" not in table:
        return table.order_value * 0
    return (table.final_order * table.unit_cost).where(table.last_order_time > 0, 0.0)


def largest_first(table: pd.DataFrame) -> pd.DataFrame:
    spend = table.order_value + later_spend(table)
    return table.loc[spend.sort_values(ascending=False, kind="stable").index]


def most_at_risk(table: pd.DataFrame) -> pd.DataFrame:
    at_risk = table[table.run_out_chance >= AT_RISK]
    return at_risk.sort_values("run_out_chance", ascending=False, kind="stable")


def findings(table: pd.DataFrame) -> list[str]:
    """What follows the headline, a sentence a line."""
    sentences, at_risk, planned = [], most_at_risk(table), table.expected_cost.notna().sum()
    if later := later_spend(table).sum():
        sentences.append(f"Expect to spend {later:,.0f} on the last orders, when their date comes.")
    sentences.append(
        f"Expect {table.expected_leftover.sum():,.0f} units to be left over, "
        f"worth {table.leftover_value.sum():,.0f} at today's prices."
    )
    risk = f"Expect {table.run_out_chance.sum():,.1f} of {counted(planned, 'part')} to run out."
    if len(at_risk):
        worst = at_risk.iloc[0]
        risk += (
            f" The chance is {AT_RISK:.0%} or more for {counted(len(at_risk), 'part')}, and "
            f"highest for {worst.part}, at {worst.run_out_chance:.0%}."
        )
    return [*sentences, risk]


def cost_split(table: pd.DataFrame) -> dict[str, float]:
    return {
        "Purchases": table.cost_of_purchase.sum(),
        "Holding stock": table.cost_of_holding.sum(),
        "Shortages": table.cost_of_shortage.sum(),
        "Setups, repairs and disposal": table.cost_of_the_rest.sum(),
    }


def orders(
    table: pd.DataFrame, title: str = "The last-time buy", with_notes: bool = True
) -> Display:
    has_later = bool(later_spend(table).any())
    rows = [
        _cells(row, has_later) | ({"notes": row.notes} if with_notes else {})
        for row in table.itertuples()
    ]
    return Display.of_rows(title, rows, [_NOTE], ("part", "by", "notes"))


def stock_by_year(table: pd.DataFrame) -> Display:
    rows = [
        {
            "end of": year["date"],
            "units": f"{year['expected_stock']:,.0f}",
            "value": f"{year['stock_value']:,.0f}",
        }
        for year in table.attrs["by_year"]
    ]
    note = "The stock of parts that are still in service, at today's prices."
    return Display.of_rows("Expected stock, year by year", rows, [note], ("end of",))


def _cells(row: Any, has_later: bool) -> dict[str, str]:
    cells = {
        "part": row.part,
        "order now": _number(row.order_now),
        "value": _number(row.order_value),
    }
    if has_later:
        cells["last order"] = _with_range(
            row.final_order, row.final_order_low, row.final_order_high
        )
    return cells | {
        "demand": _with_range(row.expected_demand, row.demand_low, row.demand_high),
        "run-out %": _number(100 * row.run_out_chance, 1),
        "by": row.run_out_date if isinstance(row.run_out_date, str) else "",
        "leftover": _number(row.expected_leftover),
        "its value": _number(row.leftover_value),
    }


def _with_range(mean: Any, low: Any, high: Any) -> str:
    return _number(mean) if pd.isna(low) else f"{_number(mean)} ({low:,} to {high:,})"


def _number(value: Any, decimals: int = 0) -> str:
    return "-" if pd.isna(value) else f"{value:z,.{decimals}f}"
