"""One part of a last-time buy: its stock over time, and what buying more or less would do."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fpopt._planning.buys import single_buys
from fpopt._planning.calendar import Calendar
from fpopt._planning.figures import outcome_of
from fpopt._planning.last_order import LastOrder
from fpopt._planning.part_plan import case_in_row
from fpopt._support.errors import InputError, shown, suggestion
from fpopt._support.notices import collected
from fpopt.plotting._axes import BLUE, GREEN, RED, axes_or_new, whole_units

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_TIMES, _QUANTITIES = 40, 25


def rundown(plan: "pd.DataFrame", part: str | None = None, ax: "Axes | None" = None) -> "Axes":
    """A part's stock on hand over time: its mean, and the range that holds it 9 times in 10.

    plan: what `fpopt.plan` returned, given a `last_order_time`.
    part: its name; by default the first.
    ax: the Axes to draw on; by default those of a new figure.

    Returns the Axes.

    >>> ax = fpopt.plotting.rundown(plan, "seal")
    """
    last, orders = _last_order(plan, part)
    problem, calendar = last.problem, Calendar.of_plan(plan.attrs)
    deliveries = np.array([problem.lead_time, last.time + problem.lead_time])
    around = np.add.outer(deliveries, np.array([-1e-6, 1e-6]) * problem.horizon).ravel()
    times = np.unique(
        np.append(np.linspace(0, problem.horizon, _TIMES), around).clip(0, problem.horizon)
    )
    low, high = last.stock_quantiles(orders, times, 0.05, 0.95).T
    ax, x = axes_or_new(ax), _along(calendar, times)
    ax.fill_between(x, low, high, color=BLUE, alpha=0.2, lw=0, label="9 times in 10")
    ax.plot(x, last.expected_stock(orders, times), color=BLUE, label="Expected stock")
    if "last_order_time" in last.case.fields and last.case.may_order:
        ax.axvline(
            _along(calendar, np.array([last.time]))[0], color=GREEN, ls=":", label="Last order"
        )
    ax.set(ylabel="Units on hand", ylim=(0, max(1.05 * high.max(), 1)))
    if calendar.is_dated:
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

        ax.xaxis.set_major_locator(locator := AutoDateLocator(maxticks=8))
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    else:
        ax.set_xlabel(f"{calendar.period.capitalize()}s from today")
    whole_units(ax)
    _legend_beneath(ax, *ax.get_legend_handles_labels())
    return ax


def trade_off(plan: "pd.DataFrame", part: str | None = None, ax: "Axes | None" = None) -> "Axes":
    """A part's expected cost and its chance of running out, against the size of its last order.

    If that order lies ahead, its size depends on the sales until then, and this is its mean.

    plan: what `fpopt.plan` returned, given a `last_order_time`.
    part: its name; by default the first.
    ax: the Axes to draw on; by default those of a new figure.

    Returns the Axes.

    >>> ax = fpopt.plotting.trade_off(plan, "seal")
    """
    last, orders = _last_order(plan, part)
    planned, case = last.expected(orders), last.case
    most = max(2 * planned, case.expected_demand - case.stock, 3 * case.least) * case.may_order
    shifts = np.append(0, np.linspace(-planned, most - planned, _QUANTITIES))
    points = {}
    for shift in shifts:
        changed = last.allowed(np.maximum(orders + shift.round(), 0))
        points[round(last.expected(changed), 6)] = last.evaluation(changed)
    quantities, own = sorted(points), last.evaluation(orders)
    ax = axes_or_new(ax)
    risk = ax.twinx()
    lines = [
        *ax.plot(
            quantities, [points[q].cost for q in quantities], color=BLUE, label="Expected cost"
        ),
        *risk.plot(
            quantities,
            [100 * points[q].run_out_chance for q in quantities],
            color=RED,
            ls="--",
            label="Chance of running out",
        ),
        *ax.plot(planned, own.cost, "o", color="black", label="The plan"),
    ]
    risk.plot(planned, 100 * own.run_out_chance, "o", color="black")
    ax.set(xlabel="Units in the last order", ylabel="Expected cost")
    ax.set_ylim(min(0, own.cost), min(ax.get_ylim()[1], 3 * abs(own.cost)) or 1)
    ax.yaxis.set_major_formatter("{x:,.0f}" if abs(own.cost) > 10 else "{x:g}")
    risk.set(ylabel="Chance of running out, %", ylim=(0, 103))
    risk.grid(visible=False)
    risk.spines["right"].set_visible(True)
    _legend_beneath(ax, lines, [str(line.get_label()) for line in lines])
    return ax


def _last_order(plan: Any, part: str | None) -> tuple[LastOrder, np.ndarray]:
    if "final_order" not in getattr(plan, "columns", ()) or "last_period" not in plan.attrs:
        raise InputError("plan must be the table that fpopt.plan returns, given a last_order_time")
    rows = plan[plan.size_table.notna()] if part is None else plan[plan.part == part]
    if rows.empty:
        way_out = suggestion(str(part), plan.part[:10_000])[:200] if part else "none is planned"
        raise InputError(f"part is {shown(part)}; {way_out}")
    case = case_in_row(rows.iloc[0])
    with collected():  # They are in the plan's notes already.
        outcome = outcome_of(case, single_buys(case))
    return outcome.last, outcome.last_orders


def _along(calendar: Calendar, times: np.ndarray) -> Any:
    """Times as dates, if the history has them."""
    if not calendar.is_dated:
        return times
    from fpopt._reading.choices import DAYS

    today = np.datetime64((calendar.last + 1).start_time, "h")
    return today + (24 * DAYS[calendar.period] * times).astype("timedelta64[h]")


def _legend_beneath(ax: "Axes", handles: Any, labels: list[str]) -> None:
    ax.legend(
        handles,
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.2),
        ncols=3,
        frameon=False,
        fontsize="small",
    )
