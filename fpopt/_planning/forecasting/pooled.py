"""The forecast for a whole catalogue: its steps in order."""

from typing import NamedTuple

import numpy as np

from fpopt._planning.forecasting.lumps import lumps_of
from fpopt._planning.forecasting.one_offs import NONE, one_offs
from fpopt._planning.forecasting.seasons import seasonal_indices
from fpopt._planning.forecasting.surprises import calibrated_level
from fpopt._support.compiled import Floats, Ints


class Outlook(NamedTuple):
    """For each part, λ(t) = rate · exp(−decay · t) · season, in units. Time 0 is the history's end.

    seasons: the index of each of the next year's periods.
    chances: that a customer takes each of `sizes`.
    one_offs: the period that was left out, or `NONE`.
    """

    rate: Floats
    decay: Floats
    uncertainty: Floats
    seasons: Floats
    sizes: Floats
    chances: Floats
    one_offs: Ints


def pooled_outlook(
    sales: Floats,
    horizons: Floats,
    year: int = 1,
    keep_one_offs: bool = False,
    fleets: Floats | float = 1.0,
) -> Outlook:
    """`sales` has a row a part, oldest first, with NaN for no record and at least one record.

    year: the periods in a year, or 1 if there can be no season.
    fleets: the installed base in each period, to which demand is proportional.
    """
    periods = np.arange(sales.shape[1])
    left_out = np.full(len(sales), NONE) if keep_one_offs else one_offs(sales)
    sales = np.where(periods == left_out[:, None], np.nan, sales)
    indices = seasonal_indices(sales / fleets, year)
    season = indices[:, periods % year] * fleets
    lumps = lumps_of(sales, season)
    # Counts that vary more than Poisson's say as much as fewer, in a shorter time, would.
    weight = 1 / lumps.dispersion[:, None]
    level = calibrated_level(weight * lumps.customers, weight * season, horizons)
    return Outlook(
        rate=level.rate * (lumps.chances @ lumps.sizes),
        decay=level.decay,
        uncertainty=np.sqrt(level.doubt),
        seasons=np.roll(indices, -len(periods), axis=1),
        sizes=lumps.sizes,
        chances=lumps.chances,
        one_offs=left_out,
    )
