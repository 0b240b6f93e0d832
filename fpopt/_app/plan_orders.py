"""A finished plan: its totals, its orders, and any one part in detail."""

from typing import Any

import pandas as pd
import streamlit as st

import fpopt
from fpopt._app import display, form
from fpopt._app.plan_memory import kept, put, recall
from fpopt._app.plan_reading import in_page_words
from fpopt._planning.part_plan import part_case, part_plan
from fpopt._reports import finance, last_time_buy, spreadsheet
from fpopt._reports import plan as report
from fpopt._support.errors import counted, shown
from fpopt.plotting import _figures as figures

_number = st.column_config.NumberColumn
_COLUMNS = {
    "part": st.column_config.TextColumn("Part"),
    "order_now": _number("Order now", help="Units to order today", format="%,d"),
    "order_value": _number("Value", help="Today's order at its price", format="%,.2f"),
    "expected_demand": _number("Demand", help="Units expected to the horizon", format="%,.1f"),
    "reorder_level": _number("s", help="Today's reorder level", format="%,d"),
    "order_up_to": _number("S", help="Today's order-up-to level", format="%,d"),
    "expected_cost": _number("Cost", help="Expected, to the horizon", format="%,.2f"),
    "fill_rate": _number("Fill rate", help="The share served from stock at once", format="%.1f%%"),
    "last_time_buy": _number("Single buy", help="Units, if no order could follow", format="%,d"),
}
_OF_A_BUY = {name: _COLUMNS[name] for name in ("part", "order_now", "order_value")} | {
    "final_order": _number("Last order", help="Units to expect on its date", format="%,.0f"),
    "expected_demand": _COLUMNS["expected_demand"],
    "run_out_chance": _number("Run-out chance", help="After the last delivery", format="percent"),
    "run_out_date": st.column_config.TextColumn("By", help="When that chance reaches 10%"),
    "expected_leftover": _number("Leftover", help="Units expected", format="%,.0f"),
    "leftover_value": _number("Its value", help="At today's price", format="%,.0f"),
}
_WITH_NOTES = {name: _COLUMNS[name] for name in ("part", "order_now")} | {"notes": "Notes"}
_ALL, _TO_ORDER, _NOTED, _UNPLANNED = "All parts", "To order", "With notes", "Not planned"


def draw(history: fpopt.History, table: pd.DataFrame) -> None:
    _totals(table)
    with st.container(horizontal=True):
        if last_time_buy.is_last_time_buy(table):
            display.download("Download report.html", lambda: finance.report(table), "report.html")
        display.download("Download plan.xlsx", lambda: report.workbook(table), "plan.xlsx")
        display.download("CSV", lambda: spreadsheet.csv_text(table), "plan.csv")
    names = _distinct_names(history, table)
    _orders(table, names)
    st.text(in_page_words(" ".join(report.assumptions(table))))

    st.subheader("One part", anchor=False)
    key = kept("part")
    if recall("part") not in names.tolist():
        put("part", names[report.largest_first(table).index[0]])
    name = st.selectbox("Part", names, key=key, help="Type to search, or tick a row above.")
    with display.messages():
        _part(history, table, names.tolist().index(name))


def _totals(table: pd.DataFrame) -> None:
    total, failed = report.totals(table), table[table.expected_cost.isna()]
    if len(failed):
        first = f"{shown(failed.part.iloc[0])} is {failed.notes.iloc[0]}"
        if not total.planned:
            raise fpopt.InputError(f"no part could be planned. {first}")
        st.warning(
            f"{len(failed):,} of {counted(len(table), 'part')} could not be planned; show "
            f"“{_UNPLANNED}” for the reasons. {display.literal(in_page_words(first))}"
        )
    st.subheader(report.headline(table), anchor=False)
    if last_time_buy.is_last_time_buy(table):
        st.text("\n".join(last_time_buy.findings(table)))
        return
    fill = f" Expected fill rate {total.fill_rate:.1%}." if total.demand else ""
    st.text(
        f"Expected cost {total.cost:,.2f}, against {total.last_time_buy_cost:,.2f} with single "
        f"last-time buys.{fill}"
    )


def _distinct_names(history: fpopt.History, table: pd.DataFrame) -> pd.Series:
    rows = pd.Series([f" (row {part.row})" for part in history.parts])
    return table.part.mask(table.part.duplicated(keep=False), table.part + rows)


def _orders(table: pd.DataFrame, names: pd.Series) -> None:
    left, right = st.columns(2)
    meaning = "Text in a part's name or notes. A click on a heading sorts the table."
    text = left.text_input("Filter", key=kept("filter"), help=meaning).strip()
    kinds = {
        _ALL: True,
        _TO_ORDER: table.order_now.fillna(0) > 0,
        _NOTED: table.notes != "",
        _UNPLANNED: table.expected_cost.isna(),
    }
    kind = right.selectbox("Show", kinds, key=kept("show"))
    matches = (table.part + "\n" + table.notes).str.contains(text, case=False, regex=False)
    usual = _OF_A_BUY if last_time_buy.is_last_time_buy(table) else _COLUMNS
    columns: dict[str, Any] = _WITH_NOTES if kind in (_NOTED, _UNPLANNED) else usual
    rows = report.largest_first(table[matches & kinds[kind]])
    rows = rows.assign(fill_rate=100 * rows.fill_rate, notes=rows.notes.map(in_page_words))
    key = f"plan.orders.{id(table)}.{kind}.{text}"  # A tick belongs to one list of rows.

    def choose() -> None:
        for place in st.session_state[key].selection.rows:
            put("part", names[rows.index[place]])

    st.caption(f"{len(rows):,} of {counted(len(table), 'part')}, the largest orders first")
    st.dataframe(
        spreadsheet.without_formulas(rows[list(columns)]),  # Its toolbar offers a CSV file.
        hide_index=True,
        column_config=columns,
        key=key,
        on_select=choose,
        selection_mode="single-row",
        placeholder="–",
    )


def _part(history: fpopt.History, table: pd.DataFrame, index: int) -> None:
    row = table.iloc[index]
    if pd.isna(row.size_table):
        st.text(
            in_page_words(f"This part is {row.notes}" if pd.isna(row.expected_cost) else row.notes)
        )
        return
    of_table, of_index, case, drawing = st.session_state.get("plan.part", (None,) * 4)
    if of_table is not table or of_index != index:
        case = part_case(history, table, index)
        if last_time_buy.is_last_time_buy(table):
            drawing = figures.last_time_buy(table.iloc[[index]])
        else:
            drawing = figures.part_plan(part_plan(history, table, index))
        st.session_state["plan.part"] = table, index, case, drawing
    st.text(
        f"{row.part}: order {row.order_now:,} now. Demand to the horizon is "
        f"{row.demand_low:,} to {row.demand_high:,}, 9 times in 10. Expected cost "
        f"{row.expected_cost:,.2f}, against {row.last_time_buy_cost:,.2f} with a single buy of "
        f"{row.last_time_buy:,}." + (f"\nNotes: {in_page_words(row.notes)}" if row.notes else "")
    )
    display.figure(drawing, "part")
    lots = form.Lots(case.problem, case.unit, int(row.order_now))
    st.button("Open as a problem", on_click=form.open_problem, args=(case.problem, lots))
    if case.unit > 1:
        st.caption(lots.caveat)
