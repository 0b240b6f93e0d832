"""Keeping the standard error of worker processes off the command's terminal.

Ctrl-C reaches every process of a command. A worker that is still starting prints a traceback,
before any code of ours can run in it. Workers hand their errors and warnings back with their
results, so the command loses neither if it starts them with no standard error.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_STANDARD_ERROR = 2
_silenced = ContextVar("silenced", default=False)


def silence_workers() -> None:
    """From now on, for the workers that this thread starts."""
    _silenced.set(True)


@contextmanager
def starting_workers() -> Iterator[None]:
    """A process inherits the standard error that its parent has at that moment."""
    if not _silenced.get() or sys.stderr is None:
        yield
        return
    original = os.dup(_STANDARD_ERROR)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), _STANDARD_ERROR)
        yield
    finally:
        os.dup2(original, _STANDARD_ERROR)
        os.close(original)
