"""From a history to a case for each part, or to the reason why it has none."""

import functools
from typing import Any, Literal, NamedTuple

import numpy as np

from fpopt._planning.case import Case
from fpopt._planning.forecasting.curve import Fading
from fpopt._planning.forecasting.forecast import Forecast, Past, pooled_forecasts
from fpopt._planning.forecasting.regression import poisson_forecast
from fpopt._planning.settings import checked_horizon, part_fields, part_lots
from fpopt._planning.workers import attempt, for_each_part
from fpopt._reading.part import Part
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, counted
from fpopt._support.notices import collected

Model = Literal["pooled", "poisson"]
MODELS = ("pooled", "poisson")


class Catalogue(NamedTuple):
    """cases: in the order of the parts. method: a sentence on how they were forecast."""

    cases: list[Case | InputError]
    method: str


def catalogue_of(
    parts: list[Part],
    past: Past,
    common: dict[str, Any],
    model: Model,
    keep_one_offs: bool,
    n_jobs: int | None,
) -> Catalogue:
    """A part that lacks only a price still lends its sales to the others."""
    sales, period, _ = past
    faults = [_fault(part, sold) for part, sold in zip(parts, sales, strict=True)]
    live = [i for i, part in enumerate(parts) if not (faults[i] or part.is_superseded)]
    fits: list[Forecast | InputError]
    if model == "poisson" or not live:
        fits = for_each_part(
            functools.partial(_alone, period), list(sales[live]), n_jobs, "Fitting"
        )
        method = "Each part is fitted alone, as Poisson demand of single units at a known rate."
    else:
        horizons = [parts[i].values.get("horizon", common.get("horizon", 1)) for i in live]
        theirs = past._replace(sales=sales[live])
        fits = [*pooled_forecasts(theirs, np.array(horizons, dtype=float), keep_one_offs)]
        method = f"Demand is lumpy and uncertain, and pooled over {counted(len(live), 'part')}."
    by_index, nothing = dict(zip(live, fits, strict=True)), Forecast(Fading(0.0))
    cases = [
        faults[i] or attempt(functools.partial(_case, part, common), by_index.get(i, nothing))
        for i, part in enumerate(parts)
    ]
    return Catalogue(cases, method)


def _fault(part: Part, sold: Floats) -> InputError | None:
    if part.faults:
        return InputError(part.faults[0])
    if not part.name:
        return InputError("the part has no name; fill it in")
    if np.isnan(sold).all():
        return InputError("every period is missing; write 0 where nothing was sold")
    # The horizons shape the pooled forecast, so a wild one must be left out before it.
    if "horizon" in part.values:
        horizon = attempt(checked_horizon, part.values["horizon"])
        return horizon if isinstance(horizon, InputError) else None
    return None


def _alone(period: str, sold: Floats) -> Forecast:
    with collected() as warnings:
        fit = poisson_forecast(sold, period)
    fit.notes.extend(warnings)
    return fit


def _case(part: Part, common: dict[str, Any], fit: Forecast) -> Case:
    return Case(part_fields(part, common), fit, *part_lots(part, common))
