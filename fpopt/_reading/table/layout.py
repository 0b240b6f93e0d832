"""Which header of a sheet heads its table, and which way that table runs."""

import dataclasses
import itertools
import re
from collections.abc import Mapping

import numpy as np

from fpopt._reading.cells.grid import Sheet
from fpopt._reading.table.header import Header, possible_headers
from fpopt._reading.table.table import Table, mostly
from fpopt._reading.words.dates import is_dated, month_named, stamp_either_way
from fpopt._reading.words.headings import QUALIFIERS, VALUES, Column, unit_of
from fpopt._reading.words.numerals import is_number, is_unknown
from fpopt._reading.words.vocabulary import WORDS, key

_LINES_OF_A_TITLE = 3
SAMPLE = 200  # Rows that show what a column holds


def history_table(sheet: Sheet, mapping: Mapping[str, str]) -> Table | None:
    """The table under the first row that heads sales by date, or has periods for columns.

    Failing that, it is the table under the best known of the top rows, and may lack either.
    """
    found: list[Header] = []
    passed: list[Header] = []
    for header in possible_headers(sheet, mapping):
        if found and header.rows.start > found[0].rows.start + _LINES_OF_A_TITLE:
            break
        if not found and (turned := _turned(sheet, header, mapping)):
            return turned
        usable = _as_history(header)
        if usable and "part" in usable.columns:  # What looked like a header above was a title.
            return _table_under(sheet, usable)
        if usable and not (passed and _may_be_data(sheet, usable)):
            found.append(usable)
        else:
            passed.append(dataclasses.replace(header, periods={}))
    named = [each for each in passed[:_LINES_OF_A_TITLE] if not any(map(is_number, each.names))]
    best = found[:1] or sorted(named, key=lambda each: -len(each.columns))
    return _table_under(sheet, best[0]) if best else None


def values_table(sheet: Sheet, mapping: Mapping[str, str]) -> Table | None:
    """The table of a second file, which has each part's values or open orders."""
    found = []
    for header in possible_headers(sheet, mapping):
        columns = {f: c for f, c in header.columns.items() if f in ("part", *VALUES, *QUALIFIERS)}
        if "on_order" not in mapping and (units := _units_on_order(header)):
            columns.setdefault("on_order", units)
        if columns.keys() & {*VALUES, "successor", "predecessor"}:
            found.append(dataclasses.replace(header, columns=columns, periods={}))
            if "part" in columns:
                return _table_under(sheet, found[-1])
    return _table_under(sheet, found[0]) if found else None


def _table_under(sheet: Sheet, header: Header) -> Table:
    summed = {c.index: "" for f, c in header.columns.items() if f == "on_order"}
    summed |= {c.index: "0" for f, c in header.columns.items() if f == "quantity"}
    summed |= dict.fromkeys(header.periods, "0")
    if sheet.repeats:  # A merged quantity counts once.
        sheet = dataclasses.replace(sheet, cells=sheet.cells.copy())
        for place, column in sheet.repeats:
            if place >= header.rows.stop and column in summed:
                sheet.cells[place, column] = summed[column]
    table = Table.under(sheet, header.rows, header.names)
    return dataclasses.replace(table, columns=header.columns, periods=header.periods)


def _units_on_order(header: Header) -> Column | None:
    """In a list of orders, what is still to come is less than what was ordered."""
    for index, name in enumerate(header.names):
        if key(name) in WORDS["outstanding"] and header.columns.keys() & {"due_date", "document"}:
            return Column(index, name)
    return header.columns.get("quantity") if "due_date" in header.columns else None


def _as_history(header: Header) -> Header | None:
    columns = dict(header.columns)
    if "quantity" in columns:
        stand_ins = ["year"] if header.periods else ["due_date", "year"]
        if field := next((f for f in ("date", *stand_ins) if f in columns), None):
            columns["date"] = columns.pop(field)
            return dataclasses.replace(header, columns=columns, periods={})
    if len(header.periods) <= (0 if "part" in columns else 1):
        return None
    unused = {"date", "quantity"} | (
        {"year"} if any(map(is_dated, header.periods.values())) else set()
    )
    return dataclasses.replace(header, columns={f: columns[f] for f in columns if f not in unused})


def _may_be_data(sheet: Sheet, header: Header) -> bool:
    """Whether its periods could as well be quantities, or a line's own dates."""
    labels, below = header.periods.values(), sheet.cells[header.rows.stop :][:SAMPLE]
    others = [name for i, name in enumerate(header.names) if i not in header.periods]
    return bool(labels) and (
        not len(below)
        or any(map(is_number, others[1:]))
        or any(label.isdecimal() and not is_dated(label) for label in labels)
        or mostly(lambda x: is_dated(x) and not is_number(x), below[:, min(header.periods)])
    )


def _turned(sheet: Sheet, header: Header, mapping: Mapping[str, str]) -> Table | None:
    """A first column of periods, under a header of parts, is turned on its side."""
    body, names = sheet.cells[header.rows.stop :], header.names
    labels = body[:SAMPLE, 0].tolist()
    heads_dates = [c.index for f, c in header.columns.items() if f in ("date", "year")] == [0]
    are_dates = all(is_dated(label) or month_named(label) for label in labels[:2])
    are_counted = heads_dates and not are_dates and _count_up(labels)
    if (
        len(labels) < 2
        or not (heads_dates or not names[0])
        or not (are_dates or are_counted)
        or len(set(labels)) < len(labels)
        or header.columns.keys() & {"part", "quantity", *VALUES}
        or any(is_dated(name) and not name.isdecimal() for name in names[1:])
        or (len(header.periods) == len(names) - 1 > 1 and not heads_dates)
    ):
        return None
    for cells in body[:SAMPLE, 1 : len(names)].T:
        if any(cells) and not mostly(lambda text: is_number(text) or is_unknown(text), cells):
            return None
    cells = np.vstack([np.array(["part", *names[1:]], dtype=object), body[:, : len(names)]]).T
    if are_counted:
        cells[0] = [
            f"{unit_of(names[0]) or 'period'} {x}" if x.isdecimal() else x for x in cells[0]
        ]
    elif unit_of(names[0]) == "week":
        cells[0] = [f"W{x}" if re.fullmatch(r"\d{4}\W?\d\d?", x) else x for x in cells[0]]
    count, width = cells.shape
    turned = dataclasses.replace(
        sheet,
        cells=cells,
        numbers=np.arange(1, count + 1),
        widths=np.full(count, width),
        repeats=[],
    )
    first = next(possible_headers(turned, mapping), None)
    if not first or not first.periods:
        return None
    table = dataclasses.replace(_table_under(turned, first), sheet=sheet, is_turned=True)
    return table.noting("Each column is read as a part, and messages call it a row.")


def _count_up(labels: list[str]) -> bool:
    """As 1, 2, 3 or W51, W52, W1 do, but for a last row of totals."""
    counts = [stamp.when for stamp in map(stamp_either_way, labels) if stamp]
    return len(counts) >= max(len(labels) - 1, 2) and all(
        isinstance(before, int) and after in (before + 1, before - 1, 1)
        for before, after in itertools.pairwise(counts)
    )
