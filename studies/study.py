"""Running a study: in parallel, resumably, into a CSV that records its seed and versions."""

import hashlib
import json
import platform
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib
import pandas as pd
from rich.console import Console
from rich.progress import track

import fpopt

ROOT = Path(__file__).parent.parent
RESULTS = ROOT / "studies" / "results"
CHECKPOINTS = ROOT / "out" / "checkpoints"
_PACKAGES = ("fpopt", "numpy", "scipy", "numba", "pandas", "statsmodels", "highspy")
Row = dict[str, Any]


@dataclass(frozen=True)
class Study:
    """`measure` turns each of the `cases` into rows. Neither may depend on the order of work."""

    name: str
    cases: Callable[[], list[Row]]
    measure: Callable[[Row], list[Row]]
    seed: int | None = None

    def run(self, n_jobs: int, results: Path = RESULTS, checkpoints: Path = CHECKPOINTS) -> None:
        cases = self.cases()
        checkpoint = checkpoints / f"{self.name}-{_fingerprint(cases)}.jsonl"
        done = _resumed(checkpoint)
        pool = joblib.Parallel(n_jobs, return_as="generator")
        measured = pool(joblib.delayed(self.measure)(case) for case in cases[len(done) :])
        progress = track(measured, self.name, len(cases) - len(done), console=Console(stderr=True))
        with checkpoint.open("a") as log:
            for rows in progress:
                print(json.dumps(rows), file=log, flush=True)
                done.append(rows)
        table = pd.DataFrame([{"case": i} | row for i, rows in enumerate(done) for row in rows])
        write(self.name, table, self.seed, results)


def write(name: str, table: pd.DataFrame, seed: int | None, results: Path = RESULTS) -> None:
    versions = ", ".join(f"{package} {version(package)}" for package in _PACKAGES)
    header = f"# seed: {'none' if seed is None else seed}\n"
    header += f"# Python {platform.python_version()}, {versions}\n"
    # The last digits of a float differ between machines; these do not.
    text = table.round(12).to_csv(index=False, float_format="%.6g", lineterminator="\n")
    scratch = results / f".{name}.csv"
    scratch.write_text(header + text, encoding="utf-8")
    scratch.replace(results / f"{name}.csv")


def read(name: str, results: Path = RESULTS) -> pd.DataFrame:
    return pd.read_csv(results / f"{name}.csv", skiprows=2)


def _fingerprint(cases: list[Row]) -> str:
    """A checkpoint serves only the cases and the code that made it."""
    digest = hashlib.sha256(json.dumps(cases).encode())
    for folder in (Path(fpopt.__file__).parent, ROOT / "studies"):
        for source in sorted(folder.rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:12]


def _resumed(checkpoint: Path) -> list[list[Row]]:
    """The finished cases. A last line that was cut short is dropped."""
    checkpoint.parent.mkdir(parents=True, exist_ok=True)
    with checkpoint.open("a+b") as log:
        log.seek(0)
        whole = log.read().rpartition(b"\n")
        log.truncate(len(whole[0]) + len(whole[1]))
    return [json.loads(line) for line in whole[0].splitlines()]
