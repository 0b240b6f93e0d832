"""The numbers of customers for which a learning policy is worth showing."""

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model.problem import Problem
from fpopt._support.compiled import Ints

LIKELY = (0.1, 0.5, 0.9)
_NEARLY_KNOWN = 1e-8  # Below this variance of the level, the count is Poisson to the eye.


def customer_quantiles(problem: Problem, times: ArrayLike, chances: ArrayLike) -> Ints:
    """Quantiles of the number of customers so far: a row a chance, and a column a time."""
    from scipy.stats import nbinom, poisson

    variance, chances = problem.customers.variance, np.reshape(chances, (-1, 1))
    means = np.maximum(problem.customers.between(0.0, times), 1e-6)
    if variance < _NEARLY_KNOWN:
        return poisson.ppf(chances, means).astype(int)
    return nbinom.ppf(chances, 1 / variance, 1 / (1 + variance * means)).astype(int)


def expected_customers(problem: Problem, times: ArrayLike) -> Ints:
    """The mean number of customers so far, as a whole number."""
    return np.rint(problem.customers.between(0.0, np.maximum(times, 0))).astype(int)
