"""fpopt beside its peers in one run. Memory needs Linux.

Each time is the least of several: processor time, or the clock's for two cores and whole processes.
To run only some parts, name them: `python -m studies.benchmark against_release options`.
"""

import io
import os
import platform
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import fpopt
from studies import peers

FIELDS: dict[str, Any] = {
    "demand": 4,
    "horizon": 10,
    "lead_time": 0.25,
    "holding_cost": 0.2,
    "backorder_cost": 20,
    "setup_cost": 10,
    "unit_cost": 1,
}
FALLING = {"demand": "0.8*(10-t)"}
LUMPY, UNCERTAIN = {"demand_size": 3.0}, {"demand_uncertainty": 0.5}
RELEASE = "720d0c1"  # The commit of release 0.2.0
CHECKOUT = Path(__file__).parents[1]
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
Row = tuple[str, str, str, bool]  # Work, figures, target, whether it is met


def problem(**changes: Any) -> fpopt.Problem:
    """A new object each time, so that nothing remembered from one timing helps the next."""
    return fpopt.Problem(**FIELDS | changes)


def timed(
    *works: Callable[[], Any], rounds: int = 5, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """The works take turns, so that a busy moment on the machine falls on all alike."""
    best = [float("inf")] * len(works)
    for _ in range(rounds + 1):
        for i, work in enumerate(works):
            until = clock() + 0.1
            while (start := clock()) < until:
                work()
                best[i] = min(best[i], clock() - start)
    return best


def ratio(work: str, slow: float, fast: float, target: float, at_most: bool = False) -> Row:
    figures = f"{slow / fast:,.2f}: {1000 * slow:,.2f} ms against {1000 * fast:,.2f} ms"
    met = slow / fast <= target if at_most else slow / fast >= target
    return work, figures, f"{'≤' if at_most else '≥'} {target:,}", met


def against_solvers() -> Iterator[Row]:
    def ours() -> float:
        return fpopt.solve(problem(lead_time=0)).cost

    case = problem(lead_time=0)
    truth = fpopt.solve(case, 1e-8).cost
    for name, peer, target, rounds in [
        ("QuantEcon", peers.quantecon_cost, 50, 5),
        ("stockpyl", peers.stockpyl_cost, 1000, 1),
    ]:
        errors = f"errors {peer(case) / truth - 1:+.1e} and {ours() / truth - 1:+.1e}"
        slow, fast = timed(partial(peer, case), ours, rounds=rounds)
        yield ratio(f"{name} over `solve` ({errors})", slow, fast, target)


def against_simpy() -> Iterator[Row]:
    rule, few, many = fpopt.Levels(1, 21), 2000, 400_000
    truth = fpopt.evaluate(problem(), rule).cost

    def theirs() -> float:
        return peers.simpy_mean(problem(), 1, 21, few)

    def ours() -> float:
        return fpopt.simulate(problem(), rule, many, n_jobs=1).mean

    slow, fast = timed(theirs, ours)
    errors = (
        f"errors {theirs() / truth - 1:+.1e} on {few:,} and {ours() / truth - 1:+.1e} on {many:,}"
    )
    yield ratio(f"SimPy over `simulate`, per {many:,} ({errors})", slow * many / few, fast, 200)


def against_itself() -> Iterator[Row]:
    def on_cores(work: Callable[..., Any], *arguments: Any) -> list[float]:
        works = (partial(work, problem(), *arguments, n_jobs=n) for n in (1, 2))
        return timed(*works, clock=time.perf_counter)

    one, two = on_cores(fpopt.simulate, fpopt.Levels(1, 21), 2_000_000)
    yield ratio("`simulate`, one core over two", one, two, 1.7)
    one, two = on_cores(fpopt.tune, fpopt.LookAhead(reading="tables"), 100_000)
    yield ratio("`tune`, one core over two", one, two, 1.7)
    large, small = timed(
        lambda: fpopt.solve(problem(demand=400)), lambda: fpopt.solve(problem(demand=40))
    )
    yield ratio("`solve`, expected demand 4,000 over 400", large, small, 40, at_most=True)
    rule, best = timed(
        lambda: fpopt.evaluate(problem(**FALLING), fpopt.LookAhead()),
        lambda: fpopt.solve(problem(**FALLING)),
    )
    yield ratio("`evaluate` of `LookAhead` over `solve`, falling rate", rule, best, 5, at_most=True)


def against_solve() -> Iterator[Row]:
    def rule_of_thumb(case: fpopt.Problem) -> None:
        fpopt.RuleOfThumb().decisions(case)

    def afresh(work: Callable[[fpopt.Problem], Any], demand: float | str) -> None:
        work(problem(demand=demand))

    for total in (40, 400, 4000):
        demands: dict[str, float | str] = {
            "falling": f"{total / 50}*(10-t)",
            "constant": total / 10,
        }
        for shape, demand in demands.items():
            works = (fpopt.compare, rule_of_thumb, fpopt.solve)
            every, rule, best = timed(*(partial(afresh, work, demand) for work in works))
            case = f"over `solve`, expected demand {total:,}, {shape} rate"
            yield ratio(f"`compare` {case}", every, best, 12, at_most=True)
            yield ratio(f"The levels of `RuleOfThumb` {case}", rule, best, 5, at_most=True)


def beyond_poisson() -> Iterator[Row]:
    """The README's problem with lumps and doubt."""

    def cost(tolerance: float = 1e-4, **changes: float) -> float:
        return fpopt.solve(problem(**FALLING, **changes), tolerance).cost

    for name, changes, target in [
        ("mean size 3", LUMPY, 5),
        ("uncertainty 0.5", UNCERTAIN, 100),
        ("both", LUMPY | UNCERTAIN, 150),
    ]:
        general, plain = timed(partial(cost, **changes), cost)
        yield ratio(f"`solve` with {name} over plain", general, plain, target, at_most=True)

    peer = partial(peers.quantecon_learning_cost, problem(**FALLING, **UNCERTAIN))
    ours = {tolerance: partial(cost, tolerance, **UNCERTAIN) for tolerance in (1e-4, 1e-2)}
    truth, theirs = cost(1e-6, **UNCERTAIN), peer()
    slow, *times = timed(peer, *ours.values(), rounds=2)
    for (tolerance, work), fast in zip(ours.items(), times, strict=True):
        errors = f"errors {theirs / truth - 1:+.1e} and {work() / truth - 1:+.1e}"
        yield ratio(
            f"QuantEcon over `solve` to {tolerance:g}, learning ({errors})", slow, fast, 100
        )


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
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "fpopt"], cwd=CHECKOUT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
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


