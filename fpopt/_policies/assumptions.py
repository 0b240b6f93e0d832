"""The problem as the thesis's heuristics and the rule of thumb see it."""

from fpopt._engines.exact.memo import remembered
from fpopt._model.problem import PLAIN, Problem


def as_plain(problem: Problem) -> Problem:
    """With single units at a known rate, no discounting, and none of the options.

    The rate is that of the demand that repair leaves, and a price that changes is at its mean.
    """
    return problem if problem.is_plain and not problem.has_options else remembered(_plain, problem)


def _plain(problem: Problem) -> Problem:
    changes = dict(PLAIN)
    if problem.repair_share:
        changes["demand"] = problem.rate_curve.scaled(1 - problem.repair_share)
    if not problem.terms.late_price.is_fixed:
        changes["late_unit_cost"] = problem.terms.late_price.mean
    return problem.replace(**changes)
