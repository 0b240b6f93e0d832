"""The grid of clean text that every kind of source becomes."""

import datetime
import numbers
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from fpopt._support.errors import InputError

MAX_CELLS = 30_000_000
UNSAVED = "#UNSAVED!"
# Excel's errors in any language, and LibreOffice's. A part number such as #12 or #A/B is none.
_ERROR = re.compile(
    r"#(N/[ABD]|NV|YOK|Н/Д|I/T|SAKNAS|GETTING_DATA|#+|(DIV|DEL|SAYI|ДЕЛ)/0!|[^\W\d]{3,}[!?]"
    r"|¡[\w/]+!|¿\w+\?)|Err:\d{3}"
)
_KEPT_AS_TEXT = re.compile(r'\s*="([^"]*)"')  # How an export keeps Excel from dropping zeros
_INVISIBLE = str.maketrans({"\xa0": " ", "\u202f": " "} | dict.fromkeys("\u200b\ufeff\x1a\0"))


@dataclass
class Sheet:
    name: str  # Of the file
    cells: np.ndarray  # Stripped text, without the empty rows, padded with ""
    numbers: np.ndarray  # Of each row, as the user sees it
    widths: np.ndarray  # Of each row, up to its last filled cell
    tab: str | None = None
    decimal: str | None = "."  # The decimal mark, if the kind of file settles it
    notes: list[str] = field(default_factory=list)
    # The (row, column) of each cell that repeats the one above because they are merged.
    # That is right for a price, but a quantity must count only once.
    repeats: list[tuple[int, int]] = field(default_factory=list)

    def address(self, row: int, column: int) -> str:
        """What a spreadsheet calls `cells[row, column]`, such as C7."""
        letters, rest = "", int(column) + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.numbers[row]}"


def fault_of(text: str) -> str | None:
    """What is wrong with a cell, in words that follow its address, or None."""
    if text == UNSAVED:
        return "is a formula with no saved value; recalculate the workbook and save it"
    if _ERROR.fullmatch(text):
        return f"holds the error {text}; correct or clear it"
    return None


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return str(value)
    if value is None or pd.isna(value) is True:
        return ""
    if isinstance(value, pd.Period) and value.freqstr[0] not in "MQY":
        value = value.start_time
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return repr(float(value)).removesuffix(".0")
    return str(value)


class _Cleaned(dict[str, str]):
    """Cleans each distinct text once, and lets equal cells share one string."""

    def __missing__(self, text: str) -> str:
        clean = text
        if not (text.isascii() and text.isprintable()):
            clean = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
        if "_x0" in text:  # How a workbook stores a line break
            clean = re.sub("_x00([01][0-9A-F]|5F)_", lambda found: chr(int(found[1], 16)), clean)
        if text[-1:] == '"' and (found := _KEPT_AS_TEXT.fullmatch(clean)):
            clean = found[1]
        self[text] = clean = clean.strip()
        return clean


def sheet_of(name: str, rows: Iterable[Sequence[str]], first_number: int = 1) -> Sheet:
    """The loops over rows and cells run in C, since a file may have millions."""
    rows, cleaned = iter(rows), _Cleaned()
    texts: list[str] = []
    lengths: list[int] = []
    while batch := list(islice(rows, 100)):
        lengths += map(len, batch)
        texts += map(cleaned.__getitem__, chain.from_iterable(batch))
        check_size(name, max(len(texts), len(lengths)))
        if len(cleaned) > 100_000:  # Invoice numbers would swell it, and slow every look-up.
            cleaned.clear()
    flat, counts = np.fromiter(texts, object, len(texts)), np.array(lengths, dtype=np.int32)
    del texts, cleaned

    starts = counts.cumsum(dtype=np.int32) - counts
    columns = np.arange(len(flat), dtype=np.int32) - starts.repeat(counts)
    widths = np.zeros(len(counts), dtype=int)
    widths[counts > 0] = np.maximum.reduceat((columns + 1) * flat.astype(bool), starts[counts > 0])
    is_inside = columns < widths.astype(np.int32).repeat(counts)
    kept, width = np.flatnonzero(widths), widths.max(initial=0)

    check_size(name, len(kept) * width)
    if is_inside.all() and len(flat) == len(kept) * width:  # The usual export needs no copy.
        cells = flat.reshape(len(kept), width)
    else:
        cells = np.full((len(kept), width), "", dtype=object)
        cells[np.arange(width) < widths[kept, None]] = flat[is_inside]
    return Sheet(name, cells, kept + first_number, widths[kept])


def check_size(name: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{name} spans over {MAX_CELLS:,} cells; split it by part")
