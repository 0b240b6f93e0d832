"""From a history to a case for each part, or to the reason why it has none."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from fpopt._planning.case import Case
from fpopt._planning.forecasting.curve import Fading, Stepped, by_period
from fpopt._planning.forecasting.forecast import Forecast, Past, pooled_forecasts
from fpopt._planning.forecasting.regression import poisson_forecast
from fpopt._planning.installed_base import Fleet
from fpopt._planning.settings import (
    ServiceEnded,
    checked_horizon,
    part_fields,
    part_lots,
    part_setting,
)
from fpopt._planning.workers import attempt, for_each_part
from fpopt._reading.part import Part
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, counted
from fpopt._support.notices import collected

Model = Literal["pooled", "poisson"]
MODELS = ("pooled", "poisson")
_OWN = "planned on your own forecast"
_UNTRIED = 0.5  # The uncertainty of a forecast that no history backs


class Method(NamedTuple):
    model: Model
    keep_one_offs: bool


class Catalogue(NamedTuple):
    """cases: in the order of the parts. method: a sentence on how they were forecast."""

    cases: list[Case | InputError]
    method: str


def catalogue_of(
    parts: list[Part],
    past: Past,
    fleets: Sequence[Fleet | None],
    common: dict[str, Any],
    method: Method,
    n_jobs: int | None,
) -> Catalogue:
    """A part that lacks only a price, or whose service has ended, still lends its sales."""
    faults = [_fault(part, sold, common) for part, sold in zip(parts, past.sales, strict=True)]
    has_sales = [np.isfinite(sold).any() for sold in past.sales]
    live = [i for i, part in enumerate(parts) if has_sales[i] and not part.is_superseded]
    live = [i for i in live if not faults[i]]
    horizons = [max(part.values.get("horizon", common.get("horizon", 1)), 1) for part in parts]
    periods = past.sales.shape[1]
    exposure = np.ones((len(live), periods))
    for row, i in enumerate(live):
        if fleet := fleets[i]:
            exposure[row] = fleet.shares(periods, 1)[0]

    fits: Sequence[Forecast | InputError]
    if method.model == "poisson" or not live:
        tasks = list(zip(past.sales[live], exposure, strict=True))
        fits = for_each_part(functools.partial(_alone, past.period), tasks, n_jobs, "Fitting")
        sentence = "Each part is fitted alone, as Poisson demand of single units at a known rate."
    else:
        theirs = past._replace(sales=past.sales[live])
        fits = pooled_forecasts(
            theirs, exposure, np.array(horizons, float)[live], method.keep_one_offs
        )
        sentence = (
            "The forecast allows for multi-unit orders and an uncertain rate, and learns from "
            f"{counted(len(live), 'part')}."
        )
    by_index = dict(zip(live, fits, strict=True))
    cases: list[Case | InputError] = []
    for i, part in enumerate(parts):
        unfitted = Forecast(Fading(0.0), uncertainty=0.0 if part.is_superseded else _UNTRIED)
        case = functools.partial(_case, part, common, fleets[i], periods)
        if fault := faults[i]:
            cases.append(fault)
        else:
            cases.append(attempt(case, by_index.get(i, unfitted)))
    return Catalogue(cases, sentence)


def _fault(part: Part, sold: Floats, common: dict[str, Any]) -> InputError | None:
    if part.faults:
        return InputError(part.faults[0])
    if not part.name:
        return InputError("the part has no name; fill it in")
    if np.isnan(sold).all() and not {"forecast", "total_forecast"} & {*common, *part.values}:
        return InputError("every period is missing; write 0 where nothing was sold")
    # The horizons shape the pooled forecast, so a wild one must be left out before it.
    if part.values.get("horizon", 0) > 0:
        horizon = attempt(checked_horizon, part.values["horizon"])
        return horizon if isinstance(horizon, InputError) else None
    return None


def _alone(period: str, history: tuple[Floats, Floats]) -> Forecast:
    with collected() as warnings:
        fit = poisson_forecast(history[0], period, history[1])
    fit.notes.extend(warnings)
    return fit


def _case(
    part: Part, common: dict[str, Any], fleet: Fleet | None, periods: int, fit: Forecast
) -> Case:
    if (common | part.values).get("horizon", 1) <= 0:
        raise ServiceEnded("its service has ended, so it orders nothing")
    fields = part_fields(part, common)
    horizon, limit = fields["horizon"], part_setting(part, common, "max_run_out_chance")
    if own := _own_forecast(part, common, fit, horizon):
        fit = own
    elif fleet:
        fit = _following(fit, fleet, periods, horizon)
    if (error := part_setting(part, common, "forecast_error")) is not None:
        fit = replace(fit, uncertainty=error)
    if limit is not None and "last_order_time" not in fields:
        fit, limit = _noting(fit, "it has no last order time, so no limit on running out"), None
    if limit is not None and (fields.get("early_disposal") or "switch_cost" in fields):
        fields = {n: v for n, v in fields.items() if n not in ("early_disposal", "switch_cost")}
        fit = _noting(fit, "to limit the chance of running out, no stock is given up early")
    return Case(fields, fit, *part_lots(part, common), limit)


def _own_forecast(
    part: Part, common: dict[str, Any], fit: Forecast, horizon: float
) -> Forecast | None:
    """The planner's mean, with the fit's lumps and doubt. A total keeps the fit's shape too."""
    has_own = {"forecast", "total_forecast"} & part.values.keys()
    rate, total = (
        part_setting(part, {} if has_own else common, name)
        for name in ("forecast", "total_forecast")
    )
    if rate is None and total is None:
        return None
    if total is not None:
        shape = fit.curve if fit.curve.by(horizon) else Fading(1.0)
        return replace(fit, curve=shape.scaled(total / float(shape.by(horizon))), notes=[_OWN])
    return replace(fit, curve=Fading(rate), notes=[_OWN])


def _following(fit: Forecast, fleet: Fleet, periods: int, horizon: float) -> Forecast:
    """The fit is for the fleet's mean size in the past."""
    curve = fit.curve
    if isinstance(curve, Fading) and not fleet.covers(periods):
        curve = Fading(curve.rate)  # The past decline is the fleet's, and must not count twice.
    demands = by_period(curve, horizon) * fleet.shares(periods, horizon)[1]
    return _noting(replace(fit, curve=Stepped.of_periods(demands)), *fleet.notes(periods, horizon))


def _noting(fit: Forecast, *notes: str) -> Forecast:
    return replace(fit, notes=[*fit.notes, *notes])
