"""Whether a backtest's predictions came true."""

from typing import TYPE_CHECKING

import numpy as np

from fpopt._support.errors import InputError
from fpopt.plotting._axes import BLUE, GREEN, MARKERS, ORANGE, RED, add_legend, axes_or_new

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def calibration(backtest: "pd.DataFrame", ax: "Axes | None" = None) -> "Axes":
    """Realised against predicted cost, for up to ten equal groups of parts by predicted cost.

    backtest: what `fpopt.backtest` returned.
    ax: the Axes to draw on; by default those of a new figure.

    Returns the Axes.

    >>> sales = pd.DataFrame([[3, 1, 4, 1, 5, 2, 2, 6]], ["seal"], range(1, 9))
    >>> costs = {"lead_time": 1, "unit_cost": 10, "holding_cost": 0.2, "backorder_cost": 20}
    >>> ax = fpopt.plotting.calibration(fpopt.backtest(sales, holdout=2, **costs))
    """
    points = getattr(backtest, "attrs", {}).get("calibration")
    if not points or "method" not in backtest:
        raise InputError(
            "backtest has no groups of parts; it must be the table that fpopt.backtest returns, "
            "and not one read from a file"
        )
    ax = axes_or_new(ax)
    styles = zip(points.items(), (BLUE, RED, GREEN, ORANGE), MARKERS, strict=False)
    for (method, groups), colour, marker in styles:
        if method in set(backtest["method"]):
            ax.plot(*np.transpose(groups), marker=marker, ms=4, lw=1, color=colour, label=method)
    costs = np.concatenate(list(points.values()))
    ends = [costs[:, 0].min(), costs[:, 0].max()]
    ax.plot(ends, ends, color="0.4", lw=0.8, ls="--", label="As predicted")
    if costs.min() > 0 and costs.max() > 30 * costs.min():
        ax.set(xscale="log", yscale="log")
    ax.set(xlabel="Predicted cost a part", ylabel="Realised cost a part")
    add_legend(ax)
    return ax
