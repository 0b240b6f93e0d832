"""This checkout beside release 0.2.0, which is taken from the git history."""

import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from studies.benchmark.planning import SETTINGS, write_catalogue, write_sales
from studies.benchmark.timing import (
    FALLING,
    FIELDS,
    LUMPY,
    UNCERTAIN,
    Row,
    ratio,
    run_and_weigh,
)

RELEASE = "720d0c1"  # The commit of release 0.2.0
CHECKOUT = Path(__file__).parents[2]
# Prints the least processor time of each piece of work, with the fpopt in the working folder.
TIMER = """
import sys, time, fpopt
def problem(**changes):
    return fpopt.Problem(**{fields} | changes)
best = fpopt.solve(problem()).policy
for work in sys.argv[1:]:
    code, times = compile(work, "work", "eval"), []
    while len(times) < 2 or sum(times[1:]) < 0.5:
        start = time.process_time()
        eval(code)
        times.append(time.process_time() - start)
    print(min(times))
"""
# Prints the processor time of one call, after a small plan has loaded the kernels.
ONCE = """
import time, fpopt
fpopt.plan({small!r}, budget=100, **{settings})
start = time.process_time()
{call}
print(time.process_time() - start)
"""


@contextmanager
def _released() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "fpopt"], cwd=CHECKOUT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        yield folder


def against_release() -> Iterator[Row]:
    """The tutorial's problem. Each version runs in processes of its own, in turn."""
    hundred = "fpopt.solve(problem(demand='6*(10-t)', demand_size=3, demand_uncertainty=0.5))"
    works = [
        ("`solve`", "fpopt.solve(problem())", 1.5),
        ("`solve` at expected demand 4,000", "fpopt.solve(problem(demand=400))", 1.5),
        ("`evaluate` of the optimum", "fpopt.evaluate(problem(), best)", 1.5),
        ("`evaluate` of `Myopic`", "fpopt.evaluate(problem(), fpopt.Myopic())", 1.5),
        ("`simulate` of the optimum", "fpopt.simulate(problem(), best, 100_000, n_jobs=1)", 1.5),
        ("`solve` at uncertainty 0.5", "fpopt.solve(problem(demand_uncertainty=0.5))", 0.33),
        ("`solve` for 100 lumpy, uncertain customers", hundred, 1.5),
    ]
    command = [sys.executable, "-c", TIMER.format(fields=FIELDS | FALLING)]
    command += [code for _, code, _ in works]
    with _released() as folder:
        runs = [
            [subprocess.check_output(command, cwd=place).split() for place in (CHECKOUT, folder)]
            for _ in range(2)
        ]
    now, released = np.array(runs, dtype=float).min(axis=0)
    for (name, _, target), ours, theirs in zip(works, now, released, strict=True):
        yield ratio(f"{name} over 0.2.0", ours, theirs, target, at_most=True)
    yield from large_learning(released[-1])


def large_learning(hundred_customers: float) -> Iterator[Row]:
    """It runs once, in a process of its own, after a small problem has loaded the kernels."""
    fields = FIELDS | LUMPY | UNCERTAIN | {"demand": "60*(10-t)"}
    script = (
        f"import fpopt, time; p = fpopt.Problem(**{fields}); fpopt.solve(p.replace(demand=1)); "
        "start = time.process_time(); s = fpopt.solve(p, 1e-3); "
        "print(time.process_time() - start, s.error / s.cost)"
    )
    printed, peak = run_and_weigh(script)
    seconds, error = map(float, printed.split())
    work = f"`solve` for 1,000 such customers (stated error {error:.0e})"
    yield ratio(f"{work} over 0.2.0 for 100", seconds, hundred_customers, 30, at_most=True)
    yield f"Memory of {work}", f"{peak:.0f} MB", "≤ 2,000 MB", peak <= 2000


def planning_against_release() -> Iterator[Row]:
    with _released() as folder:
        small, large, lines = (str(Path(folder, f"{name}.csv")) for name in ("few", "all", "lines"))
        write_catalogue(Path(small), 20)
        write_catalogue(Path(large), 5000)
        write_sales(Path(lines), 50)
        buy = SETTINGS | {"last_order_time": 0, "budget": 400_000}
        for name, call, target in [
            ("`plan` of 5,000 parts", f"fpopt.plan({large!r}, **{SETTINGS})", 2),
            ("Their last-time buy, with a budget", f"fpopt.plan({large!r}, **{buy})", 2),
            ("`read_history` of 50 MB", f"fpopt.read_history({lines!r})", 1),
        ]:
            command = [sys.executable, "-c", ONCE.format(small=small, settings=SETTINGS, call=call)]
            ours, theirs = (
                float(subprocess.check_output(command, cwd=place)) for place in (CHECKOUT, folder)
            )
            yield ratio(f"{name} over 0.2.0", ours, theirs, target, at_most=True)
