"""How far the cost of the policy that `solve` found may lie above the true optimum.

This is an estimate, not a proof. The policy's cost is exact, so the question is how low the optimum
could be. The backward sweep's value estimates it, and two grids show how good that estimate is.
"""

from typing import NamedTuple

import numpy as np

from fpopt._engines.breakdown import ALL_PARTS, COSTS, Evaluation
from fpopt._engines.exact.evaluate import Precision, follow
from fpopt._engines.exact.program import Run
from fpopt._model.decision_table import DecisionTable
from fpopt._model.decisions import LevelTable
from fpopt._model.problem import Problem
from fpopt._model.terms import SAME_TIME

# Halving the steps should leave a third of the last change still to come. But decisions wait for a
# grid time, so the value moves unevenly, and rough grids can agree by chance.
_GRID_MARGIN = 2.0
_POLICY_MARGIN, _ROUGH_POLICY_MARGIN = 1.25, 2.0
_ROUGH = 64  # A grid of fewer steps is rough.


class Error(NamedTuple):
    """grid: how far the value may still move on finer grids.

    policy: the distance from that value to the policy's cost. It shows what the policy loses by
        holding its decisions through each step, and by treating rare counts like lower ones.
    timing: what the policy may lose by acting at the wrong grid time; see `_timing_error`.
    rounding: what no refinement can remove.
    """

    grid: float
    policy: float
    timing: float
    rounding: float

    @property
    def total(self) -> float:
        return sum(self)


def estimate_error(
    problem: Problem,
    coarse: Run,
    fine: Run,
    policy: LevelTable | DecisionTable,
    evaluation: Evaluation,
    precision: Precision,
) -> Error:
    size = sum(abs(getattr(evaluation, part)) for part in ALL_PARTS)
    timing = 0.0
    if _time_causes_decisions(problem):
        timing = _timing_error(problem, policy, fine, evaluation.cost, precision)
    margin = _ROUGH_POLICY_MARGIN if len(fine.times) < _ROUGH else _POLICY_MARGIN
    return Error(
        grid=grid_error(coarse, fine),
        policy=margin * abs(evaluation.cost - fine.value),
        timing=timing,
        rounding=precision.accuracy / 10 * size
        + 1e-11 * (fine.scale + problem.backorder_cost * problem.horizon),
    )


def grid_error(coarse: Run, fine: Run) -> float:
    return _GRID_MARGIN * abs(fine.value - coarse.value)


def _time_causes_decisions(problem: Problem) -> bool:
    """Whether it can become best to act through the mere passing of time, with no customer."""
    terms = problem.terms
    moves = problem.rate_curve.rises or not terms.late_price.is_fixed or terms.may_give_up_stock
    return moves and terms.review_period is None


def _timing_error(
    problem: Problem,
    policy: LevelTable | DecisionTable,
    run: Run,
    cost: float,
    precision: Precision,
) -> float:
    """The most that the cost changes when the decisions change half a step sooner or later.

    Two grids may have the same time nearest to the best one for an order, and so hide its loss.
    """
    starts, times, terms = policy.starts, run.times, problem.terms
    # A change that belongs at a jump or a deadline is already in its place.
    edges, moments = problem.rate_curve.edges, run.steps.starts[run.steps.lengths == 0]
    pinned = np.concatenate((edges, edges - problem.lead_time, terms.price_edges, moments))
    pinned, slack = np.sort(pinned), SAME_TIME * problem.horizon
    is_pinned = pinned.searchsorted(starts - slack) < pinned.searchsorted(starts + slack, "right")
    is_free = np.isin(starts, times[1:-1]) & ~is_pinned
    change = 0.0
    for side in (-1, 1) if is_free.any() else ():
        neighbours = times[times.searchsorted(starts[is_free]) + side]
        moved = starts.copy()
        moved[is_free] = (starts[is_free] + neighbours) / 2
        shifted = policy.with_starts(np.maximum.accumulate(moved))
        tally = follow(problem, problem.customers, shifted, precision).tally
        change = max(change, abs(tally[:COSTS].sum() - cost))
    return change
