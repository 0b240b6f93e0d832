"""What to order for one problem, in numbers and in words."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fpopt._engines.exact.evaluate import evaluate
from fpopt._engines.exact.solve import Solution, solve
from fpopt._model.bands import BOTTOM, HIGH, LOW, ORDER
from fpopt._model.decisions import LevelTable
from fpopt._model.problem import Problem, check_problem
from fpopt._model.table import Table
from fpopt._policies.last_time_buy import LastTimeBuy
from fpopt._research.advice_options import giving_up_words, risk_words, term_words, time_words
from fpopt._research.compare import gap_percent
from fpopt._support.errors import InputError, counted, shown
from fpopt._support.notebook import html_table

_MOMENT = 1e-9  # Of the horizon. A row this short holds only while the price changes.
_UNLIKELY = 0.001  # Expected orders, and so a bound on the chance of one


@dataclass(frozen=True)
class Advice:
    """The optimum's first steps, beside a single last-time buy. It prints as sentences.

    order_now: the first instalment or, in a problem without one, the order at time 0.
    order_next: a further order at or just after time 0, before any demand; usually 0.
    reorder_level, order_up_to: the first s and S after that; None if no order can follow. Where
        the orders are not of (s, S) form: the highest position that orders, and where it orders to.
    """

    order_now: int
    order_next: int
    reorder_level: int | None
    order_up_to: int | None
    cost: float
    last_time_buy: int
    last_time_buy_cost: float
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        rows = [("order_now", self.order_now), ("cost", f"{self.cost:z,.2f}")]
        return html_table("Advice", rows, notes=self.text.splitlines())


class _Levels(NamedTuple):
    """The first rule for ordering, which holds from `start` to `end` after this many customers.

    lowest: the position below which it does not order either, if there is one.
    """

    start: float
    end: float
    customers: int
    reorder_level: int
    order_up_to: int
    lowest: int | None


def advise(problem: Problem, solution: Solution | None = None) -> Advice:
    """What to order now and when to order again; also when to give stock up, and when to switch.

    problem: the problem to advise on.
    solution: this problem's, if you have it already, to save time.

    Returns an `Advice`, which prints as sentences.

    >>> fpopt.advise(problem).last_time_buy
    50
    """
    check_problem(problem)
    best = solve(problem) if solution is None else solution
    if not isinstance(best, Solution):
        raise InputError(f"solution is {shown(best)}; it must be what fpopt.solve returns")
    policy = best.policy
    now, soon = _opening_orders(problem, policy)
    levels = _first_levels(problem, policy)
    single = LastTimeBuy().decisions(problem)
    units, cost = sum(_opening_orders(problem, single)), evaluate(problem, single).cost

    lead = [*_opening_words(problem, now, soon), _rule_words(problem, levels)]
    if levels and (policy.learns or levels.end < _last_order(problem, policy)):
        lead.append(_outlook_words(problem, policy, problem.initial_stock + now + soon))
    details = term_words(problem) + (_level_words(problem, policy, levels) if levels else [])
    if levels and best.evaluation.orders - bool(now) - bool(soon) < _UNLIKELY:
        details.append("The chance that the stock ever falls that far is under 0.1%.")
    if problem.first_instalment and problem.lead_time:
        details.append(f"Now is one lead time before time 0, at {-problem.lead_time:g}.")
    afterwards = risk_words(problem, best.evaluation) + giving_up_words(problem, policy, now + soon)
    paragraphs = (lead, details, afterwards, [_cost_words(best.cost, units, cost)])
    text = "\n".join(" ".join(paragraph) for paragraph in paragraphs if paragraph)
    s, up_to = (levels.reorder_level, levels.order_up_to) if levels else (None, None)
    return Advice(now, soon, s, up_to, best.cost, units, cost, text)


def _opening_orders(problem: Problem, table: Table) -> tuple[int, int]:
    """The units ordered now, and those ordered after that but before any demand."""
    times = [-1.0] if problem.first_instalment else []
    position, orders = problem.initial_stock, []
    for t in (*times, 0.0, _MOMENT * problem.horizon):
        if t > problem.terms.fallback_from:
            position = max(position, 0)
        orders.append(table.order(t, position))
        position += orders[-1]
    if problem.lead_time == 0 and problem.has_options:  # Now and time 0 are then one moment.
        return sum(orders[:-1]), orders[-1]
    return orders[0], sum(orders[1:])


def _last_order(problem: Problem, table: Table) -> float:
    last = min(table.end, problem.deadline)
    reviews = problem.terms.reviews(last)
    return float(reviews[reviews <= last].max(initial=0)) if len(reviews) else last


def _first_levels(problem: Problem, table: Table) -> _Levels | None:
    """The first rule that lasts, or that holds at a review or a last chance after time 0."""
    spans, limits, starts = table.bands.spans[1:, :, ORDER], table.bands.limits, table.starts[1:]
    ends = np.append(starts[1:], table.end)
    is_opening = ends <= _MOMENT * problem.horizon
    rows, counts = np.nonzero((spans[..., 1] > spans[..., 0]) & ~is_opening[:, None])
    if not len(rows):
        return None
    row, count = rows[0], int(counts[0])
    bands = limits[slice(*spans[row, count])]
    last = row  # The rule lasts through later rows that have the same bands.
    while last + 1 < len(starts) and np.array_equal(limits[slice(*spans[last + 1, count])], bands):
        last += 1
    start, s = float(starts[row]), int(bands[-1, HIGH])
    up_to = s + table.order((start + ends[row]) / 2, s, count)
    lowest = None if bands[0, LOW] == BOTTOM else int(bands[0, LOW])
    return _Levels(start, float(ends[last]), count, s, up_to, lowest)


def _opening_words(problem: Problem, now: int, soon: int) -> list[str]:
    words = [f"Order {counted(now, 'unit') if now else 'nothing'} now."]
    if soon and problem.terms.late_price(0.0) < problem.unit_cost:
        words.append(f"Order {counted(soon, 'unit')} just after time 0, at the lower price.")
    elif soon:
        words.append(f"Order {counted(soon, 'unit')} at time 0.")
    return words


def _rule_words(problem: Problem, levels: _Levels | None) -> str:
    if levels is None:
        why = "can be placed" if problem.deadline <= 0 else "pays"
        backlog = "" if problem.terms.has_fallback else "; any backlog is bought at the horizon"
        return f"No later order {why}{backlog}."
    when = f"From time {levels.start:.4g},"
    if levels.start <= _MOMENT * problem.horizon:
        when = "Then"
    elif levels.end - levels.start <= _MOMENT * problem.horizon:
        when = f"At time {levels.start:.4g},"
    if levels.customers:
        when = f"{when.rstrip(',')}, after {counted(levels.customers, 'customer')},"
    s, up_to = levels.reorder_level, levels.order_up_to
    backlog = f" (a backlog of {-s:,})" if s < 0 else ""
    if problem.terms.least > 1:
        words = (
            f"{when} order {counted(up_to - s, 'unit')} when the stock falls to {s:,}{backlog}. "
            "At a lower stock the policy may order more."
        )
    else:
        words = f"{when} order up to {up_to:,} when the stock falls to {s:,}{backlog} or below."
    if levels.lowest is not None:
        words += f" Below {levels.lowest:,}, leave the backlog to the fallback instead."
    return words


def _outlook_words(problem: Problem, table: Table, position: int) -> str:
    """The first levels have often moved far by the time that the stock meets them."""
    last = _last_order(problem, table)
    times = np.linspace(_MOMENT * problem.horizon, last, 2001)
    if problem.review_period:
        times = problem.terms.reviews(last)[1:]
    counts = np.rint(problem.customers.between(0.0, times)).astype(int)
    stock = position - np.rint((1 - problem.repair_share) * problem.demand_between(0.0, times))
    stock = np.where(times > problem.terms.fallback_from, stock.clip(min=0), stock)
    orders = table.order(times, stock, counts)
    opening = "The levels can move. If demand runs as expected,"
    if not orders.any():
        return f"{opening} no further order is due."
    due = int(np.argmax(orders > 0))
    words = f"{opening} the next order is due near time {time_words(times[due])}"
    if not isinstance(table, LevelTable):
        return f"{words}, for {counted(int(orders[due]), 'unit')}."
    s, up_to = (
        level(times[due], counts[due]) for level in (table.reorder_level, table.order_up_to)
    )
    return f"{words}, when the order-up-to level is {up_to:,} and the reorder level {s:,}."


def _level_words(problem: Problem, table: Table, levels: _Levels) -> list[str]:
    last = _last_order(problem, table)
    if table.learns:
        when = "at each review" if problem.review_period else "after each customer"
        change = (
            f"The levels depend on time and on the number of customers so far, so look them up "
            f"{when}."
        )
    elif levels.end >= last:
        change = "The levels do not change."
    elif problem.review_period:
        change = "The policy has the levels for each later review."
    else:
        change = f"The first levels hold until time {levels.end:.4g}; the policy has the rest."
    return [
        "Stock counts what is on hand and on order, less any backlog.",
        change,
        f"Order nothing after time {last:.4g}.",
    ]


def _cost_words(optimum: float, units: int, cost: float) -> str:
    single = f"A single last-time buy of {counted(units, 'unit')}" if units else "Never ordering"
    gap = gap_percent(cost, optimum)
    more = "" if math.isnan(gap) else ", about the same" if gap < 0.05 else f", {gap:,.1f}% more"
    return f"The expected cost is {optimum:z,.2f}. {single} costs {cost:z,.2f}{more}."
