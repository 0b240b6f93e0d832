"""Heuristic 2 of the thesis (3.3.2)."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fpopt._engines.exact.poisson_stock import stock_cost
from fpopt._model import poisson
from fpopt._model.decisions import Reviews
from fpopt._model.problem import Problem
from fpopt._policies.assumptions import as_plain
from fpopt._policies.reorder_level import (
    Heuristic,
    ReorderLevel,
    check_finite_level,
    shortage_risk,
    warn_if_rising,
)
from fpopt._support.compiled import Floats, Ints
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
        first = -problem.lead_time
        if not problem.first_instalment:
            first = float(_allowed_reviews(problem, np.array(0.0)))
        reorder_level = self._reorder_level(problem) if self.reading == "text" else None
        return Reviews(first, functools.partial(_review, problem, periods, reorder_level))


def _review(
    problem: Problem,
    periods: Floats,
    reorder_level: ReorderLevel | None,
    times: Floats,
    positions: Floats,
    is_first: bool,
) -> tuple[Floats, Floats]:
    """The position after each review, and the next review.

    Only the reading "text" has a reorder level. Without one, every review may order.
    """
    # A row for each candidate period, and a column for each review.
    starts = times + problem.lead_time
    lengths = np.minimum(periods[:, None], problem.horizon - starts)
    ends = starts + lengths
    means = problem.rate_curve.between(starts, ends)
    stocks = poisson.quantile(means, shortage_risk(problem))  # eq. 18
    if reorder_level and not (is_first and problem.first_instalment):
        waits = positions > reorder_level.at(problem, times)
        stocks = np.where(waits, positions, stocks)  # eq. 36

    prices = np.where(times <= 0, problem.unit_cost, problem.late_price)
    ordering = problem.setup_cost + prices * (stocks if reorder_level else means)
    rates = (ordering + stock_cost(problem, starts, starts, ends, stocks)) / lengths  # eq. 19 to 21
    best = _first_least(rates), np.arange(len(times))
    following = (starts if reorder_level else times) + lengths[best]
    return np.maximum(stocks[best], positions), _allowed_reviews(problem, following)


def _first_least(rates: Floats) -> Ints:
    """The row of each column's least rate. The shorter period wins a tie."""
    least = rates.min(axis=0)
    return (rates <= least + 1e-11 * abs(least)).argmax(axis=0)


def _allowed_reviews(problem: Problem, reviews: Floats) -> Floats:
    """No review falls before 0, after the last order time, or where no period is left."""
    instant = _INSTANT * problem.horizon
    reviews = np.where(reviews < instant, 0.0, reviews)
    in_time = (reviews <= problem.deadline + instant) & (reviews < problem.cutoff - instant)
    return np.where(in_time, np.minimum(reviews, problem.deadline), np.inf)
