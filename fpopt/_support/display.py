"""A short table as a reader sees it: the same in a terminal, in a notebook and in LaTeX."""

import html
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

_TEXT_LOOK = 'class="text" style="text-align:left"'


class Column(NamedTuple):
    """heading: may have several lines. group: a heading that neighbouring columns share.

    marks: a sign to follow each cell, if any.
    """

    heading: str
    cells: Sequence[str]
    is_numeric: bool = False
    group: str = ""
    marks: Sequence[str] = ()


class Display(NamedTuple):
    """notes: sentences beneath the table. The first defines its columns."""

    title: str
    columns: Sequence[Column]
    notes: Sequence[str] = ()

    @classmethod
    def of_rows(
        cls,
        title: str,
        rows: Sequence[Mapping[str, str]],
        notes: Sequence[str],
        text: Iterable[str] = ("policy",),
    ) -> "Display":
        """`text` names the columns that do not hold numbers."""
        names, text = rows[0] if rows else (), set(text)
        columns = [Column(name, [row[name] for row in rows], name not in text) for name in names]
        return cls(title, columns, notes)

    def lines(self) -> list[str]:
        """The table alone, in plain text."""
        blocks = []
        for group, columns in grouped(self.columns):
            rows = ["  ".join(row) for row in zip(*map(_padded, columns), strict=True)]
            span = f" {group} ".center(len(rows[0]), "-") if group else " " * len(rows[0])
            blocks.append([span, *(row.rjust(len(span)) for row in rows)])
        lines = ["   ".join(row).rstrip() for row in zip(*blocks, strict=True)]
        return [line for line in lines if line]

    def html(self) -> str:
        """Cells are text, never markup."""
        groups = "".join(
            f'<th colspan="{len(columns)}" style="text-align:center">{html.escape(group)}</th>'
            for group, columns in grouped(self.columns)
        )
        head = f"<tr>{groups}</tr>" if any(column.group for column in self.columns) else ""
        head += self._html_row("th", [column.heading for column in self.columns])
        rows = zip(*map(_marked, self.columns), strict=True)
        body = "".join(self._html_row("td", row) for row in rows)
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        # These classes keep MathJax from reading what stands between two dollar signs.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><table><caption>{html.escape(self.title)}'
            f"</caption><thead>{head}</thead><tbody>{body}</tbody></table>{notes}</div>"
        )

    def _html_row(self, tag: str, cells: Sequence[str]) -> str:
        looks = ('style="text-align:right"' if c.is_numeric else _TEXT_LOOK for c in self.columns)
        pairs = zip(looks, map(html.escape, cells), strict=True)
        return "<tr>" + "".join(f"<{tag} {look}>{cell}</{tag}>" for look, cell in pairs) + "</tr>"


def grouped(columns: Sequence[Column]) -> Iterator[tuple[str, list[Column]]]:
    for group, neighbours in itertools.groupby(columns, key=lambda column: column.group):
        yield group, list(neighbours)


def _padded(column: Column) -> list[str]:
    """The heading and the cells, all of one width."""
    cells = [" ".join(column.heading.split("\n")), *column.cells]
    align = str.rjust if column.is_numeric else str.ljust
    cells = [align(cell, max(map(len, cells))) for cell in cells]
    if not column.marks:
        return cells
    return [f"{cell} {mark or ' '}" for cell, mark in zip(cells, ["", *column.marks], strict=True)]


def _marked(column: Column) -> list[str]:
    pairs = itertools.zip_longest(column.cells, column.marks, fillvalue="")
    return [f"{cell} {mark}".rstrip() for cell, mark in pairs]
