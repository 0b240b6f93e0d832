"""Each part's rate of customers today, its trend, and how far its level may yet drift.

The logarithm of the rate is a random walk with a slope. Each candidate slope and variance of that
walk is judged by how well it would have forecast the part's own history, one step ahead, and by how
well it suits the rest of the catalogue.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from fpopt._planning.forecasting.pooling import catalogue_prior, customer_rates, posterior
from fpopt._support.compiled import Floats

# The candidates: the change in the log rate over the history, and the variance that it gains
_CHANGES = 0.2 * np.sinh(np.arange(-15, 16) / 3.3)
_VARIANCES = np.array([0.00005, 0.001, 0.01, 0.05, 0.2, 0.6, 1.8, 6])
_BLOCKS = 24  # A longer history is judged in this many blocks of periods.
_FEWEST_WITNESSES, _MANY_CUSTOMERS = 10, 20
_STEADY_SHARE = 0.3  # Whatever its neighbours do, a part may be flat and steady.
_TREND_EVIDENCE = 3  # It takes this many times the customers to show a trend as to show a rate.
_LEAST_DOUBT = 0.05**2  # No history makes the coming years surer than this.


class Level(NamedTuple):
    """rate: customers a period today, before the season. decay: of its logarithm, a period.

    doubt: the squared relative error of the customers expected until the horizon.
    """

    rate: Floats
    decay: Floats
    doubt: Floats

    def expected(self, horizons: Floats | float) -> Floats:
        return self.rate * horizons * special.exprel(-self.decay * horizons)


class _Filtered(NamedTuple):
    """By part and candidate: the log likelihood, and sums over the past that fade with its age.

    exposure: the periods seen, in terms of today's rate. squares: the same with squared weights.
    """

    likelihood: Floats
    customers: Floats
    exposure: Floats
    squares: Floats


def level_of(customers: Floats, season: Floats, horizons: Floats) -> Level:
    periods = customers.shape[1]
    seen, counts = np.isfinite(customers) * season, np.nan_to_num(customers)
    changes, variances = (each.ravel() for each in np.meshgrid(_CHANGES, _VARIANCES))
    likelihood, *sums = _filter(counts, seen, changes, variances)
    # Silence says nothing of a trend, though a steep rise from almost nothing would fit it best.
    likelihood[~counts.any(axis=1)] = 0.0
    vague = np.exp(-np.abs(changes) / 1.5) * np.where(changes == 0, 4, 1) / (1 + variances)
    prior = catalogue_prior(likelihood, vague)
    is_steady = (changes == 0) & (variances <= _VARIANCES[1])
    steady_weight = _STEADY_SHARE * prior.sum(axis=1) * (1 - unproven(counts / _TREND_EVIDENCE))
    prior += np.outer(steady_weight, is_steady / is_steady.sum())
    chances = posterior(likelihood, prior)
    slope, drift = chances @ changes / periods, chances @ variances / periods
    slope_doubt = chances @ changes**2 / periods**2 - slope**2

    recent, exposure, squares = (
        np.exp((chances * np.log(each + 1e-9)).sum(axis=1)) for each in sums
    )
    rate = customer_rates(recent, exposure, np.clip(exposure / squares, 1, 2))

    # Growth is never carried forward, and a slow part fades at least as its catalogue does.
    decay = np.maximum(np.maximum(-slope, 0), -_common_slope(counts, seen) * unproven(counts))
    span = horizons * special.exprel(-decay * horizons)  # In periods at today's rate
    doubts = (rate.doubt, slope_doubt * (span / 2) ** 2, drift * span / 3)
    doubt = np.prod([1 + each for each in doubts], axis=0) * (1 + _LEAST_DOUBT) - 1
    return Level(rate.mean, decay, doubt)


def unproven(customers: Floats) -> Floats:
    """For each part: near 1 if it has had too few customers to speak for itself, else near 0."""
    return 1 / (1 + (np.nansum(customers, axis=1) / _MANY_CUSTOMERS) ** 2)


def _common_slope(counts: Floats, seen: Floats) -> float:
    """The trend of the whole catalogue, in which no part has more than an ordinary one's say."""
    totals = counts.sum(axis=1, keepdims=True)
    say = np.minimum(1, np.quantile(totals, 0.9) / np.maximum(totals, 1e-9))
    sold = (say * counts).sum(axis=0)
    expected = (say * totals * seen / seen.sum(axis=1, keepdims=True)).sum(axis=0)
    times = np.flatnonzero(expected)
    if len(times) < 4 or np.count_nonzero(totals) < _FEWEST_WITNESSES:
        return 0.0
    return float(np.polyfit(times, sold[times] / expected[times], 1, w=expected[times] ** 0.5)[0])


def _filter(counts: Floats, seen: Floats, changes: Floats, variances: Floats) -> _Filtered:
    """By part and candidate, the log chance of each block's customers given those before it.

    The belief about the rate is a Gamma distribution, so that chance is negative binomial. Between
    blocks the belief keeps its mean and widens, as in West, Harrison and Migon (1985).
    """
    periods = counts.shape[1]
    edges = np.unique(np.linspace(0, periods, _BLOCKS + 1).round().astype(int))
    came, exposed = (np.add.reduceat(each, edges[:-1], axis=1) for each in (counts, seen))
    middles = (edges[:-1] + edges[1:]) / 2 / periods
    trends = np.exp(np.outer(middles - 1, changes))
    first_shape, first_rate = _first_belief(came, exposed.sum(axis=1))
    mean = first_rate[:, None] * exposed.sum(axis=1, keepdims=True) / (exposed @ trends)
    shape = np.broadcast_to(first_shape[:, None], mean.shape)
    total, customers, exposure, squares = np.zeros((4, *mean.shape))
    for block, step in enumerate(np.diff(middles, append=1)):
        here = came[:, block, None]
        span = exposed[:, block, None] * trends[block]
        odds = span * mean / shape
        total += special.xlogy(here, odds) - (shape + here) * np.log1p(odds)
        sold = came[:, block] > 0
        total[sold] += special.gammaln(shape[sold] + here[sold]) - special.gammaln(shape[sold])
        mean *= (1 + here / shape) / (1 + odds)
        kept = 1 / (1 + (shape + here) * variances * step)
        shape = kept * (shape + here)
        customers, exposure = kept * (customers + here), kept * (exposure + span)
        squares = kept**2 * (squares + span)
    return _Filtered(total, customers, exposure, squares)


def _first_belief(customers: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """The shape and mean of the catalogue's rates. A busy part starts from an open mind."""
    rates, borrowed = customers.sum(axis=1) / exposure, unproven(customers)
    usual = np.minimum(rates, np.quantile(rates, 0.95))
    mean = usual.mean() + 0.1 / exposure.max() / len(rates)
    variance = usual.var() - mean * np.median(1 / exposure)
    shape = mean**2 / (max(variance, mean**2 / 10) + mean**2 / len(rates))
    return borrowed * shape + 0.05, borrowed * mean + (1 - borrowed) * rates
