"""A sweep's results against one of the values that it varies."""

import itertools
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from fpopt._policies.names import OPTIMAL
from fpopt._research.sweep import LABELS
from fpopt._support.errors import InputError, shown, suggestion
from fpopt.plotting._axes import (
    AS_TEXT,
    MARKERS,
    add_legend,
    axes_or_new,
    case_fields,
    check_table,
    label_text,
    policy_colour,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_WIDE_RANGE = 50  # Values whose ends are this many times apart stand on a logarithmic scale.
_WIDE_GAP = 30  # Percent; on a linear scale that reaches further, the small gaps look alike.


def gaps(sweep: "pd.DataFrame", by: str | None = None, ax: "Axes | None" = None) -> "Axes":
    """Each policy's gap to the optimum: `plotting.sweep` for the result `gap_percent`.

    sweep: what `fpopt.sweep` returned.
    by: the field for the horizontal axis; by default the first that varies.
    ax: the Axes to draw on; by default those of a new figure.

    Returns the Axes.

    >>> ax = fpopt.plotting.gaps(fpopt.sweep(problem, {"setup_cost": [5, 10]}, ["stationary"]))
    """
    return sweep_result(sweep, "gap_percent", by, ax)


def sweep_result(
    sweep: "pd.DataFrame", result: str = "cost", by: str | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Each policy's `result`, any column of numbers, against `by`: by default what varies first.

    Where cases share a value of `by`, a mark is their mean and a bar their range. The legend counts
    the cases of a policy that lacks the result in some.

    sweep: what `fpopt.sweep` returned.
    result: the column to draw.
    by: the field for the horizontal axis.
    ax: the Axes to draw on; by default those of a new figure.

    Returns the Axes.

    >>> table = fpopt.sweep(problem, {"setup_cost": [5, 10]}, ["stationary"])
    >>> ax = fpopt.plotting.sweep(table, "fill_rate")
    """
    check_table("sweep", sweep, [result], "fpopt.sweep")
    by, is_gap = _chosen_field(sweep, by), result == "gap_percent"
    if is_gap and (sweep.policy != OPTIMAL).any():  # Its gap is the line at 0.
        sweep = sweep[sweep.policy != OPTIMAL]
    if sweep[result].isna().all():
        raise InputError(
            f"sweep has no {'gap' if is_gap else result} to draw; its column note says why"
        )
    places, names = _places(sweep[by])
    others = [field for field in _varying(sweep) if field not in (by, *LABELS)]
    points = sweep[["policy"]].assign(value=sweep[result].to_numpy(float), place=places)
    has_ranges = points.duplicated(["policy", "place"]).any()
    # A line says that nothing else changes along it.
    is_joined = names is None and _is_grid(sweep, by, others)

    ax = axes_or_new(ax)
    if is_gap:
        ax.axhline(0, color="0.4", linewidth=0.8)
    _draw_policies(ax, points, is_joined, has_names=names is not None)
    _label_places(ax, places, names)
    if is_gap:
        scale_gaps(ax, points.value)
    else:
        label = "Expected cost" if result == "cost" else result.replace("_", " ").capitalize()
        ax.set_ylabel(label, **AS_TEXT)
    ax.set_xlabel(label_text(by), **AS_TEXT)
    if others:
        listed = ", ".join(map(str, others))
        title = f"Mean and range over {listed}" if has_ranges else f"Cases also differ in {listed}"
        ax.set_title(textwrap.fill(title, 60), fontsize="medium", **AS_TEXT)
    add_legend(ax)
    return ax


def _chosen_field(sweep: "pd.DataFrame", by: object) -> Any:
    fields = case_fields(sweep)
    if by is None and fields:
        return [*_varying(sweep), *fields][0]
    if isinstance(by, str) and by in sweep.columns:
        return by
    if not fields:
        raise InputError("sweep has no varied field; for one problem use plotting.costs")
    way_out = suggestion(str(by), map(str, fields))
    raise InputError(f"by is {shown(by)}, which the sweep does not vary; {way_out}")


def _varying(sweep: "pd.DataFrame") -> list[str]:
    return [field for field in case_fields(sweep) if sweep[field].map(str).nunique() > 1]


def _is_grid(sweep: "pd.DataFrame", by: str, others: list[str]) -> bool:
    """Whether every value of `by` meets the same values of the other fields."""
    cases = sweep[[by, *others]].map(str).drop_duplicates()
    return not others or len(cases) == cases[by].nunique() * len(cases[others].drop_duplicates())


def _places(values: "pd.Series") -> tuple[np.ndarray, list[str] | None]:
    """Numbers stand at themselves. Other values stand at 0, 1, …, and have names."""
    import pandas as pd

    texts = values.astype(object).map(_value_text)
    numbers = pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float)
    if np.isfinite(numbers).all():
        return numbers, None
    places, names = pd.factorize(texts)
    return places, list(names)


def _value_text(value: Any) -> str:
    import pandas as pd

    if pd.isna(value) is True:
        return "none"
    if getattr(value, "__name__", "<lambda>") != "<lambda>":
        return value.__name__
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _draw_policies(ax: "Axes", points: "pd.DataFrame", is_joined: bool, has_names: bool) -> None:
    """Under a name the policies stand side by side. At a number, each stands on that number."""
    policies = [
        (str(label), rows)
        for label, rows in points.groupby("policy", sort=False, observed=True)
        if rows.value.notna().any()
    ]
    shifts = side_by_side(len(policies)) if has_names else np.zeros(len(policies))
    for (label, rows), shift, marker in zip(policies, shifts, itertools.cycle(MARKERS)):
        at = rows.groupby("place").value.agg(["mean", "min", "max"])
        text, known = label_text(label), rows.value.count()
        if known < len(rows):
            text += f"\n({known:,} of {len(rows):,} cases)"
        x, colour, style = at.index + shift, policy_colour(label), "-" if is_joined else "none"
        ax.plot(x, at["mean"], marker=marker, ms=4, ls=style, label=text, color=colour)
        if rows.place.duplicated().any():
            ax.vlines(x, at["min"], at["max"], linewidth=1, alpha=0.7, color=colour)


def side_by_side(count: int) -> np.ndarray:
    """Shifts that keep this many marks apart, and well within their own category."""
    return min(0.12, 0.6 / count) * (np.arange(count) - (count - 1) / 2)


def _label_places(ax: "Axes", places: np.ndarray, names: list[str] | None) -> None:
    if names is None:
        distinct = np.unique(places)
        is_wide = len(distinct) > 2 and 0 < _WIDE_RANGE * distinct[0] <= distinct[-1]
        if is_wide:
            ax.set_xscale("log")
        drawn_at = np.log(distinct) if is_wide else distinct
        if len(distinct) <= 8 and (np.diff(drawn_at) > np.ptp(drawn_at) / 12).all():
            ax.set_xticks([], minor=True)
            ax.set_xticks(distinct, [f"{place:g}" for place in distinct])
        return
    slant: dict[str, Any] = {}
    if len(names) * max(len(line) for name in names for line in name.split("\n")) > 55:
        slant = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(range(len(names)), [label_text(name) for name in names], **AS_TEXT, **slant)
    ax.set_xlim(-0.5, len(names) - 0.5)
    ax.grid(axis="x", visible=False)


def scale_gaps(ax: "Axes", percents: "pd.Series") -> None:
    from matplotlib.ticker import SymmetricalLogLocator

    title = "Cost above the optimum"
    if percents.max() > _WIDE_GAP and percents.min() < percents.max() / 10:
        ax.set_yscale("symlog", linthresh=1, linscale=0.5)
        ax.yaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=1, subs=(1, 3)))
        title += "\n(logarithmic above 1%)"
    ax.autoscale(axis="y")
    ax.set_ylabel(title)
    ax.yaxis.set_major_formatter("{x:g}%")
