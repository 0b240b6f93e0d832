"""What a part's last order leads to: its cost, the chance of running out, and the stock left.

The optimal policy is followed up to the moment of the last order. That order can then be any rule,
such as the optimum's own, a larger one that meets a limit on the risk, or one cut by a budget. All
figures are exact for the part's forecast. Quantities are in pieces.
"""

from functools import cached_property

import numpy as np

from fpopt._engines.breakdown import (
    DEMAND,
    ORDERS,
    PURCHASE,
    REPAIR,
    RUN_OUT,
    SETUP,
    Evaluation,
    evaluation_of,
)
from fpopt._engines.exact.evaluate import carry
from fpopt._engines.exact.forward import Spread
from fpopt._engines.exact.idle import idle_tally
from fpopt._engines.exact.nodes import discount_factor, repair_cost
from fpopt._model.bands import rounded_orders
from fpopt._model.table import Table
from fpopt._planning.case import Case
from fpopt._support.compiled import Floats, Ints

_JUST_BEFORE = 1e-10  # As a share of the horizon
_HALVINGS = 20


class LastOrder:
    """`policy` is for `case.problem`. It is not needed if today's order is the last and no stock
    can be given up.

    An array of *orders* has the pieces to order in each state of `before`.
    """

    def __init__(self, case: Case, policy: Table | None) -> None:
        self.case, self.problem, self.policy = case, case.problem, policy
        self.time = case.last_order_at
        problem, start = self.problem, Spread.certain(self.problem.initial_stock)
        self._tally = idle_tally(
            problem, problem.customers, start, -problem.lead_time, min(problem.cutoff, 0.0)
        )
        self.before, self.stocks = start, np.array([case.stock])
        if self.time > 0:
            tally, self.before = self._carried(start, 0.0, self.time, may_order=True)
            self._tally += tally
            self.stocks = case.unit * self.before.positions.astype(np.int64)

    @cached_property
    def optimal_orders(self) -> Ints:
        assert self.policy is not None
        counts = np.arange(len(self.before.chances))[:, None]
        return self.allowed(
            self.case.unit * self.policy.order(self.time, self.before.positions, counts)
        )

    def allowed(self, pieces: Floats | Ints) -> Ints:
        return rounded_orders(np.ceil(pieces).astype(np.int64), self.case.least, self.case.pack)

    def expected(self, orders: Ints) -> float:
        return float((self.before.chances * orders).sum())

    def quantiles(self, orders: Ints, *shares: float) -> list[int]:
        sizes, which = np.unique(orders, return_inverse=True)
        reached = np.bincount(which.ravel(), self.before.chances.ravel()).cumsum()
        return [int(sizes[np.argmax(reached >= share)]) for share in shares]

    def evaluation(self, orders: Ints) -> Evaluation:
        problem, spread, tally = self.problem, self._after(orders), self._tally.copy()
        discount = float(discount_factor(problem, np.array(self.time)))
        tally[ORDERS] += (chance := self.expected(np.sign(orders)))
        tally[SETUP] += discount * problem.setup_cost * chance
        price = float(problem.terms.price(self.time)) / self.case.unit
        tally[PURCHASE] += discount * price * self.expected(orders)
        now = min(self.time, problem.cutoff)
        if problem.terms.may_give_up_stock:
            later, spread = self._carried(spread, self.time, problem.horizon)
            tally, now = tally + later, problem.horizon
        tally += idle_tally(problem, problem.customers, spread, now)
        tally[DEMAND] = problem.expected_demand
        tally[REPAIR] += repair_cost(problem, problem.customers)
        return evaluation_of(tally)

    def raised(self, orders: Ints, most_risk: float) -> Ints:
        """The orders, raised until the chance of running out is at most `most_risk`.

        Every count of customers so far is raised to one common risk, the highest that will do.
        """
        counts, top = len(self.before.chances), self.problem.customers.ceiling
        risks = self._exceeded(self.time, self.problem.horizon, np.arange(top + 1.0), counts)

        def at(risk: float) -> Ints:
            levels = self.case.unit * (risks > risk).sum(axis=1, keepdims=True)
            return np.maximum(orders, self.allowed(np.maximum(levels - self.stocks, 0)))

        def is_safe(risk: float) -> bool:
            horizon = self.problem.horizon
            return self._chance_of_shortage(self._after(at(risk)), self.time, horizon) <= most_risk

        low, high = most_risk, 1.0
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if is_safe(middle) else (low, middle)
        return at(low)

    def run_out_time(self, orders: Ints, chance: float) -> int:
        """The first whole period by whose end this chance of having run out is reached."""
        problem, spread = self.problem, self._after(orders)

        def by(t: float) -> float:
            if problem.terms.may_give_up_stock and t > problem.terms.fallback_from:
                return float(self._carried(spread, self.time, t)[0][RUN_OUT])
            return self._chance_of_shortage(spread, self.time, t)

        early, late = int(np.ceil(problem.terms.last_delivery)) - 1, int(np.ceil(problem.horizon))
        while late - early > 1:
            middle = (early + late) // 2
            early, late = (early, middle) if by(middle) >= chance else (middle, late)
        return max(late, 1)

    def expected_stock(self, orders: Ints, times: Floats) -> Floats:
        """On hand, at each time."""
        stocks, customers = [], self.problem.customers
        for t, (since, spread) in zip(times, self._states_for(orders, times), strict=True):
            short = customers.shortfall(since, t, 1, spread.positions, len(spread.chances))
            demand = customers.shortfall(since, t, 1, np.zeros(1), len(spread.chances))
            stocks.append(((spread.positions - demand + short) * spread.chances).sum())
        return self.case.unit * np.maximum(stocks, 0.0)

    def stock_quantiles(self, orders: Ints, times: Floats, *shares: float) -> Floats:
        """On hand: a row for each time, and a column for each share."""
        rows = []
        for t, (since, spread) in zip(times, self._states_for(orders, times), strict=True):
            at_least = self._chances_of_at_least(spread, since, t)
            rows.append([max(np.count_nonzero(at_least > 1 - share) - 1, 0) for share in shares])
        return self.case.unit * np.array(rows, dtype=float)

    def _chances_of_at_least(self, spread: Spread, start: float, end: float) -> Floats:
        """For y = 0, 1, …, the chance that y units or more are left after the demand D until end.

        That is the sum over positions x of P(x) P(D ≤ x − y): for each count, a convolution.
        """
        levels, counts = np.arange(max(spread.positions[-1], 0) + 1), len(spread.chances)
        demand_at_most = 1 - self._exceeded(start, end, levels, counts)
        from_zero = np.zeros((counts, len(levels)))  # A backlog leaves no stock, so it is left out.
        from_zero[:, max(spread.lowest, 0) :] = spread.chances[:, max(-spread.lowest, 0) :]
        highest_first = np.zeros(len(levels))
        for chances, covered in zip(from_zero, demand_at_most, strict=True):
            highest_first += np.convolve(chances[::-1], covered)[: len(levels)]
        return highest_first[::-1]

    def _states_for(self, orders: Ints, times: Floats) -> list[tuple[float, Spread]]:
        """For each time, the last earlier one from which only demand changes the stock."""
        problem, states = self.problem, []
        start, after = Spread.certain(problem.initial_stock), self._after(orders)
        for t in times.tolist():
            placed = t - problem.lead_time
            if placed < 0:
                states.append((0.0, start))
            elif placed < self.time:
                states.append((placed, self._carried(start, 0.0, placed + 1e-9, may_order=True)[1]))
            elif problem.terms.may_give_up_stock and t > problem.terms.fallback_from:
                states.append((t, self._carried(after, self.time, t)[1]))
            else:
                states.append((self.time, after))
        return states

    def _after(self, orders: Ints) -> Spread:
        """A stock between two planning units is shared between them."""
        below, beyond = np.divmod(self.stocks + orders, self.case.unit)
        share, lowest = beyond / self.case.unit, int(below.min())
        counts = np.arange(len(orders))[:, None]
        chances = np.zeros((len(orders), int(below.max()) - lowest + 2))
        np.add.at(chances, (counts, below - lowest), (1 - share) * self.before.chances)
        np.add.at(chances, (counts, below - lowest + 1), share * self.before.chances)
        return Spread(lowest, chances)

    def _carried(
        self, spread: Spread, start: float, end: float, may_order: bool = False
    ) -> tuple[Floats, Spread]:
        assert self.policy is not None
        last_order = self.time - _JUST_BEFORE * self.problem.horizon if may_order else -np.inf
        return carry(self.problem, self.policy, spread, start, end, last_order)

    def _chance_of_shortage(self, spread: Spread, start: float, end: float) -> float:
        exceeded = self._exceeded(start, end, spread.positions, len(spread.chances))
        return float((exceeded * spread.chances).sum())

    def _exceeded(self, start: float, end: float, positions: Floats, counts: int) -> Floats:
        """By count and position, the chance that the demand from start to end is greater."""
        one_more = np.append(positions, positions[-1] + 1)
        return -np.diff(self.problem.customers.shortfall(start, end, 1, one_more, counts))
