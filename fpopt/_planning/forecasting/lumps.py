"""Sales as customers and their sizes.

Sizes lie on a ladder, 1, 2, 3, 4, 6, 9, 13, … A size between two rungs is shared between them so as
to keep its mean. A part's sizes come from one of many rounded lognormal distributions, and the
catalogue shows how common each of those is.
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy import special

from fpopt._model.sizes import SizeTable
from fpopt._planning.forecasting.pooling import catalogue_prior, posterior
from fpopt._support.compiled import Floats

_RUNG = 1.5
_SPREADS = (0.3, 0.7, 1.1, 1.6)  # Of the logarithm of a size
_POINTS = (np.arange(400) + 0.5) / 400  # A distribution is taken at these quantiles.
_RATES = np.array([0.02, 0.1, 0.25, 0.5, 0.8, 1.2, 1.6])  # Customers a period
_MOST_CUSTOMERS = 8  # In one period, at those rates
_BUSY = 0.8  # If more periods than this have a sale, only the variance shows the sizes.
_OWN_SALES = 20  # After this many sales, a part's own sizes count as much as the fitted ones.
_NEIGHBOURS = 3
_SHARE, _LEAST_SHARE = 0.08, 0.02


class Lumps(NamedTuple):
    """customers: the likely number behind each period's sales.

    dispersion: by part, the variance of that number over its mean.
    chances: a row a part, with the chance of each of `sizes`.
    """

    customers: Floats
    dispersion: Floats
    sizes: Floats
    chances: Floats


def lumps_of(sales: Floats, season: Floats) -> Lumps:
    """`season` has the seasonal index of each part and period."""
    busy = _busy_share(sales)
    customers = _customers(sales, season, busy)
    ladder = _ladder(20 * max(np.nanmax(sales), 5))
    means = np.maximum(np.nansum(sales, axis=1) / np.maximum(np.nansum(customers, axis=1), 1e-9), 1)
    chances, is_slow = np.empty((len(sales), len(ladder))), busy <= _BUSY
    chances[~is_slow] = _geometric(means[~is_slow], ladder)
    if is_slow.any():
        chances[is_slow] = _fitted_sizes(sales[is_slow], -np.log1p(-busy[is_slow]), ladder)
    # Where customers are only sales over a mean size, the sizes' own scatter stays in them.
    dispersion = 1 + (1 - _trust(busy)) * (1 - 1 / means)
    implied = np.nansum(customers, axis=1) * (chances @ ladder)
    customers[is_slow] *= _sold_over_implied(np.nansum(sales, axis=1)[is_slow], implied[is_slow])
    return Lumps(customers, dispersion, ladder, chances)


def size_table(sizes: Floats, chances: Floats) -> SizeTable:
    """A short table for the solver. Neighbouring sizes that matter little merge at their mean.

    A size matters by its share of the customers and by its share of the units, equally.
    """
    shares = (chances + chances * sizes / (chances @ sizes)) / 2
    groups: list[list[int]] = []
    wanted, left = 0.0, 1.0
    for rung, share in enumerate(shares.tolist()):
        if wanted <= 0 and left > _LEAST_SHARE:
            groups.append([])
            wanted = min(_SHARE, left / 2)  # Shortages come from the tail, so keep it in detail.
        groups[-1].append(rung)
        wanted, left = wanted - share, left - share
    means = (round(np.average(sizes[group], weights=chances[group])) for group in groups)
    weights = (float(f"{chances[group].sum():.3g}") for group in groups)
    return SizeTable(dict(zip(means, weights, strict=True)))


def _sold_over_implied(sold: Floats, implied: Floats) -> float:
    """Customers and sizes are estimated apart, but together they must give the units sold.

    The few parts that sold most have no more say in this factor than the next one.
    """
    sold, implied = sold[sold > 0], implied[sold > 0]
    if not len(sold):
        return 1.0
    say = np.minimum(1, np.quantile(sold, 0.95, method="lower") / sold)
    return float(say @ sold / (say @ implied))


def _busy_share(sales: Floats) -> Floats:
    """The share of periods with a sale while a part is selling: a faded part was once busy."""
    hits, known = sales > 0, np.isfinite(sales)
    overall = hits.sum(axis=1) / (known.sum(axis=1) + 0.5)
    pairs = both = np.zeros(len(sales))
    for lag in range(1, _NEIGHBOURS + 1):
        both = both + 2 * (hits[:, lag:] & hits[:, :-lag]).sum(axis=1)
        pairs = pairs + (hits[:, lag:] & known[:, :-lag]).sum(axis=1)
        pairs = pairs + (known[:, lag:] & hits[:, :-lag]).sum(axis=1)
    doubt = 4 * _NEIGHBOURS  # As if two more sales had ordinary neighbours
    return (both + doubt * overall) / (pairs + doubt)


def _customers(sales: Floats, season: Floats, busy: Floats) -> Floats:
    """A mean size m shows in the share of periods with no sale, if those are common.

    Otherwise it shows in the variance from one period to the next, which is 2 m − 1 times the mean.
    """
    units, firsts = np.nansum(sales, axis=1), np.minimum(sales, 1)
    at_least = np.nansum(firsts, axis=1)
    # Second differences leave out a trend. Each has 6 times the variance of one period.
    adjusted = sales / season
    bends = np.diff(adjusted, 2, axis=1)
    scaled = adjusted / season
    poisson = scaled[:, :-2] + 4 * scaled[:, 1:-1] + scaled[:, 2:]
    weights = np.minimum(season[:, 1:-1], 1) ** 2
    with np.errstate(invalid="ignore", divide="ignore"):
        dispersion = np.nansum(weights * bends**2, axis=1) / np.nansum(weights * poisson, axis=1)
        by_gaps = units / at_least * busy / -np.log1p(-busy)
        by_variance, trust = (dispersion + 1) / 2, _trust(busy)
        size = np.fmax(by_gaps, 1) ** trust * np.fmax(by_variance, 1) ** (1 - trust)
        share = np.nan_to_num((units / size - at_least) / (units - at_least)).clip(0, 1)
    return firsts + share[:, None] * (sales - firsts)


def _trust(busy: Floats) -> Floats:
    """In the periods with no sale: full while they are common, and none when they are rare."""
    return ((0.9 - busy) / 0.6).clip(0, 1)


def _ladder(top: float) -> Floats:
    return np.append(
        [1.0, 2, 3], np.round(4 * _RUNG ** np.arange(np.log(top / 4) / np.log(_RUNG) + 1))
    )


def _on_ladder(values: Floats, ladder: Floats) -> Floats:
    """For each row, how many of its values lie on each rung. 0 and NaN count as no value."""
    rows, columns = np.nonzero(values > 0)
    places = np.interp(values[rows, columns], ladder, np.arange(len(ladder)))
    below = places.astype(int).clip(max=len(ladder) - 2)
    counts = np.zeros((len(values), len(ladder)))
    np.add.at(counts, (rows, below), below + 1 - places)
    np.add.at(counts, (rows, below + 1), places - below)
    return counts


def _geometric(means: Floats, ladder: Floats) -> Floats:
    """From E(J − x)⁺ = m (1 − 1/m)ˣ: its change of slope at a rung is that rung's chance."""
    rungs = np.append(0, ladder)
    beyond = -np.diff(means[:, None] * (1 - 1 / means[:, None]) ** rungs) / np.diff(rungs)
    return -np.diff(beyond, append=0).clip(max=0)


