"""Heuristic 2 of the thesis (3.3.2)."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fpopt._engines.exact.poisson_stock import loss_tables, losses_at, occupation
from fpopt._model import poisson
from fpopt._model.decisions import Reviews
from fpopt._model.problem import Problem
from fpopt._model.rate import CUMULATIVE, value_at
from fpopt._policies.assumptions import as_plain
from fpopt._policies.reorder_level import (
    Heuristic,
    ReorderLevel,
    check_finite_level,
    shortage_risk,
    warn_if_rising,
)
from fpopt._support.compiled import Floats, kernel
from fpopt._support.errors import InputError, positive, shown

_MAX_PERIODS = 100
_MAX_REVIEWS = 10_000
_INSTANT = 1e-9  # As a share of the horizon: sums of periods carry rounding error.


@dataclass(frozen=True, kw_only=True)
class Myopic(Heuristic):
    """At each review, take the period with the least cost per unit time, and order for it.

    periods: the candidates l; None means {1, 2, 4, 8, 16} · max(L, H / 100).
    """

    periods: Sequence[float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.periods is None:
            return
        is_list = isinstance(self.periods, Iterable) and not isinstance(self.periods, str)
        periods = sorted({positive("periods", p) for p in self.periods}) if is_list else []
        if not 1 <= len(periods) <= _MAX_PERIODS:
            raise InputError(
                f"periods is {shown(self.periods)}; it must list 1 to {_MAX_PERIODS} lengths"
            )
        object.__setattr__(self, "periods", tuple(periods))

    def decisions(self, problem: Problem) -> Reviews:
        if problem.review_period is not None:
            raise InputError("Myopic chooses its own reviews, so it cannot keep to a review_period")
        warn_if_rising(problem)
        problem = as_plain(problem)
        check_finite_level(problem, shortage_risk(problem), np.array(problem.expected_demand))
        base = max(problem.lead_time, problem.horizon / 100)
        periods = np.array(self.periods or base * 2.0 ** np.arange(5))
        if periods[0] < problem.horizon / _MAX_REVIEWS:
            raise InputError(
                f"periods has {periods[0]:g}; each must be at least the horizon over "
                f"{_MAX_REVIEWS:,}, {problem.horizon / _MAX_REVIEWS:g}"
            )
        is_text = self.reading == "text"
        terms = _Terms(
            problem.horizon,
            problem.lead_time,
            problem.deadline,
            problem.holding_cost,
            problem.backorder_cost,
            problem.setup_cost,
            problem.unit_cost,
            problem.late_price,
            shortage_risk(problem),
            is_text,
        )
        first = -problem.lead_time if problem.first_instalment else _allowed_review(terms, 0.0)
        reorder_level = self._reorder_level(problem) if is_text else None
        return Reviews(first, functools.partial(_review, problem, terms, periods, reorder_level))


class _Terms(NamedTuple):
    horizon: float
    lead_time: float
    deadline: float
    holding: float
    backorder: float
    setup: float
    early_price: float
    late_price: float
    risk: float
    is_text: bool


def _review(
    problem: Problem,
    terms: _Terms,
    periods: Floats,
    reorder_level: ReorderLevel | None,
    times: Floats,
    positions: Floats,
    is_first: bool,
) -> tuple[Floats, Floats]:
    """With no reorder level, every review may order."""
    rate, waits = problem.rate_curve, np.zeros(len(times), dtype=bool)
    if reorder_level and not (is_first and problem.first_instalment):
        waits = positions > reorder_level.at(problem, times)
    return _choose(rate.edges, rate.table, terms, periods, times, positions, waits)


@kernel
def _choose(
    edges: Floats,
    table: Floats,
    terms: _Terms,
    periods: Floats,
    times: Floats,
    positions: Floats,
    waits: NDArray[np.bool_],
) -> tuple[Floats, Floats]:
    """The position after each review, and the next review. Neighbours at one time share work."""
    after, following = np.empty(len(times)), np.empty(len(times))
    lengths, means, rates = np.empty(len(periods)), np.empty(len(periods)), np.empty(len(periods))
    levels, losses, best = means, [np.empty((2, 0))], 0
    for i in range(len(times)):
        start = times[i] + terms.lead_time
        price = terms.early_price if times[i] <= 0 else terms.late_price
        if i == 0 or times[i] != times[i - 1]:
            losses = _candidates(edges, table, start, periods, lengths, means)
            levels = poisson.service_levels(means, terms.risk, False)  # eq. 18
            for k in range(len(periods)):
                bought = price * (levels[k] if terms.is_text else means[k])
                rates[k] = _cost_rate(terms, losses[k], lengths[k], levels[k], bought)
            best = _first_least(rates)
        if waits[i]:  # eq. 36
            x = positions[i]
            for k in range(len(periods)):
                rates[k] = _cost_rate(terms, losses[k], lengths[k], x, price * x)
            after[i], length = x, lengths[_first_least(rates)]
        else:
            after[i], length = max(levels[best], positions[i]), lengths[best]
        following[i] = _allowed_review(terms, (start if terms.is_text else times[i]) + length)
    return after, following


@kernel
def _candidates(
    edges: Floats, table: Floats, start: float, periods: Floats, lengths: Floats, means: Floats
) -> list[Floats]:
    """Fill in each period's length and mean demand, and return its loss tables."""
    before, reached = value_at(edges, table, CUMULATIVE, start), start
    time, losses = np.zeros(0), []
    for k in range(len(periods)):
        lengths[k] = min(periods[k], edges[-1] - start)
        end = min(start + lengths[k], edges[-1])
        means[k] = max(value_at(edges, table, CUMULATIVE, end) - before, 0.0)
        shorter, time = time, occupation(edges, table, start, reached, end)
        for d in range(min(len(shorter), len(time))):
            time[d] += shorter[d]
        losses.append(loss_tables(time))
        reached = end
    return losses


@kernel
def _cost_rate(terms: _Terms, losses: Floats, length: float, stock: float, bought: float) -> float:
    """Eq. 19 to 21."""
    on_hand, backlog = losses_at(losses, length, stock)
    return (terms.setup + bought + terms.holding * on_hand + terms.backorder * backlog) / length


@kernel
def _first_least(rates: Floats) -> int:
    """The shorter period wins a tie."""
    least = np.inf
    for rate in rates:
        least = min(least, rate)
    for k in range(len(rates)):
        if rates[k] <= least + 1e-11 * abs(least):
            return k
    return 0


@kernel
def _allowed_review(terms: _Terms, review: float) -> float:
    """No review falls before 0, after the last order time, or where no period is left."""
    instant, cutoff = _INSTANT * terms.horizon, terms.horizon - terms.lead_time
    if review < instant:
        review = 0.0
    in_time = review <= terms.deadline + instant and review < cutoff - instant
    return min(review, terms.deadline) if in_time else np.inf
