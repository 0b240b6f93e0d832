"""The problem and the policies' settings. Fields are text, so that a slip is kept as typed."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import streamlit as st

import fpopt
from fpopt._app import display, saved, words
from fpopt._research.catalogue import Catalogue, catalogue
from fpopt.plotting import _figures as figures

PLAN, STUDY = "Plan a catalogue", "Study one problem"
BUY = "Make a last-time buy"
_MAIN = ("horizon", "lead_time", "holding_cost", "backorder_cost", "setup_cost", "unit_cost")
_GENERAL = ("demand_size", "demand_uncertainty", "discount_rate")
_SUPPLY = ("initial_stock", "last_order_time", "late_unit_cost", "disposal_cost")
_TERMS = ("min_order", "pack_size", "review_period")
_AFTERWARDS = ("fallback_cost", "fallback_from", "repair_share", "repair_cost", "switch_cost")
_TYPED = ("demand", *_MAIN, *_GENERAL, *_SUPPLY, *_TERMS, *_AFTERWARDS)
_TICKED = ("first_instalment", "early_disposal")


@dataclass(frozen=True)
class Setting:
    problem: fpopt.Problem
    catalogue: Catalogue


class Lots(NamedTuple):
    """A plan's part as a problem that counts `unit` pieces as one. order: the plan's, in pieces."""

    problem: fpopt.Problem
    unit: int
    order: int

    @property
    def caveat(self) -> str:
        return (
            f"This part is planned in units of {self.unit:,} pieces: as a problem, its demand, "
            "stock, orders and costs a unit are all in those units."
        )


def _presets() -> dict[str, dict]:
    """The 48 cases of the thesis's Table 4-1."""
    cases = {}
    for label, row in fpopt.testbed("thesis-cases").to_dict("index").items():
        values = (row[name] for name in ("horizon", "lead_time", "backorder_cost", "setup_cost"))
        cases["{}, H={}, L={}, b={}, K={}".format(str(label).split("-")[0].title(), *values)] = row
    return cases


_FIRST = "Linear, H=10, L=0.25, b=20, K=10"
_PRESETS = _presets()


def draw() -> Setting | None:
    """None while anything in the form is wrong."""
    state = st.session_state
    if "demand" not in state:
        _fill(fpopt.Problem(**_PRESETS[_FIRST]))
    if state.pop("form_was_hidden", False):
        _restate()
    about = "Fills the form with one of the 48 cases of its Table 4-1."
    st.selectbox(
        "A case from the thesis", _PRESETS, None, key="preset", on_change=_take_preset, help=about
    )
    _field(st, "demand")
    beside_the_form, picture = st.container(), st.container()
    _fields(_MAIN)
    with st.expander("Lumps, uncertainty, discounting"):
        _fields(_GENERAL)
    with st.expander("Stock, supplier, disposal"):
        _fields(_SUPPLY)
        _tick("first_instalment")
    with st.expander("Minimum order, packs, reviews"):
        _fields(_TERMS)
    with st.expander("Fallback, repair, switch"):
        _fields(_AFTERWARDS)
        _tick("early_disposal")
    with st.expander("Heuristics' settings"):
        _settings()

    setting, text = None, ""
    with display.messages(beside_the_form):
        problem = _typed_problem()
        picture.image(figures.rendered(figures.rate(problem), "png"))
        policies = catalogue(
            None if state.reading == "both" else state.reading,
            state.adjustment.strip() or None,
            state.periods.strip() or None,
            service_type=state.service_type,
        )
        setting = Setting(problem, policies)
        text = saved.file_text(problem, {name: state[name] for name in saved.DEFAULTS})
    st.download_button(
        "Save problem", text, "problem.toml", disabled=not setting, on_click="ignore"
    )
    st.caption(
        "The file keeps the heuristics' settings for this page. "
        "The command line reads its problem, and takes the settings as flags."
    )
    st.file_uploader("Load a problem file", key="file", on_change=_take_file, max_upload_size=1)
    if fault := state.pop("file_fault", None):
        st.error(display.literal(fault))
    return setting


def keep() -> None:
    """Call it on a run that does not draw the form, or Streamlit forgets the fields."""
    _restate()
    st.session_state.form_was_hidden = True


def open_problem(problem: fpopt.Problem, lots: Lots) -> None:
    """Put a problem in the form and show its views. Call it from a widget's callback."""
    _fill(problem)
    st.session_state.update(task=STUDY, view="Compare", lots=lots if lots.unit > 1 else None)


def _restate() -> None:
    """Not on every run: that would overwrite a field while it is being typed in."""
    for key in (*words.FIELDS, *saved.DEFAULTS, "view"):
        if key in st.session_state:
            st.session_state[key] = st.session_state[key]


def _field(place: Any, name: str) -> None:
    place.text_input(words.FIELDS[name].label, key=name, help=words.FIELDS[name].help)


def _tick(name: str) -> None:
    st.checkbox(words.FIELDS[name].label, key=name, help=words.FIELDS[name].help)


def _fields(names: tuple[str, ...]) -> None:
    for first in range(0, len(names), 2):
        columns = st.columns(2, gap="xsmall", vertical_alignment="bottom")
        for column, name in zip(columns, names[first : first + 2], strict=False):
            _field(column, name)


def _settings() -> None:
    named: dict[str, Any] = {
        key: {"key": key, "help": text} for key, text in words.SETTINGS.items()
    }
    st.selectbox("Reading", saved.CHOICES["reading"], **named["reading"])
    types = saved.CHOICES["service_type"]
    st.selectbox("Service type", types, format_func="Type {}".format, **named["service_type"])
    st.text_input("Adjustment a", placeholder="0.05 H^1.86", **named["adjustment"])
    st.text_input("Candidate periods", placeholder="For Myopic", **named["periods"])


def _typed_problem() -> fpopt.Problem:
    typed = {name: text for name in _TYPED if (text := st.session_state[name].strip())}
    for name in ("demand", *_MAIN):
        if name not in (*typed, "setup_cost"):
            raise fpopt.InputError(f"{name} is empty; fill it in")
    return fpopt.Problem(**typed, **{name: st.session_state[name] for name in _TICKED})


def _fill(problem: fpopt.Problem) -> None:
    st.session_state.lots = None
    for name in _TYPED:
        value = getattr(problem, name)
        text = repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
        st.session_state[name] = "" if value is None else text
    for name in _TICKED:
        st.session_state[name] = getattr(problem, name)


def _take_preset() -> None:
    if name := st.session_state.preset:
        _fill(fpopt.Problem(**_PRESETS[name]))
    st.session_state.preset = None  # The form may be edited, and then the name would be untrue.


def _take_file() -> None:
    try:
        if file := st.session_state.file:
            problem, settings = saved.read_file(file.getvalue())
            _fill(problem)
            st.session_state.update(**settings)
    except fpopt.InputError as error:
        st.session_state.file_fault = str(error)
