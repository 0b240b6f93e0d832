"""Numbers and tables as text."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from studies.gaps import NAMES

Cells = list[list[str]]  # The first row is the header.
_LABELS = NAMES | {
    "thesis-cases": "Cases",
    "thesis-scenarios": "Scenarios",
    "wide": "Wide",
    "lumpy": "Lumpy",
    "uncertain": "Uncertain",
    "periodic": "Periodic",
    "end-of-life": "End of life",
    "carparts": "Car parts",
    "carparts-short": "Car parts, short",
    "raf": "RAF",
    "synthetic-mixed-lumps": "Synthetic",
    "manufacturing": "Weekly",
    "manufacturing-earlier": "Weekly, earlier",
}


def shown(value: float) -> str:
    """Three significant digits from 1 up, and two decimals below."""
    return f"{value:z,.{2 if abs(value) < 10 else 1 if abs(value) < 100 else 0}f}".replace("-", "−")


def tenths(value: float) -> str:
    return f"{value:z,.{1 if abs(value) < 100 else 0}f}".replace("-", "−")


def thousandths(value: float) -> str:
    return f"{value:z.3f}".replace("-", "−")


def cells(table: pd.DataFrame, corner: str, form: Callable[[Any], str] = shown) -> Cells:
    rows = [[_LABELS.get(name, str(name)), *map(form, row)] for name, row in table.iterrows()]
    return [[corner, *(_LABELS.get(name, str(name)) for name in table)], *rows]
