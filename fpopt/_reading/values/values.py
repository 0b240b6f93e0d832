"""Each part's own prices, times, stock and open orders, from all of its rows."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from fpopt._reading.cells.grid import fault_of
from fpopt._reading.choices import DAYS, Choices
from fpopt._reading.meanings.packs import pieces_per_price
from fpopt._reading.part import Part
from fpopt._reading.sales.lives import loosely
from fpopt._reading.sales.timeline import Timeline, read_stamps
from fpopt._reading.table.table import Table, by_value, listing
from fpopt._reading.values.numbers import MULTIPLES, numbers_of, way_out
from fpopt._reading.words.headings import VALUES, is_percent
from fpopt._reading.words.numerals import is_unknown
from fpopt._reading.words.vocabulary import WORDS, has, key
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, shown

_BY_SITE = ("initial_stock", "backlog", "reserved")
_ZERO_IS_BLANK = ("unit_cost", "min_order", "pack_size")
_FEWEST_ALIKE = 3
_TRUTHS = {"", "n", *WORDS["yes"], *WORDS["nothing"]}


def read_values(
    table: Table,
    parts: list[Part],
    owners: np.ndarray,
    timeline: Timeline,
    choices: Choices,
    *,
    is_history: bool,
) -> list[str]:
    """Gives each part its values, and returns notes on the columns.

    A part's latest value stands; its stock is summed over sites, and its orders over lines.
    """
    is_dated, notes = is_history and not table.is_wide, []
    order = np.arange(len(owners))
    if is_dated:
        order = np.argsort(timeline.days.max(axis=1), kind="stable")
    is_ragged = table.widths > len(table.names)
    for row in _one_a_part(np.flatnonzero(is_ragged), owners):
        fault = f"row {table.numbers[row]} has more cells than the header; check its commas"
        parts[owners[row]].faults.append(fault)
    order = order[~is_ragged[order]]
    may_differ = is_history or bool(table.columns.keys() & {"site", "due_date", "document"})
    for field, column in sorted(table.columns.items(), key=lambda item: item[1].index):
        conversion = ""
        if field in VALUES:
            values, conversion = numbers_of(table, field, timeline, choices)
            if field not in choices.columns and (reason := _reason_to_ignore(table, field, values)):
                notes.append(f"Left out {shown(column.header)}: {reason}.")
                continue
            values = _checked(table, field, values, timeline.unit, parts, owners, order)
            rows = order[~np.isnan(values[order])]
            if field == "on_order":
                rows = _open_orders(table, rows, owners, is_dated)
                _set_arrivals(table, rows, values, parts, owners, timeline, choices.day_first)
                _set_sums(field, rows, values, parts, owners)
            elif field in _BY_SITE and "site" in table.columns:
                notes += _set_stock(table, field, rows, values, parts, owners)
            else:
                _set_latest(table, field, rows, values, parts, owners, may_differ)
        if column.header:
            notes.append(f"Took {shown(column.header)} for {field.split()[0]}{conversion}.")
    if unused := [shown(column.header) for column in table.spare_columns if column.header]:
        notes.append(f"Left out {listing(unused)}; --column FIELD=HEADER maps one.")
    return notes


def _reason_to_ignore(table: Table, field: str, values: Floats) -> str:
    """A header can name the field, and yet the column say something else."""
    stock, has_numbers = table.columns.get("initial_stock"), bool(np.isfinite(values).any())
    if field == "reserved" and stock and has(stock.header, "free"):
        return f"{shown(stock.header)} should be net of it already"
    if field == "last_order_time" and has_numbers and np.nanmax(values) < 0:
        return "its dates are all past, so they seem to be those of earlier orders"
    if (
        field == "forecast"
        and "date" in table.columns
        and not has(table.columns[field].header, "own")
    ):
        return "on lines of sales it is likely a past forecast; --column forecast=HEADER takes it"
    if field in ("backlog", "reserved", "horizon") and not has_numbers:
        return "it holds only yes or no" if set(map(key, table[field])) <= _TRUTHS else ""
    return ""


def _checked(
    table: Table,
    field: str,
    values: Floats,
    period: str,
    parts: list[Part],
    owners: np.ndarray,
    order: np.ndarray,
) -> Floats:
    """The values, less a 0 that means a blank. A cell that has none gives its part a fault."""
    cells, index = table[field], table.columns[field].index
    unread = order[np.isnan(values[order]) & (cells[order] != "")]
    is_bad = by_value(lambda text: not is_unknown(text) or bool(fault_of(text)), cells[unread])
    for row in _one_a_part(unread[is_bad], owners):
        parts[owners[row]].faults.append(
            table.fault(row, index, way_out(cells[row], field, period))
        )
    if field not in _ZERO_IS_BLANK:
        return values
    is_zero, values = values == 0, np.where(values == 0, np.nan, values)
    if field == "unit_cost":
        for owner in np.setdiff1d(owners[is_zero], owners[~np.isnan(values)]):
            parts[owner].notes.append("a price of 0 is taken as missing")
    if field == "unit_cost" and "price_unit" in table.columns:
        for row in _one_a_part(np.flatnonzero(np.isnan(pieces_per_price(table))), owners):
            unit = shown(table["price_unit"][row])
            parts[owners[row]].notes.append(f"the price per {unit} is taken for one unit")
    return values


def newcomers(table: Table, parts: list[Part]) -> list[Part]:
    """The parts of a second table that have no history, but a forecast by which to plan them."""
    known = {loosely(part.name) for part in parts}
    has_forecast = (table["forecast"] != "") | (table["total_forecast"] != "")
    rows = dict(zip(table["part"][has_forecast], table.numbers[has_forecast].tolist(), strict=True))
    return [Part(name, row) for name, row in rows.items() if name and loosely(name) not in known]


def join_values(table: Table, parts: list[Part], timeline: Timeline, choices: Choices) -> list[str]:
    """The values of a second table override the history's. A sole near match of names counts."""
    names = {part.name for part in parts}
    loose = {loosely(name) for name in names - set(table["part"])}
    is_known = by_value(lambda name: name in names or loosely(name) in loose, table["part"])
    if not is_known.any():
        header = table.names[table.columns["part"].index : table.columns["part"].index + 1]
        raise InputError(
            f"the column {shown(''.join(header))} of {table.sheet.name} names no part of the "
            "history; head the right column Part"
        )
    unknown = table.numbers[~is_known]
    table = table.only(is_known)
    keys = by_value(lambda x: x if x in names else f"\n{loosely(x)}", table["part"], object)
    owners, distinct = pd.factorize(keys)
    firsts = table.numbers[np.unique(owners, return_index=True)[1]]
    listed = {name: Part(name, int(row)) for name, row in zip(distinct, firsts, strict=True)}
    notes = read_values(table, [*listed.values()], owners, timeline, choices, is_history=False)
    for part in parts:
        own = listed.get(part.name) or listed.get(f"\n{loosely(part.name)}")
        if own is None:
            if table.columns.keys() & set(VALUES) != {"on_order"}:
                part.notes.append("not in the table of parts")
            continue
        if own.name != part.name:
            part.notes.append(f"took the values in row {own.row}, whose name is spelt otherwise")
        if "on_order" in own.values:
            part.arrivals = own.arrivals
        part.values |= own.values
        part.notes += own.notes
        part.faults += [f"{table.sheet.name}, {fault}" for fault in own.faults]
    if len(unknown):
        absent = f"Parts of {table.sheet.name} that have no history get no plan"
        notes.append(f"{absent}: row {listing(unknown)}.")
    return notes


