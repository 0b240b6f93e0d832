"""Progress and warnings, on standard error."""

import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from fpopt._support.compiled import compile_listeners
from fpopt._support.parallel import listener

_SECONDS_BETWEEN_LINES = (2, 60)  # In a log: at first, and at most


class _Reporter:
    """One line that redraws itself on a terminal; in a log, new lines at growing intervals."""

    def __init__(self) -> None:
        self.said: set[str] = set()
        self.last, self.width = time.monotonic(), 0
        self.pause = _SECONDS_BETWEEN_LINES[0]

    def progress(self, label: str, done: int, total: int) -> None:
        live = sys.stderr.isatty()
        if done == total:
            self.clear()
        elif done and time.monotonic() - self.last > (0.2 if live else self.pause):
            line = f"{label}: {done:,} of {total:,} ({done / total:.0%})"
            self.clear()
            print(line, end="" if live else "\n", file=sys.stderr, flush=True)
            self.last, self.width = time.monotonic(), len(line) if live else 0
            self.pause = min(2 * self.pause, _SECONDS_BETWEEN_LINES[1])

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width, end="\r", file=sys.stderr, flush=True)
            self.width = 0

    def say_once(self, text: str) -> None:
        if text not in self.said:
            self.said.add(text)
            self.clear()
            print(text, file=sys.stderr, flush=True)

    def compiling(self) -> None:
        self.say_once("Compiling for this machine; later runs start at once.")


@contextmanager
def reporting() -> Iterator[None]:
    reporter = _Reporter()
    token = listener.set(reporter.progress)
    compile_listeners.append(reporter.compiling)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: reporter.say_once(
                f"Warning: {message}"
            )
            yield
    finally:
        reporter.clear()
        compile_listeners.remove(reporter.compiling)
        listener.reset(token)
