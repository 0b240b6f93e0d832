"""The customers in an interval and the units that they take, from the problem's raw fields."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal, special, stats

from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats, Ints

_NEGLIGIBLE = 1e-14


class Lumps:
    """A size's generating function is a ratio of polynomials, so a filter convolves with it.

    A customer who is served by repair has the size 0, which `mean_size` does not count.

    large_size: a table's largest size, or a geometric size's 99% quantile.
    terms: the length of the filter.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, size = problem, problem.demand_size
        self.variance = problem.demand_uncertainty**2
        self.learns = self.variance > _NEGLIGIBLE
        if isinstance(size, Mapping):
            chances = np.trim_zeros(np.bincount(list(size), list(size.values())), "b")
            self._filter = chances / chances.sum(), np.array([1.0, 0.0])
            self.mean_size = float(self._filter[0] @ np.arange(len(chances)))
            self.large_size = len(chances) - 1
        else:
            self.mean_size = float(size)
            self._filter = np.array([0, 1 / self.mean_size]), np.array([1, 1 / self.mean_size - 1])
            self.large_size = int(stats.geom.isf(0.01, 1 / self.mean_size)) if size != 1 else 1
        self.terms = len(self._filter[0])
        share, (top, bottom) = problem.repair_share, self._filter
        self._filter = (1 - share) * top + share * np.pad(bottom, (0, self.terms - 2)), bottom
        self.mean_taken = (1 - share) * self.mean_size

    def expected(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """M(end) − M(start), in customers."""
        return self.problem.demand_between(start, end) / self.mean_size

    def level(self, customers: ArrayLike, past: ArrayLike) -> Floats:
        """(k + n) / (k + M): the expected level of demand, after n customers where M were due."""
        variance = self.variance if self.learns else 0.0
        return (1 + variance * np.asarray(customers)) / (1 + variance * np.asarray(past))

    def most(self, means: Floats, tail: float) -> Ints:
        """The number of customers that is exceeded with no more chance than `tail`."""
        means = np.maximum(means, 0) + 1e-9
        if self.variance < 1e-6:  # Too near Poisson for the negative binomial's quantile
            return stats.poisson.isf(tail, means).astype(int) + 1
        success = 1 / (1 + self.variance * means)
        return stats.nbinom.isf(tail, 1 / self.variance, success).astype(int) + 1

    def chances(self, means: Floats, past: Floats, counts: int, most: int) -> Floats:
        """[i, n, j]: the chance of j customers, given n where past[i] were expected.

        means[i] is their number as expected at the start, before any is seen.
        """
        j, means = np.arange(most + 1), means.clip(1e-300)[:, None, None]
        if not self.learns:
            return np.exp(j * np.log(means) - means - special.gammaln(j + 1))
        shape = 1 / self.variance + np.arange(counts)[:, None]
        odds = means / (1 / self.variance + past[:, None, None])
        ways = np.zeros((counts, most + 1))
        ways[:, 1:] = np.log((shape + j[:-1]) / j[1:]).cumsum(axis=1)
        return np.exp(ways + j * (np.log(odds) - np.log1p(odds)) - shape * np.log1p(odds))

    def convolved(self, rows: Floats) -> Floats:
        """Each row, convolved with one size."""
        return signal.lfilter(*self._filter, rows)

    def totals(self, most: int, top: int) -> Floats:
        """[j, d]: the chance that j customers take d units; the last column has `top` and more."""
        table = np.zeros((most + 1, top + 1))
        table[0, 0] = 1
        for j in range(most):
            table[j + 1] = self.convolved(table[j])
        table[:, -1] = (1 - table[:, :-1].sum(axis=1)).clip(0)
        return table
