"""Two small tools that make a kernel's short loops faster, and change no result."""

from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import overload

from fpopt._support.compiled import inner_kernel

_Array = TypeVar("_Array", bound=np.ndarray)
_OPTIONS: Any = {"locals": {"address": numba.types.voidptr}, "forceinline": True}


@inner_kernel
def indices(low: int, high: int) -> range:
    """`range(low, high)` for indices that are not negative.

    numba must otherwise check each index, in case it counts from the array's end.
    """
    return range(np.uint64(low), np.uint64(max(high, low)))


def borrowed(array: _Array) -> _Array:
    """The same array, without the count of its users that numba updates for every view and call.

    That count keeps an array alive, so borrow only what the Python caller passed in and holds.
    """
    return array


@overload(borrowed, jit_options=_OPTIONS, strict=False)
def _compiled_borrowed(array: Any) -> Any:
    def at_its_address(array: Any) -> Any:
        address = array.ctypes
        return numba.carray(address, array.shape, array.dtype)

    return at_its_address if array.layout == "C" else borrowed
