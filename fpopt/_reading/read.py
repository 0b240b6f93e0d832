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
    """Read a text file, a workbook or a DataFrame. `parts` holds per-part values.

    `columns` maps a field to a header that is not recognised, and `units` to its unit of time, as
    {"lead_time": "days"}. `where` keeps the lines that have one value, or one of several, in a
    column. `end` is the history's last period; later sales are left out.

    The rest settle what the file leaves open. The InputError that asks for one has `answers`, each
    with a `label` and the `keywords` to add.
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
