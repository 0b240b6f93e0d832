"""What the plots share. `import fpopt` reaches this, so matplotlib is imported late."""

import colorsys
import hashlib
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from fpopt._support.errors import InputError, shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colour-blind-safe palette
BLUE, RED, GREEN, ORANGE, PINK = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7"
MARKERS = "osD^vPX<>"
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
POLICY_COLOURS = {
    "Optimal": "#000000",
    "RuleOfThumb": GREEN,
    "LookAhead (text)": RED,
    "LookAhead (tables)": ORANGE,
    "Myopic (text)": BLUE,
    "Myopic (tables)": "#56B4E9",
    "TeunterHaneveld": PINK,
    "LastTimeBuy": "#808080",
    "Stationary": "#8C510A",
}


def axes_or_new(ax: "Axes | None") -> "Axes":
    """Call it after the checks, so that bad input leaves no empty figure."""
    from matplotlib.axes import Axes

    if ax is None:
        import matplotlib.pyplot as plt

        _, new = plt.subplots(figsize=(7, 3.6), layout="constrained")
        new.spines[["top", "right"]].set_visible(False)
        return new
    if not isinstance(ax, Axes):
        raise InputError(f"ax is {shown(ax)}; it must be one matplotlib Axes, or None")
    return ax


def policy_colour(label: str) -> str | tuple[float, float, float]:
    """It depends on the label alone, so it is the same in every plot."""
    if label in POLICY_COLOURS:
        return POLICY_COLOURS[label]
    hue, lightness, *_ = hashlib.sha256(label.encode(errors="replace")).digest()
    return colorsys.hls_to_rgb(hue / 256, 0.3 + 0.25 * lightness / 256, 0.7)


def label_text(text: object) -> str:
    """Folded so that it leaves room for the plot."""
    folded = "\n".join(textwrap.fill(line, 40, max_lines=4) for line in str(text).splitlines())
    # A legend drops a label that begins with an underscore.
    return f"\N{ZERO WIDTH SPACE}{folded}" if folded.startswith("_") else folded


def add_legend(ax: "Axes", is_framed: bool = False) -> None:
    """Beside a lone plot whose figure will make room for it, and otherwise inside.

    is_framed: inside, it needs a ground of its own, because the plot is filled with colour.
    """
    handles, labels = ax.get_legend_handles_labels()
    once = dict(zip(labels, handles, strict=True))
    figure: Any = ax.figure
    if len(figure.axes) == 1 and figure.get_constrained_layout():
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
    else:
        place = {"loc": "best", "fontsize": "small"} | ({"frameon": True} if is_framed else {})
    for text in ax.legend(once.values(), once.keys(), **place).get_texts():
        text.set(**AS_TEXT)


def whole_units(ax: "Axes") -> None:
    from matplotlib.ticker import MaxNLocator

    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def check_table(field: str, table: object, numbers: Iterable[str], source: str) -> None:
    """It must have a `policy` column and these columns of numbers."""
    import pandas as pd

    way_out = f"it must be the table that {source} returns"
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"{field} is {shown(table)}; {way_out}")
    if table.empty:
        raise InputError(f"{field} is empty; {way_out}")
    for column in ("policy", *numbers):
        if list(table.columns).count(column) != 1:
            raise InputError(f"{field} needs exactly one column {column}; {way_out}")
        if column != "policy" and not pd.api.types.is_numeric_dtype(table[column]):
            raise InputError(f"{field}'s column {column} is not all numbers; {way_out}")


def case_fields(table: Any) -> list[str]:
    """A sweep's varied fields, which stand before `policy`."""
    return list(table.columns[: list(table.columns).index("policy")])
