"""The costs and limits of a plan: those common to all parts, and each part's own."""

import inspect
import math
from collections.abc import Collection
from typing import Any

from fpopt._model.problem import FIELDS, REQUIRED, as_flags, checked_field
from fpopt._planning.calendar import Calendar, Date
from fpopt._reading.choices import DAYS
from fpopt._reading.part import Part
from fpopt._reading.read import read_history
from fpopt._support.errors import InputError, number, positive, shown, suggestion, whole

DEADLINES = ("horizon", "last_order_time")
OWN_FORECAST = ("forecast", "total_forecast", "forecast_error")
_NOT_SETTINGS = ("demand", "demand_size", "demand_uncertainty", "first_instalment", "fallback_from")
_LOT_RULES = ("min_order", "pack_size")
_NOT_FIELDS = (*_LOT_RULES, "max_run_out_chance", *OWN_FORECAST)
SETTINGS = (
    *(field for field in FIELDS if field not in _NOT_SETTINGS),
    *("holding_rate", "max_run_out_chance", *OWN_FORECAST),
)
# These may be given as a percentage of the part's price.
_MULTIPLES = ("late_unit_cost", "disposal_cost", "fallback_cost", "switch_cost", "repair_cost")
_MAX_LOT = 10**6
_MAX_HORIZON = 10**6  # Periods. More is a slip of the pen, and would take all the memory.
_DEAR_HOLDING = 0.72  # Of the price, a year. Rates of 10% to 35% are usual.


class ServiceEnded(InputError):
    """The part needs no plan, and its row orders nothing."""


def checked_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """All but the deadlines, which need the history's calendar."""
    given = {name: value for name, value in settings.items() if value is not None}
    for name in given.keys() - set(SETTINGS):
        is_reading = name in inspect.signature(read_history).parameters
        way_out = "pass it to read_history" if is_reading else suggestion(name, SETTINGS)
        raise InputError(f"{shown(name)} is not a setting of a plan; {way_out}")
    for pair in (("holding_cost", "holding_rate"), ("forecast", "total_forecast")):
        if set(pair) <= given.keys():
            raise InputError(f"{pair[0]} and {pair[1]} are both set; give one of them")
    return {name: v if name in DEADLINES else _checked(name, v) for name, v in given.items()}


def with_times(settings: dict[str, Any], calendar: Calendar) -> dict[str, Any]:
    """With each deadline as a number of periods."""
    times = {name: calendar.time_of(name, settings[name]) for name in DEADLINES if name in settings}
    return settings | {
        name: float(time) if isinstance(time, Date) else _checked(name, time)
        for name, time in times.items()
    }


def checked_horizon(value: Any) -> float:
    return positive("horizon", value, _MAX_HORIZON)


def check_complete(known: Collection[str]) -> None:
    """`known` has the settings, and the fields that have a column."""
    known = {*known, "demand"} | ({"holding_cost"} if "holding_rate" in known else set())
    missing = [name for name in REQUIRED if name not in known]
    needs = {"max_run_out_chance": "last_order_time"}
    needs |= dict.fromkeys(("early_disposal", "switch_cost"), "fallback_cost")
    needed = {need: name for name, need in needs.items() if name in known and need not in known}
    if missing or needed:
        names = [*missing, *(f"{need} (which {name} needs)" for need, name in needed.items())]
        flags = as_flags([*missing, *needed])
        flags = flags.replace("--holding-cost", "--holding-cost or --holding-rate")
        raise InputError(f"missing: {', '.join(names)}; give a column for each, or set {flags}")


def doubt_about_holding(rate: float, period: str) -> str:
    """Empty unless the rate is high enough to look like a yearly one."""
    periods = DAYS["year"] / DAYS.get(period, DAYS["year"])
    if periods == 1 or rate * periods <= _DEAR_HOLDING:
        return ""
    return (
        f"holding_rate is {100 * rate:.3g}% of the price a {period}, which is "
        f"{rate * periods:,.0%} a year; if it is a yearly rate, give {100 * rate / periods:.3g}%"
    )


