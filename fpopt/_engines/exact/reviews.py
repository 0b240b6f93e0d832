"""The expected tally of a policy that chooses its own times of review, such as `Myopic`.

Each review may send different positions to different next reviews, so the chances split into
branches. They are followed in order of time, and merged where they meet.
"""

import heapq
import itertools
import math

import numpy as np

from fpopt._engines.breakdown import ORDERS, PURCHASE, SETUP, TALLIES
from fpopt._engines.exact.forward import Spread, sweep_forward
from fpopt._engines.exact.grid import forward_grid
from fpopt._engines.exact.idle import idle_tally
from fpopt._engines.exact.reach import waiting_reach
from fpopt._engines.schedule import Schedule
from fpopt._engines.timeline import timeline
from fpopt._model import poisson
from fpopt._model.bands import no_bands
from fpopt._model.customers import Customers
from fpopt._model.decisions import Reviews
from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError

MAX_REVIEW_TIMES = 6_000  # The default periods give at most 5,151.
_SAME_REVIEW = 1e-10  # As a share of the horizon
_DROPPED = 1e-4  # As a share of the tail. A position may be dropped at each of many reviews.


def review_tally(problem: Problem, customers: Customers, reviews: Reviews, tail: float) -> Floats:
    tally, serial = np.zeros(TALLIES), itertools.count()
    pending: list[tuple[float, int, Spread]] = []

    def wait_for(review: float, spread: Spread, t: float) -> Floats:
        if review == np.inf:
            return _finish(problem, customers, spread, t, tail)
        waited, later = _wait(problem, customers, spread, t, review, tail)
        heapq.heappush(pending, (review, next(serial), later))
        return waited

    tally += wait_for(reviews.first, Spread.certain(problem.initial_stock), -problem.lead_time)
    for number in range(MAX_REVIEW_TIMES):
        if not pending:
            return tally
        t, meeting = pending[0][0], []
        while pending and pending[0][0] <= t + _SAME_REVIEW * problem.horizon:
            meeting.append(heapq.heappop(pending)[2])
        spread = _merged(meeting)
        likely = (spread.chances.sum(axis=0) > _DROPPED * tail).nonzero()[0]
        if not len(likely):
            continue
        chances, positions = spread.chances[:, likely], likely + float(spread.lowest)
        quantities, following = reviews.orders(problem, np.full(len(likely), t), positions, number)
        _pay(tally, problem, t, chances.sum(axis=0), quantities)
        after = (positions + quantities).astype(int)
        for review in sorted(set(following.tolist())):
            goes = following == review
            tally += wait_for(review, _gathered(after[goes], chances[:, goes]), t)
    raise InputError(
        f"periods lead to over {MAX_REVIEW_TIMES:,} review times, too many to evaluate exactly; "
        "use simulate, or fewer periods that are multiples of one another"
    )


def _pay(tally: Floats, problem: Problem, t: float, chances: Floats, quantities: Floats) -> None:
    discount, orders = math.exp(-problem.discount_rate * max(t, 0)), chances @ (quantities > 0)
    tally[ORDERS] += orders
    tally[SETUP] += discount * problem.setup_cost * orders
    tally[PURCHASE] += discount * problem.terms.price(t) * (chances @ quantities)


def _wait(
    problem: Problem, customers: Customers, spread: Spread, start: float, end: float, tail: float
) -> tuple[Floats, Spread]:
    """The tally while no order is placed from start to end, and the spread at the end."""
    if end <= 0 or (problem.is_plain and end <= problem.terms.fallback_from):
        # With no customers, or with Poisson demand that all waits, no sweep is needed.
        demand = poisson.probabilities(float(customers.rate.between(start, end)))
        later = np.convolve(spread.chances[0], demand[::-1])[None]
        tally = idle_tally(problem, customers, spread, start, end)
        return tally, Spread(spread.lowest - len(demand) + 1, later)
    tally = np.zeros(TALLIES)
    if start < 0:  # No customer comes before 0.
        tally, start = idle_tally(problem, customers, spread, start, 0.0), 0.0
    times = forward_grid(problem, customers, np.array([start, end]))
    steps = timeline(problem, times, last_order=-np.inf)
    idle = Schedule(steps, np.zeros(len(steps.starts), dtype=np.int64), no_bands())
    reach = waiting_reach(customers, idle, spread, tail)
    carried = sweep_forward(problem, customers, idle, spread, reach)
    return tally + carried.tally, carried.spread


def _finish(
    problem: Problem, customers: Customers, spread: Spread, t: float, tail: float
) -> Floats:
    """The tally when no order follows t."""
    if not max(t, problem.terms.fallback_from) < problem.deadline:
        return idle_tally(problem, customers, spread, t)
    # A sale lost before the deadline is no run-out, so follow the stock until then.
    tally, spread = _wait(problem, customers, spread, t, problem.deadline, tail)
    return tally + idle_tally(problem, customers, spread, problem.deadline)


def _merged(spreads: list[Spread]) -> Spread:
    if len(spreads) == 1:
        return spreads[0]
    lowest = min(spread.lowest for spread in spreads)
    width = max(first + chances.shape[1] for first, chances in spreads) - lowest
    joint = np.zeros((max(len(spread.chances) for spread in spreads), width))
    for first, chances in spreads:
        joint[: len(chances), first - lowest : first - lowest + chances.shape[1]] += chances
    return Spread(lowest, joint)


def _gathered(positions: np.ndarray, chances: Floats) -> Spread:
    """The spread that has each column of chances at its position."""
    lowest = int(positions.min())
    gathered = np.zeros((len(chances), positions.max() - lowest + 1))
    np.add.at(gathered.T, positions - lowest, chances.T)
    return Spread(lowest, gathered)
