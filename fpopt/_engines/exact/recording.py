"""From each position's best target to the bands that a table of decisions holds."""

import numpy as np
from numpy.typing import NDArray

from fpopt._engines.exact.options import STAY
from fpopt._model.bands import BOTTOM, HIGH, LEVEL, LOW, ORDER, TOP
from fpopt._support.compiled import Ints, inner_kernel
from fpopt._support.loops import release


@inner_kernel
def record(
    limits: Ints, used: int, targets: Ints, lowest: int, action: int, lots: tuple[int, int]
) -> int:
    """Write the bands after the `used` rows of `limits`, and return the new number of rows.

    `targets` holds indices, and index 0 is the position `lowest`. Neighbours share a band if one
    level serves them all. A band that reaches the end of the positions goes on beyond it.
    """
    least, pack = lots if action == ORDER else (1, 1)
    i = 0
    while i < len(targets):
        if targets[i] == STAY:
            i += 1
            continue
        first, above, up_to = i, BOTTOM, TOP  # The band's level is over `above`, at most `up_to`.
        while i < len(targets) and targets[i] != STAY:
            # Orders are rounded up, so several levels can lead to one target.
            is_least_order = least > 1 and targets[i] - i == least
            own_above = BOTTOM if is_least_order else targets[i] - pack
            if max(above, own_above) >= min(up_to, targets[i]):
                break
            above, up_to = max(above, own_above), min(up_to, targets[i])
            i += 1
        limits[used, LOW] = lowest + first if first > 0 else BOTTOM
        limits[used, HIGH] = lowest + i - 1 if i < len(targets) else TOP
        limits[used, LEVEL] = lowest + up_to
        used += 1
    return used


@inner_kernel
def note_span(
    span: NDArray[np.int32], later: NDArray[np.int32], limits: Ints, first: int, after: int
) -> int:
    """Point `span` at the bands just written, from `first` to `after`. Returns the rows in use.

    If the later step has the same bands, they are shared: equal decisions then have equal spans.
    """
    are_same = after - first == later[1] - later[0]
    for band in range(after - first if are_same else 0):
        for column in range(3):
            are_same &= limits[first + band, column] == limits[later[0] + band, column]
    if first < after:  # With no band, the span stays empty.
        span[0], span[1] = (later[0], later[1]) if are_same else (first, after)
    release((span, later, limits))
    return first if are_same else after
