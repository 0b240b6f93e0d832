"""What to order today, for every part in a sales history."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from fpopt._planning.budget import Budget, keep_to_budget
from fpopt._planning.calendar import Calendar
from fpopt._planning.case import Case
from fpopt._planning.cases import MODELS, Method, Model, catalogue_of
from fpopt._planning.figures import part_figures
from fpopt._planning.forecasting.forecast import Past
from fpopt._planning.installed_base import fleets_of
from fpopt._planning.rows import table_of
from fpopt._planning.settings import (
    check_complete,
    checked_settings,
    doubt_about_holding,
    with_times,
)
from fpopt._planning.target import checked_target, meet_target
from fpopt._planning.workers import for_each_part
from fpopt._reading.read import History, read_history
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, counted, number, one_of, shown
from fpopt._support.notices import warn
from fpopt._support.parallel import check_jobs

if TYPE_CHECKING:
    import pandas as pd

    from fpopt._reading.read import Source

_WELL_BELOW = 0.1  # A part's fill rate is remarked on if it lies this far below the target.


def plan(
    history: "History | Source",
    *,
    model: Model = "pooled",
    target_fill_rate: float | str | None = None,
    budget: float | None = None,
    installed_base: "Source | None" = None,
    keep_one_offs: bool = False,
    n_jobs: int | None = None,
    **settings: Any,
) -> "pd.DataFrame":
    """What to order today for every part in a sales history, and what that leads to.

    history: a path, a DataFrame, or what `read_history` returned.
    model: "pooled" learns from all parts; "poisson" fits each alone and trusts the fit.
    target_fill_rate: as 0.95 or "95%". It takes the place of `backorder_cost`.
    budget: the most to spend, at today's prices, on all last-time buys.
    installed_base: a table of `date`, `units` and optionally `part`. Demand then follows it.
    keep_one_offs: whether a single bulk order counts as demand that recurs.
    n_jobs: the cores to use, −1 for all.
    settings: a problem's fields, in the history's period, and `holding_rate`, `max_run_out_chance`,
        `forecast`, `total_forecast` and `forecast_error`. `horizon` and `last_order_time` can be
        dates, and a later price a percentage of the part's. A part's own values override them.

    Returns a DataFrame with a row a part. One that cannot be planned has nulls, and the reason in
    `notes`. With a last order time or a fallback, each row also has the risk, the leftover and its
    own inputs. The table's `attrs` hold the settings and the assumptions.

    >>> sales = pd.DataFrame({"part": "seal", "date": ["2025-01", "2025-02"], "quantity": [4, 5]})
    >>> table = fpopt.plan(sales, horizon="2026-12", last_order_time=0, lead_time=2, unit_cost=10,
    ...                    holding_rate="2%", backorder_cost=20, max_run_out_chance="5%")
    >>> bool(table.run_out_chance[0] <= 0.05)
    True
    """
    check_jobs(n_jobs)
    one_of("model", model, MODELS)
    common = checked_settings(settings)
    target = None if target_fill_rate is None else checked_target(target_fill_rate, common)
    budget = None if budget is None else number("budget", budget)
    if target:
        common["backorder_cost"] = 0.0  # Until the search sets it
    history = history if isinstance(history, History) else read_history(history)
    calendar = Calendar.of(history)
    common = with_times(common, calendar)
    check_complete({name for name, value in common.items() if value is not False} | history.fields)
    if doubt := doubt_about_holding(common.get("holding_rate", 0), history.period):
        warn(doubt)

    past = Past(history.sales.to_numpy(dtype=float), history.period, list(history.sales.columns))
    fleets, method = fleets_of(installed_base, history), Method(model, keep_one_offs)
    cases, sentence = catalogue_of(history.parts, past, fleets, common, method, n_jobs)
    assumptions, found = [sentence, *_supplier_assumptions(cases)], dict[str, Any]()
    year_ends = _year_ends(cases, calendar)
    figures, results = functools.partial(part_figures, year_ends), None
    if target:
        cases, results, found, sentence = meet_target(target, history.parts, cases, figures, n_jobs)
        common["backorder_cost"] = found["backorder_cost"]
        assumptions.append(sentence)
    if budget is not None:
        (cases, spending, sentence), results = _within_budget(budget, cases, figures, n_jobs)
        found |= spending
        assumptions.append(sentence)
    results = results or for_each_part(figures, cases, n_jobs, "Planning")

    table = table_of(history.parts, cases, results, calendar, year_ends is not None)
    if target:
        assumptions += _parts_below(target, table)
    if year_ends is not None:
        found["by_year"] = _stock_by_year(year_ends, results, calendar)
    limits = {"target_fill_rate": target, "budget": budget}
    table.attrs |= found | {
        "notes": history.notes,
        "assumptions": assumptions,
        "settings": common | {name: value for name, value in limits.items() if value is not None},
        "model": model,
        "period": history.period,
        "last_period": str(calendar.last) if calendar.is_dated else int(calendar.last),
    }
    return table


def _within_budget(
    budget: float,
    cases: list[Case | InputError],
    figures: Callable[[Case], Any],
    n_jobs: int | None,
) -> tuple[Budget, list[Any]]:
    """If a part fails once it has its share, the budget is shared out again without it."""
    while True:
        kept = keep_to_budget(budget, cases, n_jobs)
        results = for_each_part(figures, kept.cases, n_jobs, "Planning")
        failed = {i: each for i, each in enumerate(results) if isinstance(each, InputError)}
        if not any(isinstance(kept.cases[i], Case) for i in failed):
            return kept, results
        cases = [failed.get(i, case) for i, case in enumerate(cases)]


def _year_ends(cases: list[Case | InputError], calendar: Calendar) -> Floats | None:
    """None unless some part has a last order time or a fallback."""
    fields = [case.fields for case in cases if isinstance(case, Case)]
    if not any({"last_order_time", "fallback_cost"} & each.keys() for each in fields):
        return None
    return calendar.year_ends(max(each["horizon"] for each in fields))


def _supplier_assumptions(cases: list[Case | InputError]) -> list[str]:
    fields = [case.fields for case in cases if isinstance(case, Case)]
    waiting = sum(
        each.get("last_order_time", each["horizon"]) < each["horizon"] - each["lead_time"]
        for each in fields
        if "fallback_cost" not in each
    )
    return [
        f"No fallback cost is given for {counted(waiting, 'part')}. So a customer who finds no "
        "stock after the last delivery is assumed to wait, at the backorder cost, until service "
        "ends and the part is bought at its usual price. If such customers are served another "
        "way, set --fallback-cost."
    ] * bool(waiting)


def _parts_below(target: float, table: "pd.DataFrame") -> list[str]:
    low = table[(table.fill_rate < target - _WELL_BELOW) & (table.expected_demand > 0)]
    if low.empty:
        return []
    lowest = low.iloc[low.fill_rate.argmin()]
    way_out = " --max-run-out-chance limits each part's risk." * ("final_order" in table)
    return [
        f"The target is for the whole catalogue. The fill rate is below {target - _WELL_BELOW:.0%} "
        f"for {counted(len(low), 'part')}, and {lowest.fill_rate:.0%} for "
        f"{shown(lowest.part)}.{way_out}"
    ]


def _stock_by_year(
    times: Floats, results: list[dict[str, Any] | InputError], calendar: Calendar
) -> list[dict[str, Any]]:
    planned = [figures for figures in results if isinstance(figures, dict)]
    return [
        {
            "date": calendar.label(time),
            "expected_stock": float(sum(each["stock"][k] for each in planned)),
            "stock_value": float(sum(each["stock"][k] * each["unit_cost"] for each in planned)),
        }
        for k, time in enumerate(times)
    ]
