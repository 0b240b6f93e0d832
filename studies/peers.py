"""The standard problem with K = 10, as other tools would be asked it."""

import math
import random
import warnings
from collections.abc import Generator
from typing import Any

import numpy as np
from scipy import sparse, stats

from fpopt import Problem

PERIODS = 400


def quantecon_cost(problem: Problem) -> float:
    """Backward induction on state-action pairs, for a constant rate and no lead time."""
    from quantecon.markov import DiscreteDP, backward_induction

    x, step = np.arange(-40, 121), problem.horizon / PERIODS
    before, after = np.triu_indices(len(x))
    demand = np.arange(8)
    chances = stats.poisson.pmf(demand, problem.expected_demand / PERIODS)
    following = np.maximum(np.arange(len(x))[:, None] - demand, 0)
    rows = np.repeat(np.arange(len(x)), len(demand))
    moves = sparse.csr_matrix((np.tile(chances, len(x)), (rows, following.ravel())))
    left = x[following]
    stock = step * np.maximum(problem.holding_cost * left, -problem.backorder_cost * left) @ chances
    bought = problem.setup_cost * (after > before) + problem.unit_cost * (after - before)
    with warnings.catch_warnings(action="ignore"):  # That no discounting needs a finite horizon
        process = DiscreteDP(-bought - stock[after], moves[after], 1.0, before, after)
    settlement = np.where(x < 0, problem.setup_cost - problem.unit_cost * x, 0)
    values, _ = backward_induction(process, PERIODS, -settlement)
    return float(-values[0, x == 0][0])


def quantecon_learning_cost(problem: Problem, periods: int = PERIODS) -> float:
    """The same on states (customers so far, position), for single units and any lead time.

    With k the Gamma shape, k + M(t) grows by one factor in every period. All periods then share
    one sparse matrix of transitions, and only their rewards differ.
    """
    from quantecon.markov import DiscreteDP

    x, counts, demand = np.arange(-8, 51), np.arange(151)[:, None], np.arange(8)
    shape, lead = problem.demand_uncertainty**-2, problem.lead_time
    fine = np.linspace(0, problem.cutoff, 10_001)
    exposure = shape + problem.demand_between(0, fine)
    marks = np.geomspace(shape, exposure[-1], periods + 1)
    times = np.interp(marks, exposure, fine)

    def chances_between(start: float, end: float) -> Any:
        """For each count, of a demand from 0 to the highest position; and the mean demand."""
        growth = problem.demand_between(start, end) / (shape + problem.demand_between(0, start))
        chances = stats.nbinom.pmf(np.arange(x[-1] + 1), shape + counts, 1 / (1 + growth))
        return chances, (shape + counts) * growth

    def left_and_short(start: float, end: float) -> tuple[Any, Any, Any]:
        chances, mean = chances_between(start, end)
        covered = np.pad(chances.cumsum(axis=1), ((0, 0), (-x[0], 0)))
        left = covered.cumsum(axis=1) - covered
        return left, left - x + mean, 1 - covered

    def stock_rate(start: float, end: float) -> Any:
        left, short, _ = left_and_short(start, end)
        return (problem.holding_cost * left + problem.backorder_cost * short).ravel()

    chances = chances_between(0, times[1])[0][:, demand]
    chances = np.repeat(chances / chances.sum(axis=1, keepdims=True), len(x), axis=0)
    later_count = np.minimum(counts + demand, counts[-1])[:, None]
    following = later_count * len(x) + np.maximum(np.arange(len(x))[:, None] - demand, 0)
    rows = np.repeat(np.arange(len(chances)), len(demand))
    moves = sparse.csr_matrix((chances.ravel(), (rows, following.ravel())))
    before, after = np.triu_indices(len(x))
    bought = problem.setup_cost * (after > before) + problem.unit_cost * (after - before)
    states, targets = (counts * len(x) + before).ravel(), (counts * len(x) + after).ravel()
    paid, actions = -np.tile(bought, len(counts)), np.tile(after, len(counts))
    with warnings.catch_warnings(action="ignore"):
        process = DiscreteDP(paid, moves[targets], 1.0, states, actions)
    _, short, is_short = left_and_short(problem.cutoff, problem.horizon)
    values = -(problem.setup_cost * is_short + problem.unit_cost * short).ravel()
    for start, end in zip(times[-2::-1], times[:0:-1], strict=True):
        stock = (end - start) * stock_rate(start, (start + end) / 2 + lead)
        process.R = paid - stock[targets]
        values = process.bellman_operator(values)
    opening = (lead * stock_rate(0, lead / 2) - values)[: len(x)]
    return float((problem.setup_cost * (x > 0) + problem.unit_cost * x + opening)[x >= 0].min())


