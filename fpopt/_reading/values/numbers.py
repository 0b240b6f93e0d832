"""One column of values as numbers, in pieces and in the history's period."""

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from fpopt._reading.choices import DAYS, Answer, Choices, Question
from fpopt._reading.meanings.packs import pieces_per_entry, pieces_per_price
from fpopt._reading.sales.timeline import Timeline, read_stamps
from fpopt._reading.table.table import Table, by_value
from fpopt._reading.words.dates import is_dated, periods_until
from fpopt._reading.words.headings import PER_PACK, is_percent, unit_of
from fpopt._reading.words.numerals import is_number, read_number
from fpopt._reading.words.vocabulary import WORDS, has, key, words
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, shown

DEADLINES = ("horizon", "last_order_time")
DURATIONS = ("lead_time", "review_period", *DEADLINES)
TIMED = (*DURATIONS, "holding_cost", "holding_rate", "backorder_cost", "forecast")
PRICES = ("unit_cost", "late_unit_cost")
# In percent, these are multiples of the part's price.
MULTIPLES = ("late_unit_cost", "disposal_cost", "fallback_cost", "switch_cost", "repair_cost")
_SHARES = ("holding_rate", "repair_share", "max_run_out_chance", "forecast_error", *MULTIPLES)
_SIGNED = ("initial_stock", "disposal_cost")
_LONGEST_LEAD_DAYS = 2 * 365.25


class Numbers(NamedTuple):
    """values: NaN where there is none. conversion: a word on what was done to them."""

    values: Floats
    conversion: str


def numbers_of(table: Table, field: str, timeline: Timeline, choices: Choices) -> Numbers:
    column, period = table.columns[field], timeline.unit
    scale, conversion = _scale(field, column.header, choices.units.get(field), period)
    cells = table.cells[:, column.indices]
    if field == "lead_time" and "lead_time_unit" in table.columns:
        cells = np.where(cells == "", cells, cells + " " + table["lead_time_unit"][:, None])
    dated = _times_until(cells, field, column.header, timeline, choices.day_first)

    def read(text: str) -> float:
        if field == "early_disposal":
            return (
                1
                if key(text) in WORDS["yes"]
                else 0
                if key(text) in ("n", *WORDS["nothing"])
                else math.nan
            )
        own = scale
        timed = re.fullmatch(r"([\d.,]+) ?(\D+)", text) if field in DURATIONS else None
        if timed and unit_of(timed[2]):  # 14 days, or 2W
            text, own = timed[1], _scale(field, column.header, timed[2], period)[0]
        value = read_number(text.strip(), table.decimal)
        if value is None or (value < 0 and field not in _SIGNED) or _is_year(text, field, period):
            return math.nan
        in_percent = field in _SHARES and is_percent(column.header) and "%" not in text
        return value * own / (100 if in_percent else 1)

    terms = by_value(lambda text: dated[text] if text in dated else read(text), cells, float)
    values = np.where(cells == "", 0, terms).sum(axis=1)
    values[(cells == "").all(axis=1)] = np.nan
    if field == "lead_time" and conversion.startswith(", in "):
        _check_lead_time(column.header, values[~np.isnan(values)], period)
    pieces, in_packs = pieces_per_entry(table, field, choices.units)
    values = values / pieces if field in PRICES else values * pieces
    if field in PRICES and "price_unit" in table.columns:
        values /= np.nan_to_num(pieces_per_price(table), nan=1.0)
    return Numbers(values, ", as dates" if dated else in_packs or conversion)


def way_out(text: str, field: str, period: str) -> str:
    """What a cell that cannot be read should hold."""
    if _is_year(text, field, period):
        return f"that is a year, so give the {period}s from now" + f", or {text}-12" * (
            field in DEADLINES
        )
    if field == "early_disposal":
        return "it must be yes or no"
    if field in DEADLINES and is_dated(text):
        return "the history's periods have no dates, so give a number of periods"
    if field not in DURATIONS and is_number(text) and not text.startswith("-"):
        return "it counts packs, so give the part's pack size"
    unit = " of periods" if field in DURATIONS else ""
    return f"it must be a number{unit}{'' if field in _SIGNED else ', 0 or more'}"


def _is_year(text: str, field: str, period: str) -> bool:
    return field in DURATIONS and period != "day" and bool(re.fullmatch(r"20\d\d", text))


def _times_until(
    cells: np.ndarray, field: str, header: str, timeline: Timeline, day_first: bool | None
) -> dict[str, float]:
    """For each date among a deadline's cells, the periods until it; negative if it is past."""
    last = timeline.periods[-1]
    if field not in DEADLINES or not isinstance(last, pd.Period):
        return {}
    texts = [text for text in pd.unique(cells.ravel()) if is_dated(text)]
    if not has(header, "deadline"):  # Under Horizon, 2030 could be a number of periods.
        texts = [text for text in texts if not text.isdecimal() or len(text) > 4]
    return {
        text: periods_until(stamp, last) for text, stamp in read_stamps(texts, day_first).items()
    }


def _scale(field: str, header: str, given: str | None, period: str) -> tuple[float, str]:
    """What turns the header's unit, or the given one, into the plan's; and a word on it."""
    if field in PRICES:
        pack = re.search(PER_PACK, re.sub("[,.]", "", header))
        in_cents = {"pence", "cents"} & {*words(header)}
        divisor = (int(pack[1]) if pack else 1) * (100 if in_cents else 1)
        return 1 / divisor, f", divided by {divisor:,}" if divisor > 1 else ""
    if field not in TIMED:
        return 1.0, ""
    text = given or header
    if has(text, "unknown_units"):
        raise InputError(f"{shown(header)} is in an unknown unit; convert it to days")
    unit = unit_of(text) or ("day" if key(text) in WORDS["in_days"] else None)
    if unit is None and field in DURATIONS:
        return 1.0, f", in {period}s; --unit {field}=days sets another unit"
    if unit is None:
        return 1.0, f", per {period}"
    if unit == period and not has(text, "working"):
        return 1.0, ""
    if period not in DAYS:
        raise Question(
            f"{shown(header)} is in {unit}s and the history's periods have no dates; set --period",
            [Answer(f"The periods are {each}s", {"period": each}) for each in DAYS],
        )
    ratio = DAYS[unit] / DAYS[period] * (7 / 5 if unit == "day" and has(text, "working") else 1)
    return ratio if field in DURATIONS else 1 / ratio, f", from {unit}s to {period}s"


def _check_lead_time(header: str, values: Floats, period: str) -> None:
    """A time with no unit is in the history's period, unless that is hard to believe."""
    usual = float(np.median(values)) if len(values) else 0.0
    if usual * DAYS.get(period, 0) > max(_LONGEST_LEAD_DAYS, 4 * DAYS.get(period, 0)):
        units = dict.fromkeys(("day", "week", period))
        raise Question(
            f"{shown(header)} has no unit, and {usual:g} {period}s would be a very long lead time; "
            f"set --unit lead_time=days, or --unit lead_time={period}s if that is right",
            [Answer(f"In {unit}s", {"units": {"lead_time": f"{unit}s"}}) for unit in units],
        )
