"""Two small tools that make a kernel's short loops faster, and change no result."""

import numpy as np

from fpopt._support.compiled import inner_kernel


@inner_kernel
def indices(low: int, high: int) -> range:
    """`range(low, high)` for indices that are not negative.

    numba must otherwise check each index, in case it counts from the array's end.
    """
    return range(np.uint64(low), np.uint64(max(high, low)))


@inner_kernel
def release(arrays: object) -> None:
    """Does nothing, but makes this line the last use of the arrays.

    numba counts the users of an array, which can take longer than a short loop does. It drops
    those counts from a kernel only if no array has its last use inside a branch.
    """
