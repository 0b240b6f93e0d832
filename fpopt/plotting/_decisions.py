"""Where, over time and stock, a policy orders, waits, disposes and switches."""

import itertools
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fpopt._engines.schedule import first_instalment
from fpopt._model.bands import DISPOSE, HIGH, ORDER, SWITCH
from fpopt._model.decisions import Policy, decisions_of
from fpopt._model.problem import Problem, check_problem
from fpopt._model.table import Table
from fpopt._policies.names import labelled
from fpopt._research.likely import expected_customers
from fpopt._research.rules import bands_at, ranges_of, reviews_until
from fpopt._support.errors import InputError, shown
from fpopt._support.files import FilePath
from fpopt.plotting._axes import BLUE, ORANGE, PINK, add_legend, axes_or_new, whole_units

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Each is drawn over the one before, which it overrules.
_AREAS = {DISPOSE: ("Dispose", ORANGE), SWITCH: ("Switch", PINK), ORDER: ("Order", BLUE)}
_WAITING = "0.93"
_MOMENT = 1e-9  # A rule that holds for less than this share of the horizon is drawn as a bar.
_BAR = 0.012  # Its width, as a share of the horizon


class _Stretch(NamedTuple):
    """The rule at `time`, after this many customers, is drawn from `left` to `right`."""

    time: float
    customers: int
    left: float
    right: float
    is_moment: bool


