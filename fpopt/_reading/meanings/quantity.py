"""A header can lie: Sales may be money. So the quantity is checked against the other columns."""

import itertools
from collections.abc import Mapping

import numpy as np

from fpopt._reading.choices import Answer, Question, column_answers, column_flag
from fpopt._reading.table.layout import SAMPLE
from fpopt._reading.table.table import Table, by_value, listing
from fpopt._reading.words.headings import Column, is_money, meaning
from fpopt._reading.words.numerals import decimal_mark, read_number
from fpopt._reading.words.vocabulary import WORDS, has, key
from fpopt._support.compiled import Floats
from fpopt._support.errors import shown

_NEARLY_ALL = 0.9
_FEWEST_LINES = 3


def with_checked_quantity(table: Table, mapping: Mapping[str, str]) -> Table:
    quantity = table.columns["quantity"]
    if "quantity" in mapping or not quantity.header:
        return table
    priced = [table.columns[field] for field in ("unit_cost",) if field in table.columns]
    numbers = _numbers(table, [quantity, *priced, *table.spare_columns])
    own = numbers.pop(quantity, None)
    if own is None:
        return table
    prices = [column for column, values in numbers.items() if _may_be_price(column, values)]
    rivals = [column for column in numbers if _is_named_a_quantity(column)]

    for price, other in itertools.product(prices, [*rivals, *numbers]):
        if (
            other != price
            and _is_whole(numbers[other])
            and _agree(own, numbers[other] * numbers[price])
        ):
            reason = (
                f"{shown(quantity.header)} is {shown(other.header)} times {shown(price.header)}"
            )
            if other in rivals:
                return table.with_column("quantity", other).noting(f"{reason}, so it is money.")
            raise _which(f"{reason}, so it seems to be money", [other, quantity])
    if key(quantity.header) in WORDS["plain_quantity"]:
        return table
    for price in prices:
        if not _is_whole(own) and _agree(own, np.round(own / numbers[price]) * numbers[price]):
            raise Question(
                f"{shown(quantity.header)} is always a multiple of {shown(price.header)}, so it "
                "seems to be money; add a column of units, or else set "
                f"{column_flag('quantity', [quantity.header])}",
                [Answer("It is a quantity", {"columns": {"quantity": quantity.header}})],
            )
    if others := [c for c in rivals if not np.array_equal(numbers[c], own, equal_nan=True)]:
        named = listing(shown(column.header) for column in [quantity, *others])
        raise _which(f"any of {named} could be the quantity", [quantity, *others])
    return table


def _numbers(table: Table, columns: list[Column]) -> dict[Column, Floats]:
    """A sample of each of these columns that holds numbers."""
    sample = table.cells[:: len(table.cells) // SAMPLE + 1]
    mark = (
        table.sheet.decimal or decimal_mark(set(sample[:, [c.index for c in columns]].flat)) or "."
    )
    found = {}
    for column in columns:
        values = by_value(lambda x: read_number(x, mark) or np.nan, sample[:, column.index], float)
        if 2 * np.isfinite(values).sum() > len(values):
            found[column] = values
    return found


def _is_named_a_quantity(column: Column) -> bool:
    return (meaning(column.header) or ("",))[0] == "quantity"


def _may_be_price(column: Column, values: Floats) -> bool:
    """Whole pieces a box are no price, and nor is a rate of 1."""
    is_named = (
        is_money(column.header) or has(column.header, "price") or "price" in key(column.header)
    )
    return (is_named or not _is_whole(values)) and bool((values[np.isfinite(values)] != 1).any())


def _is_whole(values: Floats) -> bool:
    return bool(np.mean(values[np.isfinite(values)] % 1 == 0) >= _NEARLY_ALL)


def _agree(one: Floats, other: Floats) -> bool:
    """To the cent, or to a unit price's rounding, on nearly all lines"""
    known = np.isfinite(one + other)
    is_same = np.isclose(np.abs(one[known]), np.abs(other[known]), rtol=2e-3, atol=0.011)
    return len(is_same) >= _FEWEST_LINES and bool(is_same.mean() >= _NEARLY_ALL)


def _which(doubt: str, columns: list[Column]) -> Question:
    headers = [column.header for column in columns]
    flags = " or ".join(column_flag("quantity", [header]) for header in headers)
    return Question(f"{doubt}; set {flags}", column_answers("quantity", headers))
