"""The dynamic program on one grid of times and one range of states."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from fpopt._engines.exact.backward import Sweep, sweep_back
from fpopt._engines.exact.idle import cost_without_orders, opening_cost
from fpopt._engines.exact.limits import check_states, fits
from fpopt._engines.exact.nodes import repair_cost
from fpopt._engines.exact.states import States
from fpopt._engines.exact.tables import table_of
from fpopt._engines.timeline import Timeline, first_instalment_step, timeline
from fpopt._model.bands import LEVEL, ORDER
from fpopt._model.decision_table import DecisionTable
from fpopt._model.decisions import LevelTable
from fpopt._support.compiled import Floats, Ints

_WELL_INSIDE = 0.8  # As a share of the highest position


class Run(NamedTuple):
    """value: V at the initial stock. scale: the size of V, to which rounding error is relative.

    first, later: the sweeps over the first instalment, and over `steps`.
    """

    value: float
    scale: float
    times: Floats
    steps: Timeline
    tops: Ints
    first: Sweep
    later: Sweep


class Program:
    """Orders may be placed until `last_order`, and other decisions taken until `end`."""

    def __init__(self, states: States, last_order: float, end: float) -> None:
        self.problem, self.states = states.problem, states
        self.last_order, self.end = last_order, end

    def on(self, states: States) -> "Program":
        return self if states is self.states else Program(states, self.last_order, self.end)

    def run(self, times: Floats) -> Run:
        problem, states = self.problem, self.states
        steps = timeline(problem, times, self.last_order, self._moments())
        tops = self._tops(steps)
        check_states(problem.customers, self._counts, states.highest - states.lowest + 1, len(tops))
        later = sweep_back(problem, steps, states.lowest, self._final_values, tops)
        before_zero = (later.values + self._opening_cost)[None]
        moment, one_count = first_instalment_step(problem), np.zeros(1, dtype=np.int64)
        first = sweep_back(problem, moment, states.lowest, before_zero, one_count)
        scale = float(abs(first.values[-states.lowest]) + abs(first.values[-1]))
        return Run(self._at_initial_stock(first.values), scale, times, steps, tops, first, later)

    def can_run(self, steps: int) -> bool:
        return fits(self._counts, self.states.highest - self.states.lowest + 1, steps)

    def policy(self, run: Run) -> LevelTable | DecisionTable:
        sweeps = (run.first.bands, run.later.bands)
        return table_of(self.problem, run.steps, run.tops, *sweeps, self.last_order)

    def is_high_enough(self, run: Run) -> bool:
        """Whether no order could gain by going above the highest position."""
        states, customers = self.states, self.problem.customers
        in_doubt = run.later.in_doubt
        if customers.variance and in_doubt.any():
            # For the rarest counts it is enough that their orders end well inside the positions.
            is_rare = np.arange(in_doubt.shape[1]) > states.likely_counts(run.steps.ends)[:, None]
            in_doubt = in_doubt & ~(is_rare & self._orders_end_inside(run.later))
        doubtful_times = run.steps.starts[in_doubt.any(axis=1)]
        if run.first.in_doubt.any():
            return states.highest >= states.ceiling()
        return not len(doubtful_times) or states.highest >= states.ceiling(doubtful_times[0])

    def _orders_end_inside(self, sweep: Sweep) -> np.ndarray:
        first, after = sweep.bands.spans[:, :, ORDER, 0], sweep.bands.spans[:, :, ORDER, 1]
        levels = np.append(sweep.bands.limits[:, LEVEL], 0)[after - 1]
        return (after == first) | (levels < _WELL_INSIDE * self.states.highest)

    def _moments(self) -> Floats:
        """Times at which an order may be better than just before or just after."""
        problem, terms = self.problem, self.problem.terms
        # Just before the settlement, an order only pays if it has a price of its own.
        is_like_settlement = (
            self.last_order == problem.cutoff > 0
            and terms.late_price.is_fixed
            and not terms.has_fallback
        )
        last = [] if is_like_settlement else [self.last_order]
        first = [0.0] if problem.unit_cost != terms.late_price(0.0) else []
        before_rises = terms.late_price.upward_jumps - 1e-9 * problem.horizon
        return np.concatenate((first, before_rises, last))

    def _tops(self, steps: Timeline) -> Ints:
        if self._counts == 1:
            return np.zeros(len(steps.starts), dtype=np.int64)
        most = self.problem.customers.most_by(steps.ends, self.states.tail)
        return np.maximum.accumulate(most).clip(max=self._counts - 1)

    def _at_initial_stock(self, values: Floats) -> float:
        """Outside the positions, V goes on as a straight line."""
        index = self.problem.initial_stock - self.states.lowest
        nearest = min(max(index, 0), len(values) - 2)
        slope = values[nearest + 1] - values[nearest]
        value = values[nearest] + slope * (index - nearest)
        return float(value) + repair_cost(self.problem, self.problem.customers)

    @cached_property
    def _counts(self) -> int:
        customers = self.problem.customers
        if not customers.variance or self.end <= 0:
            return 1
        return int(customers.most_by(self.end, self.states.tail)) + 1

    @cached_property
    def _final_values(self) -> Floats:
        """V when no decision is left."""
        t = self.end if self.end > 0 else min(self.problem.cutoff, 0.0)
        return cost_without_orders(self.problem, t, self.states.positions, self._counts)

    @cached_property
    def _opening_cost(self) -> Floats:
        return opening_cost(self.problem, self.states.positions)