def part_fields(part: Part, common: dict[str, Any]) -> dict[str, Any]:
    """The part's problem, less its demand. A last order time that is past stays negative."""
    if "holding_rate" in part.values:
        common = {name: value for name, value in common.items() if name != "holding_cost"}
    fields = {
        name: value for name, value in (common | part.values).items() if name not in _NOT_FIELDS
    }
    share, on_order = fields.pop("holding_rate", None), fields.pop("on_order", 0)
    on_order -= sum(units for _, units in _late_orders(part, fields.get("lead_time", 0)))
    if share is not None and "unit_cost" in fields:
        fields.setdefault("holding_cost", _holding_rate(share) * fields["unit_cost"])
    owed = fields.pop("backlog", 0) + fields.pop("reserved", 0)
    if on_order or owed or "initial_stock" in fields:
        fields["initial_stock"] = math.floor(
            fields.get("initial_stock", 0) + on_order - owed + 1e-9
        )
    if missing := [name for name in reversed(REQUIRED) if name not in (*fields, "demand")]:
        named = "price (unit_cost)" if missing[0] == "unit_cost" else missing[0]
        raise InputError(f"no {named}; fill it in, or set {as_flags(missing[:1])}")
    for name in _MULTIPLES:
        if _is_percent(fields.get(name)):
            fields[name] = _share(name, fields[name], -math.inf) * fields["unit_cost"]
    past = {name: fields[name] for name in DEADLINES if fields.get(name, 1) <= 0}
    return fields | {name: checked_field(name, v) for name, v in fields.items() if name not in past}


def part_lots(part: Part, common: dict[str, Any]) -> tuple[int, int]:
    """The least order, in whole packs, and the pack size."""
    least, pack = (max(part_setting(part, common, rule) or 1, 1) for rule in _LOT_RULES)
    return pack * math.ceil(least / pack), pack


def part_setting(part: Part, common: dict[str, Any], name: str) -> Any:
    value = part.values.get(name, common.get(name))
    return None if value is None else _checked(name, value)


def supply_notes(part: Part, fields: dict[str, Any], period: str) -> list[str]:
    notes, late = [], _late_orders(part, fields["lead_time"])
    if fields["lead_time"] > fields["horizon"]:
        notes.append(f"no order can arrive before the horizon; is the lead time in {period}s?")
    if any(part.values.get(name, 0) % 1 for name in ("initial_stock", "on_order", "backlog")):
        notes.append(f"the net stock is rounded down to {fields['initial_stock']:,}")
    if doubt := doubt_about_holding(part.values.get("holding_rate", 0), period):
        notes.append(doubt)
    for wait, units in late:
        notes.append(f"{units:g} on order are not counted: they are due in {wait:.3g} {period}s")
    if part.values.get("on_order", 0) > sum(units for _, units in late):
        notes.append("stock on order is counted as if it were in hand")
    return notes


def _late_orders(part: Part, lead_time: float) -> list[tuple[float, float]]:
    """Those that an order placed today would overtake."""
    return [(wait, units) for wait, units in part.arrivals if wait > lead_time]


def _checked(name: str, value: Any) -> Any:
    match name:
        case "horizon":
            return checked_horizon(value)
        case "holding_rate":
            return _holding_rate(value)
        case "min_order":
            return math.ceil(number(name, value, 0, _MAX_LOT))
        case "pack_size":
            return whole(name, value, 0, _MAX_LOT)
        case "max_run_out_chance":
            if not 1e-6 <= (chance := _share(name, value)) < 1:
                raise InputError(f"{name} is {shown(value)}; write it as 0.05 or 5%, above 0")
            return chance
        case "forecast_error":
            return number(name, _share(name, value), 0, 3)
        case "repair_share":
            return checked_field(name, _share(name, value))
        case _ if name in _MULTIPLES and _is_percent(value):
            _share(name, value, -math.inf if name == "disposal_cost" else 0)
            return value.strip()
    return checked_field(name, value)


def _is_percent(value: Any) -> bool:
    return isinstance(value, str) and value.strip().endswith("%")


def _share(name: str, value: Any, least: float = 0) -> float:
    if _is_percent(value):
        return number(name, value.strip()[:-1], least) / 100
    return number(name, value, least)


def _holding_rate(value: Any) -> float:
    if (share := _share("holding_rate", value)) >= 1:
        raise InputError(f"holding_rate is {share:.0%} of the price a period; write 2% as 0.02")
    return share
