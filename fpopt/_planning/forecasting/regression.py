"""A demand rate from one part's history, by Poisson regression. Time 0 is the history's end."""

import math

import numpy as np
from scipy import special

from fpopt._planning.forecasting.curve import Fading
from fpopt._planning.forecasting.forecast import FEWEST_PERIODS, Forecast, doubts
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError
from fpopt._support.notices import ignoring, warn

_FEWEST_WITH_SALES = 3
_FEWEST_UNITS = 5
_TREND_EVIDENCE = 2.0  # The fall in deviance, over the dispersion, that Akaike's criterion asks
_RARE = 0.01  # The chance that Poisson demand is flagged as rising, or as too variable


def poisson_forecast(sales: Floats, period: str, fleet: Floats | float = 1.0) -> Forecast:
    """`sales` has a quantity a period, oldest first, and NaN where there is no record.

    fleet: the installed base in each period, over its mean. The forecast is for that mean.
    """
    known = np.flatnonzero(~np.isnan(sales))
    sold, times = (sales / fleet)[known], known.astype(float) - len(sales) + 0.5
    notes = doubts(sales, period)
    rate, decay, means = float(sold.mean()), 0.0, np.full(len(sold), sold.mean())
    if len(sold) < FEWEST_PERIODS:
        notes.append(f"short history of {len(sold)} {period}s, too few for a trend")
    if not sold.any():
        notes.append(f"no sales; the rate is taken as 0 and may be up to {3 / len(sold):.2g}")
        return Forecast(Fading(0.0), math.nan, notes)
    if (sold > 0).sum() < min(_FEWEST_WITH_SALES, len(sold)) or sold.sum() < _FEWEST_UNITS:
        notes.append("sparse history, too few sales for a trend; the rate is rough")
    elif len(sold) >= FEWEST_PERIODS:
        level, slope, fitted, evidence = _trend(times, sold)
        if slope < 0 and evidence > _TREND_EVIDENCE:
            # A period's sales are the rate's integral, not its value at the middle.
            rate, decay, means = level * (slope / 2) / math.sinh(slope / 2), -slope, fitted
        elif slope > 0 and special.chdtrc(1, max(evidence, 0)) < 2 * _RARE:
            notes.append("sales are rising; the rate is held at their mean and may be too low")

    freedom = len(sold) - (2 if decay else 1)
    dispersion = _pearson(sold, means) / freedom if freedom else math.nan
    if freedom and special.chdtrc(freedom, dispersion * freedom) < _RARE:
        notes.append(
            f"overdispersed: sales vary {dispersion:.1f} times as much as Poisson allows, "
            "so this stock will be too low"
        )
    return Forecast(Fading(rate, decay), dispersion, notes)


def _trend(times: Floats, sold: Floats) -> tuple[float, float, Floats, float]:
    """The mean at time 0, the slope of its logarithm, each period's mean, and the evidence."""
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    family, centre = Poisson(), times.mean()
    design = np.column_stack((np.ones(len(times)), times - centre))
    with ignoring("statsmodels|fpopt"):  # A perfect fit is reported as a fault.
        try:
            fit = GLM(sold, design, family).fit()
        except ValueError:  # The trend is so steep that its weights overflow.
            raise InputError("no trend fits these sales; check their dates") from None
    if not fit.converged:
        warn("the regression did not converge; check the rate")
    intercept, slope = fit.params
    dispersion = max(_pearson(sold, fit.mu) / (len(sold) - 2), 1)
    gain = family.deviance(sold, np.full(len(sold), sold.mean())) - fit.deviance
    return math.exp(min(intercept - slope * centre, 700)), float(slope), fit.mu, gain / dispersion


def _pearson(sold: Floats, means: Floats) -> float:
    return float(((sold - means) ** 2 / np.maximum(means, 1e-300)).sum())
