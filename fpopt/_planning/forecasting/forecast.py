"""What a part's demand is expected to be, and what its planner should know of that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fpopt._model.sizes import Sizes, SizeTable
from fpopt._planning.forecasting.curve import Curve, Fading, Stepped, by_period
from fpopt._planning.forecasting.lumps import size_table
from fpopt._planning.forecasting.one_offs import NONE
from fpopt._planning.forecasting.pooled import pooled_outlook
from fpopt._planning.forecasting.seasons import PERIODS_A_YEAR
from fpopt._support.compiled import Floats

FEWEST_PERIODS = 6
_MAX_UNCERTAINTY = 3.0  # Beyond it the states grow, and the order hardly changes.
_RISE = 3  # Standard errors by which the last third of a history must beat the rest
_UNLIKELY_SILENCE = 0.005


class Past(NamedTuple):
    """sales: a row a part and a column a period, with NaN for no record. labels: of the periods."""

    sales: Floats
    period: str
    labels: Sequence[object]


@dataclass(frozen=True)
class Forecast:
    """Time 0 is the history's end. Dispersion is the sales' variance over what Poisson allows."""

    curve: Curve
    dispersion: float = math.nan
    notes: list[str] = field(default_factory=list)
    sizes: SizeTable = field(default_factory=lambda: SizeTable({1: 1}))
    uncertainty: float = 0.0

    @property
    def fields(self) -> dict[str, Any]:
        """As a `Problem` takes them."""
        lumps = {"demand_size": self.sizes, "demand_uncertainty": self.uncertainty}
        return {"demand": str(self.curve)} | lumps

    @property
    def mean_size(self) -> float:
        return Sizes.of(self.sizes).mean

    @property
    def lumpiness(self) -> float:
        """The variance of demand over its mean, if its level were known: E J² / E J."""
        sizes = Sizes.of(self.sizes)
        return float(sizes.chances @ sizes.units.astype(float) ** 2 / sizes.mean)


def pooled_forecasts(
    past: Past, fleets: Floats, horizons: Floats, keep_one_offs: bool
) -> list[Forecast]:
    """A forecast for each part, with no more digits than a plan prints.

    fleets: the installed base in each period, over its mean. The forecast is for that mean.
    """
    year = PERIODS_A_YEAR.get(past.period, 1)
    outlook = pooled_outlook(past.sales, horizons, year, keep_one_offs, fleets)
    forecasts = []
    for part, (sold, horizon) in enumerate(zip(past.sales.copy(), horizons, strict=True)):
        figures = (outlook.rate, outlook.decay, outlook.uncertainty)
        rate, decay, uncertainty = (float(f"{each[part]:.4g}") for each in figures)
        curve: Curve = Fading(rate, decay if decay * horizon > 1e-3 else 0.0)
        notes, season = doubts(sold, past.period), outlook.seasons[part]
        if (one_off := outlook.one_offs[part]) != NONE:
            notes.append(
                f"a one-off sale of {sold[one_off]:,.12g} in {past.labels[one_off]} is left out; "
                "--keep-one-offs keeps it"
            )
            sold[one_off] = np.nan
        if np.ptp(season):
            demands = by_period(curve, horizon)
            curve = Stepped.of_periods(demands * np.resize(season, len(demands)))
            notes.append(
                f"seasonal: its best {past.period} sells {season.max():.1f} times the mean"
            )
        if uncertainty > _MAX_UNCERTAINTY:
            notes.append(f"an uncertainty of over {_MAX_UNCERTAINTY:g} is planned as that")
            uncertainty = _MAX_UNCERTAINTY
        sizes = size_table(outlook.sizes, outlook.chances[part])
        notes += _notes_on_the_past(sold[~np.isnan(sold)], sizes, past.period, bool(np.ptp(season)))
        forecasts.append(Forecast(curve, _dispersion(sold, decay), notes, sizes, uncertainty))
    return forecasts


def doubts(sales: Floats, period: str) -> list[str]:
    notes, known = [], np.flatnonzero(~np.isnan(sales))
    if missing := len(sales) - len(known):
        stale = len(sales) - 1 - known[-1]
        ending = f", the last {stale} among them" if stale else ""
        notes.append(f"{missing} of {len(sales)} {period}s are missing{ending}")
    if (sales[known] % 1).any():
        notes.append("some quantities are not whole; the plan counts whole units")
    return notes


def silence(sold: Floats) -> int:
    """The periods since the last sale, if they are too many for chance; otherwise 0."""
    sales = np.flatnonzero(sold)
    if len(sales) < 2:
        return 0
    quiet, share_selling = len(sold) - 1 - sales[-1], len(sales) / (sales[-1] + 2)
    return int(quiet) if quiet > 2 and (1 - share_selling) ** quiet < _UNLIKELY_SILENCE else 0


def _notes_on_the_past(sold: Floats, sizes: SizeTable, period: str, is_seasonal: bool) -> list[str]:
    if not sold.any():
        return ["no sales; the rate is that of the catalogue's quiet parts, and very uncertain"]
    if len(sold) < FEWEST_PERIODS:
        return [f"short history of {len(sold)} {period}s"]
    if is_seasonal:
        return []
    if quiet := silence(sold):
        return [f"faded: no sale in the last {quiet} {period}s"]
    earlier, recent = np.split(sold, [len(sold) - len(sold) // 3])
    variance = (2 * Sizes.of(sizes).mean - 1) * sold.mean() * (1 / len(earlier) + 1 / len(recent))
    if recent.mean() - earlier.mean() > _RISE * math.sqrt(variance):
        return ["sales are rising; growth is not carried forward, so the rate may be too low"]
    return []


def _dispersion(sales: Floats, decay: float) -> float:
    """Pearson's, about the forecast's own trend."""
    known = np.flatnonzero(~np.isnan(sales))
    sold, shape = sales[known], np.exp(-decay * known)
    if len(sold) < 2 or not sold.any():
        return math.nan
    means = shape * sold.sum() / shape.sum()
    return float(((sold - means) ** 2 / means).sum() / (len(sold) - 1))
