"""Which column names the parts, and which rows are totals or remarks and so name none."""

import re
from dataclasses import replace

import numpy as np

from fpopt._reading.choices import Question, column_answers, column_flag
from fpopt._reading.table.table import Table, by_value, listing
from fpopt._reading.words.headings import Column, is_money
from fpopt._reading.words.numerals import is_number
from fpopt._reading.words.vocabulary import is_total
from fpopt._support.errors import shown


def with_parts(table: Table) -> Table:
    return _without_totals_and_remarks(table if "part" in table.columns else _with_guess(table))


def part_candidates(table: Table) -> list[Column]:
    full = _full_rows(table)
    return [c for c in table.spare_columns if any(full[:, c.index]) and not is_money(c.header)]


def _full_rows(table: Table) -> np.ndarray:
    is_full = 2 * (table.cells != "").sum(axis=1) > len(table.names)
    return table.cells[is_full] if is_full.any() else table.cells


def _with_guess(table: Table) -> Table:
    """With a row a part, the first column that tells rows apart.

    With a row a sale, it is the only way in which the spare columns group them.
    """
    has_dates, full = "date" in table.columns, _full_rows(table)
    if 2 * (table.widths > len(table.names)).sum() > len(table.widths):
        table = replace(table, names=[*table.names, ""])  # A DataFrame's index may have no name.
    if not table.spare_columns and not has_dates:
        table = table.with_column("kind", None).with_column("site", None)
    kinds = {column: len(set(full[:, column.index]) - {""}) for column in part_candidates(table)}
    if has_dates and len(set(kinds.values())) > 1:
        headers = [column.header for column in kinds]
        raise Question(
            f"any of {listing(map(shown, headers))} could name the parts; "
            f"set {column_flag('part', headers)}",
            column_answers("part", headers),
        )
    if not kinds:
        is_one = has_dates or "year" in table.columns or len(full) == 1
        table = table.with_cells("part", "all" if is_one else "")
        return table.noting("No column names a part, so all sales are one part's.")
    part = next(column for column in kinds if kinds[column] >= 0.8 * max(kinds.values()))
    header = shown(part.header) if part.header else f"column {part.index + 1}"
    table = table.with_column("part", Column(part.index, ""))  # With no header, it is noted once.
    return table.noting(f"Guessed {header} for part; --column part=HEADER sets another.")


def _labels(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Each row's part or else its first text, and in how many cells a text stands alone in it."""
    cells = table.cells if table.is_turned else table.cells[:, : table.sheet.cells.shape[1]]
    is_named = table.columns["part"].index < cells.shape[1]
    labels = table["part"].copy() if is_named else np.full(len(cells), "", dtype=object)
    other = cells[:, 0 if table.columns["part"].index else -1]
    rows = np.flatnonzero((labels == "") | (other == "") | (other == labels))
    is_filled = cells[rows] != ""
    first, filled = cells[rows, is_filled.argmax(axis=1)], is_filled.sum(axis=1)
    labels[rows] = np.where(labels[rows] == "", first, labels[rows])
    is_alike = (~is_filled | (cells[rows] == first[:, None])).all(axis=1)
    spans = np.zeros(len(cells), dtype=int)
    spans[rows] = np.where(is_alike & ((filled == 1) | ~by_value(is_number, first)), filled, 0)
    return labels, spans


def _without_totals_and_remarks(table: Table) -> Table:
    labels, spans = _labels(table)
    is_alone = spans > 0
    is_skipped = by_value(is_total, labels)
    is_skipped[is_skipped] = by_value(
        lambda date: not date[-1:].isdecimal(), table["date"][is_skipped]
    )
    ended = False
    for row in np.flatnonzero(is_alone):
        follows = row > 0 and (is_skipped[row - 1] or (ended and is_alone[row - 1]))
        before = table.numbers[row - 1] if row else table.numbers[0] - 1
        ended = follows or table.numbers[row] > before + 1
        is_remark = re.search(": |^[#*`=-]{2}|^[#*] ", labels[row]) or spans[row] > 1
        is_skipped[row] |= bool(is_remark or (ended and " " in labels[row]))
    if is_skipped.any():
        rows = (f"{table.numbers[i]} ({shown(labels[i])})" for i in np.flatnonzero(is_skipped))
        table = table.noting(f"Skipped as a total or a remark: row {listing(rows)}.")
    return table.only(~is_skipped)