def options() -> Iterator[Row]:
    """Each option on the tutorial's problem, over the same problem without it."""
    leaving = {"last_order_time": 4, "fallback_cost": 8}
    pairs: list[tuple[dict[str, Any], dict[str, Any]]] = [
        ({}, {"review_period": 1}),
        ({}, {"min_order": 10}),
        ({}, {"pack_size": 4}),
        ({}, {"late_unit_cost": "1+0.2*t"}),
        ({}, {"repair_share": 0.3}),
        ({"last_order_time": 4}, {"fallback_cost": 8}),
        (leaving, {"early_disposal": True}),
        (leaving, {"switch_cost": "6*exp(-0.2*t)"}),
    ]
    for base, option in pairs:
        cases = (problem(**FALLING, **base, **option), problem(**FALLING, **base))
        having, lacking = timed(*(partial(fpopt.solve, case) for case in cases), rounds=2)
        yield ratio(f"`solve` with `{next(iter(option))}` over without", having, lacking, 5, True)


def periodic_review() -> Iterator[Row]:
    """Four periods, each with its demand in a narrow pulse just after its review."""
    means, width = [20, 40, 60, 40], 1e-4
    pulses = "P|" + ":".join(f"{k + width},{m / width}:{k + 1},0" for k, m in enumerate(means))
    fields = {"horizon": 4, "lead_time": 0, "review_period": 1, "fallback_cost": 0, "unit_cost": 0}
    fields |= {"holding_cost": 1, "backorder_cost": 10, "setup_cost": 100}

    def ours() -> float:
        return fpopt.solve(problem(demand=pulses, **fields)).cost

    theirs = partial(peers.stockpyl_periodic_cost, means, holding=1, backorder=10, setup=100)
    costs = f"costs {theirs():.3f} and {ours():.3f}; the true cost is 332.177"
    slow, fast = timed(theirs, ours, rounds=1)
    yield ratio(f"stockpyl over `solve`, four periods ({costs})", slow, fast, 200)


def python(*arguments: str) -> str:
    return subprocess.check_output([sys.executable, *arguments], text=True)


def run_and_weigh(script: str) -> tuple[str, float]:
    """What the script prints, and its peak memory in megabytes."""
    output = python("-c", f"{script}; print(open('/proc/self/status').read())")
    printed, status = output.split("Name:")
    return printed, int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def peak_megabytes(script: str) -> float:
    return run_and_weigh(script)[1]


def memory(work: str, call: str, fields: dict[str, Any], limit: int) -> Row:
    peak = peak_megabytes(f"from fpopt import *; p = Problem(**{fields}); {call}")
    return f"Memory of {work}", f"{peak:.0f} MB", f"≤ {limit:,} MB", peak <= limit


