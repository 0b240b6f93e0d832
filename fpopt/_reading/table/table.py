"""The rows of data that every later stage reads, and ways to work on their cells."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fpopt._reading.cells.grid import Sheet, fault_of
from fpopt._reading.words.headings import Column, plain
from fpopt._support.errors import shown

_LISTED = 20


@dataclass(frozen=True)
class Table:
    """cells, and each row's number as the user sees it, its place in the sheet and its width.

    columns: by field. periods: the label of each column that is a period, if there are such.
    notes: how it has been read so far.
    """

    sheet: Sheet
    names: list[str]
    columns: Mapping[str, Column]
    periods: Mapping[int, str]
    cells: np.ndarray
    numbers: np.ndarray
    places: np.ndarray
    widths: np.ndarray
    notes: tuple[str, ...] = ()
    decimal: str | None = None
    is_turned: bool = False

    @classmethod
    def under(cls, sheet: Sheet, header: range, names: list[str]) -> "Table":
        """The rows below those of the header, less its repeats and any stray cell beside them."""
        places = np.arange(header.stop, len(sheet.cells))
        cells, numbers = sheet.cells[header.stop :], sheet.numbers[header.stop :]
        widths = sheet.widths[places]
        table = cls(sheet, names, {}, {}, cells, numbers, places, widths, tuple(sheet.notes))
        for row in sheet.cells[header.start : header.stop]:  # A report repeats its header.
            first = int(np.argmax(row != ""))
            is_data = table.cells[:, first] != row[first]
            is_data[~is_data] = (table.cells[~is_data] != row).any(axis=1)
            table = table.only(is_data)
        is_stray = table.widths > len(names) + 1
        is_stray[is_stray] = (table.cells[is_stray, : len(names) + 1] == "").all(axis=1)
        return table.skipping(is_stray, "lying beside the table")

    def __getitem__(self, field: str) -> np.ndarray:
        """A field's cells; blanks if it has no column."""
        if field in self.columns:
            return self.cells[:, self.columns[field].index]
        return np.full(len(self.cells), "", dtype=object)

    @property
    def is_wide(self) -> bool:
        """Whether a row holds all of a part's periods."""
        return bool(self.periods) and "year" not in self.columns

    @property
    def sales_columns(self) -> list[int]:
        return [*self.periods] or [self.columns["quantity"].index]

    @property
    def spare_columns(self) -> list[Column]:
        taken = {i for column in self.columns.values() for i in column.indices}
        taken |= self.periods.keys()
        return [Column(i, name) for i, name in enumerate(self.names) if i not in taken]

    def index_of(self, header: str) -> int | None:
        headers = [plain(name) for name in self.names]
        return headers.index(plain(header)) if plain(header) in headers else None

    def only(self, rows: np.ndarray) -> "Table":
        if rows.all():
            return self
        kept = {
            name: getattr(self, name)[rows] for name in ("cells", "numbers", "places", "widths")
        }
        return replace(self, **kept)

    def skipping(self, rows: np.ndarray, reason: str) -> "Table":
        if not rows.any():
            return self
        return self.only(~rows).noting(f"Skipped as {reason}: row {listing(self.numbers[rows])}.")

    def noting(self, *notes: str) -> "Table":
        return replace(self, notes=(*self.notes, *notes))

    def with_column(self, field: str, column: Column | None) -> "Table":
        """None leaves the field without one."""
        columns = {name: each for name, each in self.columns.items() if name != field}
        return replace(self, columns=columns | ({field: column} if column else {}))

    def with_cells(self, field: str, cells: np.ndarray | str) -> "Table":
        """The field gets these cells, in a new column if it has none."""
        if field not in self.columns:
            added = np.hstack([self.cells, np.full((len(self.cells), 1), "", dtype=object)])
            added[:, -1] = cells
            return replace(self, cells=added).with_column(field, Column(self.cells.shape[1], ""))
        changed = self.cells.copy()
        changed[:, self.columns[field].index] = cells
        return replace(self, cells=changed)

    def address(self, row: int, column: int) -> str:
        place = int(self.places[row])
        if self.is_turned:
            return self.sheet.address(len(self.sheet.cells) - len(self.names) + column, place)
        return self.sheet.address(place, column)

    def fault(self, row: int, column: int, way_out: str) -> str:
        """What to tell the user of a cell that cannot be read."""
        text, header = self.cells[row, column], self.names[column]
        if fault := fault_of(text):
            return f"cell {self.address(row, column)} ({header}) {fault}"
        return f"row {self.numbers[row]}: {header} is {shown(text)}; {way_out}"


def by_value(function: Callable[[str], Any], cells: np.ndarray, dtype: Any = bool) -> np.ndarray:
    """The function of each cell, computed once for each distinct text."""
    codes, texts = pd.factorize(cells.ravel())
    return np.fromiter(map(function, texts), dtype, len(texts))[codes].reshape(cells.shape)


def mostly(test: Callable[[str], object], cells: Iterable[str]) -> bool:
    """Whether over half of the filled cells pass."""
    filled = [cell for cell in cells if cell]
    return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)


def filled_down(cells: np.ndarray) -> np.ndarray:
    return cells[np.maximum.accumulate(np.where(cells != "", np.arange(len(cells)), 0))]


def listing(items: Iterable[object], most: int = _LISTED) -> str:
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more
