"""Compiled kernels on disk: never stale, and harmless when damaged.

numba's cache watches only a kernel's own file, and trusts whatever it reads. So each kernel gets a
folder that is named by a fingerprint of all that goes into its machine code, and the folder is
checked against a checksum before numba sees it.
"""

import hashlib
import inspect
import os
import pickle
import shutil
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np

from fpopt._support.compiled_inputs import inputs_of

# What numba raises if it cannot use a cache's files, or if they name a type that has moved.
CACHE_ERRORS = (OSError, EOFError, pickle.UnpicklingError, ImportError, AttributeError)
_settings: Any = numba.config
_settings_lock = threading.Lock()


class KernelCache:
    """One kernel's folder, and a numba dispatcher that reads and writes it."""

    def __init__(self, folder: Path, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.folder, self.checksum_file = folder, folder / "checksum"
        folder.mkdir(parents=True, exist_ok=True)
        if not self._is_intact():
            for path in self._files():
                path.unlink(missing_ok=True)
        self.dispatcher = _dispatcher_in(folder, function, options)

    def is_empty(self) -> bool:
        return not self._files()

    def record_checksum(self) -> None:
        """Call it when numba may have written. If it fails, the next process compiles again."""
        with suppress(OSError):
            if not self._is_intact():
                self.checksum_file.write_bytes(self._checksum())

    def _is_intact(self) -> bool:
        try:
            return self.checksum_file.read_bytes() == self._checksum()
        except OSError:
            return False

    def _checksum(self) -> bytes:
        contents = b"".join(path.name.encode() + path.read_bytes() for path in self._files())
        return hashlib.sha256(contents).hexdigest().encode()

    def _files(self) -> list[Path]:
        """numba's index, and its machine code for each signature."""
        return sorted(self.folder.glob("*/*.nb[ic]"))


def open_cache(function: Callable[..., Any], options: dict[str, Any]) -> KernelCache | None:
    """The kernel's cache in the first place that can be written, or None if there is none."""
    source = Path(inspect.getfile(function))
    if not source.is_file():
        return None
    name = f"{function.__name__}-{_digest([source, sys.version])}"
    tools = (numba.__version__, np.__version__, options)
    fingerprint = _digest([_source_stamp(source), tools, *inputs_of(function)])
    for place in _places(source):
        folder = place / f"{name}-{fingerprint}"
        with suppress(OSError, RuntimeError):
            for stale in set(place.glob(f"{name}-*")) - {folder}:
                shutil.rmtree(stale, ignore_errors=True)
            return KernelCache(folder, function, options)
    return None


def _source_stamp(source: Path) -> bytes | float:
    """What numba watches. After a change in it, numba would write over its files in place.

    Older releases may watch the file's time, and then compile again even if its text is the same.
    """
    watches_text = numba.version_info.short >= (0, 68)
    return source.read_bytes() if watches_text else source.stat().st_mtime


def _places(source: Path) -> Iterator[Path]:
    """In numba's own order: where the user asks, beside the source, and in the user's home."""
    with _settings_lock:
        users_folder = _settings.CACHE_DIR
    if users_folder:
        yield Path(users_folder, "fpopt").absolute()
    yield source.parent / "__pycache__"
    if caches := os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME"):
        yield Path(caches, "fpopt")
    else:
        with suppress(RuntimeError):  # The user has no home.
            yield Path.home() / ".cache" / "fpopt"


def _dispatcher_in(folder: Path, function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """A dispatcher reads numba's setting once, as it is made, so the user's value is put back."""
    with _settings_lock:
        users_folder, _settings.CACHE_DIR = _settings.CACHE_DIR, str(folder)
        try:
            dispatcher = numba.njit(cache=True, **options)(function)
        finally:
            _settings.CACHE_DIR = users_folder
    if Path(dispatcher.stats.cache_path).parent != folder:  # Nothing would check it there.
        raise RuntimeError(f"numba cannot keep its cache in {folder}")
    return dispatcher


def _digest(values: list[Any]) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:12]
