"""A benchmark's gaps, by test bed."""

import itertools
from typing import TYPE_CHECKING

from fpopt._support.errors import InputError
from fpopt.plotting._axes import (
    AS_TEXT,
    MARKERS,
    add_legend,
    axes_or_new,
    check_table,
    label_text,
    policy_colour,
)
from fpopt.plotting._sweep import scale_gaps, side_by_side

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_GAPS = ["mean_gap_percent", "median_gap_percent", "worst_gap_percent"]


def benchmark(table: "pd.DataFrame", ax: "Axes | None" = None) -> "Axes":
    """For each test bed and policy, a mark at the mean gap and a line from median to worst.

    table: what `fpopt.benchmark` returned.
    ax: the Axes to draw on; by default those of a new figure.

    Returns the Axes.

    >>> ax = fpopt.plotting.benchmark(fpopt.benchmark(["stationary"], "thesis-scenarios"))
    """
    check_table("table", table, _GAPS, "fpopt.benchmark")
    table = table.dropna(subset=_GAPS)
    if table.empty:
        raise InputError("table has no gap to draw, because no policy applies to any case")
    ax, testbeds = axes_or_new(ax), list(dict.fromkeys(table.testbed))
    ax.axhline(0, color="0.4", linewidth=0.8)
    policies = table.groupby("policy", sort=False)
    shifts = side_by_side(len(policies))
    for (label, rows), shift, marker in zip(policies, shifts, itertools.cycle(MARKERS)):
        x, colour = rows.testbed.map(testbeds.index) + shift, policy_colour(str(label))
        ax.plot(x, rows.mean_gap_percent, marker, ms=5, color=colour, label=label_text(label))
        ax.vlines(x, rows.median_gap_percent, rows.worst_gap_percent, linewidth=1, color=colour)
    ax.set_xticks(range(len(testbeds)), [label_text(name) for name in testbeds], **AS_TEXT)
    ax.set(xlim=(-0.5, len(testbeds) - 0.5), xlabel="Test bed")
    ax.set_title("Mean gap, and a line from the median to the worst", fontsize="medium")
    ax.grid(axis="x", visible=False)
    scale_gaps(ax, table[_GAPS].stack())
    add_legend(ax)
    return ax
