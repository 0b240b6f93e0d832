"""A history's period, its span, and the place in it of each quantity."""

import datetime
import itertools
import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import pandas as pd

from fpopt._reading.choices import DAYS, Answer, Choices, Question
from fpopt._reading.sales import edges
from fpopt._reading.sales.labels import time_labels
from fpopt._reading.table.table import Table, by_value
from fpopt._reading.words.dates import Stamp, read_stamp, without_time_of_day
from fpopt._support.errors import InputError, counted, shown

MAX_PERIODS = 10_000
NO_DATE = np.iinfo(np.int64).min
NEAR = "near the others; correct it"
_EARLY_DAY = 15
_SURE = 1000  # The entries that a column stands for: it is there whatever the chance of a sale.


@dataclass(frozen=True)
class Timeline:
    """periods: every one from first to last.

    labels, places: of each quantity. A place is out of range if it is left out, or else NO_DATE.
    days: each label's own time, which orders the lines within a period.
    """

    unit: str
    periods: pd.Index
    labels: np.ndarray
    places: np.ndarray
    days: np.ndarray
    notes: list[str]

    @property
    def now(self) -> datetime.date:
        """The day after the history."""
        last = self.periods[-1]
        return (last + 1).start_time.date() if isinstance(last, pd.Period) else edges.today()


def read_timeline(table: Table, choices: Choices) -> Timeline:
    notes: list[str] = []
    cells, is_calendar = time_labels(table, choices, notes)
    labels, may_be_daily = _entries_by_label(table, cells)
    stamps, last = _checked_stamps(labels, choices)
    is_dated = not isinstance(next(iter(stamps.values())).when, int)
    if is_dated:
        stamps = _without_strays(stamps, labels, is_end_given=bool(last))
    is_open = is_dated and is_calendar and not last  # So it may run past today.
    past = _past(stamps) if is_open else stamps
    own = _own_unit(set(past.values()), may_be_daily)
    unit = _unit(own, choices.period, is_dated, notes)

    def ordinal(when: datetime.date | int) -> int:
        return when if isinstance(when, int) else pd.Period(when, unit[0].upper()).ordinal

    ordinals = {label: ordinal(stamp.when) for label, stamp in stamps.items()}
    first, final = min(ordinals.values()), max(ordinals.values())
    if later := [label for label in stamps if label not in past]:
        what = "column" if table.is_wide else "line"
        count = len(later) if table.is_wide else sum(labels[label] for label in later)
        notes.append(
            f"Left out {counted(count, what)} dated after today, as {later[0]}; see --end."
        )
    if is_dated:
        entries = _entries(past, labels)
        periods = {date: ordinal(date) for date in entries}
        running = ordinal(edges.today()) if is_open else None
        first, final = _span(entries, periods, unit, unit != own, running, bool(last), notes)
    if last and ordinal(last.when) < final:
        notes.append(f"Left out the sales after the {unit} of {choices.end}.")
    span = range(first, (ordinal(last.when) if last else final) + 1)
    if not span:
        raise InputError(f"end is {choices.end}, before the first period; give a later one")
    if len(span) > MAX_PERIODS:
        raise InputError(f"the history spans over {MAX_PERIODS:,} {unit}s; set a longer --period")
    index = pd.PeriodIndex.from_ordinals(span, freq=unit[0].upper()) if is_dated else pd.Index(span)
    place = {label: n - first for label, n in ordinals.items()}
    if table.is_wide:
        _check_columns(table, cells[0], place, unit != own, choices.period)
    days = {k: s.when if isinstance(s.when, int) else s.when.toordinal() for k, s in stamps.items()}
    places = by_value(lambda label: place.get(label, NO_DATE), cells, np.int64)
    return Timeline(
        unit, index, cells, places, by_value(lambda x: days.get(x, 0), cells, int), notes
    )


