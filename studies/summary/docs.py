"""The tables in the docs that stand under a comment `<!-- results: NAME -->`."""

import re

from studies.study import ROOT
from studies.summary.cells import Cells

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def with_tables(page: str, current: dict[str, Cells]) -> str:
    def table(match: re.Match[str]) -> str:
        header, *rows = current[match[1]]
        lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
        return f"<!-- results: {match[1]} -->\n" + "".join(f"| {' | '.join(r)} |\n" for r in lines)

    return re.sub(r"<!-- results: (\S+) -->\n(\|.*\n)*", table, page)