def _fitted_sizes(sales: Floats, rates: Floats, ladder: Floats) -> Floats:
    """Each part's posterior distribution of a size. `rates` are its customers a period."""
    medians, sizes, totals = _candidates(tuple(ladder))
    counts = _on_ladder(sales, ladder)
    nearest = np.abs(rates[:, None] - _RATES).argmin(axis=1)
    likelihood = np.empty((len(sales), len(sizes)))
    for k, chances in enumerate(totals):
        likelihood[nearest == k] = counts[nearest == k] @ np.log(chances + 1e-5).T
    fitted = posterior(likelihood, catalogue_prior(likelihood, 1 / (1 + medians) ** 1.5)) @ sizes
    own = counts * np.exp(-4 * rates)[:, None]  # A sale counts only if it is likely one customer's.
    return (_OWN_SALES * fitted + own) / (_OWN_SALES + own.sum(axis=1, keepdims=True))


@functools.lru_cache(4)
def _candidates(rungs: tuple[float, ...]) -> tuple[Floats, Floats, Floats]:
    """Each candidate's median, its sizes, and by rate the totals of its periods with a sale."""
    ladder = np.array(rungs)
    medians, spreads = (
        each.ravel() for each in np.meshgrid(np.append([0.45, 0.7], ladder[:-7]), _SPREADS)
    )
    draws = medians[:, None] * np.exp(spreads[:, None] * special.ndtri(_POINTS))
    sizes = _on_ladder(np.maximum(draws.round(), 1), ladder) / len(_POINTS)

    sums = _on_ladder(np.add.outer(ladder, ladder).reshape(-1, 1), ladder)
    folds = [sizes]  # The total of 1, 2, … customers
    while len(folds) < _MOST_CUSTOMERS:
        folds.append((folds[-1][:, :, None] * sizes[:, None, :]).reshape(len(sizes), -1) @ sums)
    customers = np.arange(1, _MOST_CUSTOMERS + 1)
    weights = special.softmax(
        np.log(_RATES)[:, None] * customers - special.gammaln(customers + 1), 1
    )
    return medians, sizes, np.tensordot(weights, folds, axes=1)
