"""A text file as cells, whatever its encoding and delimiter."""

import codecs
import csv
import io
import re
from collections import Counter

import numpy as np

from fpopt._reading.cells.code_pages import likeliest_code_page
from fpopt._reading.cells.grid import Sheet, sheet_of
from fpopt._support.errors import InputError, shown
from fpopt._support.files import unicode_text


def read(name: str, data: bytes, encoding: str | None) -> Sheet:
    text, notes = _decode(name, data, encoding)
    start = text[:100_000].replace("\0", "")
    if start.lstrip().startswith("<"):
        raise InputError(f"{name} holds HTML or XML; open it and save it as xlsx or CSV")
    delimiter = _delimiter(start)
    # As UTF-8, the text takes a quarter of the memory that StringIO would.
    stream = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    del text
    lines = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    try:
        sheet = sheet_of(name, lines)
    except csv.Error as error:
        raise InputError(f"{name}, row {lines.line_num}: {error}; check its quotes") from None
    if len(sheet.numbers) and lines.line_num > sheet.numbers[-1] and b'"' in data:
        _check_quotes(sheet, delimiter, is_odd=data.count(b'"') % 2 == 1)
    sheet.decimal, sheet.notes = "." if delimiter == "," else None, notes
    return sheet


def _decode(name: str, data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    text, notes = None if encoding else unicode_text(data), []
    if text is None:
        if not encoding:
            _check_not_mixed(name, data)
            encoding = likeliest_code_page(data)
            notes.append(f"Read as {encoding}; if accents look wrong, set --encoding.")
        try:
            text = data.decode(codecs.lookup(encoding).name)
        except (LookupError, ValueError, TypeError):
            raise InputError(
                f"{name} is not text in {shown(encoding)}; save it as CSV in UTF-8, "
                f"or set --encoding, such as {likeliest_code_page(data)}"
            ) from None
    # Before the cells are split, since either would hide the quote that follows it.
    return text.replace("\ufeff", "").replace("\xa0", " "), notes


def _check_not_mixed(name: str, data: bytes) -> None:
    """Read in a code page, UTF-8 with one stray byte would lose every accent."""
    text = data.decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 3 * broken > 0:
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"{name} is in UTF-8 but for row {row}; retype it, or set --encoding")


def _delimiter(text: str) -> str:
    """Of the marks that split many lines, the one that leaves the most whole numbers."""
    rows = {mark: _split_rows(text, mark) for mark in "\t;,|"}
    enough = 0.5 * max(map(len, rows.values()))

    def merit(mark: str) -> tuple[int, int, int]:
        cells, widths = [cell for row in rows[mark] for cell in row], Counter(map(len, rows[mark]))
        numbers = sum(bool(re.fullmatch(r"-?\d+([.,/-]\d+)*", cell)) for cell in cells)
        # A decimal comma leaves numbers on both sides too, but with the true mark between them.
        joined = sum(bool(re.search(r"\d[;\t]|[;\t]\d", cell)) for cell in cells)
        return numbers - joined, len(rows[mark]), max(widths.values(), default=0)

    return max((mark for mark in rows if len(rows[mark]) >= enough), key=merit)


def _split_rows(text: str, delimiter: str) -> list[list[str]]:
    lines = csv.reader(text.splitlines()[:200], delimiter=delimiter, skipinitialspace=True)
    try:
        return [cells for cells in lines if len(cells) > 1]
    except csv.Error:
        return []


def _check_quotes(sheet: Sheet, delimiter: str, is_odd: bool) -> None:
    """A stray quote swallows the rows after it, up to the next quote or the end of the file."""
    width, last = sheet.widths[:200].max(), sheet.cells[-1, sheet.widths[-1] - 1]
    for cell in dict.fromkeys(sheet.cells.flat):
        if "\n" not in cell and "\r" not in cell:
            continue
        if cell.count(delimiter) >= width > 1 or (is_odd and cell == last):
            row = sheet.numbers[np.argwhere(sheet.cells == cell)[0, 0]]
            raise InputError(
                f"{sheet.name}, row {row}: a quote is never closed; close or remove it"
            )
