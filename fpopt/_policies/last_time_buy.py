"""One order for the whole final phase: what a planner does who will not reorder."""

from dataclasses import dataclass

from fpopt._engines.exact.solve import solve_until
from fpopt._model.decision_table import DecisionTable
from fpopt._model.decisions import NEVER, LevelTable
from fpopt._model.problem import Problem

_TOLERANCE = 1e-4


@dataclass(frozen=True)
class LastTimeBuy:
    """The best single order, or none: the first instalment, or an order at 0 if there is none.

    It then makes the best use of early disposal and the switch, where the problem has them.
    """

    def decisions(self, problem: Problem) -> LevelTable | DecisionTable:
        last_order = NEVER if problem.first_instalment or problem.deadline < 0 else 0.0
        return solve_until(problem, last_order, _TOLERANCE).policy