def _entries_by_label(table: Table, labels: np.ndarray) -> tuple[dict[str, int], bool]:
    """Each label's entries, and whether nearly each part has an entry at each label."""
    if table.is_wide:
        return dict.fromkeys(labels[0], _SURE), True
    if table.periods:  # A year's row has months from before the history and after it.
        is_filled = table.cells[:, table.sales_columns] != ""
        return dict.fromkeys(labels[is_filled] if is_filled.any() else labels[0], _SURE), True
    codes, texts = pd.factorize(labels[:, 0])
    owners, names = pd.factorize(table["part"])
    is_full = len(pd.unique(owners * len(texts) + codes)) >= 0.9 * len(names) * len(texts)
    return dict(zip(texts, np.bincount(codes).tolist(), strict=True)), is_full


def _checked_stamps(
    labels: Mapping[str, int], choices: Choices
) -> tuple[dict[str, Stamp], Stamp | None]:
    """The labels that are times, and the end if it is given."""
    stamps, end = read_stamps(labels, choices.day_first), choices.end
    if not stamps:
        raise InputError(f"{shown(next(iter(labels)))} is not a date; write dates as 2021-03-31")
    counts = [label for label, stamp in stamps.items() if isinstance(stamp.when, int)]
    if 0 < len(counts) < len(stamps):
        if 2 * sum(labels[label] for label in counts) >= sum(labels.values()):
            raise InputError(f"{shown(counts[0])} stands among dates and is none; correct it")
        stamps, counts = {k: s for k, s in stamps.items() if not isinstance(s.when, int)}, []
    last = read_stamps([end], choices.day_first).get(end) if end else None
    if end and (last is None or isinstance(last.when, int) != bool(counts)):
        raise InputError(f"end is {shown(end)}; write it as the history writes its periods")
    return stamps, last


def _past(stamps: dict[str, Stamp]) -> dict[str, Stamp]:
    today = edges.today()
    past = {k: stamp for k, stamp in stamps.items() if cast(datetime.date, stamp.when) <= today}
    if not past:
        end = str(max(stamp.when for stamp in stamps.values()))
        raise Question(
            f"every date is after today, {today}; if they are sales all the same, set --end {end}",
            [Answer(f"Read up to {end}", {"end": end})],
        )
    return past


def _unit(own: str | None, chosen: str | None, is_dated: bool, notes: list[str]) -> str:
    if own is None and chosen is None:
        notes.append("Sales fall on any day, so they are summed by month; --period sets another.")
    if chosen and own in DAYS and DAYS[chosen] < DAYS[own] and is_dated:
        raise InputError(f"period is {chosen}, but the history is by {own}; use {own} or longer")
    return chosen or own or "month"


def _span(
    entries: edges.Entries,
    periods: Mapping[datetime.date, int],
    unit: str,
    is_summed: bool,
    running: int | None,
    has_end: bool,
    notes: list[str],
) -> tuple[int, int]:
    """The first and the last period that are whole."""
    by_period: Counter[int] = Counter()
    for date, count in entries.items():
        by_period[periods[date]] += count
    apart = edges.isolated(by_period, -1) | (set() if has_end else edges.isolated(by_period, 1))
    if lone := [str(date) for date in entries if periods[date] in apart]:
        notes.append(f"Left out the lines of {' and '.join(lone)}, which lie far from all others.")
        entries = {date: n for date, n in entries.items() if periods[date] not in apart}
    first, final = periods[min(entries)], periods[max(entries)]
    if is_summed and final > first + 1 and edges.is_partial(entries, periods, unit, -1):
        first += 1
        notes.append(f"Left out the first {unit}: the sales start at {min(entries)}.")
    if final == running and final > first:
        final -= 1
        notes.append(f"Left out the last {unit}, which is not over yet; see --end.")
    elif final == running:
        notes.append(f"The only {unit} is not over yet, so its sales may be too low.")
    elif (
        is_summed and final > first and not has_end and edges.is_partial(entries, periods, unit, 1)
    ):
        final -= 1
        notes.append(f"Left out the last {unit}: the sales stop at {max(entries)}; see --end.")
    elif is_summed and unit == "month" and not has_end and max(entries).day <= _EARLY_DAY:
        notes.append(f"The sales stop at {max(entries)}; if the export was cut there, set --end.")
    return first, final


