"""From what the headers say to what the columns hold. All that is missing is asked for at once."""

from dataclasses import replace

import pandas as pd

from fpopt._reading.choices import Answer, Choices, Question, column_answers, column_flag
from fpopt._reading.meanings.parts import part_candidates, with_parts
from fpopt._reading.meanings.quantity import with_checked_quantity
from fpopt._reading.table.layout import SAMPLE
from fpopt._reading.table.table import Table, listing, mostly
from fpopt._reading.words.dates import is_dated
from fpopt._reading.words.headings import VALUES, Column, is_money, meaning
from fpopt._reading.words.numerals import decimal_mark, is_number
from fpopt._reading.words.vocabulary import HEADERS, WORDS, has, words
from fpopt._support.errors import shown

_ONE_UNIT = Answer("Each line is one unit", {"columns": {"quantity": ""}})


def history_columns(table: Table, choices: Choices) -> Table | None:
    """None if the table has no dates, and so is no history."""
    if not table.periods:
        if "date" not in table.columns and "due_date" in table.columns and _spare(table)[1]:
            table = table.with_column("date", table.columns["due_date"]).with_column(
                "due_date", None
            )
        if not _may_be_lines(table):
            return None
        table = with_checked_quantity(_with_date_and_quantity(table, choices), choices.columns)
    return value_columns(table, choices)


def value_columns(table: Table, choices: Choices) -> Table:
    table = with_parts(table)
    if "initial_stock" not in choices.columns:
        _ask_if_stock_is_split(table)
    decimal = {"point": ".", "comma": ",", None: table.sheet.decimal}[choices.decimal]
    if decimal is None:
        numeric = [
            i for f, c in table.columns.items() if f in ("quantity", *VALUES) for i in c.indices
        ]
        decimal = decimal_mark(pd.unique(table.cells[:, [*table.periods, *numeric]].ravel()))
    return replace(table, decimal=decimal)


def _spare(table: Table) -> tuple[list[Column], list[Column]]:
    """The spare columns that hold dates, and those that hold numbers."""
    sample = table.cells[:SAMPLE]
    dates = [c for c in table.spare_columns if c.header and mostly(is_dated, sample[:, c.index])]
    numbers = [c for c in table.spare_columns if c.header and mostly(is_number, sample[:, c.index])]
    dates = [column for column in dates if column not in numbers] or (
        [] if "date" in table.columns else dates
    )
    return dates, [column for column in numbers if column not in dates]


def _may_be_lines(table: Table) -> bool:
    if {"date", "quantity"} <= table.columns.keys():
        return True
    return "date" in table.columns or bool(_spare(table)[0])


def _with_date_and_quantity(table: Table, choices: Choices) -> Table:
    if {"date", "quantity"} <= table.columns.keys():
        return table
    dates, numbers = _spare(table)
    numbers.sort(key=lambda column: (is_money(column.header), not has(column.header, "quantity")))
    is_plainly_lines = (
        "part" in table.columns and not numbers and not table.columns.keys() & {*VALUES}
    )
    if "quantity" not in table.columns and (
        choices.columns.get("quantity") == "" or is_plainly_lines
    ):
        note = "No column gives a quantity, so each line counts as one unit."
        table = table.with_cells("quantity", "1").noting(note)
    options = {"date": dates, "quantity": numbers}
    missing = {field: each for field, each in options.items() if field not in table.columns}
    if not missing:
        return table
    unused = [column for column in part_candidates(table) if column not in (*dates, *numbers)]
    if "part" not in table.columns and len(unused) > 1:
        missing["part"] = unused
    raise _what_is_missing(table, {f: [c.header for c in each] for f, each in missing.items()})


def _what_is_missing(table: Table, missing: dict[str, list[str]]) -> Question:
    guesses = [
        f"{f'the {field}' if len(missing) > 1 else 'it'} could be {listing(map(shown, headers))}"
        for field, headers in missing.items()
        if headers
    ]
    flags = [column_flag(field, headers) for field, headers in missing.items()]
    if missing.get("quantity") and len(table.names) > 3:  # Among many, a number could be anything.
        flags[[*missing].index("quantity")] = "--column quantity=HEADER"
    way_out = f"set {' '.join(flags)}"
    if "quantity" in missing and missing["quantity"]:
        way_out += ", with --column quantity= if each line is one unit"
    elif "quantity" in missing:
        way_out += " if each line is one unit"
    field, headers = next(iter(missing.items()))
    unknown = f"no column of {table.sheet.name} is known as the {' or the '.join(missing)}"
    return Question(
        "; ".join([unknown, *guesses, way_out]),
        column_answers(field, headers) + [_ONE_UNIT] * (field == "quantity"),
    )


def _ask_if_stock_is_split(table: Table) -> None:
    """As Stock North and Stock South; but Stock A and Stock B could as well be two years' stock."""
    known = table.columns.get("initial_stock")
    stocks = [
        column.header
        for column in sorted([*table.spare_columns, *filter(None, [known])], key=lambda c: c.index)
        if _is_one_of_several_stocks(column.header)
        and any(map(is_number, pd.unique(table.cells[:, column.index])))
    ]
    if len(stocks) > 1 and (known is None or known.header in stocks):
        summed = " + ".join(stocks)
        raise Question(
            f"{listing(map(shown, stocks), 5)} could be the stock of several sites; set "
            f"{column_flag('initial_stock', [summed])} to add them up, or name one of them",
            column_answers("initial_stock", [summed, *stocks])
            + [Answer("None of them", {"columns": {"initial_stock": ""}})],
        )


def _is_one_of_several_stocks(header: str) -> bool:
    """Its name is that of the stock, with some other word before or after it."""
    parts = words(header)
    for cut in range(1, len(parts)):
        for name, rest in ((parts[:cut], parts[cut:]), (parts[cut:], parts[:cut])):
            if HEADERS.get("".join(name), ("",))[0] == "initial_stock":
                is_other = not (WORDS["not_sold"] | WORDS["about_stock"]).isdisjoint(rest)
                if not (is_other or is_money(header)) and (not meaning(header) or "(" in header):
                    return True
    return False
