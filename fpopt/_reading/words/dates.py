"""Labels of time, such as 2021-03, MAR21, Q1 2021, 5/3/21 or Week 7, as dates."""

import datetime
import functools
import re
from typing import TYPE_CHECKING, NamedTuple

from dateutil import parser

from fpopt._reading.words.vocabulary import MONTHS, UNITS, WORDS, folded

if TYPE_CHECKING:
    import pandas as pd

_COUNTED = UNITS | dict.fromkeys(WORDS["period"], "period")
_IGNORED = WORDS["measure"] | WORDS["fiscal"] | {"de"}
_TIME_OF_DAY = re.compile(r"[ tT]+\d{1,2}:\d\d.*$")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


class Stamp(NamedTuple):
    """A date and the unit that its label names; or with no date, the unit's number."""

    unit: str
    when: datetime.date | int


def without_time_of_day(label: str) -> str:
    return _TIME_OF_DAY.sub("", label) if ":" in label else label


def read_stamp(label: str, day_first: bool) -> Stamp | None:
    """None if the label is not a time when read this way round."""
    text = re.sub("[–−]", "-", folded(without_time_of_day(label)))
    if len(text) > 40 or not re.fullmatch(r"[\w\s'’.,/()-]+", text):
        return None
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _IGNORED]
    digits = re.findall(r"\d+", text)
    try:
        return _counted_back(words, digits, text) or _stamp(words, digits, text, day_first)
    except (ValueError, OverflowError):
        return None


@functools.lru_cache(maxsize=4096)
def stamp_either_way(label: str) -> Stamp | None:
    return read_stamp(label, True) or read_stamp(label, False)


def is_dated(label: str) -> bool:
    stamp = stamp_either_way(label)
    return stamp is not None and not isinstance(stamp.when, int)


def month_named(label: str) -> int | None:
    """The month of a label that has no year, such as Mar."""
    words = [word for word in re.findall(r"[^\W_]+", folded(label)) if word not in _IGNORED]
    return MONTHS.get(words[0]) if len(words) == 1 else None


def year_named(label: str) -> int | None:
    """The year of 2023, FY23 or 2023/24."""
    found = re.fullmatch(
        r"(?:fy|gj)? ?((?:19|20)\d\d|(?<=\D)\d\d)([/-]\d\d(?:\d\d)?)?", label.lower()
    )
    if not found or (found[2] and int(found[2][-2:]) != (int(found[1]) + 1) % 100):
        return None
    return int(found[1]) if len(found[1]) == 4 else _year(found[1])


def periods_until(stamp: Stamp, last: "pd.Period") -> float:
    """The time from the end of the period `last` to the end of the one that the stamp names."""
    import pandas as pd

    end = (pd.Period(stamp.when, stamp.unit[0].upper()) + 1).start_time
    within = pd.Period(end, last.freqstr)
    share = (end - within.start_time) / ((within + 1).start_time - within.start_time)
    return float(within.ordinal - last.ordinal - 1 + share)


def _counted_back(words: list[str], digits: list[str], text: str) -> Stamp | None:
    """-3, M-3, 3 months ago, latest, and last -3."""
    units = [_COUNTED[word] for word in words if word in _COUNTED]
    rest = {word for word in words if word not in _COUNTED}
    if len(digits) > 1 or len(units) > 1 or len("".join(digits)) > 3:
        return None
    unit, count = units[0] if units else "period", int(digits[0]) if digits else 0
    if rest and rest <= WORDS["latest"] and ("-" in text or not digits):
        return Stamp(unit, -count - len(units))  # "Last month" is one month ago.
    has_minus = re.search(r"(^|(^|[ (_])[mtwqy] ?|[ (_])- ?\d", text)
    if digits and rest <= WORDS["ago"] and (rest or (has_minus and " - " not in text[2:])):
        return Stamp(unit, -count)
    return None


def _stamp(words: list[str], digits: list[str], text: str, day_first: bool) -> Stamp | None:
    months = [MONTHS[word] for word in words if word in MONTHS]
    match words, digits:
        case [], [_] | [_, _] if text[:2] in ("fy", "gj") and (named := year_named(text)):
            return Stamp("year", datetime.date(named, 1, 1))
        case [], [one]:
            return _from_digits(one)
        case [], [year, end] if len(year) == 4 and 12 < int(end) % 100 == (int(year) + 1) % 100:
            return Stamp("year", datetime.date(_year(year), 1, 1))  # 2019/20
        case [], [year, month] if len(year) == 4 or (len(month) == 2 and not day_first):
            return _month(year, int(month))
        case [], [month, year]:
            return _month(year, int(month))
        case [], [year, month, day] if len(year) == 4:
            return _day(year, int(month), int(day))
        case [], [first, second, year]:
            day, month = (first, second) if day_first else (second, first)
            return _day(year, int(month), int(day))
        case [_], [year] if months:
            return _month(year, months[0])
        case [_], [day, year] if months and len(day) <= 2:
            return _day(year, months[0], int(day))
        case [_], [year, day] if months and len(year) == 4:
            return _day(year, months[0], int(day))
        case [word], [count] if word in _COUNTED and len(count) < 4:
            return Stamp(_COUNTED[word], int(count))
        case [word], [both] if word in _COUNTED and len(both) == 6:
            return _within_year(_COUNTED[word], both[:4], int(both[4:]))
        case [word], [first, second] if word in _COUNTED:
            year_first = len(first) == 4 or (len(second) < 4 and len(first) > len(second))
            year_first |= text[:2] in ("fy", "gj")
            year, count = (first, second) if year_first else (second, first)
            return _within_year(_COUNTED[word], year, int(count))
        case _, [_, _] if months:
            return Stamp("day", parser.parse(text).date())
    return None


def _from_digits(digits: str) -> Stamp | None:
    value = int(digits)
    match len(digits):
        case 8:
            return _day(digits[:4], int(digits[4:6]), int(digits[6:]))
        case 6:
            return _month(digits[:4], int(digits[4:]))
        case 5 if 20_000 < value < 70_000:  # An Excel date that lost its format
            return Stamp("day", _EXCEL_EPOCH + datetime.timedelta(value))
        case 4 if 1950 <= value <= 2100:
            return Stamp("year", datetime.date(value, 1, 1))
    return Stamp("period", value) if value < 1950 else None


def _within_year(unit: str, year: str, count: int) -> Stamp:
    if unit == "week":  # Some calendars have a week 53 where ISO's has the next year's first.
        monday = datetime.date.fromisocalendar(_year(year), min(count, 52), 1)
        if count > 53:
            raise ValueError(count)
        return Stamp(unit, monday + datetime.timedelta(weeks=max(count - 52, 0)))
    if unit == "quarter":
        return Stamp(unit, datetime.date(_year(year), 3 * count - 2, 1))
    return _month(year, count)


def _month(year: str, month: int) -> Stamp:
    return Stamp("month", datetime.date(_year(year), month, 1))


def _day(year: str, month: int, day: int) -> Stamp:
    return Stamp("day", datetime.date(_year(year), month, day))


def _year(digits: str) -> int:
    year = datetime.datetime.strptime(digits, "%y" if len(digits) == 2 else "%Y").year
    if not 1950 <= year <= 2100:
        raise ValueError(digits)
    return year
