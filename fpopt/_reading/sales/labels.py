"""The label of time of each quantity, made whole from its header, its year and the file's order."""

import calendar
import datetime
import re
from typing import cast

import numpy as np
import pandas as pd

from fpopt._reading.choices import DAYS, Answer, Choices, Question
from fpopt._reading.table.table import Table, by_value, filled_down
from fpopt._reading.words import dates
from fpopt._reading.words.vocabulary import UNITS, has, words
from fpopt._support.errors import InputError, shown

_YEAR_AND_COUNT = re.compile(r"(?:19|20)\d\d\W?(\d\d?)|(\d\d?)\W(?:19|20)\d\d")
_LAST_POSTING_PERIOD = 16  # Ledgers have up to four periods for the year's closing.
_IN_A_YEAR = {"week": (52, 53), "month": (12,), "quarter": (4,), "period": (12, 13)}
_TELLING_STEPS = 10


def time_labels(table: Table, choices: Choices, notes: list[str]) -> tuple[np.ndarray, bool]:
    """Labels that broadcast over the quantities, and whether their dates are the calendar's."""
    header = table.columns["date"].header if "date" in table.columns else ""
    if table.periods:
        labels = np.array([[*table.periods.values()]], dtype=object)
    else:
        labels = by_value(dates.without_time_of_day, table["date"], object)[:, None]
    named = [UNITS[word] for word in words(header) if word in UNITS]
    unit = min(named, key=DAYS.__getitem__, default=None)
    texts = pd.unique(labels.ravel())
    year = table.columns.get("year")
    if year and 2 * sum(map(dates.is_dated, texts)) > len(texts):
        year = None
    is_fiscal = has(header, "fiscal") or any(
        has(re.sub(r"\d", " ", x), "fiscal") for x in texts[:3]
    )
    are_named = 2 * sum(bool(dates.month_named(text)) for text in texts) > len(texts)
    if year:
        is_fiscal |= has(year.header, "fiscal") or not all(map(_is_plain_year, set(table["year"])))
        labels = _with_years(table, labels, unit)
    elif are_named:
        return _numbered_months(table, labels, notes), False
    elif counted := _in_numbered_years(texts):
        notes.append(
            f"Took labels such as {texts[0]} for a year's number, then a period within it."
        )
        return by_value(lambda text: counted.get(text, text), labels, object), False
    elif has(header, "ago"):
        labels = by_value(lambda text: f"{text} {unit or 'period'} ago", labels, object)
    elif unit == "week" or _are_weeks(texts, choices.period):
        labels = by_value(lambda text: _in_unit(text, "week"), labels, object)
    elif unit in ("month", "quarter"):
        labels = by_value(lambda text: _in_unit(text, unit), labels, object)

    if not year:
        labels = _counted_past_new_year(table, labels, notes)

    may_be_months = are_named or (unit == "month" and not has(header, "fiscal"))
    if is_fiscal and not may_be_months and not any(map(_holds_a_month, texts[:3])):
        if not any(map(dates.is_dated, texts)) and not year:
            return labels, False
        notes.append("Fiscal periods are kept in their order; --end leaves out an open one.")
        return labels, False
    return _in_calendar_years(table, labels, is_fiscal, choices.fiscal_start, notes), True


def _in_numbered_years(labels: np.ndarray) -> dict[str, str]:
    """1-01 to 3-12 are 36 months in a row. As months of 2001 to 2012, most would be missing."""
    found = {label: re.fullmatch(r"(\d\d?)[-/.](\d\d?)", label) for label in labels if label}
    pairs = {label: (int(each[1]), int(each[2])) for label, each in found.items() if each}
    if 2 * len(pairs) <= len(found) or all(len(label) == 5 for label in pairs):
        return {}
    years, within = np.array([*pairs.values()]).T
    unit, length = ("month", 12) if within.max() <= 12 else ("week", max(within.max(), 52))
    numbers = length * (years - years.min()) + within
    if within.max() > 53 or np.ptp(numbers) >= np.ptp(12 * within + years):
        return {}
    return {label: f"{unit} {number}" for label, number in zip(pairs, numbers, strict=True)}


