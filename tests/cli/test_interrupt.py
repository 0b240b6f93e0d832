import os
import signal
import subprocess
import sys

import pytest
from cases import FLAGS

# The command, with a `solve` that says when it has begun.
SCRIPT = """
import ctypes, signal, threading, time
import fpopt
from fpopt._cli import main
from fpopt._support.compiled import kernel

@kernel
def endless(x):
    while x > 0:
        x = 1 / x
    return x

def in_a_kernel(*_):
    endless(0.0)
    threading.Timer(0.5, print, kwargs=dict(flush=True)).start()
    endless(2.0)

def disguised(*_):
    try:
        print(flush=True)
        time.sleep(600)
    except KeyboardInterrupt:
        raise ImportError from None

def swallowed(*_):
    try:
        disguised()
    except ImportError:
        time.sleep(600)

def in_a_callback(*_):  # As when the compiler calls back into Python
    ctypes.CFUNCTYPE(None)(lambda: (print(flush=True), time.sleep(600)))()
    time.sleep(600)

signal.signal(signal.SIGINT, signal.default_int_handler)
fpopt.solve = {work}
main()
"""


# As sitecustomize.py, it holds up the first import of numpy: in the command, or in its workers.
SLOW_IMPORT = """
import os, signal, sys, time

class Slow:
    def find_spec(self, name, *_):
        if name == "numpy" and ("loky" in " ".join(sys.orig_argv[:3])) == {in_worker}:
            if "resource_tracker" not in " ".join(sys.orig_argv):
                print(flush=True)
                time.sleep(600)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Slow())
"""
IN_WORKERS = """
import fpopt
from fpopt._cli import main
from fpopt._support.parallel import in_parallel

fpopt.solve = lambda *_: list(in_parallel(abs, range(9), 2, "Working", "processes"))
main()
"""
pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")


def interrupted(*arguments):
    """Status and standard error when, after its first line, every process of it gets Ctrl-C."""
    command = [sys.executable, *arguments, "solve", *FLAGS]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as process:
        try:
            process.stdout.readline()
            os.killpg(process.pid, signal.SIGINT)
            _, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    return process.returncode, [line for line in errors.splitlines() if "Compiling" not in line]


@pytest.mark.parametrize("work", ["in_a_kernel", "disguised", "swallowed", "in_a_callback"])
def test_ctrl_c_ends_quietly_with_130(work):
    assert interrupted("-c", SCRIPT.format(work=work)) == (130, [])


@pytest.mark.parametrize("in_worker", [False, True])
def test_ctrl_c_during_imports(in_worker, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(SLOW_IMPORT.format(in_worker=in_worker))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert interrupted(*(("-c", IN_WORKERS) if in_worker else ("-m", "fpopt"))) == (130, [])
