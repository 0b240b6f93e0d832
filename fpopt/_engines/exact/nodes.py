"""The rates and prices that hold at the *nodes*, the few times in each step where a sweep looks.

All money is that of time 0, so discounting is done here and appears nowhere in the sweeps. Whatever
is proportional to the unknown level of demand is given for no customer so far: after n customers it
is 1 + c² n times as much.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fpopt._engines.timeline import Timeline
from fpopt._model.customers import Customers
from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats

_FIELDS = (
    "rate",  # μ(t), customers per unit of time
    "lead_customers",  # Those expected to need stock within a lead time
    "lead_rate",  # The rate of such customers one lead time later
    "stock_weight",  # The discount factor one lead time later; 0 where stock is not charged
    "setup",  # K
    "price",  # Of a unit ordered now
    "disposal",  # Of a unit given up now
    "fallback",  # Of a unit that stock cannot supply now
    "switch",  # Of all demand still to come, after a switch
    "repairs",  # Of all repairs still to come, which a switch saves
    "remaining",  # The units of all demand still to come
    "unserved",  # The customers whom a switch now leaves without stock after the last delivery
)
NODE = np.dtype([(name, float) for name in _FIELDS])
Node = Any  # One record of that type
Nodes = NDArray[np.void]

_INSIDE = 1e-13  # As a share of the horizon
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(5)


def nodes_of(problem: Problem, customers: Customers, steps: Timeline, times: Floats) -> Nodes:
    """`times` has a row for each step and a column for each of its nodes."""
    terms, lead_time = problem.terms, problem.lead_time
    nodes = np.zeros(times.shape, dtype=NODE)
    discount = discount_factor(problem, times)
    nodes["setup"] = discount * problem.setup_cost
    nodes["price"] = discount * terms.price(times)

    # Until F − L, a position is charged for the stock that it leads to one lead time later. That
    # covers the time up to F, from when the stock is charged as it stands.
    later = times + lead_time
    is_charged: np.ndarray | float = 1.0
    if terms.has_fallback:
        middles = (steps.starts + steps.lengths / 2)[:, None]
        later = np.where(middles >= terms.fallback_from, times, later)
        is_charged = (middles >= terms.fallback_from) | (middles + lead_time < terms.fallback_from)
        nodes["fallback"] = discount * terms.fallback_price(times)
        nodes["disposal"] = discount * problem.disposal_cost
    if (steps.ends > steps.starts).any():  # In a moment no customer comes, and no stock is charged.
        now, lead_customers, later_rate = customers.outlook(times, later)
        needing_stock = (1 - customers.repair_share) * is_charged
        nodes["rate"] = now
        nodes["lead_customers"] = needing_stock * lead_customers
        nodes["lead_rate"] = needing_stock * later_rate
        nodes["stock_weight"] = is_charged * discount_factor(problem, later)
    if terms.may_switch:
        _add_switch(nodes, problem, customers, times)
    return nodes


def node_times(problem: Problem, steps: Timeline, shares: Floats) -> Floats:
    """The times at these shares of each step, kept inside it so as to see its side of any jump."""
    lengths = steps.lengths[:, None]
    margin = np.minimum(_INSIDE * problem.horizon, lengths / 4)
    return steps.starts[:, None] + (margin + shares * (lengths - 2 * margin))


def discount_factor(problem: Problem, t: Floats) -> Floats | float:
    return np.exp(-problem.discount_rate * np.maximum(t, 0)) if problem.discount_rate else 1.0


def repair_cost(problem: Problem, customers: Customers) -> float:
    """The cost of all repairs if there is no switch. No other decision changes it."""
    if not problem.repair_share * problem.repair_cost:
        return 0.0
    units = _demand_to_come(problem, customers, np.zeros(1), np.ones_like)[0]
    return problem.repair_share * problem.repair_cost * units


def _add_switch(nodes: Nodes, problem: Problem, customers: Customers, times: Floats) -> None:
    level = customers.level(times)
    to_come = _demand_to_come(problem, customers, times, problem.terms.switch_price)
    nodes["switch"] = level * to_come
    if repair_price := problem.repair_share * problem.repair_cost:
        to_come = _demand_to_come(problem, customers, times, np.ones_like)
        nodes["repairs"] = level * repair_price * to_come
    nodes["remaining"] = level * customers.rate.between(times, problem.horizon)
    since = np.maximum(times, problem.terms.last_delivery)
    nodes["unserved"] = (
        level * customers.rate.between(since, problem.horizon) / customers.sizes.mean
    )


def _demand_to_come(
    problem: Problem, customers: Customers, times: Floats, price: Callable[[Floats], Floats]
) -> Floats:
    """∫ λ(v) price(v) e^(−αv) dv from each time to H, by Gauss–Legendre between all breakpoints."""
    even = np.linspace(0, problem.horizon, 17 + int(2 * problem.discount_rate * problem.horizon))
    breaks = (times.ravel(), even, customers.rate.edges, problem.terms.price_edges)
    edges = np.unique(np.concatenate(breaks))
    halves = np.diff(edges)[:, None] / 2
    v = edges[:-1, None] + halves * (1 + _GAUSS_NODES)
    pieces = (halves * customers.rate(v) * price(v) * discount_factor(problem, v)) @ _GAUSS_WEIGHTS
    from_each_edge = np.append(pieces[::-1].cumsum()[::-1], 0.0)
    return from_each_edge[edges.searchsorted(times)]
