"""A plan's costs and limits. Fields are text, so that a slip is kept as typed."""

from typing import Any

import streamlit as st

import fpopt
from fpopt._app import display
from fpopt._app.plan_memory import keep_in_address, kept, put, recall
from fpopt._planning.cases import MODELS
from fpopt._support.records import as_toml

# A label and its help, in the command line's order, which the workbook's summary follows.
FIELDS = {
    "horizon": ("Horizon", "The end of service, as a date or in {period}s. Example: 2032-12 or 24"),
    "lead_time": ("Lead time", "The {period}s from an order to its arrival. Example: 2"),
    "unit_cost": ("Price", "Money a unit, to buy it. Example: 12.50"),
    "holding_cost": (
        "Holding cost",
        "Money a unit in stock a {period}, in place of the holding rate. Example: 0.25",
    ),
    "holding_rate": (
        "Holding rate",
        "The share of its price that a unit in stock costs a {period}. Example: 2% or 0.02",
    ),
    "backorder_cost": ("Backorder cost", "Money a unit short a {period}. Example: 20"),
    "setup_cost": ("Setup cost", "Money an order, whatever its size; 0 if empty. Example: 15"),
    "initial_stock": ("Stock today", "Units in hand, less those owed; 0 if empty. Example: 10"),
    "last_order_time": (
        "Last order time",
        "The supplier's last day for orders, as a date or in {period}s. Example: 0, for today",
    ),
    "late_unit_cost": ("Later price", "Money a unit, if it is bought after today. Example: 18"),
    "disposal_cost": (
        "Disposal cost",
        "Money a unit that is left at the horizon; negative is salvage. Example: 1.50",
    ),
    "discount_rate": ("Discount rate", "Continuous, a {period}; 0 if empty. Example: 0.005"),
    "min_order": ("Minimum order", "The fewest units that the supplier sells. Example: 10"),
    "pack_size": ("Pack size", "Orders come in multiples of this many units. Example: 5"),
    "fallback_cost": (
        "Fallback cost",
        "Money a unit short once the supplier has gone, or a multiple of its price. Example: 300%",
    ),
    "max_run_out_chance": (
        "Most risk of running out",
        "Each last order is raised until its chance of running out is at most this. Example: 5%",
    ),
    "review_period": ("Review period", "The {period}s between decisions. Example: 1"),
    "switch_cost": (
        "Switch cost",
        "Service from stock may end early, and each later unit then costs this. Example: 200%",
    ),
    "repair_share": ("Repair share", "The share of customers that repair serves. Example: 30%"),
    "repair_cost": ("Repair cost", "Money a unit repaired. Example: 4 or 40%"),
    "target_fill_rate": (
        "Target fill rate",
        "The share of all units that is to be served from stock at once. Example: 95%",
    ),
    "budget": ("Budget", "The most money to spend on all last-time buys. Example: 5000"),
}
_SERVICES = ("backorder_cost", "target_fill_rate")
_MAIN = ("horizon", "lead_time", "unit_cost", "holding_rate", "setup_cost", "budget")
_BUY = (
    *("horizon", "last_order_time", "lead_time", "unit_cost"),
    *("holding_rate", "fallback_cost", "max_run_out_chance", "budget"),
)
_OF_A_BUY = ("last_order_time", "fallback_cost", "max_run_out_chance", "switch_cost")
_EXAMPLE = {"horizon": "24", "holding_rate": "2%", "backorder_cost": "20", "setup_cost": "15"}
_TICKS = {
    "keep_one_offs": "Keep one-offs",
    "early_disposal": "Stock may be given up after the last delivery",
}
_ACROSS = 4


def draw(history: fpopt.History | None, is_last_time_buy: bool) -> dict[str, Any]:
    """The keywords of `fpopt.plan`, as typed."""
    st.caption(
        f"Times and rates are in {history.period if history else 'period'}s, as the history is. "
        "A part's own value in the file overrides a field."
    )
    main = _BUY if is_last_time_buy else _MAIN
    *places, choice, last = _places(len(main) + 2)
    service = choice.selectbox(
        "Set the service by",
        _SERVICES,
        format_func=lambda name: FIELDS[name][0],
        key=kept("service"),
        help="For a target, the plan finds the backorder cost that meets it.",
    )
    typed = _fields((*main, service), [*places, last], history)
    choices: dict[str, Any] = {}
    with st.expander("More settings"):
        hidden = (*main, *_SERVICES, *(() if is_last_time_buy else _OF_A_BUY))
        more = [name for name in FIELDS if name not in hidden]
        *places, last = _places(len(more) + 1)
        typed |= _fields(more, places, history)
        choices["model"] = last.selectbox(
            "Forecast",
            MODELS,
            key=kept("model"),
            help="Pooled learns from all parts, and allows for lumps and for doubt about the "
            "rate. Poisson fits each part alone, and trusts the fit.",
        )
        ticks = {
            name: _tick(name) for name in _TICKS if is_last_time_buy or name == "keep_one_offs"
        }
    keep_in_address(
        typed | choices | {"service": service} | {n: "yes" * v for n, v in ticks.items()}
    )
    if is_last_time_buy and not (history and "last_order_time" in history.fields):
        typed["last_order_time"] = typed["last_order_time"] or "0"
    choices |= {name: True for name, is_ticked in ticks.items() if is_ticked}
    settings = {name: typed[name] for name in FIELDS if typed.get(name)} | choices
    display.download("Save these settings", as_toml(settings), "settings.toml")
    return settings


def _tick(name: str) -> bool:
    if recall(name) == "yes":  # From the page's address
        put(name, True)
        st.session_state["plan.typed"] |= {kept(name): True}
    return st.checkbox(_TICKS[name], key=kept(name))


def fill_for_example() -> None:
    """Nothing that was typed is overwritten."""
    for name, text in _EXAMPLE.items():
        is_replaced = name == "holding_rate" and recall("holding_cost")
        if not (recall(name) or is_replaced):
            put(name, text)


def _places(count: int) -> list[Any]:
    return [place for _ in range(0, count, _ACROSS) for place in st.columns(_ACROSS)][:count]


def _fields(names: Any, places: list[Any], history: fpopt.History | None) -> dict[str, str]:
    typed, usual = {}, {"last_order_time": "Today"}
    for name, place in zip(names, places, strict=True):
        label, meaning = FIELDS[name]
        typed[name] = place.text_input(
            label,
            key=kept(name),
            help=meaning.format(period=history.period if history else "period"),
            placeholder="From the file" if history and name in history.fields else usual.get(name),
        ).strip()
    return typed
