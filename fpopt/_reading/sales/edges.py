"""Where a history truly starts and ends. A wrong edge would bend every part's trend."""

import datetime
from collections.abc import Mapping

_STRAY_DAYS = 5 * 365
_STRAY_SHARE = 0.1
_PARTIAL_SHARE = 0.12  # More than the days that a short month lacks
_PARTIAL_ENTRIES = 10  # So many are never absent by chance.
_NEIGHBOURS = 3
_EARLY_SHARE, _EARLY_ENTRIES = 0.7, 3  # Fewer will do if the sales stop early in a period.
_GAP_PERIODS, _GAP_ENTRIES, _ISOLATED = 3, 30, 2
Entries = Mapping[datetime.date, int]


def today() -> datetime.date:
    return datetime.date.today()


def isolated(entries: Mapping[int, int], side: int) -> set[int]:
    """The last (side 1) or first (−1) periods, if their entry or two lie past a long silence."""
    periods = sorted(entries, key=lambda period: -side * period)
    for count in range(1, min(_ISOLATED + 1, len(periods))):
        if sum(entries[period] for period in periods[:count]) > _ISOLATED:
            break
        edge = periods[count]
        gap = abs(periods[count - 1] - edge) - 1
        usual = min(entries.get(edge - side * k, 0) for k in range(_NEIGHBOURS))
        if gap >= _GAP_PERIODS and usual > _ISOLATED and gap * usual >= _GAP_ENTRIES:
            return set(periods[:count])
    return set()


def believable_dates(entries: Entries) -> tuple[datetime.date, datetime.date]:
    """The first and last date, but for a few that lie further off than all the rest span."""
    dates, total, seen = sorted(entries), sum(entries.values()), 0.0
    middle = []
    for date in dates:
        if _STRAY_SHARE * total < seen + entries[date] and seen < (1 - _STRAY_SHARE) * total:
            middle.append(date)
        seen += entries[date]
    first, last = middle[0], middle[-1]
    reach = max((last - first).days, _STRAY_DAYS)
    for date in dates:
        last = date if 0 < (date - last).days <= reach else last
    for date in reversed(dates):
        first = date if 0 < (first - date).days <= reach else first
    return first, last


def is_partial(
    entries: Entries, periods: Mapping[datetime.date, int], unit: str, side: int
) -> bool:
    """Whether the last (side 1) or first (−1) period lacks a stretch that its neighbours fill."""
    months = {"quarter": 3, "year": 12}.get(unit, 1)

    def depth(date: datetime.date) -> int:
        return side * (
            date.weekday() if unit == "week" else (date.month - 1) % months * 32 + date.day
        )

    edge = max(entries, key=lambda date: side * date.toordinal())
    nearby = [date for date in entries if 0 < side * (periods[edge] - periods[date]) <= _NEIGHBOURS]
    beyond = sum(entries[date] for date in nearby if depth(date) > depth(edge))
    count, total = len({periods[date] for date in nearby}), sum(entries[date] for date in nearby)
    if side == 1 and count > 1 and beyond >= max(_EARLY_ENTRIES * count, _EARLY_SHARE * total):
        return True
    return beyond > max(_PARTIAL_ENTRIES * count, _PARTIAL_SHARE * total)
