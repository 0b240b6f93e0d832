"""A table as LaTeX that needs only booktabs, and fits A4 with 25 mm margins.

Without longtable TeX breaks a table neither across nor down. So long cells are wrapped here, a
wide table is cut into panels that repeat the columns that name a row, and a long one into pages.
"""

import re
import unicodedata
from collections.abc import Iterator
from itertools import zip_longest

import pandas as pd

from fpopt._reports.columns import MISSING, Column, columns_of
from fpopt._reports.glyphs import escaped, is_printable, width
from fpopt._support.notices import warn

_TEXT_WIDTH = 453  # pt; 160 mm is 455
_PAGE_LINES = 54  # Of 63, which leaves room for a caption
_EM = {9: 9.27, 8: 8.52}  # By font size, in pt: small sizes are cut wider.
_GAP, _WIDE_GAP = 0.75, 1.3  # Between columns; these and the widths below are in em.
_CELL, _HEADING, _NOTE = 17.0, 4.0, 42.0
_BREAKS = (" ", "[-−+*/,]", ".")  # After a space, after an operator, or anywhere
_SYMBOLS = {letter: f"${letter}$" for letter in "HLKRSabchmsu"}
_SYMBOLS |= {"λ(t)": r"$\lambda(t)$", "R²": "$R^2$"}

Panel = list["_Wrapped"]


class _Wrapped:
    """A column in lines of LaTeX, none wider than `width`."""

    def __init__(self, column: Column, room: float = _CELL) -> None:
        minus = "−" if column.heading == "λ(t)" else "-"
        cells = [_lines(cell.replace("-", minus), room) for cell in column.cells]
        widest = max((width(line) for lines in cells for line in lines), default=0)
        longest_word = min(max(map(width, column.heading.split()), default=0), room)
        heading = _lines(column.heading, max(widest, longest_word, _HEADING))
        symbols = sum(word in _SYMBOLS for word in column.heading.split())  # Italics are wider.
        self.width = max(widest, max(map(width, heading)) + 0.25 * symbols)
        self.heading = [
            " ".join(_SYMBOLS.get(word) or escaped(word) for word in line.split())
            for line in heading
        ]
        self.cells = [list(map(escaped, lines)) for lines in cells]
        self.alignment = "r" if column.is_numeric else "l"


def latex(table: pd.DataFrame) -> str:
    columns, notes = _with_notes_apart(columns_of(table))
    _warn_of_unprintable([*columns, *notes])
    wrapped, keys = [_Wrapped(column) for column in columns], _key_count(table)
    layouts = {size: _panels(wrapped, keys, _TEXT_WIDTH / em) for size, em in _EM.items()}
    size = min(layouts, key=lambda size: len(layouts[size]))
    panels = layouts[size]
    if notes:
        panels.append([_Wrapped(column, _NOTE) for column in notes])
    tabulars = [tabular for panel in panels for tabular in _tabulars(panel, _EM[size])]
    return (
        "% Needs \\usepackage{booktabs}\n"
        f"\\begingroup\\fontsize{{{size}}}{{{size + 2}}}\\selectfont\\frenchspacing\\par\n"
        + "\\par\\bigskip\n".join(tabulars)
        + "\\par\\endgroup\n"
    )


def _with_notes_apart(columns: list[Column]) -> tuple[list[Column], list[Column]]:
    """Notes are long and they repeat, so rows refer by number to a list of them."""
    places = [i for i, column in enumerate(columns) if column.heading in ("Note", "Notes")]
    if not places:
        return columns, []
    before, (last, *after) = columns[: places[-1]], columns[places[-1] :]
    texts = [text for text in dict.fromkeys(last.cells) if text not in ("", MISSING)]
    marks = {text: f"({number})" for number, text in enumerate(texts, 1)}
    marked = Column(last.heading, [marks.get(text, "") for text in last.cells])
    notes = [Column("Note", [*marks.values()]), Column("", texts)]
    return [*before, marked, *after], notes if texts else []


