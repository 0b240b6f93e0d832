"""Results on standard output: tables for people, JSON for programs."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text


def print_json(result: Any) -> None:
    print(json.dumps(_finite(result), indent=2, allow_nan=False))


def print_table(rows: Sequence[Mapping[str, str]], left: Sequence[str] = ("policy",)) -> None:
    """Never cut to the terminal's width, because a cut number reads as another number."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in rows[0]:
        table.add_column(Text(name), justify="left" if name in left else "right", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row.values()))
    console = Console(width=10_000)
    with console.capture() as capture:
        console.print(table)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()))


def fixed(value: float, decimals: int = 2) -> str:
    return "-" if math.isnan(value) else f"{value:z.{decimals}f}"


def service_cells(row: Mapping[str, Any]) -> dict[str, str]:
    """The orders and the fill rate, and the risks of a last order where the row has them."""
    cells = {"orders": fixed(row["orders"]), "fill %": fixed(100 * row["fill_rate"])}
    if "run_out_chance" in row:
        cells["run-out %"] = fixed(100 * row["run_out_chance"])
        cells["leftover"] = fixed(row["leftover"])
    return cells


def decimals_for(cost: float, tolerance: float) -> int:
    """As many decimals as the tolerance supports, and at least two."""
    return min(max(-math.floor(math.log10(abs(cost) * tolerance or 1)) - 1, 2), 12)


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