def _check_columns(
    table: Table, labels: np.ndarray, place: dict[str, int], is_summed: bool, period: str | None
) -> None:
    """A column that is misread or repeated would bend every rate."""
    if is_summed and not period:
        raise Question(
            f"the columns {', '.join(labels[:3])} and so on are not a day, week or month apart; "
            "correct them, or set --period to sum them",
            [Answer(f"Sum by {unit}", {"period": unit}) for unit in ("week", "month", "quarter")],
        )
    named = dict(zip(table.periods, labels, strict=True))
    places = {i: place[label] for i, label in named.items() if label in place}
    inside = set(range(min(named), max(named))) - named.keys()
    has_gap = len(set(places.values())) <= max(places.values()) - min(places.values())
    for i in sorted((named.keys() - places.keys()) | (inside if has_gap else set())):
        if table.names[i]:
            raise InputError(f"the column {shown(table.names[i])} is not a date {NEAR}")
    seen: dict[object, int] = {}
    for i in places:
        if seen.setdefault(named[i] if is_summed else places[i], i) != i:
            raise InputError(f"the period {table.names[i]} has two columns; remove or rename one")


def _entries(stamps: dict[str, Stamp], labels: Mapping[str, int]) -> Counter[datetime.date]:
    entries: Counter[datetime.date] = Counter()
    for label, stamp in stamps.items():
        entries[cast(datetime.date, stamp.when)] += labels[label]
    return entries


def _without_strays(
    stamps: dict[str, Stamp], labels: Mapping[str, int], is_end_given: bool
) -> dict[str, Stamp]:
    first, last = edges.believable_dates(_entries(stamps, labels))
    last = datetime.date.max if is_end_given else last
    return {k: s for k, s in stamps.items() if first <= cast(datetime.date, s.when) <= last}


def read_stamps(labels: Collection[str], day_first: bool | None) -> dict[str, Stamp]:
    """Dates are read the way round that reads more of them, or that makes them monthly."""
    readings = [
        {label: stamp for label in labels if (stamp := read_stamp(label, way))}
        for way in ((True, False) if day_first is None else (day_first,))
    ]
    one, other = max(readings, key=len), min(reversed(readings), key=len)
    if one == other or len(one) > len(other):
        return one
    monthly = [reading for reading in readings if _is_monthly_for_years(reading.values())]
    if len(monthly) == 1:
        return monthly[0]
    example = next(label for label in one if one[label] != other.get(label))
    raise Question(
        f"the date {example} could have its day or its month first; "
        "set --day-first or --month-first",
        [Answer("Day first", {"day_first": True}), Answer("Month first", {"day_first": False})],
    )


def with_date_order(choices: Choices, labels: Collection[str]) -> Choices:
    """Lines that are left out still show whether the day comes first."""
    texts = {without_time_of_day(label) for label in set(labels)}
    days, months = (sum(bool(read_stamp(text, way)) for text in texts) for way in (True, False))
    if choices.day_first is None and days != months:
        return replace(choices, day_first=days > months)
    return choices


def _is_monthly_for_years(stamps: Collection[Stamp]) -> bool:
    dates = {stamp.when for stamp in stamps if not isinstance(stamp.when, int)}
    return len({d.day for d in dates}) == 1 and len({d.year for d in dates}) > 1


def _own_unit(stamps: set[Stamp], may_be_daily: bool) -> str | None:
    """The period that the labels name or their spacing shows; None for scattered days."""
    named = {stamp.unit for stamp in stamps} - {"day"}
    if named or isinstance(next(iter(stamps)).when, int):
        return max(named or {"day"}, key=lambda unit: DAYS.get(unit, 0))
    dates = sorted(cast(datetime.date, stamp.when) for stamp in stamps)
    days = [(later - earlier).days for earlier, later in itertools.pairwise(dates)]
    months = [12 * date.year + date.month for date in dates]
    on_one_day = len({0 if pd.Timestamp(d).is_month_end else d.day for d in dates}) == 1
    if days and not on_one_day and math.gcd(*days) == 7:
        return "week"
    if len(set(months)) == len(dates):
        return {3: "quarter", 12: "year"}.get(math.gcd(*(m - months[0] for m in months)), "month")
    return "day" if may_be_daily and days.count(1) > 0.7 * len(days) else None
