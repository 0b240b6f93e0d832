"""How plans made from a history's early periods would have fared in its last ones."""

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fpopt._model.problem import Problem
from fpopt._planning.budget import keep_to_budget
from fpopt._planning.calendar import Calendar
from fpopt._planning.case import Case
from fpopt._planning.cases import Method, Model, catalogue_of
from fpopt._planning.forecasting.forecast import Past
from fpopt._planning.installed_base import fleets_of
from fpopt._planning.orders import decide
from fpopt._planning.scores import by_kind, calibration, kind_of, scores, verdict
from fpopt._planning.settings import (
    OWN_FORECAST,
    check_complete,
    checked_settings,
    part_fields,
    with_times,
)
from fpopt._planning.target import checked_target, meet_target
from fpopt._planning.trial import Round, Trial, after_round, outcomes
from fpopt._planning.workers import for_each_part
from fpopt._reading.part import Part
from fpopt._reading.read import History, read_history
from fpopt._reading.sales.lives import zeros_before_launch
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, counted, number, whole
from fpopt._support.parallel import check_jobs

if TYPE_CHECKING:
    import pandas as pd

    from fpopt._reading.read import Source

_NOT_REPLAYED = ("review_period", "early_disposal", "switch_cost", "repair_share", *OWN_FORECAST)
# These say nothing of the holdout's start.
_OF_TODAY = ("horizon", "initial_stock", "on_order", "backlog", "reserved", *_NOT_REPLAYED)
_MAX_UNITS = 10**7


def backtest(
    history: "History | Source",
    holdout: int = 24,
    every: int = 3,
    *,
    target_fill_rate: float | str | None = None,
    budget: float | None = None,
    installed_base: "Source | None" = None,
    keep_one_offs: bool = False,
    seed: int = 0,
    n_jobs: int | None = None,
    **settings: Any,
) -> "pd.DataFrame":
    """How plans made from a history's early periods would have fared in its last ones.

    history: a path, a DataFrame, or what `read_history` returned.
    holdout: the last periods, which are the horizon.
    every: the periods between plans. Each plan's s and S are followed until the next.
    target_fill_rate: sets one backorder cost for all methods, that of the first default plan.
    seed: places each unit within its period.
    budget, installed_base, keep_one_offs, n_jobs, settings: as for `plan`. A part's own horizon,
        stock, open orders and forecast are today's, so they are not used.

    Returns a DataFrame with a row a method: its predicted and realised cost a part, fill rate,
    share of parts that run out, and leftover. Predictions are the first plan's. Its `attrs` hold
    the same by `kinds` of part, a `verdict`, and the parts `left_out` by their reason.

    >>> sales = pd.DataFrame([[3, 1, 4, 1, 5, 2, 2, 6]], ["seal"], range(1, 9))
    >>> costs = {"lead_time": 1, "unit_cost": 10, "holding_cost": 0.2, "backorder_cost": 20}
    >>> fpopt.backtest(sales, holdout=2, **costs).method[0]
    'Plan'
    """
    import pandas as pd

    check_jobs(n_jobs)
    holdout, every = whole("holdout", holdout, 1), whole("every", every, 1)
    seed, common = whole("seed", seed, 0, 2**128), _common_settings(settings, holdout)
    target = None if target_fill_rate is None else checked_target(target_fill_rate, common)
    budget = None if budget is None else number("budget", budget)
    if target:
        common["backorder_cost"] = 0.0  # Until the search sets it
    history = history if isinstance(history, History) else read_history(history)
    calendar = Calendar.of(history)  # A date counts from the holdout's start.
    common = with_times(common, calendar._replace(last=calendar.last - holdout))
    check_complete(common.keys() | history.fields)
    sales, period = _sales_as_written(history), history.period
    known = sales.shape[1] - holdout
    if known < 1:
        raise InputError(
            f"holdout is {holdout}, but the history has {counted(sales.shape[1], period)}; "
            "hold out fewer, so that some are left to plan from"
        )
    parts, fleets = [*map(_without_today, history.parts)], fleets_of(installed_base, history)

    def cases_at(start: int, model: Model) -> list[Case | InputError]:
        fields = common | {"horizon": holdout - start}
        past = Past(_before(sales, known + start), period, list(history.sales.columns))
        then = [fleet and fleet.since(start - holdout) for fleet in fleets]
        cases = catalogue_of(parts, past, then, fields, Method(model, keep_one_offs), n_jobs).cases
        return cases if start or budget is None else keep_to_budget(budget, cases, n_jobs).cases

    found = {}
    if target:
        search = meet_target(target, parts, cases_at(0, "pooled"), _fill, n_jobs)
        found["backorder_cost"] = common["backorder_cost"] = search.found["backorder_cost"]
    trials = [_trial(part, sales[i], common, (seed, i)) for i, part in enumerate(parts)]
    starts = range(0, holdout, every)
    for count, start in enumerate(starts, 1):
        _check_some_are_left(trials)
        catalogues = [cases_at(start, "pooled"), cases_at(start, "poisson")]
        rounds = [
            _round(trial, [x[i] for x in catalogues], past, start, every)
            for i, (trial, past) in enumerate(
                zip(trials, _before(sales, known + start), strict=True)
            )
        ]
        trials = for_each_part(after_round, rounds, n_jobs, f"Plan {count} of {len(starts)}")
    _check_some_are_left(trials)
    judged = np.array([outcomes(trial) for trial in trials if isinstance(trial, Trial)])
    table = pd.DataFrame(scores(judged))
    table.insert(2, "parts_left_out", len(trials) - len(judged))
    table.attrs |= {"notes": history.notes, "left_out": _reasons(trials)} | found
    table.attrs["calibration"] = calibration(judged)
    pasts = zip(trials, _before(sales, known), strict=True)
    kinds = [kind_of(past) for trial, past in pasts if isinstance(trial, Trial)]
    table.attrs["kinds"] = by_kind(judged, kinds)
    table.attrs["verdict"] = verdict(table.to_dict("records"))
    return table


