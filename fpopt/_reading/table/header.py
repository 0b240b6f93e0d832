"""A sheet's header: where it is, however many rows it takes, and which columns are periods."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from fpopt._reading.cells.grid import Sheet
from fpopt._reading.words.dates import is_dated, month_named, stamp_either_way, year_named
from fpopt._reading.words.headings import (
    Column,
    find_columns,
    is_money,
    is_unit,
    meaning,
    unit_of,
)
from fpopt._reading.words.numerals import is_number
from fpopt._reading.words.vocabulary import has

_ROWS_ABOVE = 50
_DEEPEST = 4
_FULL = 0.7  # A header is about as wide as the rows below it.
Row = Sequence[str]


@dataclass(frozen=True)
class Header:
    """rows: its place in the sheet. periods: the label of each column that is one."""

    rows: range
    names: list[str]
    columns: dict[str, Column]
    periods: dict[int, str]


def possible_headers(sheet: Sheet, mapping: Mapping[str, str]) -> Iterator[Header]:
    """Each row near the top that is no title, joined with those that continue it."""
    top = sheet.cells[: 2 * _ROWS_ABOVE].tolist()
    for start, row in enumerate(top[:_ROWS_ABOVE]):
        texts = set(row) - {""}
        if len(texts) == 1 and not year_named(min(texts)):
            continue
        stop = start + 1
        while stop < min(len(top), start + _DEEPEST) and _continues(top[start:stop], top[stop]):
            stop += 1
        width = int(max(sheet.widths[start:stop]))
        below = sorted(sheet.widths[stop : len(top)]) or [0]
        if width >= _FULL * below[len(below) // 2]:
            names = _joined([row[:width] for row in top[start:stop]])
            columns = find_columns(names, mapping)
            yield Header(range(start, stop), names, columns, _periods(names, columns))


def _continues(above: Sequence[Row], row: Row) -> bool:
    """Whether the row holds more labels, such as months under years or units under names."""
    names = _joined(above)
    if _are_within_years(above[-1], row):
        return True
    if _are_within_years(row, above[-1]):  # Or else a part that sells some two thousand
        return row[0] in ("", above[-1][0]) or meaning(row[0]) is not None
    if any(is_number(cell) and cell != "-" and not is_dated(cell) for cell in row):
        return False
    named = find_columns(names, {})
    if "date" in named and "quantity" in named and is_dated(row[named["date"].index]):
        return False
    part = named["part"].index if "part" in named else 0
    if any(map(is_number, row)) and row[part] not in ("", "-", above[-1][part]):
        return False
    rest = [cell for i, cell in enumerate(row) if cell and i != part]
    if row[part] in ("", above[-1][part]) or 2 * sum(map(is_unit, rest)) > len(rest):
        return True
    return not names[part] and "part" in find_columns(row, {})


def _are_within_years(years: Row, row: Row) -> bool:
    if any(is_number(cell) and not year_named(cell) for cell in years):
        return False
    first = next((i for i, cell in enumerate(years) if year_named(cell)), len(row))
    cells = [cell for cell in row[first:] if _is_within_a_year(cell)]
    if not all(cell.isdecimal() for cell in cells):
        named = sum(not is_number(cell) for cell in cells)
        return named > max(1, len(cells) - named)
    steps = [int(b) - int(a) == 1 or int(b) == 1 < int(a) for a, b in itertools.pairwise(cells)]
    distinct = {cell for cell in years if year_named(cell)}
    return len(cells) > max(2, 2 * len(distinct) - 1) and all(steps)


def _is_within_a_year(label: str) -> bool:
    stamp = stamp_either_way(label)
    return bool(month_named(label) or (stamp and stamp.when in range(1, 54)))


def _joined(rows: Sequence[Row]) -> list[str]:
    """One name a column."""
    if len(rows) == 1:
        return list(rows[0])
    stacks = [[*dict.fromkeys(filter(None, cells))] for cells in zip(*rows, strict=True)]
    years = [next(filter(year_named, stack), "") for stack in stacks]
    within = [next(filter(_is_within_a_year, reversed(stack)), "") for stack in stacks]
    counted = _counted_unit(within, [cell for stack in stacks for cell in stack])
    names, label = [], ""
    year = _opening_year(years, within)
    for stack, own_year, own in zip(stacks, years, within, strict=True):
        year = own_year or year
        dates = [cell for cell in stack if is_dated(cell) and not year_named(cell)]
        is_quantity = any(has(cell, "quantity") or has(cell, "measure") for cell in stack)
        if dates or own:
            label = dates[-1] if dates else f"{year} {counted if own.isdecimal() else ''}{own}"
        elif own_year or len(stack) > 1 or not is_quantity or any(map(_is_total, stack)):
            label = own_year if not any(within) else ""
        if label and stack and not any(is_money(c) or _is_other_measure(c) for c in stack):
            names.append(label.strip())
        else:
            names.append(_name(stack))
    return names


def _is_total(text: str) -> bool:
    return has(text, "summary")


def _is_other_measure(text: str) -> bool:
    return has(text, "not_sold") and not is_unit(text)


def _counted_unit(within: list[str], cells: list[str]) -> str:
    """The letter of the unit that bare numbers under a year count."""
    counts = [int(label) for label in within if label.isdecimal()]
    named = {unit_of(cell) for cell in cells if not is_number(cell) and meaning(cell)}
    if "week" in named or max(counts, default=0) > 13:
        return "W"
    return "Q" if max(counts, default=0) == 4 and counts.count(1) > 1 else "M"


def _opening_year(years: list[str], within: list[str]) -> str:
    """The year of the periods that stand before the first that is written."""
    first = next((i for i, year in enumerate(years) if year), None)
    if first is None:
        return ""
    stamp = stamp_either_way(within[first])
    opens_a_year = (stamp.when if stamp else month_named(within[first])) == 1
    return str((year_named(years[first]) or 0) - 1) if opens_a_year else years[first]


def _name(stack: list[str]) -> str:
    """The cells as one name; or the one that means something, with the rest as its unit."""
    whole = " ".join(stack)
    known = [cell for cell in stack if meaning(cell) and not is_unit(cell)]
    if not known or len(stack) == 1 or meaning(whole):
        return whole
    return f"{known[-1]} ({' '.join(cell for cell in stack if cell != known[-1])})"


def _periods(names: list[str], named: dict[str, Column]) -> dict[int, str]:
    """Those of the commonest unit, so that yearly subtotals among months are not counted twice."""
    taken = {column.index for column in named.values()}
    free = {i: name for i, name in enumerate(names) if i not in taken}
    stamps = {i: stamp for i, name in free.items() if (stamp := stamp_either_way(name))}
    months = {i: name for i, name in free.items() if month_named(name)}
    units = [stamp.unit for stamp in stamps.values()]
    usual = max(dict.fromkeys(units), key=units.count, default="")
    if len(months) > max(1, units.count(usual)):
        return months
    alike = {"day", "month"} if usual in ("day", "month") else {usual}
    counts = [s.when for s in stamps.values() if s.unit == usual and isinstance(s.when, int)]
    steps = {b - a for a, b in itertools.pairwise(counts)}
    if usual == "period" and steps not in ({1}, {-1}, {1, -11}, {1, -12}):
        return {}  # A row of quantities, not of numbered periods
    if counts and max(counts) <= 0:  # "Latest" names no unit.
        alike.add("period")
    periods = {i: names[i] for i, stamp in stamps.items() if stamp.unit in alike}
    if counts and max(counts) == -1:  # A bare t after t-2 and t-1 is the latest period.
        letters = {re.sub(r"[\W\d]", "", name) for name in periods.values()} - {""}
        latest = {i: f"{name}-0" for i, name in free.items() if name in letters}
        periods = dict(sorted((periods | latest).items()))
    is_back = steps == {-1} or any(has(name, "current") and unit_of(name) for name in names)
    if is_back and all(re.fullmatch(r"\D+\w ?- ?\d+", name) for name in periods.values()):
        return {i: re.sub(" ?- ?", " -", name) for i, name in periods.items()}  # Month-3, Month-2
    weeks = {i: name for i, name in free.items() if re.fullmatch(r"20\d\d\W?[0-5]\d", name)}
    return dict(sorted((periods | weeks).items())) if len(weeks) > 1 else periods
