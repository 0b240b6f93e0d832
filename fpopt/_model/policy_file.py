"""Reading a saved policy, as fpopt wrote it or as a spreadsheet saved it again."""

import math
from collections.abc import Iterator

from fpopt._support.errors import InputError, number, whole
from fpopt._support.records import Record, read_records

COLUMNS = ("start", "end", "reorder_level", "order_up_to", "stop_level")
MAX_LEVEL = 10**6
MAX_LOADED_CELLS = 12_000_000  # Rows times counts
_BLANK = -math.inf  # A level that no position reaches
_Row = tuple[float, float, float, float]


def parse_policy(text: str) -> dict[int, tuple[list[_Row], float]]:
    """The rows and the end of a `LevelTable`, for each number of customers that is listed."""
    by_count: dict[int, list[Record]] = {}
    for line, cells in _records(text):
        count = whole(f"customers on line {line}", cells.get("customers", 0), 0, MAX_LEVEL)
        by_count.setdefault(count, []).append((line, cells))
    if 0 not in by_count:
        raise InputError("it has no row for 0 customers; add the levels that hold at first")
    return {count: _layer(records) for count, records in by_count.items()}


def _layer(records: list[Record]) -> tuple[list[_Row], float]:
    """Rows that each hold until the next one starts, and the time at which the last one ends."""
    rows: list[_Row] = []
    end = 0.0
    for line, cells in records:
        start = number(f"start on line {line}", cells.get("start"), end if rows else -math.inf)
        if rows and start > end:  # No order is placed between rows.
            _append(rows, end, (_BLANK, 0.0, _BLANK))
        end = max(number(f"end on line {line}", cells.get("end"), start), 0.0)
        levels = _levels(line, cells)
        if not rows:  # The first levels serve the first instalment, even if they hold later too.
            rows.append((start, *levels))
            if end == 0:
                continue
        _append(rows, max(start, 0.0), levels)
    return rows, max(end, rows[-1][0]) if len(rows) > 1 else -math.inf


def _append(rows: list[_Row], start: float, levels: tuple[float, float, float]) -> None:
    """A row whose start is its end keeps that one moment: the next starts just after it."""
    if len(rows) > 1:
        start = max(start, math.nextafter(rows[-1][0], math.inf))
    rows.append((start, *levels))


def _records(text: str) -> Iterator[Record]:
    records = read_records(text, (*COLUMNS, "customers"))
    if not any(cells.keys() >= set(COLUMNS[:4]) for _, cells in records):
        raise InputError(f"it needs the header {','.join(COLUMNS[:4])} and at least one row")
    for line, cells in records:
        if not cells.keys() >= set(COLUMNS[:4]):
            raise InputError(f"line {line} has {len(cells)} cells; it needs at least 4")
        yield line, {name: cell.replace(",", ".").replace("−", "-") for name, cell in cells.items()}


def _levels(line: int, cells: dict[str, str]) -> tuple[float, float, float]:
    reorder, stop = (_level(f"{c} on line {line}", cells.get(c)) for c in COLUMNS[2::2])
    up_to = cells.get("order_up_to")
    if reorder == _BLANK and not up_to:  # Where nothing is ordered, S means nothing.
        return reorder, 0.0, stop
    return reorder, whole(f"order_up_to on line {line}", up_to, -MAX_LEVEL, MAX_LEVEL), stop


def _level(field: str, text: str | None) -> float:
    if not text:
        return _BLANK
    return float(text) if text.lower() in ("inf", "-inf") else whole(field, text, -math.inf)
