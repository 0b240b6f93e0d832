"""When decisions may be taken and at what prices, worked out from a problem's fields."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model.bands import rounded_orders
from fpopt._model.prices import Price
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, shown

if TYPE_CHECKING:
    from fpopt._model.problem import Problem

MAX_REVIEWS = 100_000
SAME_TIME = 1e-12  # As a share of the horizon: sums and multiples of times carry rounding error.


@dataclass(frozen=True)
class Terms:
    """The supplier's terms, and what holds once the supplier has gone.

    least, pack: every order is a multiple of `pack` and at least `least`, itself such a multiple.
    last_delivery: min(last order time + L, H).
    fallback_from: F, from when nobody waits; inf if customers always wait.
    """

    horizon: float
    review_period: float | None
    least: int
    pack: int
    early_price: float
    late_price: Price
    fallback_price: Price
    switch_price: Price
    last_delivery: float
    fallback_from: float
    may_dispose: bool
    may_switch: bool

    @classmethod
    def of(cls, problem: "Problem") -> "Terms":
        horizon, last_order = problem.horizon, problem.last_order_time
        last_delivery = horizon
        if last_order is not None:
            last_delivery = min(last_order + problem.lead_time, horizon)
        late = problem.unit_cost if problem.late_unit_cost is None else problem.late_unit_cost
        fallback_from = _fallback_time(problem, last_delivery)
        _check_reviews(problem)
        return cls(
            horizon=horizon,
            review_period=problem.review_period,
            least=problem.pack_size * math.ceil(problem.min_order / problem.pack_size),
            pack=problem.pack_size,
            early_price=problem.unit_cost,
            late_price=Price.read("late_unit_cost", late, horizon),
            fallback_price=Price.read("fallback_cost", problem.fallback_cost or 0.0, horizon),
            switch_price=Price.read("switch_cost", problem.switch_cost or 0.0, horizon),
            last_delivery=last_delivery,
            fallback_from=fallback_from,
            may_dispose=problem.early_disposal and fallback_from < horizon,
            may_switch=problem.switch_cost is not None and fallback_from < horizon,
        )

    @property
    def has_fallback(self) -> bool:
        return self.fallback_from < math.inf

    @property
    def may_give_up_stock(self) -> bool:
        return self.may_dispose or self.may_switch

    def price(self, t: ArrayLike) -> Floats:
        """The price of a unit ordered at t."""
        return np.where(np.less_equal(t, 0), self.early_price, self.late_price(t))

    def allowed(self, quantities: ArrayLike) -> np.ndarray:
        """Orders rounded up to ones that the supplier takes. No order stays none."""
        return rounded_orders(quantities, self.least, self.pack)

    @cached_property
    def price_edges(self) -> Floats:
        """The times between which every price is smooth."""
        prices = (self.late_price, self.fallback_price, self.switch_price)
        return np.concatenate([price.edges for price in prices])

    def reviews(self, *landmarks: float) -> Floats:
        """0, R, 2R, … up to H. One that misses a landmark by rounding error alone is put on it."""
        if self.review_period is None:
            return np.empty(0)
        times = multiples(self.review_period, self.horizon)
        for landmark in landmarks:
            times[np.abs(times - landmark) <= SAME_TIME * self.horizon] = landmark
        return times


def multiples(period: float, until: float) -> Floats:
    """0, period, 2 · period, … as a person writes them: 3 × 0.7 is 2.1, not 2.0999999999999996."""
    times = period * np.arange(math.floor(until / period * (1 + SAME_TIME)) + 1)
    return np.array([float(f"{t:.15g}") for t in times.tolist()])


def _check_reviews(problem: "Problem") -> None:
    if problem.review_period and problem.horizon / problem.review_period > MAX_REVIEWS:
        raise InputError(
            f"review_period is {shown(problem.review_period)}, which gives over {MAX_REVIEWS:,} "
            "reviews; lengthen it, or leave it out to watch the stock all the time"
        )


def _fallback_time(problem: "Problem", last_delivery: float) -> float:
    if problem.fallback_cost is None:
        given = {
            "fallback_from": problem.fallback_from is not None,
            "early_disposal": problem.early_disposal,
            "switch_cost": problem.switch_cost is not None,
        }
        if needy := [name for name, is_given in given.items() if is_given]:
            raise InputError(
                f"{needy[0]} needs a fallback_cost: what a unit costs that stock cannot supply, "
                f"once nobody waits any more; give one, or leave out {needy[0]}"
            )
        return math.inf
    start = problem.fallback_from
    if start is None or abs(start - last_delivery) <= SAME_TIME * problem.horizon:
        return last_delivery
    if start > problem.horizon:
        raise InputError(
            f"fallback_from is {shown(start)}; it must be at most the horizon, {problem.horizon:g}"
        )
    if start < last_delivery and problem.lead_time > 0:
        ways_out = [f"fallback_from = {last_delivery:g}", "lead_time = 0"]
        if start >= problem.lead_time:
            ways_out.append(f"last_order_time = {start - problem.lead_time:g}")
        raise InputError(
            f"fallback_from is {shown(start)}, before the last delivery at {last_delivery:g}. "
            "Sales would be lost while orders are on their way, and an exact solution would have "
            "to follow every such order. The nearest problems that can be solved exactly have "
            + ", or ".join(ways_out)
        )
    return start
