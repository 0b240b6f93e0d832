"""A table of the units in the field by date, and optionally by part."""

from typing import Any

import pandas as pd

from fpopt._reading.cells.sheets import read_sheets
from fpopt._reading.sales.lives import loosely
from fpopt._reading.sales.timeline import read_stamps
from fpopt._reading.table.header import possible_headers
from fpopt._reading.table.table import Table, by_value, listing
from fpopt._reading.words.dates import periods_until
from fpopt._reading.words.numerals import decimal_mark, read_number
from fpopt._reading.words.vocabulary import has, is_total
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, shown
from fpopt._support.notices import warn


def read_installed_base(
    source: Any, last: Any, parts: list[str]
) -> dict[str, tuple[Floats, Floats]]:
    """By part, or "" for all: times after the end of the period `last`, and the units then."""
    table = _table(source)
    table = table.only(~by_value(is_total, table["date"]) & ~by_value(is_total, table["part"]))
    decimal = table.sheet.decimal or decimal_mark(set(table["units"]))
    units = by_value(lambda text: read_number(text, decimal), table["units"], float)
    stamps = read_stamps(set(table["date"]), None)
    is_dated = isinstance(last, pd.Period)
    times = {
        label: stamp.when - last if isinstance(stamp.when, int) else periods_until(stamp, last)
        for label, stamp in stamps.items()
        if isinstance(stamp.when, int) != is_dated
    }
    rows = pd.DataFrame({"time": pd.Series(table["date"]).map(times), "units": units})
    for field, is_bad, way_out in (
        ("date", rows.time.isna(), "write it as the history writes its periods"),
        ("units", ~(rows.units >= 0), "it must be a number, 0 or more"),
    ):
        if is_bad.any():
            fault = table.fault(int(is_bad.argmax()), table.columns[field].index, way_out)
            raise InputError(f"the installed base in {table.sheet.name}, {fault}")

    known, loose = {"", *parts}, {loosely(name): name for name in parts}
    rows["part"] = [
        name if name in known else loose.get(loosely(name), name) for name in table["part"]
    ]
    if unknown := [name for name in rows.part.unique() if name not in known]:
        message = (
            f"the installed base names parts with no history: {listing(map(shown, unknown), 5)}"
        )
        if len(unknown) == rows.part.nunique():
            raise InputError(f"{message}; correct its column of parts, or leave that out")
        warn(message)
    # Several rows for one date are several products that use the part.
    totals = rows.groupby(["part", "time"]).units.sum().reset_index()
    return {
        str(name): (own.time.to_numpy(float), own.units.to_numpy(float))
        for name, own in totals.groupby("part")
    }


def _table(source: Any) -> Table:
    name = "the table"
    for sheet in read_sheets(source, None, None):
        name = sheet.name
        for header in possible_headers(sheet, {}):
            table = Table.under(sheet, header.rows, header.names)
            named = [column for column in table.spare_columns if has(column.header, "fleet")]
            units = named[0] if named else header.columns.get("quantity")
            date = header.columns.get("date") or header.columns.get("year")
            if units and date and len(table.cells):
                table = table.with_column("units", units).with_column("date", date)
                return table.with_column("part", header.columns.get("part"))
    raise InputError(
        f"the installed base in {name} needs the columns date and units, and may have part"
    )