def stockpyl_cost(problem: Problem) -> float:
    """It has no fixed cost for the settlement, which is part of its error."""
    from stockpyl.demand_source import DemandSource
    from stockpyl.finite_horizon import finite_horizon_dp

    step, price = problem.horizon / PERIODS, problem.unit_cost
    demand = DemandSource(type="P", mean=problem.expected_demand / PERIODS)
    h, b = problem.holding_cost * step, problem.backorder_cost * step
    with warnings.catch_warnings(action="ignore"):
        result = finite_horizon_dp(
            PERIODS, h, b, 0, price, price, problem.setup_cost, demand_source=demand, d_spread=20
        )
    return float(result[2])


def stockpyl_periodic_cost(
    means: list[int], holding: float, backorder: float, setup: float
) -> float:
    """Poisson demand with these means a period, no stock at first, and no cost at the end."""
    from stockpyl.demand_source import DemandSource
    from stockpyl.finite_horizon import finite_horizon_dp

    demand = [DemandSource(type="P", mean=mean) for mean in means]
    with warnings.catch_warnings(action="ignore"):
        result = finite_horizon_dp(
            len(means), holding, backorder, 0, 0, 0, setup, demand_source=demand
        )
    return float(result[2])


def simpy_mean(problem: Problem, s: int, up_to: int, replications: int) -> float:
    generator = random.Random(0)
    shops = (_Shop(problem, s, up_to, generator) for _ in range(replications))
    return math.fsum(shop.run() for shop in shops) / replications


class _Shop:
    """One replication: a process for the customers, and one for each order."""

    def __init__(self, problem: Problem, s: int, up_to: int, generator: random.Random) -> None:
        import simpy

        self.problem, self.s, self.up_to, self.generator = problem, s, up_to, generator
        self.clock = simpy.Environment()
        self.stock = self.position = up_to
        self.cost, self.counted = problem.setup_cost + problem.unit_cost * up_to, 0.0

    def run(self) -> float:
        self.clock.process(self.customers())
        self.clock.run(until=self.problem.horizon)
        self.change(0)
        settled = self.problem.setup_cost - self.problem.unit_cost * self.stock
        return self.cost + (settled if self.stock < 0 else 0)

    def customers(self) -> Generator[Any, Any, None]:
        problem = self.problem
        rate, last = problem.expected_demand / problem.horizon, problem.horizon - problem.lead_time
        while True:
            yield self.clock.timeout(self.generator.expovariate(rate))
            self.change(-1)
            self.position -= 1
            if self.position <= self.s and self.clock.now <= last:
                self.clock.process(self.order(self.up_to - self.position))
                self.position = self.up_to

    def order(self, size: int) -> Generator[Any, Any, None]:
        self.cost += self.problem.setup_cost + self.problem.unit_cost * size
        yield self.clock.timeout(self.problem.lead_time)
        self.change(size)

    def change(self, units: int) -> None:
        price = self.problem.holding_cost if self.stock > 0 else -self.problem.backorder_cost
        self.cost += price * self.stock * (self.clock.now - self.counted)
        self.stock, self.counted = self.stock + units, self.clock.now
