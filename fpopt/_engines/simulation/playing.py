"""The simulator's second half: the stock and the costs that customers and actions lead to."""

import math
from typing import NamedTuple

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
        stock, clock, is_cleared, has_switched = setting.stock, 0.0, False, False
        held = owed = demand = unfilled = 0.0
        event = ORDER
        while event != _END:
            # The next event. `seen` is the first customer after it, if its time does not say.
            event, due, seen = _END, setting.horizon, last_customer
            if action < last_action:
                event, due = actions[action].action, actions[action].time
                if event == ORDER and setting.lead_time > 0 and due >= 0:
                    due = min(due + setting.lead_time, setting.horizon, setting.last_delivery)
                else:
                    due, seen = max(due, 0.0), actions[action].seen
            if not is_cleared and (
                due > setting.fallback_from or (due == setting.fallback_from and event != ORDER)
            ):
                event, due = _CLEAR, setting.fallback_from

            while customer < seen and times[customer] <= due:
                t, wanted = times[customer], from_stock[customer]
                now = _discounted_time(t, alpha)
                held += max(stock, 0.0) * (now - clock)
                owed += max(-stock, 0.0) * (now - clock)
                clock = now
                demand += units[customer]
                short = max(wanted - max(stock, 0.0), 0.0)
                if has_switched:
                    short = units[customer]
                    tally[SWITCHED] += _discount(t, alpha) * switch_prices[customer] * short
                elif wanted == 0:
                    tally[REPAIR] += _discount(t, alpha) * setting.repair * units[customer]
                elif is_cleared and short > 0:
                    tally[FALLBACK] += _discount(t, alpha) * fallback_prices[customer] * short
                    stock = 0.0
                else:
                    stock -= wanted
                if is_cleared and short > 0 and t >= setting.last_delivery:
                    tally[RUN_OUT] = 1
                unfilled += short
                customer += 1

            now = _discounted_time(due, alpha)
            held += max(stock, 0.0) * (now - clock)
            owed += max(-stock, 0.0) * (now - clock)
            clock = now
            if event == ORDER:
                placed, bought = actions[action].time, actions[action].units
                _pay_for_order(tally, setting, placed, bought, prices[action])
                stock, action = stock + bought, action + 1
            elif event == _CLEAR:
                if stock < 0:
                    tally[FALLBACK] -= _discount(due, alpha) * setting.clearing_price * stock
                    tally[RUN_OUT] = due >= setting.last_delivery
                stock, is_cleared = max(stock, 0.0), True
            elif event == _END and stock < 0:  # The settlement
                _pay_for_order(tally, setting, due, -stock, setting.settlement_price)
                tally[RUN_OUT] = 1
            else:  # Disposal: by choice, in a switch, or at the end
                given_up = stock if event == _END else min(actions[action].units, stock)
                tally[DISPOSAL] += _discount(due, alpha) * setting.disposal * given_up
                tally[LEFT_OVER] += given_up
                stock, action, has_switched = stock - given_up, action + 1, event == SWITCH

        tally[HOLDING], tally[BACKORDER] = setting.holding * held, setting.backorder * owed
        tally[DEMAND], tally[UNFILLED] = demand, unfilled
        for entry in range(TALLIES):
            total[entry] += tally[entry]
        for entry in range(COSTS):
            costs[path] += tally[entry]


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
