"""Format 3 of a saved policy: a line for each band of positions, for decisions of any form."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from fpopt._model.bands import ACTIONS, BOTTOM, DISPOSE, ORDER, SWITCH, TOP, Bands
from fpopt._model.policy_file import MAX_LEVEL, MAX_LOADED_CELLS
from fpopt._model.table import is_moment
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, number, one_of, whole
from fpopt._support.records import column_name, read_records

FORMAT = 3
_REQUIRED = ("format", "start", "end", "action", "from_position", "to_position", "level")
_COLUMNS = (*_REQUIRED, "customers", "min_order", "pack_size")
_INSTALMENT, _WAIT = "first_instalment", "wait"
_ACTIONS = {_INSTALMENT: ORDER, "order": ORDER, "switch": SWITCH, "dispose": DISPOSE}
_NAMES = {ORDER: "order", SWITCH: "switch", DISPOSE: "dispose"}
_Band = tuple[int, int, int]


def is_decision_file(text: str) -> bool:
    """Only this format has a column of actions."""
    words = text[:2000].replace(";", ",").replace("\t", ",").replace("|", ",").splitlines()
    headers = [{column_name(cell, _COLUMNS) for cell in line.split(",")} for line in words[:20]]
    return any({"action", "from_position"} <= header for header in headers)


def decision_records(starts: Floats, bands: Bands) -> list[dict[str, Any]]:
    """The lines of the file. A stretch of time with nothing to do has one line, `wait`."""
    moments, limits = is_moment(starts), bands.limits.tolist()
    # The row after a moment is shown as starting at that moment.
    shown = np.where(np.roll(moments, 1), np.roll(starts, 1), starts).tolist()
    counts, records = bands.spans.shape[1], []
    lots = {"min_order": bands.least, "pack_size": bands.pack} if bands.least > 1 else {}
    for count in range(counts):
        cells = [
            [(action, band) for action in _NAMES for band in limits[slice(*spans[action])]]
            for spans in bands.spans[:, count].tolist()
        ]
        is_alone = moments.copy()
        is_alone[0] = True
        # Neighbouring rows with the same decisions make one stretch.
        rows = range(max(len(starts) - 1, 1))  # The last row only marks the end.
        for _, group in itertools.groupby(rows, lambda r: (cells[r], r if is_alone[r] else -1)):  # noqa: B023
            first, *others = group
            end = shown[0] if first == 0 else shown[max([first, *others]) + 1]
            head = {"format": FORMAT} | ({"customers": count} if counts > 1 else {})
            head |= {"start": shown[first], "end": end}
            records += [head | line | lots for line in _lines(cells[first], first == 0)]
    return records


def _lines(cell: list[tuple[int, list[int]]], is_first: bool) -> list[dict[str, Any]]:
    blank = {"from_position": None, "to_position": None, "level": None}
    lines = [
        {
            "action": _INSTALMENT if is_first else _NAMES[action],
            "from_position": None if low == BOTTOM else low,
            "to_position": None if high == TOP else high,
            "level": None if action == SWITCH else level,
        }
        for action, (low, high, level) in cell
    ]
    return lines or [{"action": _INSTALMENT if is_first else _WAIT} | blank]


class _Line(NamedTuple):
    number: int
    customers: int
    start: float
    end: float
    name: str
    band: _Band | None


def parse_decisions(text: str) -> tuple[Floats, Bands]:
    """The starts and the bands of a `DecisionTable`."""
    records = read_records(text, _COLUMNS)
    if not records or not records[0][1].keys() >= set(_REQUIRED[:4]):
        raise InputError(f"it needs the header {','.join(_REQUIRED)} and at least one row")
    records = [(n, {k: _plain_text(v) for k, v in cells.items()}) for n, cells in records]
    least, pack = (_same_on_all(name, records) for name in ("min_order", "pack_size"))
    least = pack * math.ceil(least / pack)
    lines = [_read_line(line, cells, least) for line, cells in records]
    listed = sorted({line.customers for line in lines})
    if listed[0] != 0:
        raise InputError("it has no row for 0 customers; add the decisions that hold at first")

    later = [line for line in lines if line.name != _INSTALMENT]
    moments = {line.start for line in later if line.start == line.end}
    times = {time for line in later for time in _span(line, moments)} | {0.0}
    first = min((line.start for line in lines if line.name == _INSTALMENT), default=0.0)
    starts = np.array([first, *sorted(times if later else ())])
    if len(starts) * (listed[-1] + 1) > MAX_LOADED_CELLS:
        raise InputError(
            f"it has {len(starts):,} different times and up to {listed[-1]:,} customers, "
            "too many together; round its times"
        )

    groups: dict[tuple[int, int, int, int], list[_Line]] = {}
    for line in lines:
        if line.band:
            rows = starts[1:].searchsorted(_span(line, moments)) + 1
            first_row, after_row = (0, 1) if line.name == _INSTALMENT else rows.tolist()
            key = (line.customers, _ACTIONS[line.name], first_row, after_row)
            groups.setdefault(key, []).append(line)
    spans, limits = np.zeros((len(starts), listed[-1] + 1, ACTIONS, 2), np.int32), list[_Band]()
    for (count, action, first_row, after_row), group in groups.items():
        cells = spans[first_row:after_row, count, action]
        if cells.any():
            raise InputError(
                f"line {group[0].number} overlaps in time with another {group[0].name}; give lines "
                "that hold together the same start and end"
            )
        cells[:] = len(limits), len(limits) + len(group)
        limits += _in_order(group)
    holding = np.array(listed)[np.searchsorted(listed, np.arange(listed[-1] + 1), "right") - 1]
    return starts, Bands(spans[:, holding], np.array(limits, np.int64).reshape(-1, 3), least, pack)


def _plain_text(cell: str) -> str:
    return cell.replace(",", ".").replace("−", "-")


def _same_on_all(name: str, records: list[tuple[int, dict[str, str]]]) -> int:
    values = {
        whole(f"{name} on line {n}", c[name], 1, MAX_LEVEL) for n, c in records if c.get(name)
    }
    if len(values) > 1:
        raise InputError(f"its column {name} has several values; give every line the same")
    return values.pop() if values else 1


def _span(line: _Line, moments: set[float]) -> tuple[float, float]:
    """From when, and until just before when, a line holds."""
    after = math.nextafter(line.start, math.inf)
    if line.start == line.end:
        return line.start, after
    return after if line.start in moments else line.start, line.end


def _read_line(line: int, cells: dict[str, str], least: int) -> _Line:
    def field(name: str) -> str:
        return f"{name} on line {line}"

    def position(name: str, blank: int) -> int:
        return whole(field(name), cells[name], -2 * 10**9, 2 * 10**9) if cells.get(name) else blank

    if whole(field("format"), cells.get("format")) != FORMAT:
        raise InputError(
            f"{field('format')} is {cells['format']}, and this release reads format {FORMAT}; "
            "upgrade fpopt"
        )
    name = column_name(cells.get("action", ""), (*_ACTIONS, _WAIT))
    one_of(field("action"), name, (*_ACTIONS, _WAIT))
    start = number(field("start"), cells.get("start"), -math.inf if name == _INSTALMENT else 0)
    end = number(field("end"), cells.get("end"), start)
    count = whole(field("customers"), cells.get("customers", 0), 0, MAX_LEVEL)
    low, high = position("from_position", BOTTOM), position("to_position", TOP)
    if name == _WAIT or (name == _INSTALMENT and not cells.get("level") and high == TOP):
        return _Line(line, count, start, end, name, None)
    level = 0 if name == "switch" else whole(field("level"), cells.get("level"), -MAX_LEVEL, 10**9)
    if low > high:
        raise InputError(f"{field('from_position')} is {low}, above its to_position; swap them")
    if name == "dispose" and not 0 <= level < low:
        raise InputError(f"{field('level')} is {level}; it must be 0 or more, below from_position")
    if _ACTIONS[name] == ORDER and max(level, low + least) <= high:
        raise InputError(f"{field('level')} is {level}; it must be above the line's to_position")
    return _Line(line, count, start, end, name, (low, high, level))


def _in_order(group: list[_Line]) -> list[_Band]:
    """The bands of lines that hold together, from the lowest up."""
    bands = sorted((line.band, line.number) for line in group if line.band)
    for (lower, _), (higher, number_of_line) in itertools.pairwise(bands):
        lands_in_lower = group[0].name == "dispose" and higher[2] <= lower[1]
        if higher[0] <= lower[1] or lands_in_lower:
            raise InputError(
                f"the positions on line {number_of_line} run into those of another line for the "
                "same time and action; keep them apart"
            )
    return [band for band, _ in bands]
