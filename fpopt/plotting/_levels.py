"""Policies' levels over time."""

import itertools
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fpopt._model.bands import DISPOSE, SWITCH
from fpopt._model.decision_table import DecisionTable
from fpopt._model.decisions import LevelTable, decisions_of
from fpopt._model.problem import Problem, check_problem
from fpopt._policies.names import Policies, labelled
from fpopt._research.likely import LIKELY, customer_quantiles
from fpopt._research.rules import has_levels, order_points, reviews_until
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, counted, shown
from fpopt._support.notices import warn
from fpopt.plotting._axes import (
    MARKERS,
    POLICY_COLOURS,
    add_legend,
    axes_or_new,
    label_text,
    policy_colour,
    whole_units,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOMENT = 1e-9  # A row that holds for less than this share of the horizon has no line to see.
_RARE = 0.005  # A count is not drawn while it lies further than this into either tail.


class _Drawn(NamedTuple):
    """A policy's label, its decisions, and the levels that are drawn for them."""

    label: str
    decisions: LevelTable | DecisionTable
    table: LevelTable


def levels(problem: Problem, policies: Policies | None = None, ax: "Axes | None" = None) -> "Axes":
    """Each policy's s(t) and S(t), and its first instalment; by default the optimum's.

    A policy that learns is drawn for a few numbers of customers so far, each while it is plausible.
    Under `review_period` the levels are marks at the reviews. For orders of another form than
    (s, S), it draws the highest position that orders, and the position that this order reaches.

    problem: the problem that the policies face.
    policies: a policy or its name, or a list or a dict of them. One that does not apply, or that
        chooses its own reviews and so has no levels, is left out with a warning.
    ax: the Axes to draw on; by default those of a new figure.

    Returns the Axes.

    >>> ax = fpopt.plotting.levels(problem, ["optimal", "rule-of-thumb"])
    """
    tables = _tables(problem, "optimal" if policies is None else policies)
    ax = axes_or_new(ax)
    # Levels are whole numbers and often coincide, so each policy is thinner than the one below.
    widths = np.linspace(2.2, 1.1, len(tables)) if len(tables) > 1 else [1.5]
    markers = itertools.cycle(MARKERS[1:])
    for policy, width in zip(tables, widths, strict=True):
        label, _, table = policy
        look: dict[str, Any] = {"color": policy_colour(label), "linewidth": width}
        if label not in POLICY_COLOURS and len(tables) > 1:  # Its colour can be near another's.
            look |= {
                "marker": next(markers),
                "markersize": 4,
                "markevery": 1 + len(table.rows) // 10,
            }
        if table.learns:
            _draw_counts(ax, problem, policy, look, is_alone=len(tables) == 1)
        else:
            _draw_levels(ax, problem, policy, _breakpoints(problem, table), 0, look)
    dotted = [_draw_single_order(ax, problem, policy) for policy in tables]
    if any(dotted):
        key = "First instalment" if problem.first_instalment else "Order at time 0"
        ax.plot([], [], "o", color="0.4", markerfacecolor="none", label=key)
    if giving_up := [policy.label for policy in tables if _gives_up_stock(policy.decisions)]:
        warn(f"{giving_up[0]} also disposes or switches, which only plotting.decisions shows")
    _fit_view(ax, problem)
    ax.set(xlabel="Time", ylabel="Inventory position")
    whole_units(ax)
    add_legend(ax)
    return ax


def _tables(problem: Problem, policies: Policies) -> list[_Drawn]:
    check_problem(problem)
    tables, left_out = [], []
    for label, policy in labelled(policies):
        try:
            decisions = decisions_of(policy, problem)
        except InputError as reason:
            left_out.append(f"{label} does not apply: {reason}")
            continue
        if isinstance(decisions, LevelTable | DecisionTable):
            tables.append(_Drawn(str(label), decisions, order_points(decisions)))
        else:
            left_out.append(
                f"{label} acts at reviews, so it has no levels to draw; "
                "plotting.path shows its orders on a replay"
            )
    if not tables:
        raise InputError(". ".join(left_out) or f"policies is {shown(policies)}; give one or more")
    for message in left_out:
        warn(message)
    return tables


def _gives_up_stock(table: LevelTable | DecisionTable) -> bool:
    return table.bands.uses(DISPOSE) or table.bands.uses(SWITCH)


def _breakpoints(problem: Problem, table: LevelTable) -> Floats:
    if problem.review_period:
        return reviews_until(problem, max(table.end, 0))
    return np.append(table.rows[1:, 0], max(table.end, 0))


def _draw_counts(
    ax: "Axes",
    problem: Problem,
    policy: _Drawn,
    look: dict[str, Any],
    is_alone: bool,
) -> None:
    """No customer, and the counts that a slow, a usual and a busy path reach at the end."""
    from matplotlib import colormaps
    from matplotlib.colors import to_rgb

    times = _breakpoints(problem, policy.table)
    if not problem.review_period:
        times = np.union1d(times, np.linspace(0, max(policy.table.end, 0), 201))
    fewest, most = customer_quantiles(problem, times, (_RARE, 1 - _RARE))
    counts = np.union1d(0, customer_quantiles(problem, times[-1], LIKELY))
    own = np.array(to_rgb(look["color"]))
    for count, shade in zip(counts.tolist(), np.linspace(0, 0.75, len(counts)), strict=True):
        # Beside other policies, it keeps to tints of its own colour.
        colour = colormaps["viridis"](shade) if is_alone else tuple(own + (1 - own) * shade)
        plausible = times[(fewest <= count) & (count <= most)]
        _draw_levels(ax, problem, policy, plausible, count, look | {"color": colour})


def _draw_levels(
    ax: "Axes", problem: Problem, policy: _Drawn, times: Floats, count: int, look: dict[str, Any]
) -> None:
    label, decisions, table = policy
    upper, lower = (
        ("S(t)", "s(t)") if has_levels(decisions) else ("position reached", "order point")
    )
    reorder, up_to = table.reorder_level(times, count), table.order_up_to(times, count)
    after = f", {counted(count, 'customer')}" if table.learns else ""
    for name, level, style in [(upper, up_to, "-"), (lower, reorder, "--")]:
        heights = np.where(np.isfinite(reorder), level, np.nan)
        text = f"{label_text(label)}: {name}{after}"
        if problem.review_period:  # Nothing is ordered in between, so no line joins them.
            mark, size = "^" if name == upper else "v", 2 + 2 * look["linewidth"]
            ax.plot(times, heights, mark, color=look["color"], markersize=size, label=text)
        else:
            ax.step(times, heights, style, where="post", label=text, **look)


def _draw_single_order(ax: "Axes", problem: Problem, policy: _Drawn) -> bool:
    """A dot for an order at −L, or in a row that holds at 0 alone. Whether there is one."""
    (label, decisions, table), stock = policy, problem.initial_stock
    first_rows = LevelTable(table.rows, table.end).intervals()[:2]
    dots = [
        (row["start"], stock + units)
        for row, t in zip(first_rows, (-1.0, 0.0), strict=False)
        if row["end"] - row["start"] < _MOMENT * problem.horizon
        and (units := int(problem.terms.allowed(decisions.order(t, stock))))
    ]
    if dots:
        ax.plot(*dots[0], "o", color=policy_colour(label))
    return bool(dots)


def _fit_view(ax: "Axes", problem: Problem) -> None:
    """s plunges toward −∞ near the end, and would flatten the rest."""
    drawn = [np.asarray(line.get_ydata(), dtype=float) for line in ax.lines]
    drawn = [heights[np.isfinite(heights)] for heights in drawn if np.isfinite(heights).any()]
    if not drawn:
        ax.text(0.5, 0.5, "No order is placed", ha="center", transform=ax.transAxes)
    highest = max([1, *(heights.max() for heights in drawn)])
    lowest = min([0, *(heights.min() for heights in drawn)])
    usual = min([0, *(heights[0] for heights in drawn)])
    bottom = max(lowest, usual - 2 - (highest - usual) / 6)
    margin = 0.05 * (highest - bottom) + 0.2
    ax.set_ylim(bottom - margin, highest + margin)
    ax.update_datalim([(0, 0), (problem.horizon, 0)])
    ax.autoscale(axis="x")
