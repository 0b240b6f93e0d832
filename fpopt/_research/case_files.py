"""The cases of a sweep from a file, through the first stages of the reader."""

from collections.abc import Collection
from typing import Any

import numpy as np

from fpopt._model.problem import FIELDS
from fpopt._reading.cells.grid import Sheet, fault_of
from fpopt._reading.cells.sheets import read_sheets
from fpopt._reading.choices import Question
from fpopt._reading.table.table import Table, by_value
from fpopt._reading.words.numerals import decimal_mark, read_number
from fpopt._reading.words.vocabulary import is_total
from fpopt._research.cases import typed_value
from fpopt._research.sweep import LABELS, Case, carried_columns
from fpopt._support.errors import InputError, shown
from fpopt._support.files import FilePath
from fpopt._support.notices import warn
from fpopt._support.records import column_name

_ROWS_ABOVE = 20


def read_cases(path: FilePath, settings: Collection[str] = ()) -> list[Case]:
    """A text file or a workbook with a field a column. A blank cell is left out."""
    known = (*FIELDS, *settings)
    tables = (_table(sheet, (*known, *LABELS)) for sheet in read_sheets(path, None, None))
    table = next((table for table in tables if table and len(table.cells)), None)
    try:
        if table is None:
            raise InputError("it needs a header of fields, such as setup_cost, and a row a case")
        _check_shape(table, known)
        carried = carried_columns(filter(None, table.names), settings)
        table = _without_totals(table, known)
        cells = {name: table.cells[:, i] for i, name in enumerate(table.names) if name}
        numeric = {cell for name in cells.keys() & known for cell in cells[name]}
        decimal = decimal_mark(numeric) or table.sheet.decimal
        cases = [
            {
                carried.get(name, name): _value(name, column[row], decimal)
                if name in known
                else column[row]
                for name, column in cells.items()
                if column[row]
            }
            for row in range(len(table.cells))
        ]
    except InputError as error:
        raise InputError(f"{path} is not a table of cases: {error}") from None
    for note in table.notes[len(table.sheet.notes) :]:
        warn(note)
    return cases


def _table(sheet: Sheet, known: tuple[str, ...]) -> Table | None:
    """Under the first row that names as many known columns as any."""
    tops = zip(sheet.cells[:_ROWS_ABOVE], sheet.widths, strict=False)
    headers = [[column_name(cell, known) for cell in row[:width]] for row, width in tops]
    if not headers:
        return None
    best = int(np.argmax([sum(name in known for name in names) for names in headers]))
    return Table.under(sheet, range(best, best + 1), headers[best])


def _check_shape(table: Table, known: tuple[str, ...]) -> None:
    if twice := [name for name in known if table.names.count(name) > 1]:
        raise InputError(f"it has two columns named {twice[0]}; remove one")
    for row in np.flatnonzero(table.widths > len(table.names)):
        raise InputError(
            f"line {table.numbers[row]} has {table.widths[row]} cells; it needs {len(table.names)}"
        )
    for row, column in np.argwhere(by_value(fault_of, table.cells[:, : len(table.names)])):
        raise InputError(table.fault(row, column, ""))


def _without_totals(table: Table, known: tuple[str, ...]) -> Table:
    """Also without a remark below the table: a row with a text, and no value."""
    cells = table.cells[:, : len(table.names)]
    is_field = np.isin(table.names, known)
    is_skipped = by_value(is_total, cells[:, ~is_field]).any(axis=1) | by_value(
        is_total, cells[:, 0]
    )
    follows_gap = np.cumsum(np.diff(table.numbers, prepend=table.numbers[0]) > 1) > 0
    is_alone = (cells != "").sum(axis=1) == 1
    is_words = by_value(lambda text: sum(word.isalpha() for word in text.split()) > 1, cells[:, 0])
    return table.skipping(is_skipped | (follows_gap & is_alone & is_words), "a total or a remark")


def _value(name: str, text: str, decimal: str | None) -> Any:
    try:
        number = None if text.endswith("%") else read_number(text, decimal)
    except Question:
        raise InputError(
            f"{name} is {shown(text)}, which could have a decimal mark or a thousands separator; "
            "write it without the separator"
        ) from None
    return typed_value(name, text if number is None else f"{number:.15g}")
