"""An optimal policy as a table that is short enough for a terminal."""

import itertools
import math

import numpy as np

from fpopt._cli.output import decimals_for, fixed, print_table
from fpopt._model.bands import BOTTOM, DISPOSE, HIGH, LEVEL, ORDER, SWITCH, TOP
from fpopt._model.decision_table import DecisionTable
from fpopt._model.decisions import NEVER, LevelTable
from fpopt._model.problem import Problem
from fpopt._research.likely import LIKELY, customer_quantiles, expected_customers
from fpopt._research.rules import bands_at, has_levels, ranges_of, reviews_until
from fpopt._support.compiled import Floats

_MOST_REVIEWS = 60
_INSTALMENT = "first instalment"


def print_policy(problem: Problem, policy: LevelTable | DecisionTable) -> None:
    decimals = decimals_for(problem.horizon, 1e-5)
    if isinstance(policy, DecisionTable):
        _print_decisions(problem, policy, decimals)
    elif policy.learns:
        _print_likely_levels(problem, policy, decimals)
    elif problem.review_period:
        _print_reviews(problem, policy, decimals)
    else:
        _print_intervals(policy.intervals(), decimals)


def _shown_times(problem: Problem, last: float) -> Floats:
    """The reviews up to this time, thinned if they are many; or else a few times and the last."""
    if problem.review_period:
        reviews = reviews_until(problem, last)
        stride = max(math.ceil(len(reviews) / _MOST_REVIEWS), 1)
        return np.union1d(reviews[::stride], reviews[-1:])
    times = np.linspace(0, problem.horizon, 11)
    return np.append(times[times < last * (1 - 1e-9)], [last] if last >= 0 else [])


def _with_instalment(problem: Problem, times: Floats, decimals: int) -> list[tuple[str, float]]:
    """Each time with its label. A table gives its first instalment for any negative time."""
    first = [(_INSTALMENT, -1.0)] if problem.first_instalment else []
    return first + [(fixed(t, decimals), t) for t in times.tolist()]


def _level_cells(policy: LevelTable | DecisionTable, t: float, count: int = 0) -> dict[str, str]:
    s = policy.reorder_level(t, count)
    if s == NEVER:
        return {"s": "no order", "S": "-"}
    return {"s": str(s), "S": str(policy.order_up_to(t, count))}


def _print_reviews(problem: Problem, policy: LevelTable, decimals: int) -> None:
    times = _shown_times(problem, problem.deadline)
    labelled = _with_instalment(problem, times, decimals)
    if not labelled:
        print("No order can be placed.")
        return
    print_table([{"review": label} | _level_cells(policy, t) for label, t in labelled])
    if len(times) < (count := len(reviews_until(problem, problem.deadline))):
        print(f"\nThese are {len(times)} of the {count:,} reviews; --out and --json give them all.")


def _print_likely_levels(problem: Problem, policy: LevelTable, decimals: int) -> None:
    """The whole table has thousands of rows."""
    rows = []
    for label, t in _with_instalment(problem, _shown_times(problem, policy.end), decimals):
        counts = customer_quantiles(problem, max(t, 0), LIKELY).ravel().tolist()
        row = {"time": label}
        for index, (name, count) in enumerate(zip(("slow", "usual", "busy"), counts, strict=True)):
            row[f"   {name}: n"] = str(count)
            for heading, cell in _level_cells(policy, t, count).items():
                row[" " * index + heading] = cell  # Headings must differ.
        rows.append(row)
    print_table(rows)
    print(
        "\nThe levels depend on n, the number of customers so far: here its 10%, 50% and 90% "
        "points.\n--out and --json give the levels for every time and n."
    )


def _print_decisions(problem: Problem, policy: DecisionTable, decimals: int) -> None:
    terms, is_level_form = problem.terms, has_levels(policy)
    times = _shown_times(problem, problem.horizon if terms.may_give_up_stock else problem.deadline)
    if not problem.review_period:
        landmarks = [t for t in (problem.deadline, terms.fallback_from) if 0 <= t < problem.horizon]
        times = np.union1d(times, landmarks)
    # Nothing is decided at the horizon, and a landmark may be a rounding error from another time.
    times = times[np.diff(times, append=problem.horizon) > 1e-9 * problem.horizon]
    labelled, rows = _with_instalment(problem, times, decimals), []
    if not problem.review_period and problem.deadline > 0 and _price_changes(problem):
        labelled.insert(1 + problem.first_instalment, ("just after 0", 1e-9 * problem.horizon))
    for label, t in labelled:
        count = int(expected_customers(problem, t))
        row = {"time": label} | ({"n": str(count)} if policy.learns else {})
        row |= (_level_cells if is_level_form else _order_cells)(policy, t, count)
        if terms.may_dispose:
            surplus = bands_at(policy, DISPOSE, t, count)
            row["dispose down to"] = str(surplus[-1, LEVEL]) if len(surplus) else "-"
        if terms.may_switch:
            row["switch at stock"] = _positions(policy, SWITCH, t, count) or "-"
        rows.append(row)
    if not rows:
        return
    print_table(rows)
    print("\nThese are the rules at the times shown; --out and --json give the whole policy.")
    if policy.learns:
        print("They depend on n, the number of customers so far: here the number expected.")
    if terms.may_switch and terms.fallback_from <= problem.deadline:
        print("Where a rule to order and one to switch both apply, the order comes first.")
    if not is_level_form:
        print("The units are for the highest position that orders; a lower one may order more.")


def _price_changes(problem: Problem) -> bool:
    """Time 0 may then have a rule of its own, which says nothing of the times after it."""
    return not problem.terms.late_price.is_fixed or problem.late_price != problem.unit_cost


def _order_cells(policy: DecisionTable, t: float, count: int) -> dict[str, str]:
    bands = bands_at(policy, ORDER, t, count)
    if not len(bands):
        return {"order at position": "no order", "units": "-"}
    units = policy.order(t, bands[-1, HIGH], count)
    return {"order at position": _positions(policy, ORDER, t, count), "units": str(units)}


def _positions(policy: DecisionTable, action: int, t: float, count: int) -> str:
    ranges = ranges_of(bands_at(policy, action, t, count))
    if action == SWITCH:  # By then there is no backlog.
        ranges = [(max(low, 0), high) for low, high in ranges if high >= 0]
    return ", ".join(_range_words(low, high) for low, high in ranges)


def _range_words(low: int, high: int) -> str:
    if low == BOTTOM:
        return f"{high} or less"
    if high == TOP:
        return f"{low} or more"
    return str(low) if low == high else f"{low} to {high}"


def _print_intervals(intervals: list[dict[str, float]], time_decimals: int) -> None:
    rows: list[dict[str, str]] = []
    # s plunges through many short intervals near the end; each such run is one line.
    numbered = itertools.groupby(enumerate(intervals), lambda item: _run_key(*item))
    for _, run in numbered:
        first, *rest = (interval for _, interval in run)
        last = rest[-1] if rest else first
        s, never = first["reorder_level"], first["reorder_level"] == NEVER
        rows.append(
            {
                "from": fixed(first["start"], time_decimals),
                "to": fixed(last["end"], time_decimals) if rows else "(first instalment)",
                "s": "no order" if never else f"{s} to {last['reorder_level']}" if rest else f"{s}",
                "S": "-" if never else str(first["order_up_to"]),
            }
        )
    print_table(rows)


def _run_key(index: int, interval: dict[str, float]) -> tuple[int, float]:
    is_deep = index > 0 and NEVER < interval["reorder_level"] < -3
    return -1 if is_deep else index, interval["order_up_to"]
