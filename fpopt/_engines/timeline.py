"""What may be done when: a problem's time, cut into steps that each allow certain actions.

A step is an interval, in which the stock is watched all the time, or a *moment*, which has no
length. Reviews are moments, and so are the last chance to order and the time F at which the backlog
is cleared. Every engine gets its steps here. `solve` adds moments of its own in `program.py`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fpopt._model.bands import ACTIONS, DISPOSE, ORDER, STOP, SWITCH
from fpopt._model.problem import Problem
from fpopt._model.terms import SAME_TIME
from fpopt._support.compiled import Floats

# What happens first when several steps start at one time. With no lead time an order arrives at
# once, and at F a delivery comes before the backlog is cleared.
_ORDERING, _GIVING_UP, _INTERVAL = range(3)


class Timeline(NamedTuple):
    """allows: allows[step, action] says whether that action may be taken in the step.

    clears: whether nobody waits in the step, so that a backlog goes to the fallback at once.
    """

    starts: Floats
    ends: Floats
    allows: NDArray[np.bool_]
    clears: NDArray[np.bool_]

    @property
    def lengths(self) -> Floats:
        return self.ends - self.starts


def timeline(
    problem: Problem, times: Floats, last_order: float, moments: ArrayLike = ()
) -> Timeline:
    """The steps from the first of the sorted times to the last, with a new one at each time.

    No order is placed after `last_order`. `moments` are further moments at which to order.
    """
    terms, first, last = problem.terms, times[0], times[-1]
    fallback_from = terms.fallback_from
    is_watched = terms.review_period is None
    if is_watched:
        ordering, reviews = np.append(moments, [fallback_from]), np.array([fallback_from])
    else:
        ordering = reviews = terms.reviews(problem.deadline, fallback_from)
    ordering = ordering[(first <= ordering) & (ordering <= min(last, last_order))]
    giving_up = np.append(reviews, fallback_from)
    # At the very end nothing is cleared: that is left to whatever follows these steps.
    giving_up = giving_up[(max(first, fallback_from) <= giving_up) & (giving_up < last)]

    changes = (last_order, fallback_from - problem.lead_time)
    cuts = np.unique(np.concatenate((times, ordering, giving_up, changes)).clip(first, last))
    kinds_of_step = (np.unique(ordering), np.unique(giving_up), cuts[:-1])
    starts = np.concatenate(kinds_of_step)
    kinds = np.repeat((_ORDERING, _GIVING_UP, _INTERVAL), [len(each) for each in kinds_of_step])
    in_order = starts.argsort(kind="stable")
    starts, kinds = starts[in_order], kinds[in_order]
    ends = np.append(starts, last)[1:]

    is_interval = kinds == _INTERVAL
    clears = (starts > fallback_from) | ((starts == fallback_from) & (kinds != _ORDERING))
    may_order = (kinds == _ORDERING) | (is_interval & is_watched & (starts < last_order))
    may_give_up = clears & (kinds != _ORDERING)
    if not is_watched:
        may_give_up &= ~is_interval & np.isin(starts, reviews)
    allows = np.empty((len(starts), ACTIONS), dtype=bool)
    allows[:, STOP] = allows[:, ORDER] = may_order
    allows[:, SWITCH] = may_give_up & terms.may_switch
    allows[:, DISPOSE] = may_give_up & terms.may_dispose
    if is_watched:  # An order that follows the clearing at F is placed after F, not at it.
        follows = is_interval & may_order & (starts == fallback_from)
        starts[follows] = np.minimum(just_after(problem, fallback_from), ends[follows])
    return Timeline(starts, ends, allows, clears)


def first_instalment_step(problem: Problem) -> Timeline:
    """The one moment before time 0."""
    allows = np.zeros((1, ACTIONS), dtype=bool)
    allows[:, ORDER] = allows[:, STOP] = problem.first_instalment
    moment = np.array([0 - problem.lead_time])
    return Timeline(moment, moment, allows, np.zeros(1, dtype=bool))


def just_after(problem: Problem, t: ArrayLike) -> Floats:
    """When the moment t is over. The moment 0 lasts a little longer, to be readable in a file."""
    return np.maximum(np.nextafter(t, np.inf), SAME_TIME * problem.horizon)
