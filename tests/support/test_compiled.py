"""The cache and Ctrl-C, on a small package that has fpopt's `_support` and kernels of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import fpopt

FILES = {
    "__init__.py": "",
    "constants.py": """
from typing import NamedTuple

SCALE = 2
SHIFT = 0

class Pair(NamedTuple):
    a: int
    b: int

class Nest(NamedTuple):
    pair: Pair
""",
    "inner.py": """
from fpopt import constants
from fpopt._support.compiled import kernel
from fpopt.constants import SCALE

@kernel
def inner(x):
    return SCALE * x + constants.SHIFT + 1
""",
    "outer.py": """
from fpopt._support.compiled import kernel
from fpopt.constants import Nest
from fpopt.inner import inner

@kernel
def outer(x):
    return inner(x)

@kernel
def first(nest: Nest):
    return nest.pair.a
""",
}
# It prints the result, and whether numba compiled anything.
COUNTED = """
from numba.core import event
from fpopt.constants import Nest, Pair
from fpopt.outer import first, outer
with event.install_recorder("numba:compile") as compiles:
    print({}, int(bool(compiles.buffer)))
"""
CALL = COUNTED.format("outer(10)")


@pytest.fixture
def package(tmp_path):
    root, support = tmp_path / "fpopt", Path(fpopt.__file__).parent / "_support"
    shutil.copytree(support, root / "_support", ignore=shutil.ignore_patterns("__pycache__"))
    for name, text in FILES.items():
        (root / name).write_text(text)
    return root


def python(package, script, **settings):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {name: str(value) for name, value in settings.items()}
    done = subprocess.run(
        [sys.executable, "-B", "-c", script],
        cwd=package.parent,
        env=environment,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def edit(path, old, new):
    """As an installer may: the size and the time stay."""
    before = path.stat()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def cached(folder):
    return sorted(folder.rglob("*.nb?"))


def test_a_kernel_is_recompiled_just_when_something_in_it_changes(package):
    assert python(package, CALL) == ["21", "1"]
    count = len(cached(package))
    edit(package / "constants.py", "SHIFT = 0\n", "SHIFT = 0\nUNUSED = 1\n")
    if numba.version_info.short >= (0, 68):
        os.utime(package / "outer.py", (1e9, 1e9))  # As installing the same release again does
    assert python(package, CALL) == ["21", "0"]
    for file, old, new, value in [
        ("inner.py", "+ 1", "+ 2", "22"),
        ("constants.py", "SCALE = 2", "SCALE = 3", "32"),
        ("constants.py", "SHIFT = 0", "SHIFT = 5", "37"),
    ]:
        edit(package / file, old, new)
        assert python(package, CALL) == [value, "1"]
    assert len(cached(package)) == count


def test_a_damaged_cache_is_recompiled_and_mended(package):
    python(package, CALL)
    code, index = cached(package)
    for path, damage in (
        (index, lambda data: data[: len(data) // 2]),
        (code, lambda data: data[:500] + bytes(200) + data[700:]),
    ):
        path.write_bytes(damage(path.read_bytes()))
        assert python(package, CALL) == ["21", "1"]
    assert python(package, CALL) == ["21", "0"]


def test_ctrl_c_leaves_the_compiler_and_a_stream_of_short_kernels(package):
    script = """
import os, signal, threading
import numpy as np
from fpopt._support.compiled import kernel

@kernel
def spin(w, steps):
    x = 0.5
    while steps != 0:
        x, steps = np.cos(x), steps - 1
    return w + x, w - x

def interrupt(size, steps):
    try:
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
        while True:
            spin(np.zeros(size), steps)
    except KeyboardInterrupt:
        print("stopped")

signal.signal(signal.SIGINT, signal.default_int_handler)
interrupt(1, 1)  # While it compiles
for _ in range(5):
    spin(np.zeros(1), 1)
interrupt(1, 100_000)
"""
    assert python(package, script) == ["stopped"] * 2


def test_a_kernel_follows_the_fields_of_its_named_tuples(package):
    call = COUNTED.format("first(Nest(Pair(a=1, b=2)))")
    assert python(package, call) == ["1", "1"]
    edit(package / "constants.py", "a: int\n    b: int", "b: int\n    a: int")
    assert python(package, call) == ["1", "1"]


def test_every_signature_is_kept_where_the_user_asks_and_the_setting_stays(package, tmp_path):
    folder = tmp_path / "mine"
    call = COUNTED.format("outer(10), outer(0.5)") + "import numba; print(numba.config.CACHE_DIR)"
    for compiles in "10":
        assert python(package, call, NUMBA_CACHE_DIR=folder) == ["21", "2.0", compiles, str(folder)]
    assert cached(folder) and not cached(package)


def test_kernels_work_where_no_cache_can_be_written(package, tmp_path):
    (blocked := package / "__pycache__").write_text("a file, which even root cannot write into")
    for home in (blocked, tmp_path / "home"):
        assert python(package, CALL, XDG_CACHE_HOME=home, LOCALAPPDATA=home) == ["21", "1"]
    assert cached(tmp_path) == cached(tmp_path / "home") != []


def test_a_full_disk_loses_no_result(package):
    pytest.importorskip("resource")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert python(package, limit + CALL) == ["21", "1"]


def test_a_kernel_can_be_pickled(package):
    pickled = python(package, COUNTED.format("__import__('pickle').dumps(outer).hex()"))[0]
    call = f"import pickle; print(pickle.loads(bytes.fromhex('{pickled}'))(10))"
    assert python(package, call) == ["21"]
