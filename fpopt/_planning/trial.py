"""One part in a backtest: what each method predicts, what it orders, and what that costs."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from fpopt._engines.breakdown import evaluation_of
from fpopt._engines.simulation.acting import Actions
from fpopt._engines.simulation.arrivals import Paths
from fpopt._engines.simulation.playing import play
from fpopt._model.problem import Problem
from fpopt._planning.buys import single_buys
from fpopt._planning.case import Case
from fpopt._planning.last_order import LastOrder
from fpopt._planning.orders import decide, demand_range
from fpopt._planning.textbook import textbook_levels
from fpopt._support.compiled import Floats, Ints

PLANS = ("Plan", "Poisson plan")
BUYS = ("Last-time buy", "Poisson last-time buy")
TEXTBOOK = "Textbook rule"
METHODS = (*PLANS, *BUYS, TEXTBOOK)


class Prediction(NamedTuple):
    cost: float = math.nan
    fill_rate: float = math.nan
    demand: float = math.nan
    low: float = math.nan
    high: float = math.nan
    run_out_chance: float = math.nan
    leftover: float = math.nan


@dataclass(frozen=True)
class Trial:
    """problem: the part's costs over the holdout, in pieces. sold: its units in each period.

    orders: by method, a row (time, quantity) for each so far.
    """

    problem: Problem
    sold: Ints
    seed: tuple[int, int]
    predictions: dict[str, Prediction] = field(default_factory=dict)
    orders: dict[str, Floats] = field(default_factory=dict)

    def times(self, start: int, end: int) -> Floats:
        """Each unit's, uniform within its period, whatever the other periods sold."""
        return np.concatenate(
            [
                period + np.sort(np.random.default_rng([*self.seed, period]).random(units))
                for period, units in enumerate(self.sold[start:end], start)
            ]
        )

    def position(self, method: str, time: int) -> int:
        return int(
            self.problem.initial_stock + self.orders[method][:, 1].sum() - self.sold[:time].sum()
        )


class Round(NamedTuple):
    """From one plan to the next. `cases`, pooled and Poisson, are forecast from `past` alone."""

    trial: Trial
    cases: list[Case]
    past: Floats
    start: int
    end: int


def after_round(this: Round) -> Trial:
    trial, start = this.trial, this.start
    if start == 0:
        trial = replace(trial, orders={method: np.empty((0, 2)) for method in METHODS})
    predictions, orders, levels = dict(trial.predictions), dict(trial.orders), {}
    changes = _changes(trial.problem, start)
    for plan, buy, first_case in zip(PLANS, BUYS, this.cases, strict=True):
        case = first_case.with_fields(initial_stock=trial.position(plan, start), **changes)
        today = decide(case)
        levels[plan] = today.reorder_level, today.order_up_to
        if start == 0:
            demand = (case.unit * case.problem.expected_demand, *demand_range(case))
            quantity, predictions[buy] = _last_time_buy(case, demand)
            predictions[plan] = Prediction(today.cost, today.fill_rate, *demand)
            orders[buy] = np.array([[0.0, quantity]]) if quantity else orders[buy]
    terms = this.cases[0]  # Costs and lots are the same under either forecast.
    levels[TEXTBOOK] = textbook_levels(this.past, terms.fields)
    times = trial.times(start, this.end)
    for method, (s, up_to) in levels.items():
        new = _orders(terms, s, up_to, trial.position(method, start), start, times)
        orders[method] = np.concatenate((orders[method], new[new[:, 0] <= trial.problem.deadline]))
    return replace(trial, predictions=predictions, orders=orders)


def outcomes(trial: Trial) -> Floats:
    """By method: its prediction; then the real cost, fill rate, demand, run-out and leftover."""
    times, rows = trial.times(0, len(trial.sold)), []
    paths = Paths(times, np.array([0, len(times)]))
    for method in METHODS:
        orders = Actions.of_orders(paths, 0, *trial.orders[method].T)
        problem = trial.problem.replace(last_order_time=0) if method in BUYS else trial.problem
        met = evaluation_of(play(problem, paths, orders).total)
        predicted = trial.predictions.get(method, Prediction())
        rows.append(
            (*predicted, met.cost, met.fill_rate, len(times), met.run_out_chance, met.leftover)
        )
    return np.array(rows)


def _changes(problem: Problem, start: int) -> dict[str, Any]:
    """What the passing of time does to a part's fields."""
    changes: dict[str, Any] = {"unit_cost": problem.late_price} if start else {}
    if problem.last_order_time is not None:
        changes["last_order_time"] = max(problem.last_order_time - start, 0)
    return changes


def _last_time_buy(case: Case, demand: tuple[float, int, int]) -> tuple[int, Prediction]:
    case = case.with_fields(last_order_time=0)
    buys = single_buys(case)
    quantity = int(buys.quantities[buys.chosen])
    result = LastOrder(case, None).evaluation(np.array([[quantity]]))
    risks = result.run_out_chance, case.unit * result.leftover
    return quantity, Prediction(result.cost, result.fill_rate, *demand, *risks)


def _orders(case: Case, s: float, up_to: int, position: int, start: int, times: Floats) -> Floats:
    """Those that fixed levels cause, each rounded up to a quantity that the supplier sells."""

    def allowed(quantity: float) -> int:
        return max(case.pack * math.ceil(quantity / case.pack), case.least)

    if not math.isfinite(s):
        return np.empty((0, 2))
    first, lot = allowed(up_to - position) if position <= s else 0, allowed(up_to - s)
    later = times[int(position + first - s) - 1 :: lot]  # Units leave one by one, so s is hit.
    orders = np.column_stack((np.append(start, later), np.append(first, np.full(len(later), lot))))
    return orders[orders[:, 1] > 0]
