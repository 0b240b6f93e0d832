"""Warnings that are safe in threads. `warnings.catch_warnings` is not: its state is global."""

import inspect
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_PACKAGE = str(Path(__file__).parent.parent)
_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)
_filters = threading.RLock()


class FpoptWarning(UserWarning):
    """A kind of their own lets a filter tell fpopt's warnings from a library's."""


def warn(message: str) -> None:
    """Warn at the line that called fpopt, unless a `collected` block is listening."""
    if (messages := _collector.get()) is not None:
        if message not in messages:
            messages.append(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FpoptWarning, stacklevel=level)


@contextmanager
def collected() -> Iterator[list[str]]:
    """This thread's warnings go to the list instead, each once."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


@contextmanager
def ignoring(package: str) -> Iterator[None]:
    """Drop another package's warnings. Threads take turns, so the filters are always restored."""
    with _filters, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module=package)
        yield
