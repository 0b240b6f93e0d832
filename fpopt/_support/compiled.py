"""Array types, and the one way kernels are compiled and called.

A kernel is a plain Python function, so it pickles by its name. Called from Python, it runs machine
code that numba compiles on first use and keeps on disk. Called from another kernel, it is compiled
into that kernel, which spares the slow compiling of a second entry from Python.

Compiling takes a few tenths of a second for each kernel, and a kernel is compiled once more for
each kind of caller: Python, a kernel that Python calls, and a deeper one. So keep a large kernel to
one kind of caller, and write in numpy whatever needs no loop.
"""

import functools
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from fpopt._support.compiled_cache import CACHE_ERRORS, KernelCache, open_cache

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": False}
_SECONDS_BETWEEN_LOOKS = 0.05

# Each is called when a kernel is first used and has no machine code on disk.
compile_listeners: list[Callable[[], None]] = []


def kernel(function: _Function) -> _Function:
    """Compile on first use, cache on disk, and release the GIL so that threads run side by side."""
    return _compiled(function, _OPTIONS)


def inner_kernel(function: _Function) -> _Function:
    """A kernel for short loops, which may reorder sums and must meet no NaN."""
    flags = dict.fromkeys(("contract", "reassoc", "nnan", "nsz"), True)
    return _compiled(function, _OPTIONS | {"fastmath": flags, "forceinline": True})


def _compiled(function: _Function, options: dict[str, Any]) -> _Function:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    machine_code = _MachineCode(function, options)

    @functools.wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        return machine_code.run(arguments, named)

    call.numba_options = options  # type: ignore[attr-defined]  # For the cache's fingerprint
    # Tell numba what to compile where another kernel calls this one.
    register = overload(call, jit_options=cast(Any, options), strict=False)
    register(lambda *arguments, **named: function)
    return cast(_Function, call)


class _MachineCode:
    """numba's dispatcher for one kernel, and its cache. Both are made at the first call."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.function, self.options = function, options
        self.dispatcher: Any = None
        self.cache: KernelCache | None = None
        self.signatures_seen = 0  # numba compiles once for each set of argument types.
        self.lock = threading.Lock()

    def run(self, arguments: tuple[Any, ...], named: dict[str, Any]) -> Any:
        if self.signatures_seen:
            return self._dispatch(arguments, named)
        self._open()
        return _interruptibly(lambda: self._dispatch(arguments, named))

    def _open(self) -> None:
        with self.lock:
            if self.dispatcher is not None:
                return
            self.cache = open_cache(self.function, self.options)
            self.dispatcher = self.cache.dispatcher if self.cache else self._uncached()
        if self.cache is None or self.cache.is_empty():
            for listener in compile_listeners:
                listener()

    def _uncached(self) -> Any:
        return numba.njit(**self.options)(self.function)

    def _dispatch(self, arguments: tuple[Any, ...], named: dict[str, Any]) -> Any:
        try:
            result = self.dispatcher(*arguments, **named)
        except CACHE_ERRORS:  # Such as a full disk. The kernel has not begun, so call it again.
            self.cache, self.dispatcher = None, self._uncached()
            result = self.dispatcher(*arguments, **named)
        except SystemError as error:  # numba wraps what a signal raises while it builds a result.
            raise _first_cause(error) from None
        signatures = len(self.dispatcher.overloads)
        if signatures != self.signatures_seen:
            self.signatures_seen = signatures
            if cache := self.cache:
                cache.record_checksum()
        return result


def _first_cause(error: BaseException) -> BaseException:
    while isinstance(error, SystemError) and error.__cause__:
        error = error.__cause__
    return error


def _interruptibly(work: Callable[[], Any]) -> Any:
    """Compile in another thread, because LLVM's callbacks would swallow a KeyboardInterrupt.

    After Ctrl-C the work runs to its end unheeded, and does not hold up Python's exit.
    """
    if threading.current_thread() is not threading.main_thread():
        return work()
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not outcome.done():  # An endless wait misses the signal on some systems.
        wait([outcome], timeout=_SECONDS_BETWEEN_LOOKS)
    return outcome.result()
