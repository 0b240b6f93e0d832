"""One path, event by event, for a reader to follow."""

import math
from typing import Any, NamedTuple

import numpy as np

from fpopt._engines.simulation.acting import Actions
from fpopt._engines.simulation.arrivals import Paths
from fpopt._model.bands import DISPOSE, ORDER, SWITCH
from fpopt._model.problem import Problem

_NAMES = {ORDER: "order", SWITCH: "switch", DISPOSE: "disposal"}
_COLUMNS = ("time", "event", "quantity", "net_stock", "position", "cost_so_far")


class _Event(NamedTuple):
    """Events sort by time, then by the customers before them, then by `turn`."""

    time: float
    seen: float
    turn: int
    name: str
    units: int


def event_log(problem: Problem, path: Paths, actions: Actions) -> dict[str, Any]:
    """Columns with a row an event, and the state and the cost so far after it."""
    ledger = _Ledger(problem)
    ledger.write(0 - problem.lead_time if problem.first_instalment else 0.0, "start", 0)
    for event in sorted(_events(problem, path, actions)):
        ledger.book(event.time, event.name, event.units)
    ledger.book(problem.horizon, "settlement" if ledger.stock < 0 else "end", abs(ledger.stock))
    columns = zip(*ledger.rows, strict=True)
    return {name: np.array(column) for name, column in zip(_COLUMNS, columns, strict=True)}


def _events(problem: Problem, path: Paths, actions: Actions) -> list[_Event]:
    terms, events = problem.terms, []
    customers = zip(path.times.tolist(), path.units, path.from_stock, strict=True)
    for number, (t, units, from_stock) in enumerate(customers):
        events.append(_Event(t, number + 0.5, 0, "demand" if from_stock else "repair", int(units)))
    seen_by_clearing = len(path.times)
    for t, action, units, seen in actions.records.tolist():
        events.append(_Event(t, seen, 0 if action == ORDER else 3, _NAMES[action], int(units)))
        if action == ORDER:
            is_delayed = problem.lead_time > 0 and t >= 0
            due = min(t + problem.lead_time, terms.last_delivery)
            events.append(_Event(due, math.inf if is_delayed else seen, 1, "arrival", int(units)))
        if t >= terms.fallback_from and (action != ORDER or t > terms.fallback_from):
            seen_by_clearing = min(seen_by_clearing, seen)
    if terms.has_fallback:
        events.append(_Event(terms.fallback_from, seen_by_clearing, 2, "clearing", 0))
    # At F a delivery comes before the clearing, and so before whatever follows that.
    return [
        event._replace(seen=min(event.seen, seen_by_clearing))
        if event.name == "arrival" and event.time == terms.fallback_from
        else event
        for event in events
    ]


class _Ledger:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.rows = problem, list[tuple[Any, ...]]()
        self.stock = self.position = problem.initial_stock
        self.cost, self.now = 0.0, 0.0
        self.is_cleared = self.has_switched = False

    def write(self, t: float, name: str, units: int) -> None:
        self.rows.append((t, name, units, self.stock, self.position, self.cost))

    def book(self, t: float, name: str, units: int) -> None:
        problem, terms = self.problem, self.problem.terms
        self._pass_time(max(t, 0.0))
        match name:
            case "demand" | "repair" if self.has_switched:
                name = "demand after switch"
                self._pay(units * terms.switch_price(t))
            case "repair":
                self._pay(units * problem.repair_cost)
            case "demand":
                self._move(-units)
            case "order":
                self._pay(problem.setup_cost + units * terms.price(t))
                self.position += units
            case "arrival":
                self.stock += units
            case "settlement":
                self._pay(problem.setup_cost + units * problem.late_price)
                self._move(units)
            case "disposal" | "switch" | "end":
                self._pay(units * problem.disposal_cost)
                self._move(0 if name == "end" else -units)
                self.has_switched = name == "switch"
            case "clearing":
                self.is_cleared = True
        if name != "clearing":
            self.write(t, name, units)
        if self.is_cleared and (short := -self.stock) > 0:
            self._pay(short * terms.fallback_price(t))
            self._move(short)
            self.write(t, "fallback", short)

    def _move(self, units: int) -> None:
        self.stock, self.position = self.stock + units, self.position + units

    def _pay(self, amount: Any) -> None:
        self.cost += float(amount) * math.exp(-self.problem.discount_rate * self.now)

    def _pass_time(self, t: float) -> None:
        problem, length = self.problem, t - self.now
        if alpha := problem.discount_rate:
            length = -math.expm1(-alpha * length) / alpha
        rate = problem.holding_cost if self.stock > 0 else problem.backorder_cost
        self._pay(rate * abs(self.stock) * length)
        self.now = t