def _one_a_part(rows: np.ndarray, owners: np.ndarray) -> np.ndarray:
    """The last of each owner's rows."""
    return rows[~pd.Series(owners[rows]).duplicated(keep="last").to_numpy()]


def _one_a_site(table: Table, rows: np.ndarray, owners: np.ndarray) -> np.ndarray:
    codes, sites = pd.factorize(table["site"])
    return _one_a_part(rows, owners * len(sites) + codes)


def _set_latest(
    table: Table,
    field: str,
    rows: np.ndarray,
    values: Floats,
    parts: list[Part],
    owners: np.ndarray,
    may_differ: bool,
) -> None:
    latest, cells, header = (
        np.zeros(len(parts), dtype=int),
        table[field],
        table.columns[field].header,
    )
    for row in _one_a_part(rows, owners):
        parts[owners[row]].values |= _entry(field, float(values[row]), cells[row], header)
        latest[owners[row]] = row
    for row in _one_a_part(rows[values[rows] != values[latest[owners[rows]]]], owners):
        part, taken = parts[owners[row]], table.numbers[latest[owners[row]]]
        if may_differ:
            part.notes.append(f"{field} differs between rows; took row {taken}")
        else:
            part.faults.append(
                f"rows {table.numbers[row]} and {taken} disagree on {field}; keep one"
            )


