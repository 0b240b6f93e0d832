"""Empirical Bayes: a prior over a list of candidates, with weights that the catalogue supplies.

The weights are fitted by EM, so the prior can take any shape. Every candidate keeps some weight, so
a part's own clear evidence always prevails.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from fpopt._support.compiled import Floats

_ROUNDS = 25  # Stopping early keeps the fitted prior smooth; more rounds only sharpen it.
_VAGUE_PARTS = 2.0  # The weight of a vague prior, which decides for a catalogue of one part
_SHAPE = 8.0  # Each candidate rate's own spread, a third of its mean, ...
_RUNG = 1.45  # ... about spans the way to the next.


class Belief(NamedTuple):
    mean: Floats
    doubt: Floats  # The variance over the squared mean


def catalogue_prior(likelihood: Floats, vague: Floats) -> Floats:
    """Each part's weights on the candidates, from the other parts, so that its sales count once.

    likelihood: its logarithm, with a row a part. vague: the weights before any part is seen.
    """
    fits, vague = special.softmax(likelihood, axis=1), _VAGUE_PARTS * vague / vague.sum()
    weights = np.ones(len(vague))
    for _ in range(_ROUNDS):
        shares = fits * weights
        shares /= shares.sum(axis=1, keepdims=True)
        weights = shares.sum(axis=0) + vague
    return np.maximum(weights - shares, vague)


def posterior(likelihood: Floats, prior: Floats) -> Floats:
    return special.softmax(likelihood + np.log(prior), axis=1)


def customer_rates(customers: Floats, exposure: Floats, worth: Floats) -> Belief:
    """From each part's weighted customers and periods. The candidates are narrow Gamma priors.

    Weighted counts vary less than Poisson's do, as if there were `worth` times as many.
    """
    low, high = 0.02 / np.median(exposure), 6 * ((customers + 1) / (exposure + 1)).max()
    rungs = low * _RUNG ** np.arange(max(np.log(high / low) / np.log(_RUNG), 0) + 1)
    rates, n, t = _SHAPE / rungs, customers[:, None], exposure[:, None]

    def likelihood(scale: Floats | float) -> Floats:
        return _SHAPE * np.log(rates) - (_SHAPE + scale * n) * np.log(rates + scale * t)

    prior = catalogue_prior(likelihood(worth[:, None]), np.minimum(rungs, 1) ** 0.5)
    chances, means = posterior(likelihood(1.0), prior), (_SHAPE + n) / (rates + t)
    mean = (chances * means).sum(axis=1)
    return Belief(mean, (chances * means**2 * (1 + 1 / (_SHAPE + n))).sum(axis=1) / mean**2 - 1)
