"""Two decision processes on a time grid, and their backward induction.

The state is the count n of customers so far, which stays 0 if the rate is known, and the position
x. At each stage x is raised to any y ≥ x. Then `cost[n, y]` is paid and customers come. All costs
are present values. Both processes tend to the problem as the step Δ shrinks, with an error of
first order.

From the time F on, nobody waits and no order is on its way, so x is the stock and stops at 0. There
a stage may also give stock up or switch, after its order. Under a review period the stages are the
reviews, and the process is the problem itself.

In `gridded`, orders wait for the grid. That is feasible in continuous time, so its value is never
below the optimum. But a customer can wait Δ at the cost b, so with a short lead time and a large b
it holds a unit more than the optimum does, until Δ is below about h / (b λ).

In `prompt_process`, a step's demand reaches the position only at the step's end, where an order
can answer it at once. Its error is of the order of λ Δ whatever b is, so it can be extrapolated.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse, stats

from fpopt._engines.checks.lumps import Lumps
from fpopt._engines.checks.rules import MOMENT, Rules
from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats, Ints

KNOTS = 128
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(2)
_TAIL = 1e-10
_STEP_TAIL = 1e-13
_PANELS = 1000
_FEW_PANELS = 32
_BLOCK = 1024


class States(NamedTuple):
    """The range of positions, and the most counts to tell apart; the last stands for all above."""

    lowest: int
    highest: int
    counts: int = 1


class Stage(NamedTuple):
    price: float | None  # None where no order is allowed
    setup: float
    cost: Floats  # By count and position
    customers: Floats  # By count, the chance that 0, 1, ... come; no column at the last stage
    floor: int  # The index of the lowest position that the next stage can start from
    disposal: float | None  # Of a unit; None where none may be given up
    switch: Floats | None  # All that a switch costs, by count and position; None where not allowed


class Process:
    """Its stages are made as they are read, since together they may not fit in memory.

    First come the stages at which customers wait: −L, and the decision times up to the last order.
    With a fallback, the stages from `first_lost` on follow: F, and the decision times after it.

    totals: [j, d] is the chance that j customers move the position down by d.
    """

    def __init__(
        self, problem: Problem, decisions: Floats, states: States, panels: int, prompt: bool
    ) -> None:
        self.problem, self.lumps, self.rules = problem, Lumps(problem), Rules(problem)
        decisions, fallback_from = np.unique(decisions), self.rules.fallback_from
        self.times = np.append(-problem.lead_time, decisions[decisions <= self.rules.last_order])
        self.first_lost = len(self.times)
        if self.rules.has_fallback:
            self.times = np.r_[self.times, fallback_from, decisions[decisions > fallback_from]]
        self._decides_at_fallback = fallback_from in decisions
        self.positions = x = np.arange(states.lowest, states.highest + 1.0)
        self.start = problem.initial_stock - states.lowest  # The index of the initial stock
        self.zero = -states.lowest  # The index of no stock
        self._past = self.lumps.expected(0, self.times.clip(0))
        self._coming = self.lumps.expected(self.times, np.append(self.times[1:], problem.horizon))
        self._stage, nodes, self._weights, self._lead = self._quadrature(panels, prompt)

        discounts = self._worth(self.times.clip(0))
        prices = np.where(self.times <= 0, problem.unit_cost, self.rules.late_price(self.times))
        self._discounts, self._prices = discounts.tolist(), (discounts * prices).tolist()

        # Prices on the discounted demand of each node, at the level of demand first expected.
        demand = self._weights * problem.rate(nodes)
        self._repairs = problem.repair_share * problem.repair_cost * self._by_stage(demand)
        switched = self._by_stage(demand * self.rules.switch_price(nodes))
        self._switched = switched[::-1].cumsum()[::-1]
        self._fallback_weights = demand / self.lumps.mean_size * self.rules.fallback_price(nodes)

        # What is left out is rare over all counts together, whatever the policy.
        self.counts = np.ones(len(self.times), dtype=int)
        if self.lumps.learns:
            likely = np.minimum(self.lumps.most(self._past, _TAIL), states.counts)
            self.counts = np.maximum.accumulate(np.where(self._past > 0, likely, 1))
        most_lead = np.zeros(len(self.times))
        np.maximum.at(most_lead, self._stage, self._lead)
        self._most = self.lumps.most(self._coming, _STEP_TAIL) - 1
        self._most_lead = self.lumps.most(most_lead, _STEP_TAIL / 100)

        most = max(self._most.max(), self._most_lead.max()) + 1
        self.totals = self.lumps.totals(most, len(x))
        units = self.lumps.mean_taken * np.arange(most + 1)[:, None]
        at_most = self.totals.cumsum(axis=1)
        left = at_most.cumsum(axis=1) - at_most  # E (d − D)⁺
        above_zero = x.clip(0).astype(int)
        self._on_hand = left[:, above_zero]
        self._short = self._on_hand + units - x
        self._any_short = np.where(x < 0, 1, 1 - at_most[:, above_zero])
        self._lost = left[:, :-1] + units - (x - x[0])  # Units that fall below the range

    def backward(self) -> Iterator[Stage]:
        """The stages, from the last to the first."""
        for block in self._blocks():
            customers = self._customers(block)
            costs = self._running_costs(block) + self._closing_costs(block, customers)
            for i, k in reversed(list(enumerate(range(block.start, block.stop)))):
                width = self._most[k] + 1 if k < len(self.times) - 1 else 0
                floor = self.zero if k + 1 >= self.first_lost else 0
                moves = customers[i, :, :width]
                yield Stage(*self._order_terms(k), costs[i], moves, floor, *self._ways_out(k))

    def expectation(self, customers: Floats, values: Floats) -> Floats:
        """Of the next stage's values. Demand that would go below the range stops at its end."""
        counts, width = customers.shape
        if not self.lumps.learns:
            reach = width if self.lumps.large_size == 1 else None
            demand = customers[0] @ self.totals[:width, :reach]
            padded = np.concatenate((values[0, :1].repeat(len(demand) - 1), values[0]))
            return np.convolve(padded, demand, "valid")[None]
        values = values[np.arange(counts + width).clip(max=len(values) - 1)]
        floor, above = np.zeros((counts, 1)), np.zeros((counts, values.shape[1]))
        rises = values - values[:, :1]
        for j in reversed(range(width)):  # Horner's rule, in powers of the convolution
            above = self.lumps.convolved(above)
            above += customers[:, j, None] * rises[j : j + counts]
            floor += customers[:, j, None] * values[j : j + counts, :1]
        return floor + above

    def _blocks(self) -> Iterator[slice]:
        """Stages that are computed together. The one that ends at H, or at F, stands alone."""
        size = 1 if self.lumps.learns else _BLOCK
        for first, stop in ((self.first_lost, len(self.times)), (0, self.first_lost)):
            if first < stop:
                yield slice(stop - 1, stop)
            for end in range(stop - 1, first, -size):
                yield slice(max(end - size, first), end)

    def _closing_costs(self, block: slice, customers: Floats) -> Floats:
        """What is paid at the end of each stage, on the position that its customers leave."""
        problem, rules, width = self.problem, self.rules, customers.shape[2]
        if block.stop == len(self.times):
            at_end = problem.disposal_cost * self._on_hand
            if not rules.has_fallback:
                price = rules.late_price(problem.horizon)
                at_end = at_end + problem.setup_cost * self._any_short + price * self._short
            return self._worth(problem.horizon) * customers @ at_end[:width]
        if block.start >= self.first_lost:
            return np.zeros(1)
        ends = self.times[1:][block]
        if block.stop == self.first_lost:
            price, units = rules.fallback_price(ends), self._short
        else:
            price, units = rules.late_price(ends), self._lost
        return (price * self._worth(ends))[:, None, None] * (customers @ units[:width])

    def _order_terms(self, k: int) -> tuple[float | None, float]:
        problem, t = self.problem, self.times[k]
        # An order at F itself comes before the backlog is cleared, so it has a stage of its own.
        allowed = k != self.first_lost and t <= problem.deadline if k else problem.first_instalment
        return self._prices[k] if allowed else None, self._discounts[k] * problem.setup_cost

    def _ways_out(self, k: int) -> tuple[float | None, Floats | None]:
        """The cost of giving up a unit, and that of a switch, where they are allowed."""
        problem = self.problem
        if k < self.first_lost or (k == self.first_lost and not self._decides_at_fallback):
            return None, None
        disposal, switch = self._discounts[k] * problem.disposal_cost, None
        if problem.switch_cost is not None:
            level = self.lumps.level(np.arange(self.counts[k]), self._past[k])
            switch = disposal * self.positions.clip(0) + self._switched[k] * level[:, None]
        return disposal if problem.early_disposal else None, switch

    def _worth(self, t: Floats | float) -> Floats:
        return np.exp(-self.problem.discount_rate * t)

    def _customers(self, block: slice) -> Floats:
        counts, most = self.counts[block].max(), self._most[block].max()
        return self.lumps.chances(self._coming[block], self._past[block], counts, most)

    def _by_stage(self, values: Floats) -> Floats:
        return np.bincount(self._stage, values, len(self.times)).astype(float)

    def _running_costs(self, block: slice) -> Floats:
        """For each stage, count and position: holding, repair, and backorders or the fallback."""
        nodes = slice(*self._stage.searchsorted((block.start, block.stop)))
        stage, counts = self._stage[nodes], self.counts[block].max()
        width = self._most_lead[block].max() + 1
        chances = self.lumps.chances(self._lead[nodes], self._past[stage], counts, width - 1)

        def integral(weights: Floats) -> Floats:
            """Each cost is linear in the distribution of demand, so sum that over a stage first."""
            by_stage = sparse.csr_array(
                (weights, (stage - block.start, np.arange(len(stage)))),
                shape=(block.stop - block.start, len(stage)),
            )
            return (by_stage @ chances.reshape(-1, counts * width)).reshape(-1, counts, width)

        n, j = np.arange(counts)[:, None], np.arange(width)
        time_spent = integral(self._weights[nodes])
        costs = time_spent @ (self.problem.holding_cost * self._on_hand[:width])
        if block.start < self.first_lost:
            costs += time_spent @ (self.problem.backorder_cost * self._short[:width])
        else:
            # After j customers the next comes at the rate μ(t, n + j), and adds to the shortage.
            # The level's denominator depends on the node alone, and its numerator on n + j alone.
            denominator = self.lumps.level(0, self._past[stage] + self._lead[nodes])
            arrivals = integral(self._fallback_weights[nodes] * denominator)
            added = np.diff(self._short[: width + 1], axis=0)
            costs += (arrivals * self.lumps.level(n + j, 0)) @ added
        level = self.lumps.level(n, self._past[block, None, None])
        return costs + self._repairs[block, None, None] * level

    def _quadrature(self, panels: int, prompt: bool) -> tuple[Ints, Floats, Floats, Floats]:
        """Each node's stage, time and discounted weight, and the customers whom its stock has met.

        A stage pays for the time from its own delivery to that of the next stage.
        """
        problem, times, first_lost = self.problem, self.times, self.first_lost
        deliveries = np.minimum(times[:first_lost] + problem.lead_time, self.rules.fallback_from)
        starts = np.append(deliveries, times[first_lost:])
        cuts = np.union1d(_even_times(self.rules, 0, problem.horizon, panels), starts)
        stage = (starts.searchsorted(cuts[:-1], side="right") - 1).repeat(len(_NODES))
        half = np.diff(cuts)[:, None] / 2
        nodes, weights = (cuts[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()
        since = times[stage]
        if prompt:
            is_step = ~np.isin(stage, (0, first_lost - 1, len(times) - 1))
            delay = np.where(stage < first_lost, problem.lead_time, 0)
            since = np.where(is_step, nodes - delay, since)
        return stage, nodes, weights * self._worth(nodes), self.lumps.expected(since, nodes)


def widest_states(problem: Problem) -> States:
    """All that a plain problem can reach."""
    most = int(stats.poisson.isf(_TAIL, problem.expected_demand + 1e-9)) + 1
    highest = most + Rules(problem).smallest_order - 1
    return States(min(problem.initial_stock, 0) - most, max(problem.initial_stock, highest))


def likely_counts(problem: Problem) -> int:
    lumps, last_decision = Lumps(problem), Rules(problem).last_decision
    if not lumps.learns or last_decision <= 0:
        return 1
    return int(lumps.most(lumps.expected(0, last_decision), _TAIL))


def gridded(problem: Problem, steps: int, states: States) -> Process:
    """The process in which decisions wait for one of `steps` even steps, before F and after it."""
    rules = Rules(problem)
    if problem.review_period:
        reviews = rules.reviews()
        decisions = reviews[:: max(math.ceil((len(reviews) - 1) / steps), 1)]
    else:
        decisions = np.ravel([np.linspace(*span, steps + 1) for span in _spans(rules)])
    panels = KNOTS if Lumps(problem).learns else _PANELS
    return Process(problem, decisions, states, panels, prompt=False)


def prompt_process(problem: Problem, steps: int, splits: int, states: States) -> Process:
    """The process in which demand waits instead, on about `steps` steps, each split evenly."""
    rules = Rules(problem)
    # Options make long stages, whose nodes must fit in memory together.
    panels = splits * (_FEW_PANELS if problem.has_options else steps)
    if problem.review_period:
        return Process(problem, rules.reviews(), states, panels, prompt=False)
    decisions = np.empty(0)
    for start, end in _spans(rules):
        knots = _knots(rules, start, end, steps)
        places = np.arange((len(knots) - 1) * splits + 1) / splits
        decisions = np.append(decisions, np.interp(places, np.arange(len(knots)), knots))
    return Process(problem, decisions, states, panels, prompt=True)


def induction(process: Process) -> float:
    x, zero, values = process.positions, process.zero, np.empty(0)
    smallest, pack = process.rules.smallest_order, process.problem.pack_size
    for price, setup, cost, customers, floor, disposal, switch in process.backward():
        if customers.size:
            values[:, :floor] = values[:, floor, None]
            values = cost + process.expectation(customers, values)
        else:
            values = cost.copy()
        if switch is not None:
            values = np.minimum(values, switch)
        if disposal is not None:
            worth = disposal * x[zero:]
            values[:, zero:] = worth + np.minimum.accumulate(values[:, zero:] - worth, axis=1)
        if price is not None:
            worth = price * x
            best_above = _least_within_reach(values + worth, smallest, pack)
            values = np.minimum(values, setup + best_above - worth)
    return float(values[0, process.start])


def _least_within_reach(values: Floats, smallest: int, pack: int) -> Floats:
    """For each x, the least value at x + smallest, x + smallest + pack, and so on."""
    counts, size = values.shape
    reached = np.full((counts, pack * math.ceil(size / pack)), np.inf)
    reached[:, : max(size - smallest, 0)] = values[:, smallest:]
    from_top = reached.reshape(counts, -1, pack)[:, ::-1]
    return np.minimum.accumulate(from_top, axis=1)[:, ::-1].reshape(counts, -1)[:, :size]


def _spans(rules: Rules) -> list[tuple[float, float]]:
    """When decisions are taken: while customers wait, and from F on."""
    spans = [(0.0, rules.last_order)] if rules.last_order >= 0 else []
    if rules.has_fallback:
        spans.append((rules.fallback_from, rules.last_decision))
    return spans


def _knots(rules: Rules, start: float, end: float, steps: int) -> Floats:
    """Even times, and the moments at which an order can be worth more than at any time nearby."""
    if start == end:
        return np.array([start])
    problem = rules.problem
    knots, last_order = _even_times(rules, start, end, steps), min(problem.deadline, end)
    if last_order <= start:
        return knots
    # The price changes just after 0, the backlog goes at F, and s plunges before the last order.
    near_ends = start + (last_order - start) * np.append(MOMENT, 1 - 0.5 ** np.arange(7, 15))
    before_jumps = rules.late_price.upward_jumps - MOMENT * problem.horizon
    before_jumps = before_jumps[(before_jumps > start) & (before_jumps < last_order)]
    return np.unique(np.r_[knots, near_ends, last_order, before_jumps])


def _even_times(rules: Rules, start: float, end: float, steps: int) -> Floats:
    """From `start` to `end`, with no step long in time or in demand, and none across a kink.

    Kinks that far outnumber the steps are left out, since each would cost a stage.
    """
    problem = rules.problem
    edges = problem.rate_curve.edges
    kinks = np.unique(np.r_[edges, edges - problem.lead_time, rules.price_edges])
    kinks = kinks[(kinks > start) & (kinks < end)]
    probes = np.union1d(np.linspace(start, end, 1025), kinks)
    demand = np.maximum.accumulate(problem.demand_between(start, probes))
    clock = (probes - start) / (end - start) + demand / (demand[-1] or 1)
    times = np.interp(np.linspace(0, clock[-1], steps + 1), clock, probes)
    return np.union1d(times, kinks) if len(kinks) <= 4 * steps else times
