"""The simulator's second half: the stock and the costs that customers and actions lead to."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fpopt._engines.breakdown import (
    BACKORDER,
    COSTS,
    DEMAND,
    DISPOSAL,
    FALLBACK,
    HOLDING,
    LEFT_OVER,
    ORDERS,
    PURCHASE,
    REPAIR,
    RUN_OUT,
    SETUP,
    SWITCHED,
    TALLIES,
    UNFILLED,
)
from fpopt._engines.simulation.acting import Actions
from fpopt._engines.simulation.arrivals import Paths
from fpopt._model.bands import ORDER, SWITCH
from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats, Ints, kernel

_CLEAR, _END = -1, -2  # Events beside the policy's actions: the time F, and the horizon


class Played(NamedTuple):
    """Each path's cost and tally, and the sum of the tallies."""

    costs: Floats
    tallies: Floats
    total: Floats


class _Setting(NamedTuple):
    stock: float
    lead_time: float
    horizon: float
    last_delivery: float
    fallback_from: float
    discount_rate: float
    holding: float
    backorder: float
    setup: float
    disposal: float
    repair: float
    settlement_price: float
    clearing_price: float


class _Customers(NamedTuple):
    """The two prices are those at each customer's time; they are empty if they never apply."""

    times: Floats
    units: Floats
    from_stock: Floats
    fallback_prices: Floats
    switch_prices: Floats


class _Shelf(NamedTuple):
    """The net stock at `clock`, and the stock-time on hand and owed so far. Time is discounted."""

    stock: float
    clock: float
    held: float
    owed: float


def play(problem: Problem, paths: Paths, actions: Actions) -> Played:
    terms, times = problem.terms, paths.times
    setting = _Setting(
        float(problem.initial_stock),
        problem.lead_time,
        problem.horizon,
        terms.last_delivery,
        terms.fallback_from,
        problem.discount_rate,
        problem.holding_cost,
        problem.backorder_cost,
        problem.setup_cost,
        problem.disposal_cost,
        problem.repair_cost,
        problem.late_price,
        float(terms.fallback_price(min(terms.fallback_from, problem.horizon))),
    )
    units = paths.units
    customers = _Customers(
        times,
        units,
        units if paths.repaired is None else paths.from_stock,
        terms.fallback_price(times if terms.has_fallback else times[:0]),
        terms.switch_price(times if terms.may_switch else times[:0]),
    )
    count = len(paths.offsets) - 1
    played = Played(np.zeros(count), np.zeros((count, TALLIES)), np.zeros(TALLIES))
    prices = terms.price(actions.records["time"])
    _play(setting, customers, paths.offsets, actions.records, actions.offsets, prices, *played)
    return played


@kernel
def _play(
    setting: _Setting,
    customers: _Customers,
    path_offsets: Ints,
    actions: NDArray[np.void],
    action_offsets: Ints,
    prices: Floats,
    costs: Floats,
    tallies: Floats,
    total: Floats,
) -> None:
    """Go from event to event, and serve the customers who come in between."""
    times, units, from_stock, fallback_prices, switch_prices = customers
    alpha = setting.discount_rate
    for path in range(len(costs)):
        tally, customer, last_customer = tallies[path], path_offsets[path], path_offsets[path + 1]
        action, last_action = action_offsets[path], action_offsets[path + 1]
        shelf, is_cleared, has_switched = _Shelf(setting.stock, 0.0, 0.0, 0.0), False, False
        event, demand = ORDER, 0.0
        while event != _END:
            # The next event. `seen` is the first customer after it, if its time does not say.
            event, due, seen = _END, setting.horizon, last_customer
            if action < last_action:
                event, due, seen = _effect_of(actions[action], setting, last_customer)
            if not is_cleared and _follows_clearing(event, due, setting):
                event, due = _CLEAR, setting.fallback_from

            while customer < seen and times[np.uint64(customer)] <= due:
                at = np.uint64(customer)  # numba then need not check for a negative index.
                t, wanted, taken = times[at], units[at], from_stock[at]
                shelf = _after_waiting(shelf, t, alpha)
                if has_switched:
                    taken = 0.0
                    tally[SWITCHED] += _discount(t, alpha) * switch_prices[at] * wanted
                    _count_shortage(tally, setting, t, wanted, is_cleared)
                elif taken == 0:
                    tally[REPAIR] += _discount(t, alpha) * setting.repair * wanted
                elif taken > shelf.stock:
                    short = taken - max(shelf.stock, 0.0)
                    _count_shortage(tally, setting, t, short, is_cleared)
                    if is_cleared:
                        taken -= short
                        tally[FALLBACK] += _discount(t, alpha) * fallback_prices[at] * short
                shelf = _with_stock(shelf, shelf.stock - taken)
                demand, customer = demand + wanted, customer + 1

            shelf = _after_waiting(shelf, due, alpha)
            if event == _CLEAR:
                stock, is_cleared = _clear(tally, setting, shelf.stock), True
            elif event == _END:
                stock = _settle(tally, setting, shelf.stock)
            else:
                stock = _take_action(tally, setting, shelf.stock, actions[action], prices[action])
                action, has_switched = action + 1, has_switched or event == SWITCH
            shelf = _with_stock(shelf, stock)

        tally[HOLDING], tally[DEMAND] = setting.holding * shelf.held, demand
        tally[BACKORDER] = setting.backorder * shelf.owed
        for entry in range(TALLIES):
            total[entry] += tally[entry]
        cost = 0.0
        for entry in range(COSTS):
            cost += tally[entry]
        costs[path] = cost


