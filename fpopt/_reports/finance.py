"""A last-time buy as one HTML page for finance. It needs no other file, and runs no script."""

import base64
import html
from collections.abc import Iterable
from importlib import resources

import pandas as pd

from fpopt._planning.calendar import Calendar
from fpopt._reports import last_time_buy, plan
from fpopt._support.display import Display
from fpopt._support.errors import InputError
from fpopt.plotting import _figures as figures

_LISTED, _PICTURED = 10, 2
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>Last-time buy</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>{style}</style></head><body>
{body}
</body></html>
"""


def report(table: pd.DataFrame) -> str:
    if not isinstance(table, pd.DataFrame) or "by_year" not in table.attrs:
        raise InputError(
            "a report is of a last-time buy, so it needs a plan with a last order time; "
            "set --last-order-time 0 if today's order is the last"
        )
    largest, at_risk = last_time_buy.largest_first(table), last_time_buy.most_at_risk(table)
    pictured = pd.concat(
        [rows[rows.size_table.notna()].head(_PICTURED) for rows in (largest, at_risk)]
    )
    today = Calendar.of_plan(table.attrs).label(0)
    sections = [
        "<h1>Last-time buy</h1>",
        _text("p", f"From the sales up to {today}. Every figure but today's order is a forecast."),
        _text("h2", plan.headline(table)),
        _list(last_time_buy.findings(table)),
        f'<div class="pair">{_costs(table).html()}',
        f"{last_time_buy.stock_by_year(table).html()}</div>",
        last_time_buy.orders(largest.head(_LISTED), "The largest orders", with_notes=False).html(),
        _at_risk(at_risk),
        "<h2>The largest and the riskiest parts</h2>",
        *(_picture(table, index) for index in pictured.index.unique()),
        "<h2>What this rests on</h2>",
        _list(plan.assumptions(table)),
        _settings(table).html(),
        _list(table.attrs["notes"]),
        f'<div class="every">{last_time_buy.orders(largest, "Every part").html()}</div>',
    ]
    style = (resources.files(__package__) / "report.css").read_text("utf-8")
    return _PAGE.format(style=style, body="\n".join(sections))


def _costs(table: pd.DataFrame) -> Display:
    amounts = last_time_buy.cost_split(table) | {"In all": table.expected_cost.sum()}
    for word in ("less", "more"):
        changed = table[f"cost_if_10_percent_{word}"].fillna(table.expected_cost)
        amounts[f"With each last order 10% {word}"] = changed.sum()
    rows = [{"part of the cost": name, "amount": f"{x:z,.0f}"} for name, x in amounts.items()]
    note = "A changed order is rounded to one that the supplier takes."
    return Display.of_rows("Expected cost until service ends", rows, [note], ("part of the cost",))


def _at_risk(rows: pd.DataFrame) -> str:
    if rows.empty:
        return ""
    display = last_time_buy.orders(rows.head(_LISTED), "The parts most at risk", with_notes=False)
    return display._replace(notes=()).html()


def _settings(table: pd.DataFrame) -> Display:
    rows = [{"setting": name, "value": str(value)} for name, value in plan.settings(table).items()]
    note = f"Times and rates are in {table.attrs['period']}s. A part's own values override these."
    return Display.of_rows("Settings", rows, [note], ("setting",))


def _picture(table: pd.DataFrame, index: int) -> str:
    drawing = figures.rendered(figures.last_time_buy(table.loc[[index]], is_titled=False), "svg")
    source = "data:image/svg+xml;base64," + base64.b64encode(drawing).decode()
    return (
        f"<figure>{_text('figcaption', table.part[index])}"
        f'<img src="{source}" alt="Stock over time, and cost and risk against the quantity">'
        "</figure>"
    )


def _list(sentences: Iterable[str]) -> str:
    return f"<ul>{''.join(_text('li', sentence) for sentence in sentences)}</ul>"


def _text(tag: str, text: str) -> str:
    return f"<{tag}>{html.escape(text)}</{tag}>"
