"""What was typed in the Plan view. Streamlit forgets a control that a run does not draw."""

from typing import Any

import streamlit as st

_PREFIX = "plan.field."


def keep() -> None:
    """Call at the start of every run, whichever view it shows."""
    state = st.session_state
    typed = {key: state[key] for key in state if str(key).startswith(_PREFIX)}
    if "plan.typed" not in state:  # A reload starts a new session, but keeps the address.
        state["plan.typed"] = {_PREFIX + name: text for name, text in st.query_params.items()}
    state["plan.typed"] |= typed
    state["plan.on_page"], state["plan.drawn"] = state.get("plan.drawn", set()), set()


def kept(name: str) -> str:
    """A control's key. Only one that comes back is set, lest a late echo undo newer typing."""
    state, key = st.session_state, _PREFIX + name
    state["plan.drawn"].add(key)
    if key in state["plan.typed"] and key not in state["plan.on_page"]:
        state[key] = state["plan.typed"][key]
    return key


def keep_in_address(fields: dict[str, str]) -> None:
    for name, text in fields.items():
        if not text:
            st.query_params.pop(name, None)
        elif st.query_params.get(name) != text:
            st.query_params[name] = text


def recall(name: str) -> Any:
    key = _PREFIX + name
    return st.session_state.get(key, st.session_state["plan.typed"].get(key))


def put(name: str, value: Any) -> None:
    st.session_state[_PREFIX + name] = value
