"""One part of a finished plan, in detail. The rest of the catalogue is not planned again."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fpopt._model.sizes import SizeTable
from fpopt._planning.case import INPUTS, Case
from fpopt._planning.forecasting.curve import Fading, by_period, parse_curve
from fpopt._planning.forecasting.forecast import Forecast
from fpopt._planning.orders import Decision, decide, demand_range
from fpopt._planning.settings import SETTINGS, part_fields, part_lots
from fpopt._reading.read import History
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, shown
from fpopt._support.notices import collected

if TYPE_CHECKING:
    import pandas as pd

_BAND_POINTS = 60


class Band(NamedTuple):
    """The range that holds 90% of the sales of the one period around each time, in pieces."""

    times: Floats
    low: Floats
    high: Floats


class PartPlan(NamedTuple):
    """`case.problem` and today's policy count in planning units, and the rest in pieces."""

    name: str
    sold: "pd.Series"
    period: str
    case: Case
    band: Band
    today: Decision


def part_plan(history: History, table: "pd.DataFrame", index: int) -> PartPlan:
    """`table` is what `plan` returned for `history`, and `index` the part's place in both."""
    case = part_case(history, table, index)
    with collected():  # They are in the plan's notes already.
        band, today = _band(case), decide(case)
    name, sold = history.parts[index].name, history.sales.iloc[index]
    return PartPlan(name, sold, history.period, case, band, today)


def part_case(history: History, table: "pd.DataFrame", index: int) -> Case:
    """Nothing is solved. Its `problem` is the one that the row's figures come from."""
    part, row = history.parts[index], table.iloc[index]
    if "final_order" in table:
        return case_in_row(row)
    common = {name: value for name, value in table.attrs["settings"].items() if name in SETTINGS}
    forecast = _forecast_in(row)
    return Case(part_fields(part, common), forecast, *part_lots(part, common))


def case_in_row(row: "pd.Series") -> Case:
    """A last-time buy's row holds all of its inputs."""
    forecast, fields = _forecast_in(row), row.reindex(INPUTS).dropna().to_dict()
    least, pack = int(fields.pop("min_order", 1)), int(fields.pop("pack_size", 1))
    limit = fields.pop("max_run_out_chance", None)
    return Case(fields, forecast, least, pack, limit, int(row.last_time_buy))


def _forecast_in(row: "pd.Series") -> Forecast:
    if not isinstance(row.size_table, str):
        raise InputError(f"{shown(row.part)} has no plan to show: {row.notes}")
    pairs = (pair.split(":") for pair in row.size_table.split())
    sizes = SizeTable({int(size): float(weight) for size, weight in pairs})
    return Forecast(parse_curve(row.demand), sizes=sizes, uncertainty=row.demand_uncertainty)


def _band(case: Case) -> Band:
    fit, horizon = case.forecast, case.fields["horizon"]
    last = max(math.ceil(horizon) - 1, 0)
    starts = np.unique(np.linspace(0, last, _BAND_POINTS).round())
    means = by_period(fit.curve, horizon)[starts.astype(int)]
    fields = dict.fromkeys(("lead_time", "unit_cost", "holding_cost", "backorder_cost"), 0)
    fields["horizon"] = 1
    ranges = [demand_range(Case(fields, replace(fit, curve=Fading(mean)))) for mean in means]
    low, high = np.array(ranges, dtype=float).T
    return Band(starts + 0.5, low, high)
