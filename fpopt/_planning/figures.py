"""One part's row of a plan."""

import math
from typing import Any, NamedTuple

import numpy as np

from fpopt._engines.breakdown import Evaluation
from fpopt._planning.buys import Buys, single_buys
from fpopt._planning.case import Case
from fpopt._planning.last_order import LastOrder
from fpopt._planning.notes import TOO_LARGE
from fpopt._planning.orders import decide, demand_range, rough_optimum
from fpopt._support.compiled import Floats, Ints
from fpopt._support.notices import collected

RISK_DATED = 0.1  # The chance of having run out whose date a row gives
_LARGE_UNIT = 10
_DRIVES = 0.1  # A minimum or a pack drives an order that it changes by more than this share.


class Outcome(NamedTuple):
    """Today's order and levels, and the last order in each state that it can meet."""

    order: int
    reorder_level: float
    order_up_to: int
    last: LastOrder
    last_orders: Ints


def part_figures(year_ends: Floats | None, case: Case) -> dict[str, Any]:
    """year_ends: if the plan is for a last-time buy, the times at which the stock is wanted."""
    with collected() as notes:
        buys, (low, high) = single_buys(case), demand_range(case)
        if year_ends is None:
            order, s, up_to, cost, fill_rate, _ = decide(case)
            figures = {"expected_cost": cost, "fill_rate": fill_rate}
        else:
            order, s, up_to, last, last_orders = outcome_of(case, buys)
            figures = _last_order_figures(last, last_orders, year_ends) | case.inputs
    if case.unit > 1:
        cause = TOO_LARGE if case.unit >= _LARGE_UNIT else ""
        notes.append(f"{cause}planned in units of {case.unit:,}")
    notes += _lot_notes(case, buys, order) + _risk_notes(case, buys, figures)
    return (case.forecast.fields | figures) | {
        "expected_demand": case.unit * case.problem.expected_demand,
        "order_now": order,
        "reorder_level": s if math.isfinite(s) else None,
        "order_up_to": up_to if math.isfinite(s) else None,
        "last_time_buy": buys.quantities[buys.chosen],
        "last_time_buy_cost": buys.costs[buys.chosen],
        "dispersion": case.forecast.dispersion,
        "notes": case.forecast.notes + notes,
        "order_value": order * case.fields["unit_cost"],
        "demand_low": low,
        "demand_high": high,
        "planning_unit": case.unit,
        "demand_size": case.forecast.mean_size,
        "size_table": str(case.forecast.sizes),
    }


def outcome_of(case: Case, buys: Buys) -> Outcome:
    if case.last_order_at > 0:
        today = decide(case)
        last = LastOrder(case, today.policy)
        orders = last.optimal_orders
        if case.most_risk is not None:
            orders = last.raised(orders, case.most_risk)
        return Outcome(today.order, today.reorder_level, today.order_up_to, last, orders)

    gives_up = case.problem.terms.may_give_up_stock
    last = LastOrder(case, rough_optimum(case.problem).policy if gives_up else None)
    order, (s, up_to) = int(buys.quantities[buys.chosen]), buys.levels
    if order:  # A budget, a limit or a pack may have changed it, so let the levels describe it.
        s, up_to = min(max(s, case.stock), case.stock + order - 1), case.stock + order
    return Outcome(order, s if order else min(s, case.stock - 1), up_to, last, np.array([[order]]))


def _last_order_figures(last: LastOrder, orders: Ints, year_ends: Floats) -> dict[str, Any]:
    case, result = last.case, last.evaluation(orders)
    leftover = case.unit * result.leftover
    figures = {
        "expected_cost": result.cost,
        "fill_rate": result.fill_rate,
        "run_out_chance": result.run_out_chance,
        "expected_leftover": leftover,
        "leftover_value": leftover * case.fields["unit_cost"],
        **_cost_split(result),
    }
    is_served = year_ends <= case.fields["horizon"]
    figures["stock"] = np.append(
        last.expected_stock(orders, year_ends[is_served]), 0 * year_ends[~is_served]
    )
    if result.run_out_chance >= RISK_DATED:
        figures["run_out_time"] = last.run_out_time(orders, RISK_DATED)
    if "last_order_time" in case.fields:
        low, high = last.quantiles(orders, 0.05, 0.95)
        fewer = np.floor(0.9 * orders / case.pack + 1e-9) * case.pack
        figures |= {
            "final_order": last.expected(orders),
            "final_order_low": low,
            "final_order_high": high,
            "cost_if_10_percent_less": last.evaluation(last.allowed(fewer)).cost,
            "cost_if_10_percent_more": last.evaluation(last.allowed(1.1 * orders - 1e-9)).cost,
        }
    return figures


def _cost_split(result: Evaluation) -> dict[str, float]:
    return {
        "cost_of_purchase": result.purchase,
        "cost_of_holding": result.holding,
        "cost_of_shortage": result.backorder + result.fallback + result.switch,
        "cost_of_the_rest": result.setup + result.disposal + result.repair,
    }


def _lot_notes(case: Case, buys: Buys, order: int) -> list[str]:
    if case.least == 1:
        return []
    is_minimum = case.least > case.pack and order in (0, case.least)
    rule = f"the minimum order of {case.least:,}" if is_minimum else f"the pack of {case.pack:,}"
    if case.last_order_at > 0:
        return [f"{rule} sets today's order"] if order == case.least else []
    s, up_to = buys.levels
    free = up_to - case.stock if case.stock <= s else 0
    if abs(buys.quantities[buys.best] - free) <= _DRIVES * free:
        return []
    return [f"{rule} drives the quantity, which would otherwise be {free:,}"]


def _risk_notes(case: Case, buys: Buys, figures: dict[str, Any]) -> list[str]:
    if not case.may_order and "last_order_time" in case.fields:
        return ["no order can be placed any more"]
    wanted, limit = buys.quantities[buys.wanted], case.most_risk
    if buys.chosen != buys.wanted and limit is not None and buys.risks[buys.chosen] > limit:
        return [
            f"the budget overrules the limit on running out, which needs a last buy of {wanted:,}"
        ]
    if limit is not None and case.last_order_at <= 0 and buys.chosen == buys.wanted != buys.best:
        more = wanted - buys.quantities[buys.best]
        return [f"the limit on running out adds {more:,} to the order"]
    if limit is not None and figures["run_out_chance"] > limit + 1e-6:
        return ["no order can meet the limit on running out"]
    return []
