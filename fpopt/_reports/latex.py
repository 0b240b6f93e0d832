"""A table as LaTeX that needs only booktabs, with its title above and its notes beneath.

TeX measures the table, and takes the largest type at which it fits the line. It cannot break a
table, so one that is too long for a page, or too wide for any type, is cut here.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from fpopt._reports.glyphs import escaped, is_printable
from fpopt._support.display import Column, Display, grouped
from fpopt._support.notices import warn

# In characters, and in lines. The smallest type fits these on A4 with margins of 25 mm.
_CELL, _LINE, _PAGE = 28, 125, 48
_SYMBOLS = {letter: f"${letter}$" for letter in "HLKRSabhsu"}
_PREAMBLE = r"""% Needs \usepackage{booktabs}
\begingroup\par\frenchspacing\setlength{\parindent}{0pt}%
\def\fpoptSet#1#2{\sbox0{\fontsize{#1}{1.2\dimexpr#1pt}\selectfont\tabcolsep=0.55em#2}}%
\def\fpoptShrink#1#2{\ifdim\wd0>\linewidth\fpoptSet{#1}{#2}\fi}%
\long\def\fpoptFit#1{\leavevmode\fpoptSet9{#1}\fpoptShrink8{#1}\fpoptShrink7{#1}%
\fpoptShrink6{#1}\fpoptShrink5{#1}\usebox0\par\smallskip}%
"""


def latex(display: Display) -> str:
    columns, notes = _with_notes_beneath(display)
    _warn_of_unprintable([display.title, *notes, *(c.heading + "".join(c.cells) for c in columns)])
    tables = [_tabular(panel, rows) for panel in _panels(columns) for rows in _pages(panel)]
    return (
        _PREAMBLE
        + f"{{\\small\\bfseries\\raggedright {_text(display.title)}\\par}}\\nobreak\\smallskip\n"
        + "".join(f"\\fpoptFit{{{table}}}\n" for table in tables)
        + "".join(f"{{\\footnotesize\\raggedright {_text(note)}\\par}}\n" for note in notes)
        + "\\endgroup\n"
    )


def _with_notes_beneath(display: Display) -> tuple[list[Column], list[str]]:
    """A column of notes is long and repeats itself, so its rows refer by number to a list."""
    columns, notes = [], list(display.notes)
    for column in display.columns:
        if column.heading != "notes":
            columns.append(column)
        elif texts := [text for text in dict.fromkeys(column.cells) if text]:
            marks = {text: f"({number})" for number, text in enumerate(texts, 1)}
            columns.append(Column("note", [marks.get(text, "") for text in column.cells]))
            notes += [f"{mark} {text}" for text, mark in marks.items()]
    return columns, notes


def _warn_of_unprintable(texts: list[str]) -> None:
    characters = dict.fromkeys(unicodedata.normalize("NFC", "".join("".join(texts).split())))
    if lacking := [character for character in characters if not is_printable(character)]:
        warn(
            f"LaTeX's standard fonts lack {''.join(lacking[:10])!r}, so the table shows code "
            f"points such as [U+{ord(lacking[0]):04X}]; .md, .csv and .xlsx keep the text"
        )


def _length(column: Column) -> int:
    return max(map(len, [*column.heading.split("\n"), *column.cells]))


def _panels(columns: list[Column]) -> list[list[Column]]:
    """Mostly just one. Several panels number their rows."""

    def span(panel: list[Column]) -> int:
        return sum(min(_length(column), _CELL) + 2 for column in panel)

    if span(columns) <= _LINE:
        return [columns] if columns else []
    numbers = Column("row", [str(k) for k in range(1, len(columns[0].cells) + 1)], True)
    panels = [[numbers]]
    for column in columns:
        if span([*panels[-1], column]) > _LINE:
            panels.append([numbers])
        panels[-1].append(column)
    return panels


def _pages(columns: list[Column]) -> Iterator[range]:
    first = lines = 0
    for row in range(len(columns[0].cells)):
        height = max(1 + len(column.cells[row]) // (_CELL - 4) for column in columns)
        if lines and lines + height > _PAGE:
            yield range(first, row)
            first, lines = row, 0
        lines += height
    yield range(first, len(columns[0].cells))


def _tabular(columns: list[Column], rows: range) -> str:
    headings = [[_heading(line) for line in c.heading.split("\n")][::-1] for c in columns]
    head = [_line(cells) for cells in zip_longest(*headings, fillvalue="")][::-1]
    body = [_line([_cell(column, row) for column in columns]) for row in rows]
    alignment = "".join(
        ("r" if column.is_numeric else "l") + (r"@{\hspace{1.9em}}" if column.marks else "")
        for column in columns
    )
    lines = [rf"\begin{{tabular}}[t]{{{alignment}}}", r"\toprule", *_group_lines(columns), *head]
    return "\n".join([*lines, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"])


def _group_lines(columns: list[Column]) -> list[str]:
    cells, rules, first = [], "", 1
    for group, members in grouped(columns):
        cells.append(rf"\multicolumn{{{len(members)}}}{{c}}{{{_text(group)}}}")
        rules += rf"\cmidrule(lr){{{first}-{first + len(members) - 1}}}" if group else ""
        first += len(members)
    return [_line(cells), rules] if rules else []


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _heading(text: str) -> str:
    return _SYMBOLS.get(text) or _wrapped(text)


def _cell(column: Column, row: int) -> str:
    text = column.cells[row]
    if column.is_numeric:
        text = "–" if text == "-" else re.sub(r"(?<![\de])-(?=\d)", "−", text)
    mark = rf"\rlap{{\,{escaped(column.marks[row])}}}" if column.marks else ""
    return _wrapped(text) + mark


def _wrapped(text: str) -> str:
    if len(text) <= _CELL:
        return _text(text)
    return rf"\parbox[t]{{{_CELL // 2}em}}{{\raggedright {_text(text)}\strut}}"


def _text(text: str) -> str:
    """A long word, such as a formula, may break anywhere."""
    words = unicodedata.normalize("NFC", text).split()
    return " ".join(
        r"\hspace{0pt}".join(map(escaped, word)) if len(word) > _CELL else escaped(word)
        for word in words
    )
