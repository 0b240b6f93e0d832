"""Measuring. A time is the least of several: processor time, unless a clock is given."""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import fpopt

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


def python(*arguments: str) -> str:
    return subprocess.check_output([sys.executable, *arguments], text=True)


def run_and_weigh(script: str) -> tuple[str, float]:
    """What the script prints, and its peak memory in megabytes."""
    output = python("-c", f"{script}; print(open('/proc/self/status').read())")
    printed, status = output.split("Name:")
    return printed, int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def peak_megabytes(script: str) -> float:
    return run_and_weigh(script)[1]
