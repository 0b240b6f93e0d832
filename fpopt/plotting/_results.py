"""A comparison's costs, a replay's path, a simulation's spread and a tuning's curve."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from fpopt._engines.breakdown import ALL_PARTS, OPTIONAL_PARTS, PARTS
from fpopt._engines.simulation.replay import Replay
from fpopt._engines.simulation.simulate import Simulation
from fpopt._research.tuning import Tuning, symbol
from fpopt._support.errors import InputError, shown
from fpopt.plotting._axes import (
    AS_TEXT,
    BLUE,
    GREEN,
    ORANGE,
    PINK,
    RED,
    add_legend,
    axes_or_new,
    case_fields,
    check_table,
    label_text,
    policy_colour,
    whole_units,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_SHOWN_SHARE = 0.995  # A few very dear paths would squeeze all others into one bin.
_PART_COLOURS = dict(
    zip(ALL_PARTS, (BLUE, ORANGE, GREEN, RED, PINK, "#444444", "#56B4E9", "#F0E442"), strict=True)
)
# The events of a replay's log that the lines alone would not explain, each with its mark
_EVENT_MARKS = {
    "repair": ("+", "0.4"),
    "fallback": ("x", "black"),
    "disposal": ("s", ORANGE),
    "switch": ("D", PINK),
    "demand after switch": ("|", PINK),
}


def costs(comparison: "pd.DataFrame", ax: "Axes | None" = None) -> "Axes":
    """A bar for each policy of `compare` that applies, split into the parts of its cost.

    comparison: what `fpopt.compare` returned.
    ax: the Axes to draw on; by default those of a new figure.

    Returns the Axes.

    >>> ax = fpopt.plotting.costs(fpopt.compare(problem))
    """
    parts = [*PARTS, *(p for p in OPTIONAL_PARTS if p in getattr(comparison, "columns", ()))]
    check_table("comparison", comparison, ("cost", *parts), "fpopt.compare")
    if len(comparison[case_fields(comparison)].astype(str).drop_duplicates()) > 1 and (
        comparison.policy.duplicated().any()
    ):
        raise InputError("comparison holds several cases; choose one, or use plotting.gaps")
    rows = comparison[comparison.cost.notna()]
    if rows.empty:
        raise InputError("comparison has no cost to draw; its column note says why")
    ax = axes_or_new(ax)
    places, ends = np.arange(len(rows)), np.zeros(len(rows))
    for part in parts:
        widths, colour = rows[part].to_numpy(dtype=float), _PART_COLOURS[part]
        if widths.any() or part == "purchase":  # Salvage runs leftward from 0.
            ax.barh(places, widths, left=np.where(widths < 0, 0, ends), color=colour, label=part)
            ends += widths.clip(min=0)
    for place, (end, cost) in enumerate(zip(ends, rows.cost, strict=True)):
        ax.text(end, place, f"  {cost:,.2f}" if abs(cost) >= 1 else f"  {cost:.3g}", va="center")
    ax.set_yticks(places, [label_text(label) for label in rows.policy], **AS_TEXT)
    ax.set(xlabel="Expected cost", xlim=(None, 1.2 * ends.max() or 1))
    ax.yaxis.set_inverted(True)
    ax.grid(axis="y", visible=False)
    add_legend(ax)
    return ax


def path(replay: Replay, ax: "Axes | None" = None) -> "Axes":
    """The inventory position, the net stock and the orders on one path of demand.

    Repairs, fallbacks, disposals and a switch are marked at the net stock that they leave.

    replay: what `fpopt.replay` returned.
    ax: the Axes to draw on; by default those of a new figure.

    Returns the Axes.

    >>> ax = fpopt.plotting.path(fpopt.replay(problem, "optimal", [1.0, 2.5, 4.0]))
    """
    if not isinstance(replay, Replay):
        raise InputError(
            f"replay is {shown(replay)}; it must come from fpopt.replay, or a simulation's replay()"
        )
    ax = axes_or_new(ax)
    times, position = replay.times, replay.position
    ax.axhline(0, color="0.4", linewidth=0.8)
    ax.step(times, position, where="post", color=BLUE, lw=1.8, label="Inventory position")
    ax.step(times, replay.net_stock, where="post", color=RED, lw=0.9, label="Net stock")
    placed = np.array([order.time for order in replay.orders])
    ax.plot(placed, position[times.searchsorted(placed)], "v", color=GREEN, ms=5, label="Order")
    log = replay.to_frame()
    for event, (mark, colour) in _EVENT_MARKS.items():
        if len(rows := log[log.event == event] if len(log) else log):
            ax.plot(rows.time, rows.net_stock, mark, color=colour, ms=5, label=event.capitalize())
    ax.set(xlabel="Time", ylabel="Units")
    whole_units(ax)
    add_legend(ax)
    return ax


def distribution(
    simulations: Simulation | Mapping[str, Simulation], ax: "Axes | None" = None
) -> "Axes":
    """A histogram of the replications' costs, with their mean and their 95% quantile.

    simulations: what `fpopt.simulate` returned, or a dict of those by label.
    ax: the Axes to draw on; by default those of a new figure.

    Returns the Axes.

    >>> ax = fpopt.plotting.distribution(fpopt.simulate(problem, "optimal"))
    """
    runs = simulations if isinstance(simulations, Mapping) else {"Replications": simulations}
    if not runs or not all(isinstance(run, Simulation) for run in runs.values()):
        raise InputError(
            f"simulations is {shown(simulations)}; it must come from fpopt.simulate, or be a dict "
            "of such results"
        )
    ax = axes_or_new(ax)
    low = min(run.quantile(0) for run in runs.values())
    high = max(run.quantile(_SHOWN_SHARE) for run in runs.values())
    edges = np.histogram_bin_edges([low, high], 50)
    for label, run in runs.items():
        shares = np.histogram(run.costs.clip(max=high), edges)[0] / len(run.costs)
        colour = policy_colour(str(label)) if len(runs) > 1 else BLUE
        ax.stairs(100 * shares, edges, color=colour, linewidth=1.5, label=label_text(label))
        ax.axvline(run.mean, color=colour, linewidth=0.9)
        ax.axvline(run.quantile(0.95), color=colour, linewidth=0.9, linestyle=":")
    ax.plot([], [], color="0.4", linewidth=0.9, label="Mean")
    ax.plot([], [], color="0.4", linewidth=0.9, linestyle=":", label="95% quantile")
    ax.set(xlabel="Cost (the last bin holds all higher costs)", ylabel="Replications, %")
    add_legend(ax)
    return ax


def tuning(tuning: Tuning, ax: "Axes | None" = None) -> "Axes":
    """Cost against the first tuned setting, with its best value and the range that is as good.

    If several settings were tuned, each point tried is a dot.

    tuning: what `fpopt.tune` returned.
    ax: the Axes to draw on; by default those of a new figure.

    Returns the Axes.

    >>> ax = fpopt.plotting.tuning(fpopt.tune(problem, method="exact"))
    """
    if not isinstance(tuning, Tuning):
        raise InputError(f"tuning is {shown(tuning)}; it must be what fpopt.tune returns")
    (name, best), *others = tuning.parameters.items()
    ax, curve, values = axes_or_new(ax), tuning.curve, tuning.curve[name]
    if tuning.has_effect:
        ax.axvspan(*tuning.good_range, color=GREEN, alpha=0.15, label="As good as the best")
    style = "none" if others else "-"
    ax.plot(values, curve.cost, marker=".", linestyle=style, color=BLUE, label="Cost")
    if tuning.half_width and not others:
        band = (curve.cost - curve.excess_half_width, curve.cost + curve.excess_half_width)
        ax.fill_between(values, *band, color=BLUE, alpha=0.3, lw=0, label="95% interval, paired")
    if tuning.has_effect:
        ax.plot(best, curve.cost.min(), "o", color=RED, label=f"Best {symbol(name)}")
    if name == "adjustment":
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
    ax.set(xlabel="Adjustment a" if name == "adjustment" else name, ylabel="Expected cost")
    add_legend(ax)
    return ax
