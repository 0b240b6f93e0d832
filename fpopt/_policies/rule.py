"""A policy that is any function of time, position and customers so far."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fpopt._model.decision_table import DecisionTable
from fpopt._model.extent import Extent
from fpopt._model.problem import Problem
from fpopt._model.terms import SAME_TIME
from fpopt._policies.rule_answers import Answers
from fpopt._policies.rule_table import tabulate
from fpopt._support.compiled import Floats
from fpopt._support.errors import LARGEST, InputError, number, shown

PROBES = 512


@dataclass(frozen=True)
class Rule:
    """Order `function(t, position, customers)` units, at any time.

    function: returns a whole number of units, 0 for no order. t is −L for the first instalment.
        It is much faster if it takes arrays of one length, but it need not.
    changes: the times at which its answers change, if you know them.

    A rule is watched all the time. After an order it is asked again at once, until it answers 0,
    and those quantities make one order.

    It is asked at 512 even steps of time, and each change between them is then found to 1e-11 of
    the horizon. A change that is undone within one step is missed, unless it is among `changes`.
    With `changes`, it is asked only at, beside and midway between those times.

    >>> twelve_at_two = Rule(lambda t, position, customers: np.where(position <= 2, 12, 0))
    """

    function: Callable[[Any, Any, Any], Any]
    changes: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(
                f"function is {shown(self.function)}; it must be a function of "
                "(t, position, customers)"
            )
        if self.changes is None:
            return
        if isinstance(self.changes, str) or not isinstance(self.changes, Iterable):
            raise InputError(f"changes is {shown(self.changes)}; it must be a list of times")
        times = sorted({number("a time in changes", t, -LARGEST) for t in self.changes})
        object.__setattr__(self, "changes", tuple(times))

    def decisions(self, problem: Problem) -> DecisionTable:
        """Its orders in the states that this problem's demand can lead to."""
        return self.decisions_within(problem, Extent(problem.customers))

    def decisions_within(self, problem: Problem, extent: Extent) -> DecisionTable:
        reviews = extent.reviews
        if reviews is None and problem.review_period:
            reviews = problem.terms.reviews(problem.deadline)
        probes = self._probes(problem) if reviews is None else reviews[reviews <= problem.deadline]
        return tabulate(problem, extent, Answers(self.function), probes, is_watched=reviews is None)

    def _probes(self, problem: Problem) -> Floats:
        end = problem.deadline
        if end < 0:
            return np.empty(0)
        if self.changes is None:
            return np.unique(np.linspace(0, end, PROBES + 1))
        given = np.unique(np.clip([0.0, *self.changes, end], 0, end))
        beside = SAME_TIME * problem.horizon
        around = (given - beside, given, given + beside, (given[:-1] + given[1:]) / 2)
        return np.unique(np.concatenate(around).clip(0, end))