def _common_settings(settings: dict[str, Any], holdout: int) -> dict[str, Any]:
    common = {"horizon": holdout} | checked_settings(settings)
    if unplayed := [name for name in _NOT_REPLAYED if common.get(name)]:
        raise InputError(f"a backtest cannot replay {' or '.join(unplayed)}; leave it out")
    late_price = common.get("late_unit_cost")
    if isinstance(late_price, str) and not late_price.endswith("%"):
        raise InputError("a backtest needs late_unit_cost to be a number")
    if (horizon := str(common["horizon"]).removesuffix(".0")) != str(holdout):
        raise InputError(
            f"horizon is {horizon}, but a backtest's horizon is its holdout, "
            f"{holdout}; set holdout, and leave horizon out"
        )
    return common


def _sales_as_written(history: History) -> Floats:
    """The reader knows a launch by the sales after it, which an earlier plan must not see."""
    sales = history.sales.to_numpy(dtype=float, copy=True)
    for sold, part in zip(sales, history.parts, strict=True):
        sold[part.zeros_left_out] = 0
    return sales


def _before(sales: Floats, end: int) -> Floats:
    past = sales[:, :end]
    return np.where(zeros_before_launch(past), np.nan, past)


def _fill(case: Case) -> dict[str, Any]:
    return {"expected_demand": case.expected_demand, "fill_rate": decide(case).fill_rate}


def _without_today(part: Part) -> Part:
    values = {name: value for name, value in part.values.items() if name not in _OF_TODAY}
    return replace(part, values=values, arrivals=[])


def _trial(
    part: Part, sales: Floats, common: dict[str, Any], seed: tuple[int, int]
) -> Trial | InputError:
    past, later = np.split(sales, [-int(common["horizon"])])
    if part.faults:
        return InputError("a fault in the file, which a plan's notes name")
    if part.is_superseded:
        return InputError("superseded, so the successor has the sales")
    if np.isnan(later).any():
        return InputError("a held-out period is missing")
    if np.isnan(past).all():
        return InputError("no record before the holdout")
    if later.sum() > _MAX_UNITS:
        return InputError(f"over {_MAX_UNITS:,} units to replay")
    try:
        problem = Problem(demand=0, first_instalment=False, **part_fields(part, common))
    except InputError as error:
        return error
    # Fractions of a unit are carried to the next period.
    return Trial(problem, np.diff(later.cumsum().round(), prepend=0).astype(int), seed)


def _round(
    trial: Trial | InputError,
    cases: list[Case | InputError],
    past: Floats,
    start: int,
    every: int,
) -> Round | InputError:
    """A part that one method cannot plan is left out of all, so that the rows stay paired."""
    if isinstance(trial, InputError):
        return trial
    for case in cases:
        if isinstance(case, InputError):
            return case
    return Round(
        trial, [case for case in cases if isinstance(case, Case)], past, start, start + every
    )


def _reasons(trials: list[Trial | InputError]) -> dict[str, int]:
    return dict(Counter(str(t) for t in trials if isinstance(t, InputError)).most_common())


def _check_some_are_left(trials: list[Trial | InputError]) -> None:
    if not any(isinstance(trial, Trial) for trial in trials):
        reason, count = next(iter(_reasons(trials).items()))
        raise InputError(f"no part can be backtested. {counted(count, 'part')}: {reason}")
