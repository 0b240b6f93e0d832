"""Results on standard output: tables for people, JSON for programs."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fpopt._support.display import Display


def print_json(result: Any) -> None:
    print(json.dumps(_finite(result), indent=2, allow_nan=False))


def print_table(rows: Sequence[Mapping[str, str]], left: Sequence[str] = ("policy",)) -> None:
    print_display(Display.of_rows("", rows, (), left))


def print_display(display: Display) -> None:
    """The table alone. It is never cut to the terminal's width: a cut number reads as another."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in display.columns:
        justify: Any = "right" if column.is_numeric else "left"
        table.add_column(Text(column.heading), justify=justify, no_wrap=True)
    for row in zip(*(column.cells for column in display.columns), strict=True):
        table.add_row(*map(Text, row))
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


def service_note(row: Mapping[str, Any]) -> str:
    """What the columns of `service_cells` mean."""
    note = "Orders is their expected number, and fill % the share of demand met at once."
    if "run_out_chance" in row:
        note += (
            " Run-out % is the chance that some customer finds no stock after the last delivery, "
            "and leftover the expected units disposed of."
        )
    return note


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
