"""Reproduced tables for a terminal, and as CSV, LaTeX and Markdown."""

import textwrap
from collections.abc import Mapping
from pathlib import Path

from fpopt._reports.latex import latex
from fpopt._reports.tables import markdown
from fpopt._research.reproduce import Reproduction, display_of
from fpopt._research.thesis.layouts import LEGEND
from fpopt._research.thesis.verdicts import RULE
from fpopt._support.files import write_text

_WIDTH = 100


def as_page(results: Mapping[str, Reproduction], settings: str, with_notes: bool) -> str:
    """Each table, and then a summary of them all."""
    lines = []
    for result in results.values():
        lines += [result.title, *display_of(result).lines(), ""]
        if with_notes and result.notes:
            lines += [*(textwrap.fill(note, _WIDTH) for note in result.notes), ""]
    lines += [LEGEND, f"{settings} --out DIR writes every column.", "", "Summary"]
    indent = 2 + max(map(len, results))
    for name, result in results.items():
        label = name.replace("-", " ", 1).capitalize().ljust(indent)
        lines += textwrap.wrap(label + result.summary, _WIDTH, subsequent_indent=" " * indent)
    return "\n".join(lines)


def write_report(results: Mapping[str, Reproduction], settings: str, folder: Path) -> None:
    sections = [
        "# The thesis's tables, reproduced",
        "Published numbers are from S. B. Çay, M.S. thesis, Bilkent University, 2013. " + settings,
        RULE,
    ]
    files = {}
    for name, result in results.items():
        files[f"{name}.csv"] = result.table.to_csv(index=False, lineterminator="\n")
        files[f"{name}.tex"] = latex(display_of(result))
        sections += [f"## {result.title}", markdown(result.table), result.summary, *result.notes]
    files["report.md"] = "\n\n".join(sections) + "\n"
    for name, text in files.items():
        write_text(folder / name, text)
