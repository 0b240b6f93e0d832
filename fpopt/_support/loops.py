"""A loop over indices that numba can compile to faster code."""

import numpy as np

from fpopt._support.compiled import inner_kernel


@inner_kernel
def indices(low: int, high: int) -> range:
    """`range(low, high)` for indices that are not negative.

    numba must otherwise check each index, in case it counts from the array's end.
    """
    return range(np.uint64(low), np.uint64(max(high, low)))
