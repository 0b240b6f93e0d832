"""Rough sizes of a problem's costs, by which to judge what is too rare or too small to matter."""

from fpopt._model.problem import Problem

LEAST_TAIL = 1e-20  # No chance below this is ever followed.


def unit_scale(problem: Problem) -> float:
    """About what one unit costs if all goes well: its price, and holding it throughout."""
    return problem.unit_cost + problem.holding_cost * problem.horizon


def dearest_shortage(problem: Problem) -> float:
    """About the most that one unit too few can cost."""
    terms = problem.terms
    price = max(terms.late_price.highest, terms.fallback_price.highest, terms.switch_price.highest)
    return price + problem.setup_cost + problem.backorder_cost * problem.horizon