@kernel
def _effect_of(action: Any, setting: _Setting, last_customer: int) -> tuple[int, float, int]:
    """An action as an event: what it is, when it reaches the shelf, and `seen`."""
    if action.action == ORDER and setting.lead_time > 0 and action.time >= 0:
        due = min(action.time + setting.lead_time, setting.horizon, setting.last_delivery)
        return action.action, due, last_customer
    return action.action, max(action.time, 0.0), action.seen


@kernel
def _follows_clearing(event: int, due: float, setting: _Setting) -> bool:
    """At F itself, only a delivery comes before the backlog is cleared."""
    return due > setting.fallback_from or (due == setting.fallback_from and event != ORDER)


@kernel
def _after_waiting(shelf: _Shelf, t: float, alpha: float) -> _Shelf:
    stock, clock, held, owed = shelf
    now = _discounted_time(t, alpha)
    if stock >= 0:
        return _Shelf(stock, now, held + stock * (now - clock), owed)
    return _Shelf(stock, now, held, owed - stock * (now - clock))


@kernel
def _with_stock(shelf: _Shelf, stock: float) -> _Shelf:
    return _Shelf(stock, shelf.clock, shelf.held, shelf.owed)


@kernel
def _count_shortage(
    tally: Floats, setting: _Setting, t: float, units: float, is_cleared: bool
) -> None:
    tally[UNFILLED] += units
    if is_cleared and t >= setting.last_delivery:
        tally[RUN_OUT] = 1


@kernel
def _take_action(
    tally: Floats, setting: _Setting, stock: float, action: Any, price: float
) -> float:
    """Receive an order, or give up stock. Returns the stock, as do the next two."""
    if action.action == ORDER:
        _pay_for_order(tally, setting, action.time, action.units, price)
        return stock + action.units
    given_up = min(action.units, stock)
    _pay_for_disposal(tally, setting, max(action.time, 0.0), given_up)
    return stock - given_up


@kernel
def _clear(tally: Floats, setting: _Setting, stock: float) -> float:
    """At F, the backlog goes to the fallback."""
    if stock < 0:
        discount = _discount(setting.fallback_from, setting.discount_rate)
        tally[FALLBACK] -= discount * setting.clearing_price * stock
        tally[RUN_OUT] = setting.fallback_from >= setting.last_delivery
    return max(stock, 0.0)


@kernel
def _settle(tally: Floats, setting: _Setting, stock: float) -> float:
    """At H, the supplier fills a backlog, and what is left is disposed of."""
    if stock < 0:
        _pay_for_order(tally, setting, setting.horizon, -stock, setting.settlement_price)
        tally[RUN_OUT] = 1
    else:
        _pay_for_disposal(tally, setting, setting.horizon, stock)
    return 0.0


@kernel
def _pay_for_disposal(tally: Floats, setting: _Setting, t: float, units: float) -> None:
    tally[DISPOSAL] += _discount(t, setting.discount_rate) * setting.disposal * units
    tally[LEFT_OVER] += units


@kernel
def _pay_for_order(tally: Floats, setting: _Setting, t: float, units: float, price: float) -> None:
    discount = _discount(max(t, 0.0), setting.discount_rate)
    tally[ORDERS] += 1
    tally[SETUP] += discount * setting.setup
    tally[PURCHASE] += discount * price * units


@kernel
def _discount(t: float, alpha: float) -> float:
    return math.exp(-alpha * t) if alpha else 1.0


@kernel
def _discounted_time(t: float, alpha: float) -> float:
    """The integral of the discount factor from 0 to t."""
    return -math.expm1(-alpha * t) / alpha if alpha else t
