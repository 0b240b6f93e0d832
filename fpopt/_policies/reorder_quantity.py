"""The (r, Q) policy."""

from dataclasses import dataclass

import numpy as np

from fpopt._model.bands import ACTIONS, BOTTOM, ORDER, Bands
from fpopt._model.decision_table import DecisionTable
from fpopt._model.policy_file import MAX_LEVEL
from fpopt._model.problem import Problem
from fpopt._support.errors import whole


@dataclass(frozen=True)
class ReorderQuantity:
    """At or below the position r, order the fewest lots of Q units that lift it above r.

    >>> ReorderQuantity(2, 12)
    ReorderQuantity(r=2, Q=12)
    """

    r: int
    Q: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "r", whole("r", self.r, -MAX_LEVEL, MAX_LEVEL))
        object.__setattr__(self, "Q", whole("Q", self.Q, 1, MAX_LEVEL))

    def decisions(self, problem: Problem) -> DecisionTable:
        """That is ordering up to r + 1, in whole packs of Q."""
        starts = np.array([0 - problem.lead_time, 0.0, problem.horizon * (1 + 1e-9)])
        spans = np.zeros((3, 1, ACTIONS, 2), dtype=np.int32)
        spans[:2, 0, ORDER] = 0, 1
        limits = np.array([[BOTTOM, self.r, self.r + 1]])
        return DecisionTable(starts, Bands(spans, limits, least=self.Q, pack=self.Q))
