"""A table as CSV or xlsx, in which text stays text."""

import io
import math
import numbers
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fpopt._reports.columns import as_text, is_missing
from fpopt._support.files import FilePath, replacing

_WIDEST = 80
_NUMBER_WIDTH = 9


class Cell(NamedTuple):
    value: Any
    number_format: str = ""
    is_bold: bool = False
    is_right: bool = False  # For text; numbers always are


class Sheet(NamedTuple):
    """widths: of the columns, in characters. frozen: the first cell that scrolls."""

    rows: list[list[Cell]]
    widths: list[int]
    frozen: str | None = None


def csv_text(table: pd.DataFrame, separator: str = ",") -> str:
    text = without_formulas(table)
    return text.to_csv(index=False, sep=separator, float_format="%.10g", lineterminator="\n")


def without_formulas(table: pd.DataFrame) -> pd.DataFrame:
    """An apostrophe keeps a spreadsheet from running text that begins like a formula."""
    table = table.copy()
    for name in table.columns.difference(table.select_dtypes("number").columns):
        table[name] = pd.Series(map(_csv_cell, table[name]), table.index, dtype=object)
    return table


def save_csv(table: pd.DataFrame, path: FilePath, separator: str) -> None:
    text = csv_text(table, separator)
    with replacing(path) as scratch:
        # Excel needs the byte-order mark to show accents; other programs do better without.
        scratch.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def save_workbook(sheets: Mapping[str, Sheet], path: FilePath) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(workbook(sheets))


def table_sheet(table: pd.DataFrame, formats: Mapping[str, str] | None = None) -> Sheet:
    """`formats` has a number format for some of the columns."""
    styles = [(formats or {}).get(name, "") for name in table.columns]
    numeric = table.select_dtypes("number").columns
    rows = [[Cell(name, is_bold=True, is_right=name in numeric) for name in table.columns]]
    rows += [list(map(Cell, row, styles)) for row in table.itertuples(index=False)]
    widths = [max(_width(cell) for cell in column) for column in zip(*rows, strict=True)]
    return Sheet(rows, widths, frozen="B2")


def workbook(sheets: Mapping[str, Sheet]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(write_only=True), Font(name="Calibri", size=11, bold=True)

    def written(page: Any, cell: Cell) -> object:
        value = _plain(cell.value)
        if isinstance(value, str):
            styled = WriteOnlyCell(page, re.sub("[\0-\x08\x0b\x0c\x0e-\x1f]", "\ufffd", value))
            styled.data_type, styled.number_format = "s", "@"
        elif cell.number_format and value is not None:
            styled = WriteOnlyCell(page, value)
            styled.number_format = cell.number_format
        else:
            return value
        if cell.is_bold:
            styled.font = bold
        if cell.is_right:
            styled.alignment = Alignment(horizontal="right")
        return styled

    for title, sheet in sheets.items():
        page = book.create_sheet(title)
        page.freeze_panes = sheet.frozen
        for number, width in enumerate(sheet.widths, 1):
            page.column_dimensions[get_column_letter(number)].width = min(width + 2, _WIDEST)
        for row in sheet.rows:
            page.append([written(page, cell) for cell in row])
    book.save(file := io.BytesIO())
    return file.getvalue()


def _width(cell: Cell) -> int:
    """A formatted number that does not fit would show as ###."""
    value = _plain(cell.value)
    if isinstance(value, str):
        return len(value)
    return max(len(f"{value:,.2f}") if value and cell.number_format else 0, _NUMBER_WIDTH)


def _plain(value: Any) -> Any:
    """A blank, a truth value, a finite number or text: a cell can hold nothing else."""
    if is_missing(value):
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    return value if isinstance(value, numbers.Real) and math.isfinite(value) else as_text(value)


def _csv_cell(value: Any) -> Any:
    plain = _plain(value)
    return re.sub(r"^(?=[-=+@\t\r])", "'", plain) if isinstance(plain, str) else plain
