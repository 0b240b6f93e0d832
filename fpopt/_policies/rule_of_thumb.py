"""A policy whose levels at each time come from one worksheet, which reads no other time's.

The sheet has a row for each position y, and columns of Poisson tail sums. In steps:

1. The base level is the last unit that pays for itself on its own.
2. S is the y, from the base level up, that is cheapest as the last order or as one that later
   orders follow. Those are priced by the economic lot size formula.
3. s is the highest position below the base level at which waiting costs more than ordering.

docs/rule-of-thumb.md gives the formulas.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fpopt._engines.exact.grid import time_grid
from fpopt._engines.exact.idle import cost_without_orders
from fpopt._engines.exact.poisson_stock import stock_cost, stock_time_table
from fpopt._model import poisson
from fpopt._model.decisions import NEVER, LevelTable, joined_table, level_rows
from fpopt._model.problem import Problem
from fpopt._policies.assumptions import as_plain
from fpopt._policies.last_order import choose_order, last_order_at
from fpopt._policies.reorder_level import warn_if_rising
from fpopt._support.compiled import Floats

# The rule's three constants, chosen on synthetic problems.
_LEAD_TIMES_SAVED = 0.5  # How much sooner a unit ordered now comes than one ordered at need
_SAFETY_STOCK_KEPT = 0.4  # The share of it that each later lot carries, and the last leaves over
_MISMATCH = 1 / 3  # A last lot q misses its demand, at this times √(q K · cost of a spare unit)
_CELLS = 16_000  # Sheets are worked together, as many as fit the processor's cache.


@dataclass(frozen=True)
class RuleOfThumb:
    """Near-optimal levels from Poisson tail sums and lot-size formulas. It has no settings.

    The sheet is worked for the middle of each of 128 or more periods, and holds for that period.
    """

    def decisions(self, problem: Problem) -> LevelTable:
        warn_if_rising(problem)
        problem = as_plain(problem)
        outlook, lead_time, deadline = _Outlook(problem), problem.lead_time, problem.deadline
        y = outlook.positions(0.0)
        later, at_zero = [], None
        if deadline <= 0:
            values = cost_without_orders(problem, min(problem.cutoff, 0.0), y)[0]
        else:
            periods = max(128, round(4 * math.sqrt(problem.expected_demand)))
            times = time_grid(problem.rate_curve, lead_time, (0, deadline), math.inf, periods)
            opening = _Sheets(outlook, np.zeros(1), y)
            values = opening.first_values()
            levels = _levels(outlook, (times[:-1] + times[1:]) / 2, y[y <= opening.enough()])
            later.append(level_rows(times[:-1], *levels))
        if outlook.has_deadline:
            last = last_order_at(problem, deadline)
            later.append(level_rows(deadline, last.reorder, last.up_to))
        if deadline == 0 or (deadline > 0 and problem.unit_cost != problem.late_price):
            values, reorder, up_to = choose_order(problem, 0.0, y, values)
            at_zero = level_rows(0.0, reorder, up_to)
        values = values + stock_cost(problem, 0, 0, lead_time, y)
        first = choose_order(problem, -lead_time, y, values)
        return joined_table(
            problem, level_rows(-lead_time, first.reorder, first.up_to), later, at_zero
        )


class _Outlook:
    """What every sheet shares: the lot-size formula's view of the orders still to come."""

    def __init__(self, problem: Problem) -> None:
        self.problem, h = problem, problem.holding_cost
        self.overage = problem.late_price + problem.disposal_cost
        # Lots grow as √λ, so they fall evenly on the clock M = ∫√λ dt.
        times = np.linspace(0, max(problem.deadline, 0) + problem.lead_time, 1025)
        self.demand = np.maximum.accumulate(problem.rate_curve.cumulative(times))
        self.clock = np.append(0, np.sqrt(np.diff(self.demand) * np.diff(times)).cumsum())
        area = problem.rate_curve.area(times)
        self.time_left = times[-1] - times
        self.one_lot = self.demand[-1] * self.time_left - (area[-1] - area)  # Its stock × time
        self.idle = h * np.interp(self.demand[-1] - 1, self.demand, self.time_left)
        self.lead_demands = problem.lead_demand(np.minimum(times, max(problem.deadline, 0)))
        self.tail = max(problem.expected_demand - self.demand[-1], 0)  # Left to the last order
        self.has_deadline, self.after_deadline = 0 < problem.deadline < problem.cutoff, 0.0
        if self.has_deadline:
            y = self.positions(0.0)  # Any of them may reach the deadline, less any demand.
            y = np.arange(y[0] - poisson.ceiling(problem.expected_demand), y[-1] + 1)
            unsold = y - problem.demand_between(problem.deadline, problem.horizon)
            costs = (
                cost_without_orders(problem, problem.deadline, y)[0] + problem.late_price * unsold
            )
            self.at_deadline = y, np.minimum(costs, problem.setup_cost + _least_from(costs))
            self.after_deadline = costs.min()

    def positions(self, t: float) -> Floats:
        """From well below any economic backlog to above any demand that can still come."""
        p = self.problem
        backlog = math.sqrt(2 * p.setup_cost * p.rate_curve.peak / (p.backorder_cost or math.inf))
        lowest = min(20 + 3 * backlog, poisson.ceiling(p.expected_demand))
        highest = poisson.ceiling(float(p.demand_between(t, p.horizon)))
        return np.arange(-int(lowest), highest + 1.0)

    def later_orders(self, covered: Floats, safety_cost: Floats, exposed: Floats) -> Floats:
        """The cost of the demand beyond a cumulative `covered`, less the next order's K.

        `exposed` is the lead-time demand, which adds to the last lot's uncertainty.
        """
        setup, h = self.problem.setup_cost, self.problem.holding_cost
        clock = self.clock[-1] - np.interp(covered, self.demand, self.clock)
        cost = safety_cost * clock + self.after_deadline
        if setup:
            orders = np.maximum(clock * math.sqrt(h / (2 * setup)), 1)
            lot = np.maximum(self.demand[-1] - covered, 0) / orders
            # The clock overstates what a single lot holds under a falling rate.
            excess = clock**2 / 2 - np.interp(covered, self.demand, self.one_lot)
            cost += (orders - 1) * setup + h * (clock**2 / 2 - excess / orders) / orders
            lasts = np.interp(covered, self.demand, self.time_left) / orders
            spare = self.overage + np.maximum(h * lasts, self.idle)
            miss = _MISMATCH * np.sqrt((lot + exposed) * setup * spare)
            # The last lot also carries the tail, unless one more order is cheaper.
            carried = miss + h * self.tail * lasts
            cost += np.maximum(miss, np.minimum(carried, setup))
        return cost

    def cost_at_deadline(self, y: Floats, demand: float) -> Floats:
        """The expected cost from the deadline on, of positions that first meet this demand."""
        from scipy.signal import convolve

        pmf = poisson.probabilities(demand)
        then = np.interp(np.arange(y[0] - len(pmf) + 1, y[-1] + 1), *self.at_deadline)
        return convolve(then, pmf, "valid")

    def left_over(self, kept: Floats, lead_demand: Floats, covered: Floats) -> Floats:
        """What remains at the end of the safety stock that is kept when the next order comes."""
        then = np.interp(covered - lead_demand, self.demand, self.lead_demands)
        shrunk = kept * np.sqrt(
            np.minimum(then / np.where(lead_demand > 0, lead_demand, np.inf), 1)
        )
        return np.maximum(shrunk - self.tail, 0)


