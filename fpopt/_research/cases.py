"""The cases of a sweep as users type them: field=value,value."""

import itertools
import re
from collections.abc import Collection
from typing import Any

from fpopt._model.problem import FIELDS
from fpopt._research.sweep import LABELS, check_varied
from fpopt._support.errors import InputError, shown
from fpopt._support.records import column_name

_WORDS = {"true": True, "yes": True, "false": False, "no": False, "none": None}
_TRUTHS = ("first_instalment", "early_disposal")
# A spreadsheet may show these in percent.
_SHARES = ("demand_uncertainty", "discount_rate", "repair_share")


def read_choices(
    texts: list[str], source: str = "--vary", settings: Collection[str] = ()
) -> dict[str, list[Any]]:
    choices: dict[str, list[Any]] = {}
    for text in texts:
        name, _, listed = text.partition("=")
        name, values = column_name(name, (*FIELDS, *settings)), _split(listed)
        if not all(values):
            raise InputError(f"{source} is {shown(text)}; write it like setup_cost=0,5,10")
        check_varied([name], settings)
        if name == "demand_size" and ";" not in listed and _cuts_a_table(values):
            raise InputError(
                f"{source} is {shown(text)}, which could be one table of sizes or several; put "
                'spaces within a table and ; between values, as in "demand_size=1:0.7 2:0.3;3"'
            )
        if name in choices:
            raise InputError(f"{name} is varied twice; list all its values in one --vary")
        choices[name] = [typed_value(name, value) for value in values]
    return choices


def _split(listed: str) -> list[str]:
    if ";" in listed or "|" in listed:  # Pieces of a rate have commas of their own.
        return [value.strip() for value in listed.split(";")]
    values = [""]
    for part in listed.split(","):
        if sum(map(values[-1].count, "({")) > sum(map(values[-1].count, ")}")):
            values[-1] += "," + part
        else:
            values.append(part.strip())
    return values[1:]


def _cuts_a_table(values: list[str]) -> bool:
    """Whether the commas between these could as well lie within a table, or within 0,7."""
    return any(
        ":" in left and not left.endswith("}") and (left.count(":") == 1 or right.count(":") == 1)
        for left, right in itertools.pairwise(values)
    )


def typed_value(name: str, text: str) -> Any:
    """Text that is not a number stays text: a formula, or a fault for its case's note."""
    if name in LABELS:
        return text
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if name in _TRUTHS and text in ("0", "1"):
        return text == "1"
    numeral = text.replace("−", "-")
    if not re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", numeral):  # 1,000 could be either.
        numeral = numeral.replace(",", ".")
    if name in _SHARES and (percent := re.fullmatch(r"(\d*\.?\d+)\s*%", numeral)):
        return float(f"{percent[1]}e-2")
    for kind in (int, float):
        try:
            return kind(numeral)
        except ValueError:
            continue
    if name == "demand_size":  # Weights with a decimal comma
        return re.sub(r"(:\s*\d+),(\d+)(?!\d|\s*:)", r"\1.\2", text)
    return text
