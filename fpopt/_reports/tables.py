"""The one writer of tables: CSV, TSV and xlsx for programs, Markdown and LaTeX for readers."""

import re
from pathlib import Path

import pandas as pd

from fpopt._reports import spreadsheet
from fpopt._reports.columns import columns_of
from fpopt._reports.latex import latex
from fpopt._support.display import Display
from fpopt._support.errors import InputError
from fpopt._support.files import FilePath, is_stream, write_text

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".md", ".tex")
_MARKUP = re.compile(r"[\\|*`<>\[\]&~$]|(?<![^\W_])_|_(?![^\W_])")  # Not the _ within a word


def check_name(path: FilePath) -> None:
    """A pipe or a device needs no suffix, and then gets CSV."""
    if Path(path).suffix.lower() not in _SUFFIXES and not is_stream(path):
        raise InputError(f"--out is {path}; its name must end in {', '.join(_SUFFIXES)}")


def save(table: pd.DataFrame, path: FilePath, display: Display, sheet: str = "results") -> None:
    """Write the format that the suffix names: `display` as LaTeX, and otherwise every column."""
    check_name(path)
    match Path(path).suffix.lower():
        case ".xlsx":
            spreadsheet.save_workbook({sheet: spreadsheet.table_sheet(table)}, path)
        case ".md":
            write_text(path, markdown(table) + "\n")
        case ".tex":
            write_text(path, latex(display))
        case suffix:
            spreadsheet.save_csv(table, path, "\t" if suffix == ".tsv" else ",")


def markdown(table: pd.DataFrame) -> str:
    columns = columns_of(table)
    rows = [
        [column.heading for column in columns],
        ["---:" if column.is_numeric else "---" for column in columns],
        *zip(*(column.cells for column in columns), strict=True),
    ]
    escaped = ([_MARKUP.sub(r"\\\g<0>", cell) for cell in row] for row in rows)
    return "\n".join(f"| {' | '.join(row)} |" for row in escaped)
