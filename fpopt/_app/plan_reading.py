"""The controls that settle how a file is read. They edit the keywords of `read_history`."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import streamlit as st

from fpopt._app import display, plan_form
from fpopt._app.plan_memory import kept
from fpopt._reading.choices import DAYS, Question
from fpopt._reading.values.numbers import TIMED
from fpopt._reading.words.vocabulary import FIELDS

Keywords = dict[str, Any]


class _Control(NamedTuple):
    """With no `options`, the value is typed."""

    label: str
    meaning: str
    options: Sequence[Any] = ()


_CONTROLS = {
    "columns": _Control("Column", "Its header, such as Net buy. Empty leaves the field unread."),
    "units": _Control(
        "Unit",
        "The column's unit of time.",
        ("days", "workdays", "weeks", "months", "quarters", "years"),
    ),
    "where": _Control("Lines to keep", "A value that counts, such as Sale. Apply once for each."),
    "period": _Control("Period", "The unit of time by which sales are summed.", [*DAYS]),
    "end": _Control("Last period", "Later sales are left out. Example: 2025-11"),
    "fiscal_start": _Control("Fiscal start", "The fiscal year's first month.", range(1, 13)),
    "day_first": _Control("Day first", "Whether 01/02/2021 is in February.", (True, False)),
    "blank": _Control("Blanks", "What a blank quantity means.", ("zero", "missing")),
    "negative": _Control("Negatives", "What negative quantities are.", ("returns", "sales")),
    "repeats": _Control("Repeated lines", "Those alike in every cell.", ("keep", "drop")),
    "decimal": _Control("Decimal mark", "As in 1.5 or 1,5.", ("point", "comma")),
    "encoding": _Control("Encoding", "That of a text file. Example: cp1250"),
    "sheet": _Control("Sheet", "The workbook's sheet with the history. Example: Sales"),
}
_SUBJECTS = {"columns": FIELDS, "units": TIMED}
_LABELS = {name: control.label for name, control in _CONTROLS.items()}
_LABELS |= {"keep_one_offs": "Keep one-offs"}
_LABELS |= {"column": _LABELS["columns"], "unit": _LABELS["units"]}
_LABELS |= {name: label for name, (label, _) in plan_form.FIELDS.items()}
# Quoted text is the user's own, and is passed over.
_FLAG = re.compile(
    r"""(?<![\w-])(?:'[^']*'|"[^"]*"|--([a-z-]+)(?: (?:FIELD=HEADER|NAME)\b"""
    r"""| ("[^"]*"|\w+=\w*|(?:zero|missing|returns|sales|keep|drop|point|comma|week)\b))?)"""
)


def in_page_words(message: str) -> str:
    """The library's messages name flags, and the page has controls."""

    def control(found: re.Match[str]) -> str:
        label = _LABELS.get((found[1] or "").replace("-", "_"))
        value = (found[2] or "").strip('"').removesuffix("=HEADER")
        if not label:
            return found[0]
        return f"“{label}: {value}”" if value else f"“{label}”"

    return _FLAG.sub(control, message)


def ask(question: Question, keywords: Keywords) -> None:
    """The answers take the place of the message's last clause, which names their flags."""
    doubt = re.sub(r"; [^;]*\bset --.*", "", str(question))
    st.warning(f"A question about the file: {display.literal(in_page_words(doubt))}")
    answers = dict(question.answers)

    def take() -> None:
        keywords.update(answers.get(st.session_state["plan.answer"], {}))
        st.session_state["plan.answer"] = None

    st.selectbox("Your answer", answers, None, key="plan.answer", on_change=take, width=360)


def corrections(keywords: Keywords) -> None:
    """What has been settled, each with a way to undo it, and a row that settles more."""
    for name, value in keywords.items():
        for subject, each in value.items() if isinstance(value, dict) else [(None, value)]:
            text = ", ".join(each) if isinstance(each, list) else _option_text(each)
            with st.container(horizontal=True, vertical_alignment="center"):
                st.text(f"{_LABELS[name]}: {f'{subject} = ' if subject else ''}{text}")
                st.button(
                    "Undo",
                    f"plan.undo.{name}.{subject}",
                    on_click=_undo,
                    args=(keywords, name, subject),
                    type="tertiary",
                    icon=":material/undo:",
                )
    with st.expander("Correct the reading: a column, a unit, the period and more"):
        _correction(keywords)


def _correction(keywords: Keywords) -> None:
    first, second, third, last = st.columns([3, 3, 3, 2], vertical_alignment="bottom")
    key = kept("correction")
    name = first.selectbox("Correct", _CONTROLS, format_func=_LABELS.__getitem__, key=key)
    key, control, subject = kept(f"correction.{name}"), _CONTROLS[name], None
    of = kept(f"correction.{name}.of")
    if name in _SUBJECTS:
        subject = second.selectbox("Of the field", _SUBJECTS[name], key=of)
    elif name == "where":
        meaning = "The column's header. Example: Type"
        subject = second.text_input("In the column", key=of, help=meaning).strip()
    place = second if subject is None else third
    if control.options:
        value = place.selectbox(
            "To", control.options, format_func=_option_text, key=key, help=control.meaning
        )
    else:
        value = place.text_input("To", key=key, help=control.meaning).strip()
    if last.button("Apply", width="stretch"):
        if subject is None:
            keywords[name] = value
            if value == "":
                del keywords[name]
        elif subject:
            earlier = keywords.get(name, {})
            if name == "where":
                value = [*dict.fromkeys([*earlier.get(subject, []), value])]
            keywords[name] = earlier | {subject: value}
        st.rerun()


def _undo(keywords: Keywords, name: str, subject: str | None) -> None:
    value = keywords.pop(name, {})
    if subject is not None and (rest := {k: v for k, v in value.items() if k != subject}):
        keywords[name] = rest


def _option_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value) or "none"
