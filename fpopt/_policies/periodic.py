"""Any policy under periodic review."""

from dataclasses import dataclass, replace

import numpy as np

from fpopt._model.decision_table import DecisionTable
from fpopt._model.decisions import LevelTable, Policy, Reviews, decisions_of
from fpopt._model.extent import Extent
from fpopt._model.problem import Problem
from fpopt._model.terms import MAX_REVIEWS, SAME_TIME, multiples
from fpopt._support.errors import InputError, positive, shown


@dataclass(frozen=True)
class Periodic:
    """`policy`, asked only for its first instalment and at the times 0, `every`, 2 · `every`, …

    The policy plans as it always does: it is not told of the reviews. To find the best policy
    under periodic review, give the problem a `review_period` and solve that.

    >>> monthly = Periodic(fpopt.Levels(8, 30), every=1 / 12)
    """

    policy: Policy
    every: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "every", positive("every", self.every))
        if isinstance(self.policy, str):
            from fpopt._policies.names import as_policy  # That module names this class too.

            object.__setattr__(self, "policy", as_policy(self.policy))

    def decisions(self, problem: Problem) -> LevelTable | DecisionTable:
        return self.decisions_within(problem, Extent(problem.customers))

    def decisions_within(self, problem: Problem, extent: Extent) -> LevelTable | DecisionTable:
        if problem.horizon / self.every > MAX_REVIEWS:
            raise InputError(
                f"every is {shown(self.every)}, which gives over {MAX_REVIEWS:,} reviews; "
                "lengthen it"
            )
        times = multiples(self.every, problem.horizon)
        times[np.abs(times - problem.deadline) <= SAME_TIME * problem.horizon] = problem.deadline
        table = decisions_of(self.policy, problem, replace(extent, reviews=times))
        if isinstance(table, Reviews):
            raise InputError(
                f"{type(self.policy).__name__} chooses its own reviews, so it cannot be Periodic"
            )
        return table.only_at(times)
