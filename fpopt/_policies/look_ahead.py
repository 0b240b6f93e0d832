"""Heuristic 1 of the thesis (3.3.1)."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from fpopt._engines.exact.memo import remembered
from fpopt._model.decisions import NEVER, LevelTable, joined_table, level_rows
from fpopt._model.problem import Problem
from fpopt._model.staircase import Staircase, common_starts, find_steps
from fpopt._policies.assumptions import as_plain
from fpopt._policies.last_order import LastOrders, last_order_at, last_orders_from
from fpopt._policies.lot_sizing import LotSizer
from fpopt._policies.reorder_level import Heuristic, ReorderLevel, warn_if_rising
from fpopt._support.compiled import Floats

_LAST = 0  # In place of a lot size: the last-order problem decides.


@dataclass(frozen=True, kw_only=True)
class LookAhead(Heuristic):
    """At −L and whenever the position is below r(t), order up to r − 1 + Q.

    Q is the first lot of the deterministic subproblem for the remaining horizon. In the "text"
    reading, a subproblem that wants one order hands over to the last-order problem.
    """

    _last_order_below: ClassVar[int] = 2  # As in 3.2.3; Step 2 of 3.3.1 says 3.

    def decisions(self, problem: Problem) -> LevelTable:
        warn_if_rising(problem)
        problem = as_plain(problem)
        reorder_level = self._reorder_level(problem)
        lowest = min(self.reorder_offset - 1, -1)
        lots = remembered(_lots, problem, self.reading, self._last_order_below, lowest)

        if not problem.first_instalment:
            first = level_rows(-problem.lead_time, NEVER, 0)
        elif lots.first == _LAST:
            only = last_order_at(problem, -problem.lead_time)
            return joined_table(
                problem, level_rows(-problem.lead_time, only.reorder, only.up_to), []
            )
        else:
            up_to = reorder_level.at(problem, np.zeros(1)) - 1 + lots.first
            first = level_rows(-problem.lead_time, up_to - 1, up_to)
        if problem.deadline < 0:
            return joined_table(problem, first, [])

        r = remembered(_reorder_steps, problem, reorder_level)
        starts = common_starts(r, lots.later, *(lots.last or ()))
        trigger, lot = r.at(starts) - 1, lots.later.at(starts)
        rows, at_zero = level_rows(starts, trigger, trigger + lot), None
        if lots.last:
            s, up_to = np.minimum(lots.last.reorder.at(starts), trigger), lots.last.up_to.at(starts)
            rows[lot == _LAST] = level_rows(starts, s, up_to, trigger)[lot == _LAST]
        if lot[0] == _LAST:  # At 0 the price may differ and the backlog be of any depth.
            last = last_order_at(problem, 0.0)
            at_zero = level_rows(0.0, min(last.reorder, trigger[0]), last.up_to, trigger[0])
        return joined_table(problem, first, [rows], at_zero)


def _reorder_steps(problem: Problem, level: ReorderLevel) -> Staircase:
    """r(t), which both readings share."""
    return find_steps(lambda t: level.at(problem, t), _probes(problem, 256), rounds=5, parts=32)


class _Lots(NamedTuple):
    first: float
    later: Staircase
    last: LastOrders | None


def _lots(problem: Problem, reading: str, last_below: int, lowest: int) -> _Lots:
    """Order sizes over time. They do not depend on a, so a search for a computes them once."""
    sizer = LotSizer(problem, 1 if reading == "text" else 2) if problem.setup_cost else None
    needed = last_below if reading == "text" else 0  # With fewer lots, the order is the last.

    def lots_from(probes: Floats) -> Staircase:
        """Q by the time of its arrival."""
        if sizer:
            return sizer.first_lots(probes, needed)
        return find_steps(lots_without_setup, probes, rounds=10, parts=4)

    def lots_without_setup(starts: Floats) -> Floats:
        n = _nearest(problem.demand_between(starts, problem.horizon))
        return np.where(n < needed, _LAST, 1.0)

    first = lots_from(np.zeros(1)).values[0]
    if problem.deadline < 0 or (first == _LAST and problem.first_instalment):
        return _Lots(first, Staircase(np.zeros(0), np.zeros(0)), None)
    probes = _probes(problem, min(max(8 * sizer.orders, 128), 2048) if sizer else 1)
    arrivals, lots = lots_from(np.minimum(probes + problem.lead_time, problem.horizon))
    starts = np.minimum(arrivals - problem.lead_time, problem.deadline)
    lasts = starts[lots == _LAST]
    last = last_orders_from(problem, lasts[0], lowest) if len(lasts) else None
    return _Lots(first, Staircase(starts, lots), last)


def _nearest(value: Floats | float) -> Floats:
    """Halves round up, even when rounding error leaves them a hair short."""
    return np.floor(np.add(value, 0.5 + 1e-9))


def _probes(problem: Problem, steps: int) -> Floats:
    edges, end = problem.rate_curve.edges, problem.deadline
    even = np.linspace(0, end, steps + 1)
    return np.unique(np.concatenate((even, edges, edges - problem.lead_time)).clip(0, end))
