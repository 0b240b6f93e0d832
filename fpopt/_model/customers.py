"""Demand as the engines read it: when the next customer comes, and the units in an interval.

Customers come at the rate Θ μ(t), where μ = λ / E J and Θ is Gamma with mean 1 and variance c².
After n of them by t, the level to expect is (1 + c² n) / (1 + c² M(t)). So whatever is proportional
to the level is given for n = 0, and is 1 + c² n times that after n customers.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model import poisson
from fpopt._model.compound import add_shortfalls
from fpopt._model.rate import Rate
from fpopt._model.sizes import Sizes
from fpopt._support.compiled import Floats, Ints

_SLOPES = np.geomspace(1e-7, 30, 160)  # Chernoff's bound holds at each; the best is taken.


@dataclass(frozen=True)
class Customers:
    """rate: λ, in units. variance: c², that of the unknown level.

    repair_share: q, the chance that a customer is served by repair and takes no stock.
    """

    rate: Rate
    sizes: Sizes
    variance: float
    repair_share: float = 0.0

    @cached_property
    def are_poisson(self) -> bool:
        """Whether each takes a single unit, at a known rate."""
        return not self.variance and self.sizes.are_single and not self.repair_share

    @property
    def expected(self) -> float:
        """M(H)."""
        return self.rate.total / self.sizes.mean

    def level(self, now: ArrayLike) -> Floats:
        """The level of demand to expect if no customer has come by now."""
        return 1 / (1 + self.variance * self.rate.cumulative(now) / self.sizes.mean)

    def outlook(self, now: Floats, later: Floats) -> tuple[Floats, Floats, Floats]:
        """As expected now: the customers' rate now, their number until later, their rate then."""
        both = np.array((now, later))
        (so_far, by_then), (rate_now, rate_then) = self.rate.cumulative(both), self.rate(both)
        per_unit = 1 / (self.sizes.mean + self.variance * so_far)
        until_later = np.maximum(by_then - so_far, 0.0)
        return rate_now * per_unit, until_later * per_unit, rate_then * per_unit

    def between(self, now: ArrayLike, t: ArrayLike) -> Floats:
        """The customers expected from now to t."""
        so_far = self.rate.cumulative(now)
        units = np.maximum(self.rate.cumulative(t) - so_far, 0.0)
        return units / (self.sizes.mean + self.variance * so_far)

    def needing_stock(self, now: ArrayLike, t: ArrayLike) -> Floats:
        """Those of the customers expected from now to t that repair does not serve."""
        return (1 - self.repair_share) * self.between(now, t)

    def shortfall(
        self, now: float, ends: ArrayLike, weights: ArrayLike, positions: Floats, counts: int
    ) -> Floats:
        """Σ weight · E(D − x)⁺ by count and position; D is the demand on stock up to each end."""
        bases = self.needing_stock(now, np.atleast_1d(ends))
        weights = np.array(weights, float, ndmin=1)
        top = int(min(positions.max(initial=0), self.ceiling))
        total = np.zeros((counts, top + 1))
        add_shortfalls(total, self.sizes, self.variance, bases, weights)
        nearest = np.minimum(np.maximum(positions, 0), top).astype(int)
        return total.take(nearest, axis=1) - weights.sum() * np.minimum(positions, 0)

    def most_by(self, t: ArrayLike, tail: float) -> Ints:
        """A number of customers by t that is exceeded with a probability under `tail`."""
        return self._bound(self.rate.cumulative(t) / self.sizes.mean, np.expm1(_SLOPES), tail)

    @cached_property
    def ceiling(self) -> int:
        """A demand over the horizon that never comes."""
        return self.most_units(1e-16)

    def most_units(self, tail: float, start: float = 0.0, end: float = np.inf) -> int:
        """A demand from start to end that is exceeded with a probability under `tail`."""
        expected = self.rate.between(start, end) / self.sizes.mean
        if self.are_poisson:
            return poisson.ceiling(float(expected))
        return int(self._bound(np.asarray(expected), self._growth, tail)) + 4

    @cached_property
    def _growth(self) -> Floats:
        return self.sizes.growth(_SLOPES)

    def _bound(self, expected: Floats, growth: Floats, tail: float) -> Ints:
        with np.errstate(all="ignore"):
            cumulant = (expected[..., None] + 1e-300) * growth
            if self.variance:
                cumulant = -np.log1p(-np.minimum(self.variance * cumulant, 1)) / self.variance
            least = ((cumulant - np.log(tail)) / _SLOPES).min(axis=-1)
        return np.minimum(least, 1e15).astype(np.int64) + 1