def _levels(outlook: _Outlook, times: Floats, y: Floats) -> Floats:
    """s and S at each time, stacked. `y` is a guess at the positions that are needed."""
    levels = []
    for block in np.array_split(times, min(len(times) * len(y) // _CELLS + 1, len(times))):
        sheets = _Sheets(outlook, block, y)
        if sheets.enough() > y[-1]:
            y = outlook.positions(block[0])
            sheets = _Sheets(outlook, block, y)
        levels.append(sheets.levels())
        y = y[y <= sheets.enough()]
    return np.hstack(levels)


class _Sheets:
    """The sheets of several times, in order: each array has a row a time and a column a position.

    Costs leave out the price of the units that will be demanded anyway.
    """

    def __init__(self, outlook: _Outlook, times: Floats, y: Floats) -> None:
        p = self.problem = outlook.problem
        t = times[:, None]
        self.t, self.y, self.zero = t, y, -int(y[0])
        self.wait = stock_time_table(p.rate_curve, t, 0.0, p.cutoff, np.ones(1))[0]  # For a demand
        self.rate = p.rate_curve(t)
        self.soon = self.wait / np.maximum(self.wait * self.rate, 1)  # The rest is rare and long.
        self.remaining = p.demand_between(t, p.horizon)
        self.rescue = t + (1 + _LEAD_TIMES_SAVED) * p.lead_time + self.soon
        self.highest = poisson.ceilings(self.remaining)  # Where each time's own sheet ends
        self.runs_out, short = poisson.tails(self.remaining, y)
        on_hand, backlog = self._stock_time(p.horizon, y)
        self.owning = p.holding_cost * on_hand + outlook.overage * (y - self.remaining + short)
        self.as_last = self.owning + p.backorder_cost * backlog + p.setup_cost * self.runs_out
        self.cost_rate = self._cost_rate(t, y)
        self.base = self._base_level(outlook.overage)

        lead_demand = p.lead_demand(t)
        rate = lead_demand / p.lead_time if p.lead_time else self.rate
        rate = np.maximum(rate, 1e-12 / p.horizon)
        self.steady_rate = self._steady_rate(rate)
        safety_cost = self.steady_rate / rate**0.5 - (2 * p.setup_cost * p.holding_cost) ** 0.5
        # Before demand stops short, each demand seen makes the last lot less of a gamble.
        gamble = p.setup_cost * outlook.idle / np.maximum(self.remaining, 1)
        self.learning_rate = _MISMATCH * self.rate * np.sqrt(gamble)

        kept = _SAFETY_STOCK_KEPT * np.maximum(self.base - lead_demand, 0)
        # The next order comes when the stock is down to what is kept, before it runs out.
        self.reorders = _moved_right(self.runs_out, kept)
        stocked = np.s_[:, self.zero :]  # S is never a backlog.
        y, runs_out = y[self.zero :], self.runs_out[stocked]
        covered = p.rate_curve.cumulative(t) + np.maximum(y - kept, lead_demand)
        left = outlook.left_over(kept, lead_demand, covered)
        next_order = (p.setup_cost + left * outlook.overage) * self.reorders[stocked]
        idling = left * outlook.idle * runs_out  # A unit never needed outlasts all demand.
        later = outlook.later_orders(covered, safety_cost, lead_demand * runs_out)
        followed = self.owning[stocked] + next_order + idling + later
        if outlook.has_deadline:
            followed = self._with_deadline(outlook, followed, covered > outlook.demand[-1])
        self.cost = np.full(self.as_last.shape, np.inf)
        is_allowed = (y >= self.base) & (y <= self.highest)
        np.minimum(followed, self.as_last[stocked], out=self.cost[stocked], where=is_allowed)

    def levels(self) -> tuple[Floats, Floats]:
        """s and S at each time."""
        setup = self.problem.setup_cost
        if setup == 0:
            return self.base[:, 0] - 1, self.base[:, 0]
        waiting = (self.cost_rate - self.steady_rate - self.learning_rate) * self.soon
        is_due = waiting > setup * (1 - self.reorders)
        pays = self.as_last > setup + self.cost.min(axis=1, keepdims=True)
        ordering = (self.y < self.base) & is_due & pays
        return np.where(ordering, self.y, NEVER).max(axis=1), self.y[self.cost.argmin(axis=1)]

    def enough(self) -> float:
        """A position above which none can change s or S, if the sheets reach that far.

        There, owning the stock alone costs more than the best choice, and G is above its average.
        """
        least = self.cost.min(axis=1, keepdims=True)
        matters = (self.owning <= least) | (self.cost_rate <= self.steady_rate)
        return float(np.minimum(np.where(matters, self.y + 1, 1).max(axis=1), self.highest.T).max())

    def first_values(self) -> Floats:
        """The first sheet's cost to go of each position, which chooses the first instalment."""
        p, is_low, cost = self.problem, self.y < self.base[0], self.cost[0]
        if p.setup_cost == 0:  # Stock above the base level costs at least its wait for demand.
            extra = np.where(is_low, 0, self.cost_rate[0] - self.cost_rate[0][~is_low][0])
            cost = np.maximum(cost, cost[~is_low][0] + self.wait[0] * extra.cumsum())
        cost = np.minimum(cost, p.setup_cost + _least_from(cost))
        return np.minimum(cost, self.as_last[0]) + p.late_price * (self.remaining[0] - self.y)

    def _with_deadline(self, outlook: _Outlook, followed: Floats, outlasts: Floats) -> Floats:
        """A lot that outlasts the supplier is followed by an order at the deadline, or by none."""
        p, y = self.problem, self.y[self.zero :]
        on_hand, backlog = self._stock_time(p.deadline + p.lead_time, y)
        early = poisson.tails(p.demand_between(self.t, p.deadline + p.lead_time), y)[0]
        until_rescued = p.backorder_cost * self._stock_time(self.rescue, y)[1]
        rescue = np.where(outlasts, p.setup_cost * early + until_rescued, np.inf)
        meanwhile = p.holding_cost * on_hand + np.minimum(rescue, p.backorder_cost * backlog)
        demands = p.demand_between(self.t, p.deadline).ravel().tolist()
        waited = meanwhile + [outlook.cost_at_deadline(y, demand) for demand in demands]
        return np.where(outlasts, waited, np.minimum(followed, waited))

    def _stock_time(self, until: ArrayLike, y: Floats) -> Floats:
        return stock_time_table(self.problem.rate_curve, self.t, self.problem.lead_time, until, y)

    def _cost_rate(self, t: Floats, y: Floats) -> Floats:
        """G(t, y)."""
        p, mean = self.problem, self.problem.lead_demand(t)
        short = poisson.tails(mean, y)[1]
        return p.holding_cost * (y - mean + short) + p.backorder_cost * short

    def _steady_rate(self, rate: Floats) -> Floats:
        """The least cost per unit of time if the rate stayed so (Federgruen and Zheng 1992)."""
        cheapest = np.sort(np.where(self.y > self.highest, np.inf, self.cost_rate))
        cycle_costs = self.problem.setup_cost * rate + cheapest.cumsum(axis=1)
        return (cycle_costs / np.arange(1.0, len(self.y) + 1)).min(axis=1, keepdims=True)

    def _base_level(self, overage: float) -> Floats:
        """Each unit must lower the cost rate now and at the next demand, and repay owning it."""
        p, t, soon = self.problem, self.t, self.soon
        # No unit beyond the last that lowers some time's cost rate can pass.
        lowers = np.diff(self.cost_rate[:, self.zero :]) < 0
        count = int(np.flatnonzero(lowers.any(axis=0)).max(initial=0)) + 1
        columns = slice(self.zero, self.zero + count + 1)
        y = self.y[columns]
        no_more_demand = np.exp(-p.demand_between(t, p.cutoff))
        moments = np.vstack((t + soon / 2, t + 3 * soon / 2, t + self.wait))
        early, late, rare = self._cost_rate(moments, y).reshape(3, len(t), -1)
        meanwhile = soon * (early + late) / 2 + (self.wait - soon) * rare
        until_rescued = p.backorder_cost * self._stock_time(self.rescue, y)[1]
        pays = (
            lowers[:, :count]
            & (-np.diff(meanwhile) > overage * no_more_demand)
            & (np.diff(self.owning[:, columns] + until_rescued) < 0)
        )
        return np.minimum(np.where(pays, y[-1], y[:-1]).min(axis=1, keepdims=True), self.highest)


def _moved_right(rows: Floats, distances: Floats) -> Floats:
    """Each row at its columns less its distance, interpolated; its first value holds before it."""
    whole, share = np.divmod(distances, 1)
    columns = np.maximum(np.arange(-1, rows.shape[1]) - whole.astype(int), 0)
    moved = rows.take(columns + rows.shape[1] * np.arange(len(rows))[:, None])
    return moved[:, 1:] + share * (moved[:, :-1] - moved[:, 1:])


def _least_from(costs: Floats) -> Floats:
    """For each position, the least cost there or above."""
    return np.minimum.accumulate(costs[::-1])[::-1]