def _entry(field: str, value: float, cell: str, header: str) -> dict[str, Any]:
    """A cost in percent is a share of the price."""
    if field == "holding_cost" and "%" in cell:
        return {"holding_rate": value}
    if field in MULTIPLES and ("%" in cell or is_percent(header)):
        return {field: f"{100 * value:.12g}%"}
    return {field: bool(value) if field == "early_disposal" else value}


def _set_sums(
    field: str, rows: np.ndarray, values: Floats, parts: list[Part], owners: np.ndarray
) -> None:
    sums = np.bincount(owners[rows], values[rows], len(parts))
    for owner in np.unique(owners[rows]):
        parts[owner].values[field] = float(sums[owner])


def _set_stock(
    table: Table,
    field: str,
    rows: np.ndarray,
    values: Floats,
    parts: list[Part],
    owners: np.ndarray,
) -> list[str]:
    """Summed over sites, unless each of them shows the same figure, which is then their total."""
    rows, name = _one_a_site(table, rows, owners), field.removeprefix("initial_")
    stocks = pd.Series(values[rows]).groupby(owners[rows]).agg(["size", "min", "max"])
    shared = stocks[(stocks["size"] > 1) & (stocks["max"] > 0)]
    is_alike = shared["min"] == shared["max"]
    if len(shared) >= _FEWEST_ALIKE and is_alike.all():
        _set_sums(field, _one_a_part(rows, owners), values, parts, owners)
        return [f"Every site shows the same {name} of a part, so it counts once."]
    for owner in shared.index[is_alike] if is_alike.all() else ():
        parts[owner].notes.append(f"each site shows the same {name}, and they are summed")
    _set_sums(field, rows, values, parts, owners)
    return [f"Summed the {name} over {shown(table.columns['site'].header)}."] if len(shared) else []


def _open_orders(table: Table, rows: np.ndarray, owners: np.ndarray, is_dated: bool) -> np.ndarray:
    """Lines of sales restate what is on order; other rows are an order each."""
    if is_dated:
        return _one_a_site(table, rows, owners)
    if table.columns.keys() & {"due_date", "document"}:
        return rows
    return rows[~pd.DataFrame(table.cells[rows]).duplicated().to_numpy()]


def _set_arrivals(
    table: Table,
    rows: np.ndarray,
    units: Floats,
    parts: list[Part],
    owners: np.ndarray,
    timeline: Timeline,
    day_first: bool | None,
) -> None:
    dates = table["due_date"]
    rows = rows[(dates[rows] != "") & (units[rows] > 0)]
    stamps, now = read_stamps(pd.unique(dates[rows]), day_first), timeline.now
    for row in rows:
        part, stamp = parts[owners[row]], stamps.get(dates[row])
        if stamp and isinstance(stamp.when, datetime.date) and timeline.unit in DAYS:
            wait = max((stamp.when - now).days, 0) / DAYS[timeline.unit]
            part.arrivals.append((wait, float(units[row])))
        else:
            part.notes.append(
                f"the due date {shown(dates[row])} has no place in the history's time"
            )
