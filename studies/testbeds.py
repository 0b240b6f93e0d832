"""How the files behind `fpopt.testbed` were drawn. They are released, and must never change.

`python -m studies.testbeds FOLDER` draws them again, for comparison.
"""

import itertools
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from studies.problems import FIELDS, SHAPES, WIDE, WIDE_SEED, Ranges, problem_of, random_cases
from studies.study import Row, read

_SMALL, _COUNT = Ranges(demand=(10, 60), lead_share=0.12, setup=20), 40
_Fields = Callable[[np.random.Generator, Row], Row]


def _thesis_cases() -> list[Row]:
    cases = []
    for horizon, lead, b, setup in itertools.product((10, 20), (0.25, 0.5), (5, 20), (0, 10)):
        rates = ("4", f"{8 / horizon}*({horizon}-t)", f"6-6*t^2/{horizon**2}")
        for shape, rate in zip(SHAPES, rates, strict=False):
            values = (rate, horizon, lead, 0.2, b, setup)
            cases.append({"shape": shape} | dict(zip(FIELDS, values, strict=True)))
    return cases


def _thesis_scenarios() -> list[Row]:
    rows = read("table-3-2")[list("HLhbK")].to_numpy().tolist()
    return [{"shape": "constant"} | dict(zip(FIELDS, ("4", *row), strict=True)) for row in rows]


def _lumps(rng: np.random.Generator, _: Row) -> Row:
    bulk = f"1:0.9 {rng.integers(4, 13)}:0.1"
    return {"demand_size": bulk if rng.random() < 0.5 else f"{rng.uniform(1.2, 4):.2f}"}


def _doubt(rng: np.random.Generator, _: Row) -> Row:
    return {"demand_uncertainty": round(rng.uniform(0.15, 0.6), 2)}


def _reviews(rng: np.random.Generator, case: Row) -> Row:
    return {"review_period": case["horizon"] / int(rng.choice([4, 8, 10, 20, 40]))}


def _end_of_life(rng: np.random.Generator, case: Row) -> Row:
    """The fallback costs more than holding a unit throughout, or nothing would be worth buying."""
    horizon = case["horizon"]
    fallback = round((1 + case["holding_cost"] * horizon) * rng.uniform(1.5, 6), 1)
    repairs = rng.random() < 0.5
    return {
        "last_order_time": round(horizon * rng.uniform(0, 0.5), 1),
        "fallback_cost": fallback,
        "early_disposal": bool(rng.random() < 0.5),
        "switch_cost": f"{fallback}*exp(-{2 / horizon:.3g}*t)" if rng.random() < 0.5 else None,
        "repair_share": round(rng.uniform(0.1, 0.5), 2) * repairs,
        "repair_cost": 0.5 * repairs,
    }


def _synthetic(seed: int, more_fields: _Fields) -> list[Row]:
    rng = np.random.default_rng(seed)
    return [case | more_fields(rng, case) for case in random_cases(_COUNT, seed, _SMALL)]


def main(folder: Path) -> None:
    sets = {
        "thesis-cases": ("Table 4-1 of S. B. Çay, M.S. thesis, 2013", _thesis_cases()),
        "thesis-scenarios": ("Table 3-2 of S. B. Çay, M.S. thesis, 2013", _thesis_scenarios()),
        "wide": (f"Synthetic, seed {WIDE_SEED}", random_cases(1000, WIDE_SEED, WIDE)),
    }
    extras = {
        "lumpy": _lumps,
        "uncertain": _doubt,
        "periodic": _reviews,
        "end-of-life": _end_of_life,
    }
    for seed, (name, more_fields) in enumerate(extras.items(), 3001):
        sets[name] = (f"Synthetic, seed {seed}", _synthetic(seed, more_fields))
    for name, (source, cases) in sets.items():
        table = pd.DataFrame(cases)
        table.insert(len(FIELDS) + 1, "unit_cost", problem_of(cases[0]).unit_cost)
        table.index = pd.Index(
            [f"{s}-{k}" for k, s in enumerate(table.pop("shape"), 1)], name="case"
        )
        text = f"# {source}\n{table.to_csv(lineterminator=chr(10))}"
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
