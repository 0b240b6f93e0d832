"""Ctrl-C ends the process promptly and quietly, with status 130."""

import atexit
import io
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from fpopt._support.worker_output import silence_workers

_STATUS = 130
_SECONDS_TO_TIDY_UP = 1


@contextmanager
def ending_on_interrupt() -> Iterator[None]:
    """Only for a process that is the command and nothing else."""
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        if not interrupted:  # A second Ctrl-C must not break off the tidying up.
            interrupted = True
            sys.stderr = io.StringIO()  # Libraries print what breaks their imports and callbacks.
            raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # Not if it is ignored
        signal.signal(signal.SIGINT, interrupt)
        _start_watchdog()
        silence_workers()
    atexit.register(_leave)  # Early, so that it runs after the clean-up of worker processes.
    try:
        yield
    finally:
        if interrupted:  # Whatever a library has made of the exception
            sys.exit(_STATUS)
        atexit.unregister(_leave)


def _start_watchdog() -> None:
    """A library may swallow the exception, or stay in machine code where no handler runs."""
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.fileno())

    def watch() -> None:
        with reader, writer:
            while signal.SIGINT not in reader.recv(64):
                pass
            time.sleep(_SECONDS_TO_TIDY_UP)
            _exit_now()

    threading.Thread(target=watch, daemon=True).start()


def _leave() -> None:
    """Tearing Python down under a compiler can crash."""
    with suppress(OSError):
        sys.stdout.flush()
    _exit_now()


def _exit_now() -> None:
    """Worker processes must not outlive the command."""
    try:
        if "multiprocessing" in sys.modules:  # Or else there are none.
            for worker in sys.modules["multiprocessing"].active_children():
                worker.terminate()
    finally:
        os._exit(_STATUS)
