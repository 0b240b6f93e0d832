"""How the plan would have fared on the last periods of the history."""

from typing import Any

import pandas as pd
import streamlit as st

import fpopt
from fpopt._app import display, plan_job
from fpopt._app.plan_memory import kept
from fpopt._app.plan_reading import in_page_words
from fpopt._reports import spreadsheet
from fpopt._support.errors import counted
from fpopt.plotting import _figures as figures

_LONGEST_HOLDOUT, _EVERY = 24, 3


def draw(history: fpopt.History, settings: dict[str, Any]) -> None:
    period, periods = history.period, history.sales.shape[1]
    st.caption(
        f"Hides the last {period}s of the history, plans from the rest with the costs above, "
        "and sets each method's predictions against what was then sold."
    )
    usual = min(max(periods // 3, 1), _LONGEST_HOLDOUT)
    left, right = st.columns(2)
    holdout = left.text_input(
        "Holdout",
        key=kept("holdout"),
        placeholder=str(usual),
        help=f"The last {period}s, which take the place of the horizon. Example: 12",
    )
    every = right.text_input(
        "Plan again every",
        key=kept("every"),
        placeholder=str(_EVERY),
        help=f"The {period}s from one plan to the next. Example: 3",
    )
    settings = {name: text for name, text in settings.items() if name not in ("horizon", "model")}
    settings |= {"holdout": holdout.strip() or usual, "every": every.strip() or _EVERY}
    if job := plan_job.on_button("Run the backtest", fpopt.backtest, history, settings):
        _scores(job.result())


def _scores(table: pd.DataFrame) -> None:
    lines = [f"Means a part, for {counted(table.parts[0], 'part')}."]
    for reason, count in table.attrs["left_out"].items():
        lines.append(f"Left out {counted(count, 'part')}: {in_page_words(reason)}")
    if "backorder_cost" in table.attrs:
        lines.append(f"The target sets the backorder cost to {table.attrs['backorder_cost']:,g}.")
    st.text("\n".join(lines))
    rows = pd.DataFrame(
        {
            "Method": table.method,
            "Predicted cost": _texts(table.predicted_cost, "z,.2f"),
            "Realised cost": _texts(table.realised_cost, "z,.2f"),
            "Above the plan": _texts(table.cost_difference, "z,.2f"),
            "95% from": _texts(table.cost_difference_low, "z,.2f"),
            "to": _texts(table.cost_difference_high, "z,.2f"),
            "Predicted fill": _texts(table.predicted_fill_rate, ".1%"),
            "Realised fill": _texts(table.realised_fill_rate, ".1%"),
        }
    )
    st.table(rows, hide_index=True)
    st.text(table.attrs["verdict"])
    display.download("Download backtest.csv", spreadsheet.csv_text(table), "backtest.csv")
    with st.container(width=640):
        display.figure(figures.drawn(fpopt.plotting.calibration, table), "calibration")


def _texts(values: pd.Series, form: str) -> pd.Series:
    return values.map(lambda value: "–" if pd.isna(value) else format(value, form))
