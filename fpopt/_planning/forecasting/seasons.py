"""Yearly seasons: an F-test for their presence, and the classical ratios to a moving average."""

import numpy as np
from scipy import special

from fpopt._support.compiled import Floats

PERIODS_A_YEAR = {"day": 365, "week": 52, "month": 12, "quarter": 4}
_MOST_HARMONICS = 6
_FALSE_ALARMS = 1e-3  # The chance that a part without a season is given one
_FEWEST_SALES = 6  # Periods with a sale
_LEAST_INDEX = 0.02  # No season rules out a sale.
_STRONG = 2  # Only a catalogue whose peak is this many times its trough lends its season.


def seasonal_indices(sales: Floats, year: int) -> Floats:
    """A row a part, with the mean 1. Column j is for the periods j, j + year, … of the history.

    A part too slow to show a season takes the catalogue's, unless its sales speak against it.
    """
    indices = np.ones((len(sales), year))
    if year < 2 or sales.shape[1] < 2 * year:
        return indices
    is_testable = (sales > 0).sum(axis=1) >= _FEWEST_SALES
    is_testable &= np.isfinite(sales).sum(axis=1) >= 2 * year - 1
    harmonics = np.zeros(len(sales), dtype=int)
    harmonics[is_testable] = _harmonics(sales[is_testable], year)
    for part in np.flatnonzero(harmonics):
        indices[part] = _indices(sales[part], year, harmonics[part])

    hits = np.nan_to_num(sales) > 0
    share_selling = hits.sum(axis=0) / np.maximum(np.isfinite(sales).sum(axis=0), 1)
    if len(sales) > 1 and (shared := _harmonics(share_selling[None], year)[0]):
        common = _indices(share_selling, year, shared)
        if common.max() > _STRONG * common.min():
            gain = np.nan_to_num(np.sqrt(sales)) @ np.log(np.resize(common, sales.shape[1]))
            indices[(harmonics == 0) & (gain >= 0)] = common
    return indices


def _harmonics(sales: Floats, year: int) -> np.ndarray:
    """For each row, how many yearly harmonics it needs: 0 if no number passes the test.

    The root of sales has a steady variance, and gives a lump little weight. It is regressed on a
    cubic in time, with and without the harmonics. Schwarz's criterion then picks their number.
    """
    t = np.arange(sales.shape[1])
    trend = np.vander(t / len(t) - 0.5, 4 if year > 4 else 2)
    known, roots = np.isfinite(sales), np.nan_to_num(np.sqrt(sales))
    periods, without = known.sum(axis=1), _residual_squares(roots, known, trend)
    choices = range(1, min(year // 2, _MOST_HARMONICS) + 1)
    least_p, criteria = np.ones(len(sales)), []
    for count in choices:
        waves = _waves(t, year, count)
        left = _residual_squares(roots, known, np.hstack((trend, waves)))
        terms = waves.shape[1]
        freedom = np.maximum(periods - trend.shape[1] - terms, 1)
        ratio = np.maximum(without - left, 0) / terms / (left / freedom)
        least_p = np.minimum(least_p, special.fdtrc(terms, freedom, ratio))
        criteria.append(periods * np.log(left) + terms * np.log(periods))
    return np.where(least_p * len(choices) < _FALSE_ALARMS, 1 + np.argmin(criteria, axis=0), 0)


def _waves(t: np.ndarray, year: int, count: int) -> Floats:
    angles = 2 * np.pi * np.outer(t, np.arange(1, count + 1)) / year
    waves = np.hstack((np.cos(angles), np.sin(angles)))
    return waves[:, :-1] if 2 * count == year else waves  # That last sine is 0 throughout.


def _residual_squares(values: Floats, known: np.ndarray, design: Floats) -> Floats:
    """Least squares for every row at once, each on its own known periods."""
    terms = design.shape[1]
    products = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)
    normal = (known @ products).reshape(-1, terms, terms) + 1e-9 * np.eye(terms)
    fitted = np.linalg.solve(normal, (values @ design)[..., None])[..., 0] @ design.T
    return (known * (values - fitted) ** 2).sum(axis=1) + 1e-9 * (1 + (values**2).sum(axis=1))


def _indices(sold: Floats, year: int, harmonics: int) -> Floats:
    t, known, sold = np.arange(len(sold)), np.isfinite(sold), np.nan_to_num(sold)
    totals, counts = (np.convolve(each, np.ones(year), "valid") for each in (sold, known))
    # The mean of the year around each period, or of the nearest whole year
    average = (totals / np.maximum(counts, 1))[(t - year // 2).clip(0, len(totals) - 1)]
    expected = np.bincount(t % year, known * average)
    ratios = np.divide(np.bincount(t % year, sold), expected, np.ones(year), where=expected > 0)
    # The root of a peak is smoother than the peak, so smooth the roots.
    spectrum = np.fft.rfft(np.sqrt(ratios))
    spectrum[harmonics + 1 :] = 0
    smooth = np.maximum(np.fft.irfft(spectrum, year).clip(min=0) ** 2, _LEAST_INDEX)
    return smooth / smooth.mean()
