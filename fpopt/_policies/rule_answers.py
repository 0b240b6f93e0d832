"""Asking a user's rule, and checking what it answers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model.policy_file import MAX_LEVEL
from fpopt._support.compiled import Floats, Ints
from fpopt._support.errors import InputError, shown

_MOST_ASKS = 5_000  # In a row, at one moment, beyond the positions that are already known


class Answers:
    """A rule's function, made to take arrays whether or not it was written for them."""

    def __init__(self, function: Callable[[Any, Any, Any], Any]) -> None:
        self.function, self.takes_arrays = function, True

    def quantities(self, t: ArrayLike, position: ArrayLike, customers: ArrayLike) -> Ints:
        """The units that it asks for at first, before it is asked again."""
        states = np.broadcast_arrays(np.asarray(t, dtype=float), position, customers)
        flat = [each.ravel() for each in states]
        answers = self._all_at_once(flat) if self.takes_arrays and flat[0].size > 1 else None
        if answers is None:
            answers = np.array(
                [self._one(*state) for state in zip(*map(np.ndarray.tolist, flat), strict=True)]
            )
        is_valid = (answers >= 0) & (answers <= MAX_LEVEL) & (answers == np.floor(answers))
        if not is_valid.all():
            bad = int(is_valid.argmin())
            raise _fault(f"returns {answers[bad]:g}", *(each[bad].item() for each in flat))
        return answers.astype(np.int64).reshape(states[0].shape)

    def targets(self, times: Floats, counts: Ints, positions: Ints) -> Ints:
        """Where each position ends up: a row for each time and count, and a column a position."""
        lowest, highest = int(positions[0]), int(positions[-1])
        t, count = times[:, None], counts[:, None]
        reached = positions + self.quantities(t, positions, count)
        while True:  # Within the positions, asking again is looking up the answer already given.
            inside = np.minimum(reached, highest) - lowest
            further = np.where(reached <= highest, np.take_along_axis(reached, inside, 1), reached)
            if np.array_equal(further, reached):
                break
            reached = further
        rows, columns = np.nonzero(reached > highest)
        if len(rows):
            starts, which = np.unique([rows, reached[rows, columns]], axis=1, return_inverse=True)
            settled = self.settled(times[starts[0]], starts[1], counts[starts[0]])
            reached[rows, columns] = settled[which.ravel()]
        return reached

    def settled(self, t: ArrayLike, position: ArrayLike, customers: ArrayLike) -> Ints:
        """The position at which it at last answers 0."""
        states = np.broadcast_arrays(t, position, customers)
        times, positions, counts = (each.ravel() for each in states)
        settled, asking = positions.copy(), np.arange(len(positions))
        for _ in range(_MOST_ASKS):
            more = self.quantities(times[asking], settled[asking], counts[asking])
            settled[asking] += more
            asking = asking[more > 0]
            if not len(asking):
                return settled.reshape(states[0].shape)
            if (settled - positions).max() > MAX_LEVEL:
                break
        first = asking[0]
        raise InputError(
            f"the rule never stops ordering at t = {times[first]:.6g}, customers = "
            f"{counts[first]}: it still orders at position = {settled[first]:,}. After an order "
            "it is asked again at once, so it must return 0 when the position is high enough"
        )

    def _all_at_once(self, states: list[np.ndarray]) -> Floats | None:
        try:
            answers = np.asarray(self.function(*(each.copy() for each in states)))
            if answers.shape == states[0].shape and answers.dtype.kind in "biuf":
                return answers.astype(float)
        except Exception:  # Written for one state at a time; `_one` reports a real fault.
            pass
        self.takes_arrays = False
        return None

    def _one(self, t: float, position: int, customers: int) -> float:
        try:
            answer = self._ask(t, position, customers)
        except Exception as error:
            raise _fault(f"raises {error!r}", t, position, customers) from error
        if isinstance(answer, int | float):
            return float(answer)
        given = np.asarray(answer, dtype=object)
        if given.size != 1 or not isinstance(given.item(), int | float | np.number | np.bool_):
            raise _fault(f"returns {shown(answer)}", t, position, customers)
        return float(given.item())

    def _ask(self, t: float, position: int, customers: int) -> Any:
        try:
            return self.function(t, position, customers)
        except Exception:
            if not self.takes_arrays:
                raise
            # It may take nothing but arrays, as a trained model does.
            return self.function(np.array([t]), np.array([position]), np.array([customers]))


def _fault(what: str, t: float, position: int, customers: int) -> InputError:
    return InputError(
        f"at t = {t:.6g}, position = {position}, customers = {customers} the rule {what}; it must "
        f"return the units to order, a whole number from 0 to {MAX_LEVEL:,}"
    )
