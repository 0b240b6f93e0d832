"""A sales history and each part's own values, from whatever holds them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from fpopt._reading.choices import DAYS, Choices, Question
from fpopt._reading.part import Part
from fpopt._support.errors import InputError, one_of, shown, whole
from fpopt._support.files import FilePath
from fpopt._support.notebook import html_table

if TYPE_CHECKING:
    import pandas as pd

    Source: TypeAlias = FilePath | pd.DataFrame


@dataclass(frozen=True, eq=False)
class History:
    """sales: one row a part and one column a period, oldest first; null where it is missing.

    period: the unit of time, such as "month".
    notes: how the file was read.
    """

    sales: "pd.DataFrame" = field(repr=False)
    period: str
    notes: list[str]
    parts: list[Part] = field(repr=False)
    fields: frozenset[str] = field(repr=False)  # Those that have a column

    def _repr_html_(self) -> str:
        parts, periods = self.sales.shape
        rows = [("parts", parts), ("periods", periods), ("period", self.period)]
        return html_table("History", rows, notes=self.notes)


def read_history(
    history: "Source",
    parts: "Source | None" = None,
    *,
    columns: Mapping[str, str] | None = None,
    period: Literal["day", "week", "month", "quarter", "year"] | None = None,
    end: str | None = None,
    day_first: bool | None = None,
    blank: Literal["zero", "missing"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    where: Mapping[str, object] | None = None,
    units: Mapping[str, str] | None = None,
    fiscal_start: int | None = None,
    negative: Literal["returns", "sales"] | None = None,
    repeats: Literal["keep", "drop"] | None = None,
) -> History:
    """Read past sales from a text file, a workbook or a DataFrame.

    history: the sales.
    parts: a second table, with values for each part.
    columns: the header of each field that is not recognised, as {"unit_cost": "Net buy"}.
    units: a column's unit, as {"lead_time": "days"}.
    where: the lines to keep, by the value or values of a column, as {"Type": "Sale"}.
    period: the unit of time, from "day" to "year".
    end: the history's last period. Later sales are left out.
    sheet, encoding: the workbook's sheet, or the text file's code page.
    day_first, blank, decimal, fiscal_start, negative, repeats: these settle what a file leaves
        open. The `InputError` that asks for one has `answers`, each with a `label` and the
        `keywords` to add.

    Returns a `History`, for `plan` or `backtest`. Its `notes` say how the file was read.

    >>> sales = pd.DataFrame({"part": "seal", "date": ["2025-01", "2025-02"], "quantity": [4, 5]})
    >>> fpopt.read_history(sales).period
    'month'
    """
    from fpopt._reading import pipeline

    one_of("period", period, (*DAYS, None))
    one_of("blank", blank, ("zero", "missing", None))
    one_of("decimal", decimal, ("point", "comma", None))
    one_of("negative", negative, ("returns", "sales", None))
    one_of("repeats", repeats, ("keep", "drop", None))
    choices = Choices(
        columns=_by_name("columns", columns),
        where={name: _texts(values) for name, values in _by_name("where", where).items()},
        units=_by_name("units", units),
        period=period,
        end=None if end is None else str(end),
        fiscal_start=None if fiscal_start is None else whole("fiscal_start", fiscal_start, 1, 12),
        day_first=day_first,
        blank=blank,
        negative=negative,
        repeats=repeats,
        decimal=decimal,
    )
    try:
        return History(*pipeline.read(history, parts, sheet, encoding, choices))
    except Question as question:
        for _, keywords in question.answers:  # So that one answer does not undo another.
            for name in keywords.keys() & {"columns", "where", "units"}:
                keywords[name] = getattr(choices, name) | keywords[name]
        raise


def _by_name(keyword: str, given: Mapping[str, Any] | None) -> dict[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{keyword} is {shown(given)}; it must be a dictionary")
    return {str(name): value for name, value in (given or {}).items()}


def _texts(values: object) -> list[str]:
    """One value or several, as a file writes them."""
    several = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return [f"{value:.15g}" if isinstance(value, float) else str(value) for value in several]
