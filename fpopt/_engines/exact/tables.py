"""From the decisions that a backward sweep records to the table that a user gets."""

import numpy as np

from fpopt._engines.timeline import Timeline, just_after
from fpopt._model.bands import ACTIONS, BOTTOM, DISPOSE, HIGH, LEVEL, LOW, ORDER, SWITCH, Bands
from fpopt._model.decision_table import DecisionTable
from fpopt._model.decisions import NEVER, LevelTable
from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats, Ints

_SLIVER = 1e-9  # As a share of the horizon. In a step this short, rounding error decides.


def table_of(
    problem: Problem, steps: Timeline, tops: Ints, first: Bands, later: Bands, last_order: float
) -> LevelTable | DecisionTable:
    """A table of (s, S) levels if the decisions have that form, and a general one otherwise."""
    starts, spans = rows_of(problem, steps, tops, later)
    first_spans = np.broadcast_to(first.spans + len(later.limits), (1, *spans.shape[1:]))
    starts = np.append(0 - problem.lead_time, starts)
    limits = np.concatenate((later.limits, first.limits))
    bands = Bands(np.concatenate((first_spans, spans)), limits, later.least, later.pack)
    if not _has_level_form(problem, bands):
        return DecisionTable(starts, bands)
    is_in_time = starts <= last_order
    is_in_time[-1], is_in_time[0] = False, True  # The last row only marks the end.
    return LevelTable(level_layers(starts, bands).compress(is_in_time, axis=1), last_order)


def rows_of(
    problem: Problem, steps: Timeline, tops: Ints, bands: Bands
) -> tuple[Floats, np.ndarray]:
    """Each row's start and spans. Moments at one time share a row, and slivers have none."""
    spans = bands.spans.copy()
    for step in np.flatnonzero(tops < spans.shape[1] - 1):  # Greater counts decide like the top.
        spans[step, tops[step] + 1 :] = spans[step, tops[step]]
    _give_up_at_once(steps, spans)
    is_moment = steps.lengths == 0
    follows_moment = np.append(False, is_moment)[:-1]
    for step in np.flatnonzero(is_moment & follows_moment):
        spans[step - 1] = np.maximum(spans[step - 1], spans[step])  # They allow different actions.
    begins = np.nextafter(steps.starts, np.inf)
    if problem.review_period is None:
        begins = just_after(problem, steps.starts)
    # An interval may already have been moved to just after its moment.
    is_delayed = follows_moment & (steps.starts == np.append(np.nan, steps.starts)[:-1])
    starts = np.where(is_delayed, begins, steps.starts)
    is_long = steps.lengths > _SLIVER * problem.horizon
    changes_options = np.ones(len(tops), dtype=bool)
    changes_options[1:] = (steps.allows[1:] != steps.allows[:-1]).any(axis=1)
    kept = np.where(is_moment, ~follows_moment, is_long | follows_moment | changes_options)
    if not len(tops):
        return starts, spans
    end = begins[-1] if is_moment[-1] else steps.ends[-1]
    nothing = np.zeros((1, spans.shape[1], ACTIONS, 2), dtype=spans.dtype)
    return np.append(starts[kept], end), np.concatenate((spans[kept], nothing))


def _give_up_at_once(steps: Timeline, spans: np.ndarray) -> None:
    """Giving stock up at F ties with doing so an instant later. Let the table say so at F."""
    actions = [SWITCH, DISPOSE]
    may_give_up = steps.allows[:, actions].any(axis=1)
    only_gives_up = may_give_up & ~steps.allows[:, ORDER] & (steps.lengths > 0)
    for step in np.flatnonzero((may_give_up & (steps.lengths == 0))[:-1] & only_gives_up[1:]):
        now, next_ = spans[step][:, actions], spans[step + 1][:, actions]
        waits = (now[..., 0] == now[..., 1]).all(axis=1)
        spans[step][:, actions] = np.where(waits[:, None, None], next_, now)


def level_layers(starts: Floats, bands: Bands) -> Floats:
    """The rows of a `LevelTable`: s and S are those of each cell's lowest band of orders."""
    first, after = bands.spans[:, :, ORDER].T.astype(np.int64, order="C")
    orders = after > first
    # Index −1 is for a cell with no order.
    reorder = np.concatenate((bands.limits[:, HIGH], [NEVER]))
    up_to = np.concatenate((bands.limits[:, LEVEL], [0]))
    first, last = np.where(orders, first, -1), np.where(orders, after - 1, -1)
    layers = np.empty((*first.shape, 4))
    layers[..., 0], layers[..., 2], layers[..., 3] = starts, up_to[first], NEVER
    # Where waiting and ordering tie, rounding error can break one band into several.
    layers[..., 1] = reorder[np.where(up_to[last] == layers[..., 2], last, first)]
    return layers


def _has_level_form(problem: Problem, bands: Bands) -> bool:
    if bands.least > 1:
        return not bands.uses(ORDER) and not bands.uses(SWITCH) and not bands.uses(DISPOSE)
    if not problem.terms.has_fallback:
        return True  # V is K-convex.
    first, after = bands.spans[:, :, ORDER].T
    return (
        not bands.uses(SWITCH)
        and not bands.uses(DISPOSE)
        and bool((after - first <= 1).all())
        and bool((bands.of_action(ORDER)[:, LOW] == BOTTOM).all())
    )
