"""The Plan view: what to order today, for every part in a sales history."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

import fpopt
from fpopt._app import display, plan_backtest, plan_form, plan_history, plan_job, plan_orders
from fpopt._app.plan_memory import keep
from fpopt._app.plan_reading import in_page_words
from fpopt._support.notices import collected

__all__ = ["draw", "keep"]


def draw(is_last_time_buy: bool) -> None:
    with _section("Sales"):
        history = plan_history.draw()
    with _section("Costs and limits"):
        settings = plan_form.draw(history, is_last_time_buy)
        if is_last_time_buy:
            settings |= plan_history.installed_base()
        job = plan_job.on_button("Plan", fpopt.plan, history, settings)
    with _section():
        if job:
            plan_orders.draw(job.history, job.result())
    if history and not is_last_time_buy:
        with _section("Backtest"):
            plan_backtest.draw(history, settings)


@contextmanager
def _section(heading: str = "") -> Iterator[None]:
    """Bad input ends only its own section, and its message stands at the end of it."""
    with st.container(), collected() as warnings:
        if heading:
            st.subheader(heading, anchor=False)
        try:
            yield
        except fpopt.InputError as error:
            st.error(display.literal(in_page_words(str(error))))
        for text in warnings:
            st.warning(display.literal(in_page_words(text)))