def whole_processes() -> Iterator[Row]:
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in (FIELDS | FALLING).items()]
    ours, imports = timed(
        lambda: python("-m", "fpopt", "compare", *flags),
        lambda: python("-c", "import numba, scipy.special, pandas"),
        clock=time.perf_counter,
    )
    yield ratio("`fpopt compare` over importing numba, scipy and pandas", ours, imports, 2, True)
    for work, call, demand, limit in [
        ("`solve` at expected demand 4,000", "solve(p)", 400, 300),
        ("`compare` at expected demand 20,000", "compare(p)", 2000, 1000),
        ("ten million replications", "simulate(p, Levels(1, 21), 10**7, n_jobs=2)", 4, 1000),
    ]:
        yield memory(work, call, FIELDS | {"demand": demand}, limit)


def write_sales(path: Path, megabytes: float) -> None:
    """Synthetic invoice lines over five years, with a part for every 200 lines."""
    rng, lines = np.random.default_rng(0), int(megabytes * 1e6 / 50)
    days = np.sort(np.datetime64("2020-01-01") + rng.integers(1827, size=lines)).astype(str)
    parts, units = rng.integers(lines // 200, size=lines), rng.integers(1, 10, size=lines)
    with path.open("w", newline="") as file:
        file.write("Invoice,Date,Part,Description,Quantity,Price\n")
        for k, (day, part, sold) in enumerate(zip(days, parts, units, strict=True)):
            file.write(f"INV{k:07},{day},P{part:05},Seal kit {part:04},{sold},{10 + part % 90}.5\n")


def long_histories() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        files = {size: Path(folder, f"{size}.csv") for size in (50, 5, 0.05)}
        for size, path in files.items():
            write_sales(path, size)
        slow, fast = timed(*(partial(fpopt.read_history, files[n]) for n in (50, 5)), rounds=1)
        large, small, idle = (
            peak_megabytes(f"import fpopt; fpopt.read_history({str(path)!r})")
            for path in files.values()
        )
    yield "`read_history` of a long CSV of 50 MB", f"{slow:.1f} s", "≤ 10 s", slow <= 10
    yield ratio("`read_history`, 50 MB over 5 MB", slow, fast, 12, at_most=True)
    growth = (large - idle) / (small - idle)
    figures = f"{growth:.1f}: {large:.0f} MB against {small:.0f} MB, each less {idle:.0f} MB"
    yield "Memory of `read_history`, 50 MB over 5 MB", figures, "≤ 12", growth <= 12


def write_catalogue(path: Path, parts: int) -> None:
    """Synthetic slow movers over 51 months, with unequal rates and lumps of mean size 1.5."""
    rng = np.random.default_rng(0)
    customers = rng.poisson(rng.gamma(1.5, 0.22, (parts, 1)), (parts, 51))
    sales = customers + rng.poisson(customers / 2)
    months = (np.datetime64("2020-01") + np.arange(51)).astype(str)
    rows = [["Part", *months], *([f"P{i}", *map(str, sold)] for i, sold in enumerate(sales))]
    path.write_text("".join(",".join(row) + "\n" for row in rows))


def catalogues() -> Iterator[Row]:
    settings: dict[str, Any] = {"horizon": 24, "lead_time": 2, "unit_cost": 10, "n_jobs": 1}
    settings |= {"holding_cost": 0.2, "backorder_cost": 20, "setup_cost": 15}
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{parts}.csv") for parts in (2000, 200)]
        for path in files:
            write_catalogue(path, int(path.stem))
        large, small = (partial(fpopt.plan, fpopt.read_history(f), **settings) for f in files)
        pooled, few, alone = timed(large, small, partial(large, model="poisson"), rounds=1)
        most, least = (
            peak_megabytes(f"import fpopt; fpopt.plan({str(path)!r}, **{settings})")
            for path in files
        )
    yield ratio("`plan` of 2,000 synthetic parts, pooled over Poisson", pooled, alone, 6, True)
    yield ratio("`plan`, 2,000 parts over 200", pooled, few, 11, at_most=True)
    figures = f"{most / least:.2f}: {most:.0f} MB against {least:.0f} MB"
    yield "Memory of `plan`, 2,000 parts over 200", figures, "≤ 2", most <= 2 * least


def main() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Measured | Target | Met |\n|---|---|---|---|")
    plain = (against_solvers, against_simpy, against_itself, against_solve, whole_processes)
    general = (against_release, options, periodic_review, beyond_poisson)
    parts = {part.__name__: part for part in (*plain, *general, long_histories, catalogues)}
    for part in [parts[name] for name in sys.argv[1:] or parts]:
        for work, figures, target, met in part():
            print(f"| {work} | {figures} | {target} | {'yes' if met else 'no'} |", flush=True)


if __name__ == "__main__":
    main()