def _is_plain_year(text: str) -> bool:
    return text.isdecimal() or not dates.year_named(text)


def _holds_a_month(label: str) -> bool:
    return any(map(dates.month_named, re.findall(r"[^\W\d_]+", label)))


def _in_unit(label: str, unit: str) -> str:
    """A label of digits alone, such as 7, 202407 or 2024-07, counts the header's unit."""
    is_count = label.isdecimal() and len(label) < 4
    if unit != "month" and (found := _YEAR_AND_COUNT.fullmatch(label)):
        return f"{label[:4] if found[1] else label[-4:]} {unit} {found[1] or found[2]}"
    return f"{unit} {label}" if is_count else label


def _are_weeks(labels: np.ndarray, period: str | None) -> bool:
    found = [_YEAR_AND_COUNT.fullmatch(label) for label in labels]
    counts = {int(each[1] or each[2]) for each in found if each and not dates.year_named(each[0])}
    if 2 * sum(map(bool, found)) <= len(labels) or not counts:
        return False
    late = {count for count in counts if 12 < count <= 53}
    if period == "week" or (len(late) > 1 and max(late) > _LAST_POSTING_PERIOD):
        return True
    if len(late) > 1 and period is None:
        raise Question(
            f"the periods of a year run to {max(late)}, so they are not months; "
            "set --period week if they are weeks, or else correct them",
            [Answer("Weeks", {"period": "week"})],
        )
    return False


def _with_years(table: Table, labels: np.ndarray, unit: str | None) -> np.ndarray:
    counts = [int(text) for text in pd.unique(labels.ravel()) if text.isdecimal()]
    if unit in (None, "year"):
        unit = "week" if len({n for n in counts if n > _LAST_POSTING_PERIOD}) > 1 else "month"
    years = by_value(
        lambda text: f"{dates.year_named(text) or text} ", filled_down(table["year"]), object
    )
    within = by_value(lambda text: f"{unit} {text}" if text.isdecimal() else text, labels, object)
    return np.where(
        by_value(dates.is_dated, labels) | (labels == ""), labels, years[:, None] + within
    )


def _numbered_months(table: Table, labels: np.ndarray, notes: list[str]) -> np.ndarray:
    """Months with no year follow each other in the file's order."""
    months = by_value(lambda text: dates.month_named(text) or 0, labels, int)
    if table.periods:
        numbers = np.unwrap(months, period=12)
        numbers -= (numbers.min() - 1) // 12 * 12
    else:
        starts = _fitting_starts(table, months - 1, months > 0)[0]
        if not starts:
            raise InputError(
                f"the months under {shown(table.columns['date'].header)} have no year, and their "
                "order does not tell it; add a column Year"
            )
        numbers = months + 12 * (months < starts[0])
    notes.append("The months have no year, so they are numbered in the file's order.")
    return np.where(months > 0, by_value("month {}".format, numbers, object), labels)


def _counted_past_new_year(table: Table, labels: np.ndarray, notes: list[str]) -> np.ndarray:
    """Weeks 51, 52, 1 and 2, in that order for every part, are weeks 51 to 54."""
    stamps = {}
    for text in pd.unique(labels.ravel()):
        stamp = dates.stamp_either_way(text)
        if stamp and not isinstance(stamp.when, int):
            return labels
        if stamp:
            stamps[text] = stamp
    counts = {text: cast(int, stamp.when) for text, stamp in stamps.items()}
    first, top = next(iter(counts.values()), 0), max(counts.values(), default=0)
    unit = next((stamp.unit for stamp in stamps.values()), "")
    if top not in _IN_A_YEAR.get(unit, ()):
        return labels
    numbers = {text: n + top if n < first else n for text, n in counts.items()}

    def ever_falls(times: dict[str, int]) -> bool:
        series = pd.Series(labels.ravel()).map(times)
        steps = series.diff() if table.periods else series.groupby(table["part"]).diff()
        return bool((steps < 0).any())

    if not ever_falls(counts):
        return labels
    if ever_falls(numbers) or max(numbers.values()) - first >= len(set(numbers.values())):
        if unit != "period":
            notes.append(f"The {unit}s are taken as one year's; if not, add a column Year.")
        return labels
    notes.append(f"The {unit}s have no year, so {unit} 1 is taken to follow {unit} {top}.")
    return by_value(lambda x: f"{unit} {numbers[x]}" if x in numbers else x, labels, object)


