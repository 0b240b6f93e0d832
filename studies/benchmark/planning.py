"""Reading long histories and planning large catalogues, all synthetic."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import fpopt
from studies.benchmark.timing import Row, peak_megabytes, ratio, timed

SETTINGS: dict[str, Any] = {"horizon": 24, "lead_time": 2, "unit_cost": 10, "n_jobs": 1}
SETTINGS |= {"holding_cost": 0.2, "backorder_cost": 20, "setup_cost": 15}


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
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{parts}.csv") for parts in (2000, 200)]
        for path in files:
            write_catalogue(path, int(path.stem))
        large, small = (partial(fpopt.plan, fpopt.read_history(f), **SETTINGS) for f in files)
        pooled, few, alone = timed(large, small, partial(large, model="poisson"), rounds=1)
        most, least = (
            peak_megabytes(f"import fpopt; fpopt.plan({str(path)!r}, **{SETTINGS})")
            for path in files
        )
    yield ratio("`plan` of 2,000 synthetic parts, pooled over Poisson", pooled, alone, 6, True)
    yield ratio("`plan`, 2,000 parts over 200", pooled, few, 11, at_most=True)
    figures = f"{most / least:.2f}: {most:.0f} MB against {least:.0f} MB"
    yield "Memory of `plan`, 2,000 parts over 200", figures, "≤ 2", most <= 2 * least
