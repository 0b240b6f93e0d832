"""The lines' quantities as a matrix of parts by periods."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fpopt._reading.cells.grid import fault_of
from fpopt._reading.choices import Answer, Question
from fpopt._reading.lines.lines import Lines
from fpopt._reading.part import Part
from fpopt._reading.sales.timeline import NEAR, NO_DATE, Timeline
from fpopt._reading.table.table import Table, by_value, listing
from fpopt._reading.words.numerals import is_unknown
from fpopt._reading.words.vocabulary import WORDS, key
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, counted, shown

MAX_PARTS = 200_000
MAX_ENTRIES = 50_000_000
_FAULTS_KEPT = 20


class Sales(NamedTuple):
    """quantities: net, with a row a part, and NaN where missing. owners: each line's part."""

    parts: list[Part]
    quantities: Floats
    owners: np.ndarray
    notes: list[str]


def sales_by_period(lines: Lines, timeline: Timeline, blank: str | None) -> Sales:
    notes: list[str] = []
    parts, owners = _parts_of(lines.table, notes)
    quantities = _net_sales(lines, timeline, parts, owners, blank, notes)
    _note_mixed_units(lines.table, parts, owners, notes)
    return Sales(parts, quantities, owners, notes)


def _parts_of(table: Table, notes: list[str]) -> tuple[list[Part], np.ndarray]:
    """The parts, and the index among them of each row's."""
    names = table["part"]
    if table.is_wide:  # Rows of one name are one part only if a site or a kind tells them apart.
        marks = pd.DataFrame({f: table[f] for f in ("part", "site", "movement", "kind")})
        is_apart = marks.part.isin(marks.part[marks.duplicated()]).to_numpy() | (names == "")
        owners = pd.factorize(np.where(is_apart, np.arange(len(names)), names))[0]
    else:
        owners = pd.factorize(names, sort=True)[0]
    firsts = np.unique(owners, return_index=True)[1]
    parts = [Part(names[row], int(table.numbers[row])) for row in firsts]
    for part, row in zip(parts, firsts, strict=True):
        if fault_of(part.name):
            part.faults.append(table.fault(row, table.columns["part"].index, ""))
    if "site" in table.columns and len(sites := pd.unique(table["site"])) > 1:
        header = table.columns["site"].header
        notes.append(
            f'Summed each part over {listing(map(shown, sites), 5)}; --where "{header}={sites[0]}" '
            "plans one alone."
        )
    return parts, owners


def _net_sales(
    lines: Lines,
    timeline: Timeline,
    parts: list[Part],
    owners: np.ndarray,
    blank: str | None,
    notes: list[str],
) -> Floats:
    """Net sales, NaN where they are missing. With a row a sale, a period with no row had none."""
    table, quantities = lines
    shape = len(parts), len(timeline.periods)
    _check_size(*shape)
    cells = table.cells[:, table.sales_columns]
    places = np.broadcast_to(timeline.places, cells.shape)
    is_within, is_blank = (places >= 0) & (places < shape[1]), cells == ""
    slots = owners[:, None] * shape[1] + np.where(is_within, places, 0)

    def total(rows: np.ndarray, weights: Floats | None = None) -> Floats:
        chosen = None if weights is None else weights[rows]
        return np.bincount(slots[rows], chosen, shape[0] * shape[1]).reshape(shape).astype(float)

    is_written = is_within & ~is_blank
    sales = total(is_written, quantities)
    is_gap = total(is_written) == 0 if table.is_wide else total(is_within & is_blank) > 0
    if is_gap.any() and _blank_means(table, blank, quantities[is_written] == 0, notes) == "missing":
        sales[is_gap] = np.nan
    is_undated = (places == NO_DATE) & ~(is_blank & bool(table.periods))
    for row, column in _first_of_each(is_undated, owners):
        fault = f"row {table.numbers[row]}: {shown(timeline.labels[row, column])} is not a date"
        parts[owners[row]].faults.append(f"{fault} {NEAR}")
    is_bad = is_written & np.isnan(quantities)
    is_bad[is_bad] = by_value(lambda x: not is_unknown(x) or bool(fault_of(x)), cells[is_bad])
    for row, column in _first_of_each(is_bad, owners):
        part = parts[owners[row]]
        fault = table.fault(row, table.sales_columns[column], "it must be a quantity")
        (part.notes if is_unknown(cells[row, column]) else part.faults).append(fault)
    returned = -total(is_written & (quantities < 0), quantities).sum(axis=1)
    _net_returns(parts, sales, returned, notes)
    return sales


def _first_of_each(is_marked: np.ndarray, owners: np.ndarray) -> np.ndarray:
    """The row and column of each part's first few marked cells."""
    found = np.argwhere(is_marked)
    own = owners[found[:, 0]]
    return found[pd.Series(own).groupby(own).cumcount().to_numpy() < _FAULTS_KEPT]


def _check_size(parts: int, periods: int) -> None:
    if parts > MAX_PARTS or parts * periods > MAX_ENTRIES:
        raise InputError(
            f"the history has {parts:,} parts and {periods:,} periods; the limit is "
            f"{MAX_PARTS:,} parts and {MAX_ENTRIES:,} parts times periods, so split it by part"
        )


def _blank_means(
    table: Table, blank: str | None, is_written_zero: np.ndarray, notes: list[str]
) -> str:
    if blank is None and not is_written_zero.any():
        raise Question(
            f"{table.sheet.name} has blank periods and never a 0, so a blank could mean no sale or "
            "no record; set --blank zero or --blank missing",
            [Answer("No sale", {"blank": "zero"}), Answer("No record", {"blank": "missing"})],
        )
    if blank is None:
        notes.append("Zeros are written, so blanks are missing; --blank zero says otherwise.")
    return blank or "missing"


def _net_returns(parts: list[Part], sales: Floats, returned: Floats, notes: list[str]) -> None:
    """What a period's sales cannot cover was sold in the periods before it."""
    owed = np.zeros(len(parts))
    for sold in sales.T[::-1] if returned.any() else ():
        net = sold - owed
        owed = np.where(np.isnan(net), owed, np.maximum(-net, 0))
        sold[:] = np.maximum(net, 0)
    for i in np.flatnonzero(returned):
        excess = f", but for {owed[i]:g} that exceed the sales before them" if owed[i] else ""
        parts[i].notes.append(f"returns of {returned[i]:g} are netted off{excess}")
    if count := int(np.count_nonzero(returned)):
        notes.append(f"Netted returns of {returned.sum():,.10g} off {counted(count, 'part')}.")


def _note_mixed_units(
    table: Table, parts: list[Part], owners: np.ndarray, notes: list[str]
) -> None:
    if "unit" not in table.columns:
        return
    units = by_value(
        lambda x: "piece" if key(x) in WORDS["pieces"] else key(x), table["unit"], object
    )
    codes, texts = pd.factorize(units)
    rows = np.unique(owners * len(texts) + codes, return_index=True)[1]
    rows = np.sort(rows[units[rows] != ""])
    rows = rows[np.bincount(owners[rows], minlength=len(parts))[owners[rows]] > 1]
    mixed = pd.Series(table["unit"][rows]).groupby(owners[rows]).agg(" and ".join)
    for owner, names in zip(mixed.index, mixed, strict=True):
        parts[owner].notes.append(f"quantities in {names} are added as if alike; convert them")
    if len(mixed):
        notes.append(
            f"Added unlike units for {counted(len(mixed), 'part')}, as {mixed.iloc[0]} for "
            f"{shown(parts[mixed.index[0]].name)}; convert them, or keep one with --where."
        )
