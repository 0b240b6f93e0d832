"""A table of decisions laid over a problem's timeline, ready for the forward sweep or simulator."""

from typing import NamedTuple

import numpy as np

from fpopt._engines.timeline import Timeline, timeline
from fpopt._model.bands import DISPOSE, HIGH, ORDER, STOP, SWITCH, Bands, rounded_orders
from fpopt._model.problem import Problem
from fpopt._model.table import Table, rows_at
from fpopt._support.compiled import Floats, Ints


class Schedule(NamedTuple):
    """rows: for each step, the row of the bands that holds in it."""

    steps: Timeline
    rows: Ints
    bands: Bands


def first_instalment(problem: Problem, table: Table) -> int:
    """The units ordered at −L."""
    bands, stock = table.bands, problem.initial_stock
    first, after = bands.spans[0, 0, ORDER]
    for low, high, level in bands.limits[first:after].tolist():
        if problem.first_instalment and low <= stock <= high:
            wanted = rounded_orders(max(level - stock, 1), bands.least, bands.pack)
            return int(problem.terms.allowed(wanted))
    return 0


def last_decision(problem: Problem, table: Table) -> float:
    """The time after which nothing more is done to the stock; negative if before time 0."""
    terms, bands = problem.terms, table.bands
    if (terms.may_switch and bands.uses(SWITCH)) or (terms.may_dispose and bands.uses(DISPOSE)):
        return problem.horizon
    if terms.fallback_from < problem.deadline:  # A sale lost before the deadline is no run-out.
        return problem.deadline
    return _last_order(problem, table)


def knots_of(problem: Problem, table: Table) -> Floats:
    """0, the times at which the table changes, and that of its last decision."""
    end, starts = max(last_decision(problem, table), 0.0), table.starts[1:]
    return np.concatenate(([0.0], starts[(starts > 0) & (starts < end)], [end]))


def schedule(problem: Problem, table: Table, times: Floats) -> Schedule:
    """From time 0 to the last decision. `times` holds the table's knots, and any others."""
    last_order = _last_order(problem, table)
    steps = timeline(problem, times, last_order, moments=[last_order])
    rows = rows_at(table.starts, steps.starts, forgiving=problem.review_period is not None)
    return Schedule(steps, rows, table.bands)


def _last_order(problem: Problem, table: Table) -> float:
    first, after = table.bands.spans[0, 0, STOP]
    if (
        problem.first_instalment
        and (table.bands.limits[first:after, HIGH] >= problem.initial_stock).any()
    ):
        return -np.inf  # The policy stops with its first instalment.
    return min(table.end, problem.deadline)
