"""Columns that count in packs or boxes, and prices that are for many pieces."""

import re
from collections.abc import Mapping

import numpy as np

from fpopt._reading.choices import Answer, Question
from fpopt._reading.table.table import Table, by_value
from fpopt._reading.words.numerals import read_number
from fpopt._reading.words.vocabulary import WORDS, has, key
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, shown

COUNTED = ("quantity", "initial_stock", "on_order", "backlog", "reserved", "min_order", "unit_cost")
_TRADE_UNITS = {"e": 1, "c": 100, "h": 100, "m": 1000, "k": 1000, "dz": 12, "doz": 12}


def pieces_per_entry(table: Table, field: str, units: Mapping[str, str]) -> tuple[Floats, str]:
    """For each row, the pieces that a 1 in this column stands for; and a word on that."""
    header, ones = table.columns[field].header, np.ones(len(table.cells))
    text = str(units.get(field, header))
    if field not in COUNTED or not (field in units or has(text, "packs") or has(text, "dozens")):
        return ones, ""
    if key(text) in WORDS["pieces"]:
        return ones, ""
    stated = re.search(r"\d+", text)
    if size := 12 if has(text, "dozens") else stated and int(stated[0]):
        return size * ones, f", in packs of {size}"
    if "pack_size" in table.columns:
        sizes = by_value(
            lambda x: read_number(x, table.decimal) or np.nan, table["pack_size"], float
        )
        return sizes, f", in packs of {shown(table.columns['pack_size'].header)}"
    raise Question(
        f"{shown(header)} counts packs, and no column beside it gives their size; set "
        f"--unit {field}=12 for packs of 12, or --unit {field}=pieces to take it as it stands",
        [Answer("Take it as it stands", {"units": {field: "pieces"}})],
    )


def check_pack_unit(field: str, unit: str) -> None:
    if not (key(unit) in WORDS["pieces"] or has(unit, "packs") or re.fullmatch(r"[1-9]\d*", unit)):
        raise InputError(
            f"the unit of {field} is {shown(unit)}; use pieces, packs, or the pieces in a pack"
        )


def pieces_per_price(table: Table) -> Floats:
    """By the column of price units: 100, per 100, 100 PC or the trade's C. NaN if unknown."""
    cells = np.where(table["price_unit"] == table["unit"], "", table["price_unit"])
    # M alone may be a metre, and H an hour.
    is_trade = bool({"c", "e"} & set(map(key, set(cells))))

    def pieces(text: str) -> float:
        if found := re.search(r"\d[\d.,' ]*", text):
            return read_number(found[0].strip(), table.decimal) or 1.0
        if key(text) in _TRADE_UNITS and (is_trade or len(key(text)) > 1):
            return _TRADE_UNITS[key(text)]
        return np.nan if text.isalpha() and key(text) not in WORDS["pieces"] else 1.0

    return by_value(pieces, cells, float)
