"""Whole figures in fpopt's style, for the commands and the workbench. None touches pyplot."""

import io
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fpopt._model.problem import Problem
from fpopt._planning.part_plan import PartPlan
from fpopt._support.files import FilePath, replacing
from fpopt.plotting._axes import AS_TEXT, label_text, whole_units
from fpopt.plotting._last_time_buy import rundown, trade_off
from fpopt.plotting._levels import levels

if TYPE_CHECKING:
    import pandas as pd

_STYLE = "fpopt.figures"
_drawing = threading.RLock()  # The style is matplotlib's global state.


def save(figure: Figure, path: FilePath) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(rendered(figure, Path(path).suffix[1:].lower()))


def rendered(figure: Figure, kind: str) -> bytes:
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    with _drawing, matplotlib.style.context(_STYLE):
        figure.savefig(file := io.BytesIO(), format=kind, metadata=undated)
    return file.getvalue()


@contextmanager
def canvas(**layout: Any) -> Iterator[tuple[Figure, Any]]:
    with _drawing, matplotlib.style.context(_STYLE):
        figure = Figure(figsize=layout.pop("figsize", None))
        yield figure, figure.subplots(**layout)


def drawn(plot: Callable[..., Axes], *arguments: Any, title: str = "") -> Figure:
    """One of the public plots, alone on a figure."""
    with canvas() as (figure, axes):
        plot(*arguments, ax=axes)
        if title:
            axes.set_title(title, **AS_TEXT)
    return figure


def rate(problem: Problem) -> Figure:
    with canvas(figsize=(3.2, 1.5)) as (figure, axes):
        times = np.linspace(0, problem.horizon, 801)
        axes.plot(times, problem.rate(times))
        axes.set(xlabel="Time", ylabel="λ(t)", ylim=(0, 1.1 * problem.rate_curve.peak or 1))
        axes.set_title(f"Expected demand {problem.expected_demand:,.1f}")
    return figure


def last_time_buy(row: "pd.DataFrame", is_titled: bool = True) -> Figure:
    """`row` is one row of a plan."""
    with canvas(ncols=2, figsize=(10, 3.6)) as (figure, (left, right)):
        rundown(row, ax=left)
        trade_off(row, ax=right)
        if is_titled:
            figure.suptitle(label_text(row.part.iloc[0]), **AS_TEXT)
    return figure


def part_plan(part: PartPlan) -> Figure:
    """Its sales and forecast beside its policy, all in pieces."""
    with canvas(ncols=2, figsize=(10, 4.2)) as (figure, (past, future)):
        _draw_forecast(past, part)
        levels(part.case.problem, {"Optimal": part.today.policy}, future)
        _count_in_pieces(future, part.case.unit)
        if part.case.unit > 1 and np.isfinite(part.today.reorder_level):
            today = part.today.reorder_level, part.today.order_up_to
            future.plot([0, 0], today, "o", color="C1", label="Today's s and S, in pieces")
        lines, labels = future.get_legend_handles_labels()
        labels = [label.removeprefix("Optimal: ") for label in labels]
        if part.case.unit > 1:  # The coarser problem's customers are not the real ones.
            labels = [label.replace("customer", "lump") for label in labels]
            future.set_title(f"Planned in units of {part.case.unit:,}", fontsize="medium")
        for axes, keys in ((past, past.get_legend_handles_labels()), (future, (lines, labels))):
            axes.set(xlabel=f"{part.period.capitalize()}s from today")
            axes.legend(*keys, loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2)
        figure.suptitle(label_text(part.name), **AS_TEXT)
    return figure


def _draw_forecast(axes: Axes, part: PartPlan) -> None:
    fit, horizon, (middles, low, high) = part.case.forecast, part.case.problem.horizon, part.band
    axes.bar(np.arange(-len(part.sold), 0) + 0.5, part.sold, color="0.7", label="Sales")
    edges = np.concatenate(([0], (middles[1:] + middles[:-1]) / 2, [horizon]))
    label = f"90% of a {part.period}'s sales"
    axes.stairs(high, edges, baseline=low, fill=True, color="C1", alpha=0.25, label=label)
    times = np.linspace(0, horizon, 401)
    rates = np.diff(fit.curve.by(times)) / np.diff(times)
    axes.plot((times[1:] + times[:-1]) / 2, rates, "C1", label="Forecast")
    axes.set(ylabel=f"Units a {part.period}", ylim=(0, max(axes.get_ylim()[1], 1)))
    whole_units(axes)


def _count_in_pieces(axes: Axes, unit: int) -> None:
    for line in axes.lines:
        line.set_ydata(unit * np.asarray(line.get_ydata(), dtype=float))
    bottom, top = axes.get_ylim()
    axes.set_ylim(unit * bottom, unit * top)
