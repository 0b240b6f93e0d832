"""What to order today, for every part in a sales history."""

import math
from typing import TYPE_CHECKING, Any

from fpopt._planning.budget import keep_to_budget
from fpopt._planning.case import Case
from fpopt._planning.cases import MODELS, Model, catalogue_of
from fpopt._planning.forecasting.forecast import Past
from fpopt._planning.notes import NOT_PLANNED, TOO_LARGE, split_common
from fpopt._planning.orders import decide, demand_range, single_buys
from fpopt._planning.settings import check_complete, checked_settings, supply_notes
from fpopt._planning.target import checked_target, meet_target
from fpopt._planning.workers import for_each_part
from fpopt._reading.part import Part
from fpopt._reading.read import History, read_history
from fpopt._support.errors import InputError, number, one_of
from fpopt._support.notices import collected
from fpopt._support.parallel import check_jobs

if TYPE_CHECKING:
    import pandas as pd

    from fpopt._reading.read import Source

_COLUMNS = {
    "part": None,
    "demand": None,
    "expected_demand": float,
    "order_now": "Int64",
    "reorder_level": "Int64",
    "order_up_to": "Int64",
    "expected_cost": float,
    "fill_rate": float,
    "last_time_buy": "Int64",
    "last_time_buy_cost": float,
    "dispersion": float,
    "notes": None,
    "order_value": float,
    "demand_low": "Int64",
    "demand_high": "Int64",
    "demand_size": float,
    "demand_uncertainty": float,
    "planning_unit": "Int64",
    "size_table": None,
}
_SHOWN_FAULTS = 3
_LARGE_UNIT = 10


def plan(
    history: "History | Source",
    *,
    model: Model = "pooled",
    target_fill_rate: float | str | None = None,
    budget: float | None = None,
    keep_one_offs: bool = False,
    n_jobs: int | None = None,
    **settings: float | None,
) -> "pd.DataFrame":
    """One row a part: its forecast, today's order and levels, their cost, and notes.

    `settings` are a problem's fields, such as `horizon` and `unit_cost`, in the history's period;
    `holding_rate`, the holding cost as a share of the price; `min_order`; and `pack_size`. A part's
    own values override them. `model="poisson"` fits each part alone and trusts the fit.
    A part that cannot be planned has nulls, and the reason in `notes`. A note that is true of
    half the parts is in `attrs["common_notes"]`, and not on their rows.

    `target_fill_rate`, as 0.95 or "95%", takes the place of `backorder_cost`. `budget` limits price
    times quantity over all last-time buys. What they find is in the table's `attrs`.
    """
    import pandas as pd

    check_jobs(n_jobs)
    one_of("model", model, MODELS)
    common = checked_settings(settings)
    target = None if target_fill_rate is None else checked_target(target_fill_rate, common)
    budget = None if budget is None else number("budget", budget)
    if target:
        common["backorder_cost"] = 0.0  # Until the search sets it
    history = history if isinstance(history, History) else read_history(history)
    check_complete(common.keys() | history.fields)
    past = Past(history.sales.to_numpy(dtype=float), history.period, list(history.sales.columns))
    cases, method = catalogue_of(history.parts, past, common, model, keep_one_offs, n_jobs)
    found: dict[str, float] = {}
    sentences = []
    if target:
        cases, results, found, sentence = meet_target(
            target, history.parts, cases, _figures, n_jobs
        )
        common["backorder_cost"] = found["backorder_cost"]
        sentences.append(sentence)
    else:
        results = for_each_part(_figures, cases, n_jobs, "Planning")
    if budget is not None:
        results, spending, sentence = keep_to_budget(budget, cases, results, n_jobs)
        found |= spending
        sentences.append(sentence)
    rows = [_row(*each, history.period) for each in zip(history.parts, cases, results, strict=True)]
    table = pd.DataFrame(rows, columns=list(_COLUMNS))
    own_notes, common_notes = split_common([row["notes"] for row in rows])
    table["notes"] = ["; ".join(notes) for notes in own_notes]
    table = table.astype({name: kind for name, kind in _COLUMNS.items() if kind})
    limits = {"target_fill_rate": target, "budget": budget}
    table.attrs |= found | {
        "notes": history.notes,
        "assumptions": [method, *sentences],
        "common_notes": common_notes,
        "settings": common | {name: value for name, value in limits.items() if value is not None},
        "model": model,
        "period": history.period,
    }
    return table


def _figures(case: Case) -> dict[str, Any]:
    with collected() as notes:
        today, buys, (low, high) = decide(case), single_buys(case), demand_range(case)
    if case.unit > 1:
        cause = TOO_LARGE if case.unit >= _LARGE_UNIT else ""
        notes.append(f"{cause}planned in units of {case.unit:,}")
    orders = math.isfinite(today.reorder_level)
    return case.forecast.fields | {
        "expected_demand": case.unit * case.problem.expected_demand,
        "order_now": today.order,
        "reorder_level": today.reorder_level if orders else None,
        "order_up_to": today.order_up_to if orders else None,
        "expected_cost": today.cost,
        "fill_rate": today.fill_rate,
        "last_time_buy": buys.quantities[buys.best],
        "last_time_buy_cost": buys.costs[buys.best],
        "dispersion": case.forecast.dispersion,
        "notes": case.forecast.notes + notes,
        "order_value": today.order * case.fields["unit_cost"],
        "demand_low": low,
        "demand_high": high,
        "planning_unit": case.unit,
        "demand_size": case.forecast.mean_size,
        "size_table": str(case.forecast.sizes),
    }


def _row(
    part: Part, case: Case | InputError, figures: dict[str, Any] | InputError, period: str
) -> dict[str, Any]:
    if isinstance(case, InputError) or isinstance(figures, InputError):
        faults = part.faults[:_SHOWN_FAULTS] or [f"row {part.row}: {figures}"]
        if len(part.faults) > _SHOWN_FAULTS:
            faults.append(f"{len(part.faults) - _SHOWN_FAULTS} more")
        return {"part": part.name, "notes": [NOT_PLANNED + "; ".join(faults)]}
    notes = part.notes + figures["notes"] + supply_notes(part, case.fields, period)
    return figures | {"part": part.name, "notes": notes}
