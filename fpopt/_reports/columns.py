"""A table's columns as a reader sees them: headings with symbols, and sensible digits."""

import math
import numbers
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fpopt._engines.breakdown import ALL_PARTS, PARTS
from fpopt._model.problem import FIELDS
from fpopt._model.sizes import sizes_text
from fpopt._support.display import Column

MISSING = "–"
_HEADINGS = {
    "demand": "λ(t)",
    "horizon": "H",
    "lead_time": "L",
    "holding_cost": "h",
    "backorder_cost": "b",
    "setup_cost": "K",
    "unit_cost": "u",
    "demand_size": "Size",
    "demand_uncertainty": "Uncertainty c",
    "discount_rate": "Discount α",
    "review_period": "R",
    "reorder_level": "s",
    "order_up_to": "S",
    "adjustment": "a",
    "r_squared": "R²",
    "rate": "λ(t)",
    "agree_3_1": "Within noise in 3-1",
    "agree_3_2": "Within noise in 3-2",
    "a_ratio": "Median ratio of a",
    "spearman": "Rank correlation",
    "gap_noise": "Noise of gap (%)",
    "published_percent": "Published change (%)",
    "computed_percent": "Computed change (%)",
    "percent_verdict": "Change verdict",
}
_PHRASES = {
    "percent": "(%)",
    "thm": "THM",
    "half width": "half-width",
    "last time": "last-time",
    "fill rate": "fill rate (%)",
    "run out chance": "run-out chance (%)",
}
_TYPED_DIGITS = 7  # A number with no more digits than this was typed, not computed.


def columns_of(table: pd.DataFrame) -> list[Column]:
    cost_decimals = _cost_decimals(table)
    return [_column(str(name), values, cost_decimals) for name, values in table.items()]


def as_text(value: Any) -> str:
    """A value that is no number, such as a rate object, as a problem file would hold it."""
    if isinstance(value, Mapping):
        return sizes_text(value)
    return getattr(value, "__name__", "function") if callable(value) else str(value)


def is_missing(value: Any) -> bool:
    return pd.isna(value) is True


def _heading(name: str) -> str:
    if name in _HEADINGS:
        return _HEADINGS[name]
    text = " ".join(name.replace("_", " ").split())
    for plain, printed in _PHRASES.items():
        text = re.sub(rf"\b{plain}\b", printed, text)
    if re.search(r"^gap\b|\bgap$", text) and not text.endswith(("(%)", "verdict")):
        text += " (%)"
    return text[0].upper() + text[1:] if re.match("[a-z]{2}", text) else text


def _column(name: str, values: pd.Series, cost_decimals: int | None) -> Column:
    heading = _heading(name)
    if not all(_is_number(value) or is_missing(value) for value in values):
        return Column(heading, [_text_cell(value) for value in values])
    scale = 100 if re.search(r"(fill rate|run-out chance) \(%\)", heading.lower()) else 1
    figures = np.array(
        [math.nan if is_missing(value) else scale * value for value in values], float
    )
    sizes = np.abs(figures[np.isfinite(figures) & (figures != 0)])
    if cost_decimals is not None and name in ("cost", *ALL_PARTS):
        cells = [_fixed(figure, cost_decimals) for figure in figures]
    elif name in FIELDS or all(float(f"{size:.{_TYPED_DIGITS}g}") == size for size in sizes):
        cells = _in_full(figures)
    elif "(%)" in heading or name in ("orders", "leftover"):
        cells = [_fixed(figure, 2) for figure in figures]
    else:
        is_money = name.endswith("_cost") and not name.startswith("computed")
        decimals = min(max(4 - _magnitude(sizes.min()), 0), 2 if is_money else 3)
        cells = _rounded(figures, decimals)
    return Column(heading, [re.sub("^-", "−", cell) for cell in cells], is_numeric=True)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _text_cell(value: Any) -> str:
    if is_missing(value):
        return MISSING
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return f"{value:.10g}" if _is_number(value) else " ".join(as_text(value).split())


def _cost_decimals(table: pd.DataFrame) -> int | None:
    """A cost and its parts share their decimals: two, or enough for four digits of the cost."""
    if not {"cost", *PARTS} <= set(table.columns):
        return None
    costs = table["cost"].astype(float).abs()
    least = costs[costs > 0].min()
    return max(2, 3 - _magnitude(least)) if math.isfinite(least) else 2


def _in_full(figures: np.ndarray) -> list[str]:
    """The fewest decimals that show the column whole. A figure that needs over six stands apart."""
    needs = [
        next((d for d in range(7) if f"{round(figure, d):.10g}" == f"{figure:.10g}"), None)
        for figure in figures.tolist()
    ]
    decimals = max(filter(None, needs), default=0)
    return [
        f"{figure:.{_TYPED_DIGITS}g}" if need is None else _fixed(figure, decimals)
        for figure, need in zip(figures, needs, strict=True)
    ]


def _rounded(figures: np.ndarray, decimals: int) -> list[str]:
    """A figure too small for its column's decimals keeps two digits of its own."""
    return [f"{x:#.2g}" if 0 < abs(x) < 0.01 else _fixed(x, decimals) for x in figures]


def _fixed(figure: float, decimals: int) -> str:
    if math.isnan(figure):
        return MISSING
    if math.isinf(figure):
        return "∞" if figure > 0 else "-∞"
    return f"{figure:z.{decimals}f}" if abs(figure) < 1e15 else f"{figure:.{_TYPED_DIGITS}g}"


def _magnitude(size: float) -> int:
    return math.floor(math.log10(size))
