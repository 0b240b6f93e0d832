"""Decisions as the engines read them: bands of positions, each with an action.

A table of decisions has a *cell* for each row of time and each count of customers so far. For each
action, a cell lists the bands of positions that take it. An (s, S) rule is the single band "from
the bottom to s, order up to S". Any other rule needs more bands, at worst one for each position.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fpopt._support.compiled import Ints, inner_kernel

# The actions, in the order in which they are taken when several fall on one moment. To stop is to
# place no order after this moment's; it goes by the position before that order.
ORDER, STOP, SWITCH, DISPOSE = range(4)
ACTIONS = 4
LOW, HIGH, LEVEL = range(3)  # The columns of a band
BOTTOM, TOP = -(2**40), 2**40  # The ends of a band that has no limit


class Bands(NamedTuple):
    """limits: a row a band: its lowest and highest position, and the level that it moves them to.

    spans: spans[row, count, action] holds the first of a cell's bands in `limits`, and the one
        after its last. They are in rising order. The last count serves every greater one too.
    least, pack: an order is rounded up to at least `least` units, in whole packs.
    """

    spans: NDArray[np.int32]
    limits: Ints
    least: int = 1
    pack: int = 1

    def uses(self, action: int) -> bool:
        return bool((self.spans[:, :, action, 1] > self.spans[:, :, action, 0]).any())

    def of_action(self, action: int) -> Ints:
        """The bands that any cell lists for this action."""
        first, after = self.spans[:, :, action].reshape(-1, 2).T
        size = len(self.limits) + 1
        opened = np.bincount(first, minlength=size) - np.bincount(after, minlength=size)
        return self.limits[opened.cumsum()[:-1] > 0]


def no_bands(rows: int = 1, counts: int = 1) -> Bands:
    return Bands(np.zeros((rows, counts, ACTIONS, 2), np.int32), np.zeros((0, 3), np.int64))


@inner_kernel
def rounded_up(quantity: int, least: int, pack: int) -> int:
    """The smallest allowed order of at least this quantity."""
    if pack == 1:
        return max(quantity, least)
    return max((quantity + pack - 1) // pack * pack, least)


def rounded_orders(quantities: ArrayLike, least: int, pack: int) -> np.ndarray:
    """`rounded_up` for an array, in which 0 means no order."""
    wanted = np.asarray(quantities)
    if least == 1:
        return wanted
    return np.where(wanted > 0, np.maximum((wanted + pack - 1) // pack * pack, least), 0)
