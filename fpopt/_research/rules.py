"""A table's rules at chosen times, in the form in which a command or a plot shows them."""

import numpy as np

from fpopt._model.bands import HIGH, LEVEL, LOW, ORDER, rounded_orders
from fpopt._model.decision_table import DecisionTable
from fpopt._model.decisions import NEVER, LevelTable, level_rows
from fpopt._model.problem import Problem
from fpopt._model.table import Table, rows_at
from fpopt._support.compiled import Floats, Ints


def has_levels(table: Table) -> bool:
    """Whether its orders always have (s, S) form."""
    return not isinstance(table, DecisionTable) or bool(table.has_level_form.all())


def reviews_until(problem: Problem, last: float) -> Floats:
    reviews = problem.terms.reviews(last, problem.deadline, problem.terms.fallback_from)
    return reviews[reviews <= last]


def bands_at(table: Table, action: int, t: float, customers: int) -> Ints:
    """The bands of positions that take this action, lowest first."""
    spans = table.bands.spans
    row, count = rows_at(table.starts, t, forgiving=True), min(customers, spans.shape[1] - 1)
    return table.bands.limits[slice(*spans[row, count, action])]


def ranges_of(bands: Ints) -> list[tuple[int, int]]:
    """The lowest and highest position of each run of bands that touch."""
    ranges: list[tuple[int, int]] = []
    for low, high in bands[:, [LOW, HIGH]].tolist():
        if ranges and ranges[-1][1] + 1 == low:
            low = ranges.pop()[0]
        ranges.append((low, high))
    return ranges


def order_points(table: LevelTable | DecisionTable) -> LevelTable:
    """As s, the highest position that orders; as S, the position that this order reaches.

    These are the table's own levels where it has them. Elsewhere they only outline it.
    """
    if isinstance(table, LevelTable):
        return table
    spans, limits, least, pack = table.bands
    first, after = spans[:, :, ORDER].T  # Each has a line for each count.
    orders = after > first
    highest = np.zeros((*orders.shape, 3), dtype=np.int64)
    highest[orders] = limits[after[orders] - 1]
    point = highest[..., HIGH]
    reached = point + rounded_orders(np.maximum(highest[..., LEVEL] - point, 1), least, pack)
    last_row = np.flatnonzero(orders.any(axis=0)).max(initial=0)
    end = table.starts[min(last_row + 1, len(table.starts) - 1)] if last_row else NEVER
    rows = level_rows(table.starts, np.where(orders, point, NEVER), reached)
    return LevelTable(rows[:, : last_row + 1], float(np.nextafter(end, NEVER)))
