"""The rows that count as demand, and their quantities in pieces."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from fpopt._reading.choices import Answer, Choices, Question
from fpopt._reading.lines.kinds import leaving_out, sorted_by_kind
from fpopt._reading.meanings.packs import pieces_per_entry
from fpopt._reading.table.table import Table, by_value, filled_down, listing
from fpopt._reading.words.headings import plain
from fpopt._reading.words.numerals import read_number
from fpopt._reading.words.vocabulary import WORDS, key, may_be_total
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, counted, shown

_REPEATED_RUN = 4
_FEWEST_NEGATIVES = 3
_LARGEST_SALE = 1e9


class Lines(NamedTuple):
    """quantities: a row for each of the table's; negative if returned, and NaN if unread."""

    table: Table
    quantities: Floats


def demand_lines(table: Table, choices: Choices) -> Lines:
    if not table.is_wide:
        table = _with_every_line_named(table)
    chosen = {index for index in map(table.index_of, choices.where) if index is not None}
    table = only_where(table, choices.where)
    # Where each line is one unit, lines that are alike are several units.
    if not table.periods and (table.columns["quantity"].header or choices.repeats):
        table = _without_repeats(table, choices.repeats)
    if "cancelled" in table.columns and table.columns["cancelled"].index not in chosen:
        is_cancelled = by_value(lambda text: key(text) in WORDS["yes"], table["cancelled"])
        header = shown(table.columns["cancelled"].header)
        table = leaving_out(table, is_cancelled, f"marked as {header}")
    table, returns, is_told = sorted_by_kind(table, chosen, choices.columns)
    if not len(table.cells):
        raise InputError(f"no line of {table.sheet.name} is a sale. {table.notes[-1]}")

    quantities, is_sale = _quantities(table, table.cells[:, table.sales_columns]), returns == ""
    quantities[is_sale], notes = _as_sales(quantities[is_sale], is_told, choices.negative)
    for kind in pd.unique(returns[~is_sale]):
        own = quantities[returns == kind]
        quantities[returns == kind] = own if (own < 0).sum() > (own > 0).sum() else -own
    if "returned" in table.columns and not table.periods:
        back = np.nan_to_num(np.abs(_quantities(table, table["returned"])))
        quantities[:, 0] -= np.where(quantities[:, 0] < 0, 0, back)  # Or else it counts twice.
        header = shown(table.columns["returned"].header)
        notes.append(f"Took {header} off the sales; if they are net, set --column returned=.")
    if "quantity" in table.columns:
        pieces, conversion = pieces_per_entry(table, "quantity", choices.units)
        quantities *= pieces[:, None]
        notes += [f"The quantities are{conversion[1:]}."] if conversion else []
    lines = Lines(table.noting(*notes), quantities)
    return _without_totals(lines) if table.is_wide else lines


def only_where(table: Table, where: Mapping[str, list[str]]) -> Table:
    """The rows that the user chose."""
    is_kept, conditions = np.ones(len(table.cells), dtype=bool), []
    for name, values in where.items():
        if (index := table.index_of(name)) is None:
            continue
        cells, wanted = table.cells[:, index], {plain(value) for value in values}
        is_kept &= np.isin(by_value(plain, cells, object), [*wanted])
        conditions.append(f"{shown(name)} is {' or '.join(map(shown, values))}")
        if not is_kept.any():
            raise InputError(
                f"no line of {table.sheet.name} is left where {' and '.join(conditions)}; "
                f"the column holds {listing(map(shown, pd.unique(cells)), 10)}"
            )
        if absent := wanted - set(map(plain, pd.unique(cells))):
            table = table.noting(f"No line has {listing(map(shown, sorted(absent)))} for {name}.")
    if not conditions:
        return table
    kept = f"{is_kept.sum():,} of {counted(len(is_kept), 'line')}"
    return table.only(is_kept).noting(f"Kept the {kept} where {' and '.join(conditions)}.")


def _quantities(table: Table, cells: np.ndarray) -> Floats:
    def quantity(text: str) -> float:
        value = read_number(text, table.decimal)
        return value if value is not None and abs(value) <= _LARGEST_SALE else math.nan

    return by_value(quantity, cells, float)


