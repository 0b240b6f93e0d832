"""A file's one pass through the reader's stages."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fpopt._reading.cells.grid import Sheet
from fpopt._reading.cells.sheets import read_sheets
from fpopt._reading.choices import Answer, Choices, Question
from fpopt._reading.lines.lines import demand_lines, only_where
from fpopt._reading.meanings.columns import history_columns, value_columns
from fpopt._reading.meanings.packs import COUNTED, check_pack_unit
from fpopt._reading.part import Part
from fpopt._reading.sales import lives
from fpopt._reading.sales.demand import sales_by_period
from fpopt._reading.sales.timeline import read_timeline, with_date_order
from fpopt._reading.table.layout import history_table, values_table
from fpopt._reading.table.table import Table, listing
from fpopt._reading.values.numbers import TIMED
from fpopt._reading.values.values import join_values, newcomers, read_values
from fpopt._reading.words.headings import unit_of
from fpopt._reading.words.vocabulary import FIELDS, has
from fpopt._support.errors import InputError, counted, shown, suggestion
from fpopt._support.files import FilePath


def read(
    history: FilePath | pd.DataFrame,
    second: FilePath | pd.DataFrame | None,
    sheet: str | None,
    encoding: str | None,
    choices: Choices,
) -> tuple[pd.DataFrame, str, list[str], list[Part], frozenset[str]]:
    """The fields of a History."""
    _check_fields(choices)
    table = _history(read_sheets(history, sheet, encoding), choices)
    extras = [] if second is None else [_values(read_sheets(second, None, encoding), choices)]
    _check_columns([table, *extras], choices)

    lines = demand_lines(table, choices)
    is_thinned = len(lines.table.cells) < len(table.cells)
    timing = with_date_order(choices, table["date"]) if is_thinned else choices
    timeline = read_timeline(lines.table, timing)
    parts, sales, owners, sales_notes = sales_by_period(lines, timeline, choices.blank)
    notes = [*timeline.notes, *lines.table.notes, *sales_notes]

    parts += [part for extra in extras for part in newcomers(extra, parts)]
    successors = lives.successors([lines.table, *extras], parts)
    sales = np.pad(sales, ((0, len(parts) - len(sales)), (0, 0)), constant_values=np.nan)
    notes += read_values(lines.table, parts, owners, timeline, choices, is_history=True)
    for extra in extras:
        chosen = only_where(extra, _shared_conditions(table, extra, choices))
        notes += [*chosen.notes, *join_values(chosen, parts, timeline, choices)]
    _note_twins(parts)
    unit, periods = timeline.unit, timeline.periods
    notes += lives.supersede(parts, sales, successors) + lives.mark_zeros(
        parts, sales, periods, unit
    )

    span = f"{counted(len(periods), unit)}, {periods[0]} to {periods[-1]}"
    headline = f"Read {counted(len(parts), 'part')} over {span}. The unit of time is the {unit}."
    frame = pd.DataFrame(sales, pd.Index([part.name for part in parts], name="part"), periods)
    fields = frozenset(field for each in (lines.table, *extras) for field in each.columns)
    return frame, unit, [headline, *notes], parts, fields


def _check_fields(choices: Choices) -> None:
    for field in choices.columns.keys() - set(FIELDS):
        raise InputError(f"no column can be {shown(field)}; {suggestion(field, FIELDS)}")
    for field, unit in choices.units.items():
        if field in COUNTED:
            check_pack_unit(field, str(unit))
        elif field not in TIMED:
            raise InputError(f"{shown(field)} has no unit; {suggestion(field, (*TIMED, *COUNTED))}")
        elif not unit_of(str(unit)):
            raise InputError(
                f"the unit of {field} is {shown(unit)}; "
                "use days, workdays, weeks, months, quarters or years"
            )


def _check_columns(tables: list[Table], choices: Choices) -> None:
    fields = {field for table in tables for field in table.columns}
    fields |= {"date"} if tables[0].is_turned else set()
    unused = [
        (field, name) for field, name in choices.columns.items() if name and field not in fields
    ]
    if unused:
        raise InputError(
            "; ".join(
                f"{field} is mapped to {shown(name)}, which heads no column"
                for field, name in unused
            )
        )
    for field in choices.units.keys() - fields:
        raise InputError(f"{field} has a unit and no column; set --column {field}=HEADER")
    for name in choices.where:
        if all(table.index_of(name) is None for table in tables):
            headers = [x for i, x in enumerate(tables[0].names) if x and i not in tables[0].periods]
            raise InputError(
                f"where names {shown(name)}, which heads no column; use {listing(headers)}"
            )


def _history(sheets: Iterator[Sheet], choices: Choices) -> Table:
    """The only sheet that holds a history, or the only such that is named for sales."""
    seen, found, doubts = [], [], []
    for sheet in sheets:
        seen.append(sheet)
        try:
            table = history_table(sheet, choices.columns)
            table = history_columns(table, choices) if table and len(table.cells) else None
            if table and len(table.cells):
                found.append(table)
        except Question as question:
            doubts.append((sheet.tab or "", question))
    # A sheet of dated remarks is no rival to one that has quantities.
    found = [each for each in found if each.periods or each.columns["quantity"].header] or found
    named = [table for table in found if has(table.sheet.tab or "", "sales_sheet")]
    for tab, doubt in doubts:
        if not found or (has(tab, "sales_sheet") and not named):
            raise doubt
    if len(named or found) == 1:
        return (named or found)[0]
    if found:
        tabs = [table.sheet.tab for table in found]
        raise Question(
            f"the sheets {listing(map(shown, tabs))} could each hold the history; set --sheet NAME",
            [Answer(str(tab), {"sheet": tab}) for tab in tabs],
        )
    raise _no_table(
        seen,
        "a column of parts and a column a period, such as 2021-03; "
        "or the columns part, date and quantity",
    )


def _values(sheets: Iterator[Sheet], choices: Choices) -> Table:
    seen = []
    for sheet in sheets:
        seen.append(sheet)
        if (table := values_table(sheet, choices.columns)) and len(table.cells):
            return value_columns(table, choices)
    raise _no_table(seen, "a column of parts and columns such as price, lead time or stock")


def _no_table(sheets: list[Sheet], needs: str) -> InputError:
    name, start = "the workbook", ""
    if sheets:
        largest = max(sheets, key=lambda sheet: sheet.cells.size)
        name = largest.name
        if len(largest.cells):
            where = f"its sheet {shown(largest.tab)}" if len(sheets) > 1 else "it"
            start = f"; {where} begins {shown(', '.join(largest.cells[0, : largest.widths[0]]))}"
    return InputError(
        f"{name} has no rows under a known header{start}. It needs {needs}; "
        "--column FIELD=HEADER maps another name"
    )


def _shared_conditions(history: Table, extra: Table, choices: Choices) -> dict[str, list[str]]:
    """A site is chosen in both files, but a type or a status means another thing in each."""
    conditions, site = {}, history.columns.get("site")
    for name, wanted in choices.where.items():
        index = history.index_of(name)
        if index is None:
            conditions[name] = wanted
        elif site and index == site.index and "site" in extra.columns:
            conditions[extra.columns["site"].header] = wanted
    return conditions


def _note_twins(parts: list[Part]) -> None:
    first: dict[str, Part] = {}
    for part in parts:
        if (twin := first.setdefault(part.name.casefold(), part)) is not part and part.name:
            part.notes.append(f"also in row {twin.row}, and planned apart")
            twin.notes.append(f"also in row {part.row}, and planned apart")
