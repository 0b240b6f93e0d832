"""Messages, tables and figures on the page. Whatever the user typed stays text."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd
import streamlit as st
from matplotlib.figure import Figure

import fpopt
from fpopt._reports import spreadsheet
from fpopt._support.notices import collected
from fpopt.plotting import _figures as figures

_MOST_ROWS = 20_000
_SHARES = ("Fill rate", "Run-out chance")
_STYLE = """<style>
[data-testid=stMainBlockContainer] {padding: 2.5rem 2rem 4rem}
[data-testid=stAlert] code {white-space: normal}
[class*=st-key-panels] [data-testid=stColumn] {min-width: min(440px, 100%)}
</style>"""


def style() -> None:
    st.html(_STYLE)


def panels(name: str) -> list[Any]:
    """Two places side by side, or one above the other in a narrow window."""
    return list(st.container(key=f"panels-{name}").columns(2))


def literal(text: str) -> str:
    """A code span, inside which Markdown reads nothing."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {' '.join(text.split())} {fence}"


@contextmanager
def messages(place: Any = None) -> Iterator[None]:
    """Show bad input and warnings from the block, by default above it."""
    place = place or st.container()
    with collected() as warnings:
        try:
            yield
        except fpopt.InputError as error:
            place.error(literal(str(error)))
    for text in warnings:
        place.warning(literal(text))


def table(rows: pd.DataFrame, name: str, shown: Mapping[str, str], decimals: int = 2) -> None:
    """The `shown` columns under their headings, and all of them to download."""
    short_table(rows, shown, decimals)
    download(f"Download {name}.csv", spreadsheet.csv_text(rows), f"{name}.csv")


def short_table(rows: pd.DataFrame, shown: Mapping[str, str], decimals: int = 2) -> None:
    """Its cells are read as Markdown, so it is not for text that the user typed."""
    view = rows[list(shown)].rename(columns=shown)
    forms = {  # Large amounts drop their decimals, to fit a narrow window.
        heading: f"{{:z,.{0 if column.abs().min() >= 10_000 else decimals}f}}"
        for heading, column in view.select_dtypes(float).items()
    }
    styled = view.style.format(forms | dict.fromkeys(_SHARES, "{:.2%}"), na_rep="–")
    st.table(styled, hide_index=True, height="content" if len(rows) < 13 else 420)


def long_table(rows: pd.DataFrame, name: str, shown: Mapping[str, str]) -> None:
    """One that scrolls and sorts. Its file is made only when it is asked for."""
    view = rows[list(shown)].rename(columns=shown).head(_MOST_ROWS)
    forms = dict.fromkeys(_SHARES, "percent") | {"Time": "%.3f"}
    columns = {
        heading: st.column_config.NumberColumn(format=forms.get(heading, "%.2f"))
        for heading in view.select_dtypes(float)
        if heading != "Value"
    }
    st.dataframe(
        spreadsheet.without_formulas(view), hide_index=True, column_config=columns, placeholder="–"
    )
    if len(rows) > len(view):
        st.caption(f"The first {len(view):,} of {len(rows):,} rows. The file has them all.")
    download(f"Download {name}.csv", lambda: spreadsheet.csv_text(rows), f"{name}.csv")


def figure(drawing: Figure, name: str) -> None:
    picture = figures.rendered(drawing, "png")
    st.image(picture)
    with st.container(horizontal=True):
        download(f"Download {name}.png", picture, f"{name}.png")
        download("PDF", lambda: figures.rendered(drawing, "pdf"), f"{name}.pdf")


def download(label: str, content: Any, file_name: str) -> None:
    look: dict[str, Any] = {"type": "tertiary", "icon": ":material/download:"}
    st.download_button(label, content, file_name, key=file_name, on_click="ignore", **look)
