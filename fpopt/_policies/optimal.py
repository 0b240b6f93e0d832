"""The optimum as a policy, for wherever it is asked for by name."""

from dataclasses import dataclass

from fpopt._engines.exact.solve import solve
from fpopt._model.decision_table import DecisionTable
from fpopt._model.decisions import LevelTable
from fpopt._model.problem import Problem


@dataclass(frozen=True)
class Optimal:
    def decisions(self, problem: Problem) -> LevelTable | DecisionTable:
        return solve(problem).policy
