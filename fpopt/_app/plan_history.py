"""The sales history: its files, and what was understood of them."""

import copy
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

import fpopt
from fpopt._app import display, plan_form, plan_reading
from fpopt._app.plan_reading import Keywords, in_page_words
from fpopt._reading.cells.sheets import MAX_MEGABYTES
from fpopt._reading.choices import Question

_EXAMPLE = Path(fpopt.__file__).parent / "synthetic_history.csv"


class _File(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True)
class _Scratch:
    """A path that messages call by the name of the upload."""

    path: Path
    name: str

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return self.name


def draw() -> fpopt.History | None:
    """None until a file has been read with no question left."""
    files = st.session_state.setdefault("plan.files", {})
    left, right = st.columns(2)
    with left:
        meaning = "CSV, TSV, xlsx, xls or ods: a row a part and a column a period, or a row a sale."
        _uploader("sales", "Sales history", meaning)
        st.button("Use the synthetic example", on_click=_take_example)
    with right:
        meaning = "Prices, lead times, stock and the like, a row a part, if the history lacks them."
        _uploader("parts", "Table of parts (optional)", meaning)
    if "sales" not in files:
        return None

    # An answer holds for a corrected file of the same name, and could misread any other.
    keywords = st.session_state.setdefault("plan.keywords", {}).setdefault(files["sales"].name, {})
    outcome = _kept_reading(files["sales"], files.get("parts"), keywords)
    with st.container():
        if isinstance(outcome, Question) and outcome.answers:
            plan_reading.ask(outcome, keywords)
        elif isinstance(outcome, fpopt.InputError):
            st.error(display.literal(in_page_words(str(outcome))))
        else:
            st.text(outcome.notes[0])
            st.text(in_page_words(" ".join(outcome.notes[1:])))
    with st.container():
        plan_reading.corrections(keywords)
    return outcome if isinstance(outcome, fpopt.History) else None


def installed_base() -> dict[str, Any]:
    """The keyword of `fpopt.plan`, if a file is given."""
    meaning = "The columns date, units and optionally part, for the past and the future."
    _uploader("fleet", "Installed base (optional)", meaning)
    file = st.session_state["plan.files"].get("fleet")
    if file is None:
        return {}
    # The plan reads it later, in a thread, so the folder must last as long as the session.
    if st.session_state.get("plan.fleet", (None,))[0] != file:
        folder = tempfile.TemporaryDirectory()
        st.session_state["plan.fleet"] = file, _written(file, Path(folder.name, "fleet")), folder
    return {"installed_base": st.session_state["plan.fleet"][1]}


def _uploader(role: str, label: str, meaning: str) -> None:
    """Streamlit forgets an upload in another view, so the file moves out of the control at once."""
    files = st.session_state["plan.files"]
    count = st.session_state.get(f"plan.uploads.{role}", 0)
    meaning += f" At most {MAX_MEGABYTES} MB."
    if upload := st.file_uploader(label, key=f"plan.upload.{role}.{count}", help=meaning):
        files[role] = _File(upload.name, upload.getvalue())
        st.session_state[f"plan.uploads.{role}"] = count + 1
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        if role in files:
            st.text(files[role].name)
            remove = {"on_click": files.pop, "args": (role, None), "icon": ":material/close:"}
            st.button("Remove", f"plan.remove.{role}", type="tertiary", **remove)


def _take_example() -> None:
    st.session_state["plan.files"] = {"sales": _File(_EXAMPLE.name, _EXAMPLE.read_bytes())}
    plan_form.fill_for_example()


def _kept_reading(
    sales: _File, parts: _File | None, keywords: Keywords
) -> fpopt.History | fpopt.InputError:
    call = (sales, parts, copy.deepcopy(keywords))
    earlier, outcome = st.session_state.get("plan.reading", (None, None))
    if call != earlier:
        with st.spinner("Reading"), tempfile.TemporaryDirectory() as folder:
            history = _written(sales, Path(folder, "sales"))
            values = _written(parts, Path(folder, "parts")) if parts else None
            try:
                outcome = fpopt.read_history(history, values, **keywords)
            except fpopt.InputError as error:
                outcome = error.with_traceback(None)
            st.session_state["plan.reading"] = call, outcome
    return outcome


def _written(file: _File, path: Path) -> _Scratch:
    path.write_bytes(file.data)
    return _Scratch(path, file.name)
