"""Small files of named values, as a person or a spreadsheet saves them."""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from fpopt._support.errors import InputError

Record = tuple[int, dict[str, str]]  # A line's number, and its cells by column


def read_records(text: str, known: Sequence[str]) -> list[Record]:
    """The filled lines under the header: the first that names as many known columns as any."""
    lines = text.splitlines(keepends=True)
    _, above, delimiter = min(
        (-_known_count(line.split(mark), known), index, mark)
        for index, line in enumerate(lines[:20] or [""])
        for mark in ",;\t|"
    )
    try:
        body = io.StringIO("".join(lines[above:]))
        rows = list(csv.reader(body, delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(str(error)) from None
    filled = [(n, cells) for n, cells in enumerate(rows, above + 1) if "".join(cells).strip()]
    names = [column_name(cell, known) for cell in filled[0][1]] if filled else []
    if twice := [name for name in known if names.count(name) > 1]:
        raise InputError(f"it has two columns named {twice[0]}; remove one")
    records = []
    for line, cells in filled[1:]:
        if "".join(cells[len(names) :]).strip():
            raise InputError(f"line {line} has {len(cells)} cells; it needs {len(names)}")
        records.append((line, dict(zip(names, map(str.strip, cells), strict=False))))
    return records


def column_name(header: str, known: Sequence[str]) -> str:
    """`Lead Time`, `lead-time` and `LeadTime` are all lead_time."""
    letters = re.sub(r"[\W_]", "", header.lower())
    return next((name for name in known if name.replace("_", "") == letters), header.strip())


def _known_count(cells: list[str], known: Sequence[str]) -> int:
    return sum(column_name(cell, known) in known for cell in cells)


def as_toml(settings: Mapping[str, Any]) -> str:
    """For numbers, texts, truth values and lists of them, which TOML writes as JSON does."""
    return "".join(
        f"{name} = {json.dumps(v, ensure_ascii=False)}\n" for name, v in settings.items()
    )
