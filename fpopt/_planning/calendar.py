"""From dates to periods after the history's end, and back."""

import datetime
import math
import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, shown

if TYPE_CHECKING:
    from fpopt._reading.read import History

_MOST_YEARS = 40
_UNDATED_YEAR = {"day": 365, "week": 52, "quarter": 4, "year": 1}  # Otherwise 12 periods


class Calendar(NamedTuple):
    """last: the history's last period, a `pandas.Period` or else its number. Today is its end."""

    last: Any
    period: str

    @classmethod
    def of(cls, history: "History") -> "Calendar":
        return cls(history.sales.columns[-1], history.period)

    @classmethod
    def of_plan(cls, attrs: Any) -> "Calendar":
        import pandas as pd

        last, period = attrs["last_period"], attrs["period"]
        return cls(last if isinstance(last, int) else pd.Period(last, period[0].upper()), period)

    @property
    def is_dated(self) -> bool:
        return hasattr(self.last, "start_time")

    def time_of(self, field: str, value: Any) -> Any:
        """A date as the periods until the end of the one that it names. A number stays as it is."""
        from fpopt._reading.sales.timeline import read_stamps
        from fpopt._reading.words.dates import periods_until

        text = value.isoformat()[:10] if isinstance(value, datetime.date) else str(value).strip()
        if re.fullmatch(r"(199\d|20\d\d|2100)(\.0*)?", text) and self.period != "day":
            year = text[:4]
            way_out = f"for the end of that year, write {year}-12"
            raise InputError(
                f"{field} is {year}, which looks like a year and not a number of {self.period}s; "
                + (way_out if self.is_dated else f"give the {self.period}s from today")
            )
        try:
            float(text)
        except ValueError:
            try:
                stamp = read_stamps([text], None).get(text)
            except InputError:
                stamp = None
            if not stamp or isinstance(stamp.when, int):
                raise InputError(
                    f"{field} is {shown(value)}; it must be a number of {self.period}s, or a date "
                    "such as 2032-12 or 2032-12-31"
                ) from None
            if not self.is_dated:
                raise InputError(
                    f"{field} is a date, but the history's periods have none; give a number"
                ) from None
            return Date(periods_until(stamp, self.last))
        return value

    def label(self, time: float) -> str:
        """The period in which this time falls, or which it ends."""
        period = self.last + math.ceil(time - 1e-9)
        if self.is_dated and self.period == "week":
            return str(period.end_time.date())
        return str(period) if self.is_dated else f"{self.period} {period}"

    def year_ends(self, horizon: float) -> Floats:
        """The end of each year before the horizon, and the horizon itself."""
        if self.is_dated:
            first = (self.last + 1).start_time.year
            years = range(first, min(first + _MOST_YEARS, 2101))
            ends = np.array([self.time_of("year", f"{year}-12") for year in years])
        else:
            ends = _UNDATED_YEAR.get(self.period, 12) * np.arange(1.0, _MOST_YEARS + 1)
        return np.append(ends[ends < horizon - 1e-9], horizon)


class Date(float):
    """A time that was given as a date. Unlike a number, it may lie in the past."""