def _in_calendar_years(
    table: Table, labels: np.ndarray, is_fiscal: bool, start: int | None, notes: list[str]
) -> np.ndarray:
    """In a fiscal year from April, January to March belong to the next calendar year."""
    months = by_value(_month_count, labels, int)
    is_month = months > 0
    if start is None and is_month.any():
        start = _fiscal_start(table, months, is_fiscal)
    if not start or not is_month.any() or (start == 1 and not is_fiscal):
        return labels
    notes.append(
        f"Each fiscal year is taken to start in {calendar.month_name[start]} of the year that "
        "names it; --fiscal-start sets another month."
    )
    months = months + 12 * (months % 12 < start - 1)
    dated = by_value(lambda n: f"{int(n) // 12}-{int(n) % 12 + 1:02}", months, object)
    return np.where(is_month, dated, labels)


def _month_count(label: str) -> int:
    stamp = dates.stamp_either_way(label)
    if not stamp or stamp.unit != "month" or isinstance(stamp.when, int):
        return 0
    when = cast(datetime.date, stamp.when)
    return 12 * when.year + when.month - 1


def _fiscal_start(table: Table, months: np.ndarray, is_fiscal: bool) -> int:
    starts, steps = _fitting_starts(table, months, months > 0)
    present = np.unique(months[months > 0] % 12)
    is_split = len({tuple((present < s - 1) != (present[0] < s - 1)) for s in starts}) > 1
    if is_fiscal and starts and not is_split:
        return starts[0]
    is_chance = steps < (2 if table.periods else _TELLING_STEPS)
    if not is_fiscal and (not starts or 1 in starts or is_chance):
        return 1
    cause = "the years are fiscal, and the file's order does not show when they start"
    if not is_fiscal:
        cause = (
            f"each year's months start in {calendar.month_name[starts[-1]]}, as in a fiscal year"
        )
    raise Question(
        f"{cause}; set --fiscal-start to the first month's number, or to 1 for calendar years",
        [Answer(calendar.month_name[s], {"fiscal_start": s}) for s in range(1, 13)],
    )


def _fitting_starts(
    table: Table, months: np.ndarray, is_known: np.ndarray
) -> tuple[list[int], int]:
    """Each first month of a year that puts all parts' entries in order; and the steps compared."""
    owners = (
        np.zeros(1, dtype=int) if table.is_wide else pd.factorize(filled_down(table["part"]))[0]
    )
    if "site" in table.columns and not table.is_wide:
        owners = owners * len(owners) + pd.factorize(table["site"])[0]
    owners = np.broadcast_to(owners[:, None], months.shape)[is_known]
    order = np.argsort(owners, kind="stable")
    owners, months = owners[order], months[is_known][order]
    is_step = (np.diff(owners) == 0) & (np.diff(months) != 0)
    if table.periods and not table.is_wide:  # The rows of years may be in any order.
        is_step &= np.diff(months // 12) == 0
    before, after = months[:-1][is_step], months[1:][is_step]
    starts = []
    for start in range(1, 13):
        rises = after + 12 * (after % 12 < start - 1) > before + 12 * (before % 12 < start - 1)
        if rises.all() or not rises.any():
            starts.append(start)
    return starts, len(before)