def _warn_of_unprintable(columns: list[Column]) -> None:
    text = "".join(column.heading + "".join(column.cells) for column in columns)
    characters = dict.fromkeys(unicodedata.normalize("NFC", text))
    if lacking := [character for character in characters if not is_printable(character)]:
        warn(
            f"LaTeX's standard fonts lack {''.join(lacking[:10])!r}, so the table shows code "
            f"points such as [U+{ord(lacking[0]):04X}]; .md, .csv and .xlsx keep the text"
        )


def _key_count(table: pd.DataFrame) -> int:
    """How many leading columns name a row."""
    names = [str(name) for name in table.columns]
    for count, name in enumerate(names):
        if name.startswith("published") or name == "cost":
            return max(count, 1)
    return 1


def _lines(text: str, room: float) -> list[str]:
    lines = [""]
    for piece in _pieces(unicodedata.normalize("NFC", text), room, _BREAKS):
        if width((lines[-1] + piece).rstrip()) > room:
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines]


def _pieces(text: str, room: float, breaks: tuple[str, ...]) -> list[str]:
    """The text cut at the best kind of break, and at the next only where a piece is too wide."""
    if not breaks or width(text.rstrip()) <= room:
        return [text]
    parts = re.split(f"(?<={breaks[0]})", text)
    return [piece for part in parts for piece in _pieces(part, room, breaks[1:])]


def _span(panel: Panel) -> float:
    return sum(column.width + _GAP for column in panel) - _GAP


def _panels(columns: Panel, key_count: int, room: float) -> list[Panel]:
    """The fewest panels that fit, about equally wide."""
    if _span(columns) <= room:
        return [columns]
    keys, others = columns[:key_count], columns[key_count:]
    names = list(map(str, zip(*(key.cells for key in keys), strict=True)))
    fits = others and all(_span([*keys, other]) <= room for other in others)
    if not fits or _span(keys) > 0.6 * room or len(set(names)) < len(names):
        numbers = [str(row) for row in range(1, len(names) + 1)]
        keys, others = [_Wrapped(Column("Row", numbers, is_numeric=True))], columns
    panels = _filled(keys, others, room)
    while room > _span(keys) and len(narrower := _filled(keys, others, room - 1)) == len(panels):
        panels, room = narrower, room - 1
    return panels


def _filled(keys: Panel, others: Panel, room: float) -> list[Panel]:
    panels = [[*keys, others[0]]]
    for column in others[1:]:
        if _span([*panels[-1], column]) > room:
            panels.append([*keys])
        panels[-1].append(column)
    return panels


def _tabulars(panel: Panel, em: float) -> Iterator[str]:
    """One a page, each under the headings."""
    head = _row([column.heading[::-1] for column in panel])[::-1]  # Headings stand on the rule.
    rows = [_row(list(cells)) for cells in zip(*(column.cells for column in panel), strict=True)]
    alignment = "".join(column.alignment for column in panel) or "l"
    gap = min(_GAP + (_TEXT_WIDTH / em - _span(panel)) / max(len(panel) - 1, 1), _WIDE_GAP)
    top = [
        rf"\setlength{{\tabcolsep}}{{{gap * em / 2:.2f}pt}}",
        rf"\noindent\begin{{tabular}}{{@{{}}{alignment}@{{}}}}",
        r"\toprule",
    ]
    for body in _pages(rows, max(_PAGE_LINES - len(head), 1)):
        yield "\n".join([*top, *head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"])


def _row(cells: list[list[str]]) -> list[str]:
    return [" & ".join(line) + r" \\" for line in zip_longest(*cells, fillvalue="")]


def _pages(rows: list[list[str]], height: int) -> list[list[str]]:
    """A row is split only if it is taller than a page."""
    pages: list[list[str]] = [[]]
    for row in rows:
        for start in range(0, len(row), height):
            lines = row[start : start + height]
            if len(pages[-1]) + len(lines) > height:
                pages.append([])
            pages[-1] += lines
    return pages
