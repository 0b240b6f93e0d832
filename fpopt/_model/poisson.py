"""Poisson probabilities, quantiles and losses. Tails under 1e-17 of the mode are dropped."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fpopt._support.compiled import Floats, kernel


def exceeds(mean: ArrayLike, level: ArrayLike) -> Floats:
    """P(D > level)."""
    return np.where(np.less(level, 0), 1.0, special.pdtrc(np.maximum(level, 0), mean))


def shortfall(mean: Floats | float, level: Floats) -> Floats:
    """E(D − level)⁺."""
    return mean * exceeds(mean, level - 1) - level * exceeds(mean, level)


def probabilities(mean: float) -> Floats:
    """P(D = 0), P(D = 1), ... as far as they matter."""
    pmf = np.zeros(ceiling(mean) + 1)
    _, last = fill_pmf(mean, pmf)
    return pmf[: last + 1]


def tails(mean: float, levels: Floats) -> tuple[Floats, Floats]:
    """`exceeds` and `shortfall` by summing, which is quicker for one mean and many levels."""
    at_least = np.append(probabilities(mean)[::-1].cumsum()[::-1], 0.0)
    short = np.append(at_least[:0:-1].cumsum()[::-1], 0.0)
    last = len(at_least) - 1
    above, rows = (levels + 1).clip(0, last).astype(int), levels.clip(0, last).astype(int)
    return at_least[above], short[rows] - np.minimum(levels, 0)


def quantile(means: Floats, risk: float) -> Floats:
    """The smallest level ≥ 0 with P(D > level) ≤ risk."""
    return _levels(means.flatten(), risk, False).reshape(means.shape)


def fill_level(means: Floats, risk: float) -> Floats:
    """The smallest level ≥ 0 with E(D − level)⁺ ≤ risk · E(D)."""
    return _levels(means.flatten(), risk, True).reshape(means.shape)


@kernel
def ceiling(mean: float) -> int:
    """A demand exceeded with a probability under 1e-17."""
    return int(mean + 9 * math.sqrt(mean) + 20)


@kernel
def fill_pmf(mean: float, pmf: Floats) -> tuple[int, int]:
    """Write P(D = d) to pmf[d] for d from first to last, and return those two.

    Building outward from the mode and normalising never underflows, as exp(−mean) would.
    """
    first = last = int(mean)
    pmf[last] = total = 1.0
    while pmf[last] > 1e-17 and last + 1 < len(pmf):
        last += 1
        pmf[last] = pmf[last - 1] * (mean / last)
        total += pmf[last]
    while pmf[first] > 1e-17 and first > 0:
        pmf[first - 1] = pmf[first] * (first / mean)
        first -= 1
        total += pmf[first]
    scale = 1 / total
    for d in range(first, last + 1):
        pmf[d] *= scale
    return first, last


@kernel
def _levels(means: Floats, risk: float, by_units: bool) -> Floats:
    levels = np.zeros(len(means))
    pmf = np.empty(0)
    for i in range(len(means) if risk < 1 else 0):
        if len(pmf) <= ceiling(means[i]):
            pmf = np.empty(2 * ceiling(means[i]))
        first, level = fill_pmf(means[i], pmf)
        tail = loss = 0.0
        while level > 0 and means[i] > 0:
            tail += pmf[level] if level >= first else 0.0
            loss += tail
            if (loss / means[i] if by_units else tail) > risk:
                levels[i] = level
                break
            level -= 1
    return levels