def _with_every_line_named(table: Table) -> Table:
    """A pivot table has subtotals, and names each part in its first row alone."""
    is_total = table["year" if table.periods else "date"] == ""
    is_total[is_total] = by_value(may_be_total, table["part"][is_total])
    for field in ("date", "year"):
        if field in table.columns:
            is_total |= by_value(lambda text: text != "" and may_be_total(text), table[field])
    table = table.skipping(is_total, "a total")
    names = table["part"]
    if len(names) and names[0] and 2 * (names == "").sum() >= len(names):
        table = table.with_cells("part", filled_down(names))
        return table.noting("Most rows name no part, so each takes the name above it.")
    return table


def _without_repeats(table: Table, repeats: str | None) -> Table:
    """Lines that are alike in every cell are one line if they carry a document's number."""
    if repeats == "keep":
        return table
    codes = np.zeros(len(table.cells), dtype=np.int64)
    for cells in table.cells.T:
        own, texts = pd.factorize(cells)
        codes, distinct = pd.factorize(codes * len(texts) + own)
        if len(distinct) == len(codes):
            return table
    is_repeat = pd.Series(codes).duplicated().to_numpy()
    is_sure = is_repeat & (table["document"] != "")
    if repeats == "drop":
        rows = listing(table.numbers[is_repeat], 10)
        return leaving_out(table, is_repeat, f"that repeat others: row {rows}")
    if is_sure.any():
        documents = listing(pd.unique(table["document"][is_sure]), 10)
        reason = f"that repeat others, of {documents}; --repeats keep counts them"
        return leaving_out(table, is_sure, reason)
    # Two sales may well be alike, but hardly a run of them.
    follows = is_repeat[1:] & is_repeat[:-1] & (np.diff(codes) == 1)
    runs = np.convolve(follows, np.ones(_REPEATED_RUN - 1)) == _REPEATED_RUN - 1
    if not runs.any() and (np.bincount(codes) != 2).any():
        return table
    return table.noting(
        f"Counted {counted(int(is_repeat.sum()), 'line')} that repeat others, from row "
        f"{table.numbers[is_repeat][0]}; if two exports overlap, set --repeats drop."
    )


def _as_sales(quantities: Floats, is_told: bool, negative: str | None) -> tuple[Floats, list[str]]:
    """A stock ledger writes its issues as negatives; a sales ledger, its returns."""
    minus, plus = quantities[quantities < 0], quantities[quantities > 0]
    if negative is None and len(minus) > len(plus) and (is_told or not len(plus)):
        negative = "sales"
    is_common = len(minus) >= _FEWEST_NEGATIVES and 4 * len(minus) >= len(plus)
    is_large = len(minus) > len(plus) or -2 * minus.sum() > plus.sum()
    if negative is None and is_common and is_large:
        raise Question(
            f"{len(minus):,} quantities are negative and {len(plus):,} positive, so the negatives "
            "could be returns, or issues from stock beside receipts; "
            "set --negative returns or --negative sales",
            [Answer(f"Negatives are {x}", {"negative": x}) for x in ("returns", "sales")],
        )
    if negative != "sales":
        return quantities, []
    note = "Sales are written as negatives; --negative returns says otherwise."
    if is_told or not len(plus):
        return 0 - quantities, [note]
    receipts = f"Left out {counted(len(plus), 'positive line')} as receipts."
    return 0 - np.minimum(quantities, 0), [note, receipts]


def _without_totals(lines: Lines) -> Lines:
    """A total is named like one, and sums its group or all parts. A mean is known by its name."""
    table, quantities = lines
    names, sales = table["part"], np.nan_to_num(quantities)
    is_suspect = by_value(may_be_total, names)
    if "site" in table.columns:
        is_suspect |= by_value(lambda site: site != "" and may_be_total(site), table["site"])
    every, is_total, start = sales.sum(axis=0), np.zeros(len(names), dtype=bool), 0
    plain = every - sales[is_suspect].sum(axis=0)
    for i in np.flatnonzero(is_suspect).tolist():
        sums = (plain, every - sales[i], sales[start:i].sum(axis=0))
        is_sum = sales[i].any() and any(np.allclose(sales[i], each) for each in sums)
        if is_sum or key(names[i]) in WORDS["mean"]:
            is_total[i], every, start = True, every - sales[i], i + 1
    return Lines(table.skipping(is_total, "a total"), quantities[~is_total])