def decisions(
    problem: Problem, policy: Policy | FilePath | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Where a policy orders, waits, disposes and switches; by default the optimum.

    A review, or any other rule for a single moment, is drawn as a bar. A black line shows the
    position reached by an order from the highest position that orders. A policy that learns is
    drawn for the expected number of customers so far.

    problem: the problem that the policy faces.
    policy: a policy or its name.
    ax: the Axes to draw on; by default those of a new figure.

    Returns the Axes.

    >>> ax = fpopt.plotting.decisions(problem.replace(pack_size=4))
    """
    table = _table(problem, policy)
    ax = axes_or_new(ax)
    stretches = _stretches(problem, table)
    orders = _highest_orders(problem, table, stretches)
    instalment = first_instalment(problem, table)
    bottom, top = _view(problem, orders, problem.initial_stock + instalment)

    _draw_waiting(ax, problem, bottom, top)
    for action in _AREAS:
        _draw_action(ax, problem, table, action, stretches, (bottom, top))
    _draw_reached(ax, orders)
    if instalment:
        reached = problem.initial_stock + instalment
        ax.plot(-problem.lead_time, reached, "ko", clip_on=False, label="First instalment")
    if 0 < problem.terms.fallback_from < problem.horizon:
        ax.axvline(problem.terms.fallback_from, color="0.3", ls=":", lw=1, label="Fallback begins")
    if table.learns:
        ax.set_title("For the expected number of customers so far", fontsize="medium")
    start, margin = -problem.lead_time if instalment else 0, 2 * _BAR * problem.horizon
    ax.set(xlabel="Time", xlim=(start - margin, problem.horizon + margin))
    ax.set(ylabel="Inventory position", ylim=(bottom, top))
    whole_units(ax)
    add_legend(ax, is_framed=True)
    return ax


def _table(problem: Problem, policy: Any) -> Table:
    check_problem(problem)
    named = labelled("optimal" if policy is None else policy)
    if len(named) != 1:
        raise InputError(f"policy is {shown(policy)}; give one policy, or its name")
    label, chosen = named[0]
    table = decisions_of(chosen, problem)
    if not isinstance(table, Table):
        raise InputError(
            f"{label} chooses its own reviews, so it has no rule by time and stock to draw; "
            "plotting.path shows its orders on a replay"
        )
    return table


def _stretches(problem: Problem, table: Table) -> list[_Stretch]:
    """The spans of time over which one rule holds, and then the moments, which lie on top."""
    horizon, width, spans = problem.horizon, _BAR * problem.horizon, []
    if problem.review_period:
        width = min(width, problem.review_period / 2)
        moments = reviews_until(problem, horizon).tolist()
    else:
        landmarks = [0, problem.deadline, problem.terms.fallback_from, table.end, horizon]
        counted_at = np.linspace(0, horizon, 401 if table.learns else 0)
        edges = np.unique(np.concatenate((table.starts, landmarks, counted_at)).clip(0, horizon))
        moments = [0.0] if problem.deadline == 0 or table.end == 0 else []
        for start, end in itertools.pairwise(edges.tolist()):
            if end - start > _MOMENT * horizon:
                spans.append(((start + end) / 2, start, end, False))
            elif start in table.starts:
                moments.append(start)
    spans += [(t, t - width / 2, t + width / 2, True) for t in moments if t < horizon]
    counts = expected_customers(problem, [span[0] for span in spans]).tolist()
    return [_Stretch(t, n, *rest) for (t, *rest), n in zip(spans, counts, strict=True)]


def _is_allowed(problem: Problem, table: Table, action: int, t: float) -> bool:
    """The engines leave out whatever the problem does not allow, and so must the picture."""
    terms = problem.terms
    if action == ORDER:
        return t <= min(problem.deadline, table.end + _MOMENT * problem.horizon)
    return t >= terms.fallback_from and (
        terms.may_switch if action == SWITCH else terms.may_dispose
    )


def _highest_orders(
    problem: Problem, table: Table, stretches: list[_Stretch]
) -> list[tuple[_Stretch, int, int]]:
    """Each stretch that orders, its highest position that does, and the position then reached."""
    orders = []
    for stretch in stretches:
        t, count = stretch.time, stretch.customers
        bands = bands_at(table, ORDER, t, count)
        if len(bands) and _is_allowed(problem, table, ORDER, t):
            point = int(bands[-1, HIGH])
            units = int(problem.terms.allowed(table.order(t, point, count)))
            orders.append((stretch, point, point + units))
    return orders


def _view(
    problem: Problem, orders: list[tuple[_Stretch, int, int]], opening: int
) -> tuple[float, float]:
    """Somewhat more than the stock can reach. s plunges near the end, so only its start counts."""
    highest = max([1, opening, *(reached for _, _, reached in orders)])
    usual = orders[0][1] if orders else 0
    lowest = min(0, usual, problem.initial_stock)
    margin = max((highest - lowest) // 8, 2) + 0.5
    return lowest - margin, highest + margin


def _draw_waiting(ax: "Axes", problem: Problem, bottom: float, top: float) -> None:
    """Everywhere that the stock can be. Once nobody waits, it is never negative."""
    fallback_from = min(problem.terms.fallback_from, problem.horizon)
    times = [0, fallback_from, fallback_from, problem.horizon]
    feet = [bottom, bottom, -0.5, -0.5]
    ax.fill_between(times, feet, top, color=_WAITING, lw=0, zorder=0, label="Wait")


def _draw_action(
    ax: "Axes",
    problem: Problem,
    table: Table,
    action: int,
    stretches: list[_Stretch],
    view: tuple[float, float],
) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    boxes = []
    for t, count, left, right, _ in stretches:
        if not _is_allowed(problem, table, action, t):
            continue
        has_backlog = action == ORDER and t <= problem.terms.fallback_from
        for low, high in ranges_of(bands_at(table, action, t, count)):
            foot, head = max(low - 0.5, view[0] if has_backlog else -0.5), min(high + 0.5, view[1])
            if foot < head:
                boxes.append([(left, foot), (right, foot), (right, head), (left, head)])
    if boxes:
        outline = Path.make_compound_path_from_polys(np.array(boxes))  # One path has no seams.
        label, colour = _AREAS[action]
        # The edge keeps a band of one unit visible among hundreds.
        ax.add_artist(PathPatch(outline, color=colour, lw=0.8, label=label))


def _draw_reached(ax: "Axes", orders: list[tuple[_Stretch, int, int]]) -> None:
    times: list[float] = []
    heights: list[float] = []
    for stretch, _, reached in orders:
        if times and (stretch.is_moment or stretch.left - times[-1] > _MOMENT * stretch.left):
            times.append(np.nan)  # A gap in the line
            heights.append(np.nan)
        times += [stretch.left, stretch.right]
        heights += [reached, reached]
    if times:
        ax.plot(times, heights, color="black", lw=1.5, label="Position after an order")
