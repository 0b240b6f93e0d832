"""The costs and limits of a plan: those common to all parts, and each part's own."""

import inspect
import math
from collections.abc import Collection
from typing import Any

from fpopt._model.problem import FIELDS, OPTIONS, REQUIRED, as_flags, checked_field
from fpopt._reading.part import Part
from fpopt._reading.read import read_history
from fpopt._support.errors import InputError, number, positive, shown, suggestion, whole

_FORECAST = ("demand", "demand_size", "demand_uncertainty", "first_instalment")
_LOT_RULES = ("min_order", "pack_size")
_OF_A_PROBLEM = [field for field in FIELDS if field not in (*_FORECAST, *OPTIONS)]
SETTINGS = (*_OF_A_PROBLEM, "holding_rate", *_LOT_RULES)
_MAX_LOT = 10**6
_MAX_HORIZON = 10**6  # Periods. More is a slip of the pen, and would take all the memory.


def checked_settings(settings: dict[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in settings.items() if value is not None}
    for name in given.keys() - set(SETTINGS):
        is_reading = name in inspect.signature(read_history).parameters
        way_out = "pass it to read_history" if is_reading else suggestion(name, SETTINGS)
        raise InputError(f"{shown(name)} is not a setting of a plan; {way_out}")
    if {"holding_cost", "holding_rate"} <= given.keys():
        raise InputError("holding_cost and holding_rate are both set; give one of them")
    return {name: _checked(name, value) for name, value in given.items()}


def checked_horizon(value: Any) -> float:
    return positive("horizon", value, _MAX_HORIZON)


def check_complete(known: Collection[str]) -> None:
    known = {*known, "demand"} | ({"holding_cost"} if "holding_rate" in known else set())
    if missing := [name for name in REQUIRED if name not in known]:
        flags = as_flags(missing).replace("--holding-cost", "--holding-cost or --holding-rate")
        raise InputError(f"missing: {', '.join(missing)}; give a column for each, or set {flags}")


def part_fields(part: Part, common: dict[str, Any]) -> dict[str, Any]:
    """The part's problem, less its demand."""
    if "holding_rate" in part.values:
        common = {name: value for name, value in common.items() if name != "holding_cost"}
    fields = {
        name: value for name, value in (common | part.values).items() if name not in _LOT_RULES
    }
    share, on_order = fields.pop("holding_rate", None), fields.pop("on_order", 0)
    on_order -= sum(units for _, units in _late_orders(part, fields.get("lead_time", 0)))
    if share is not None and "unit_cost" in fields:
        fields.setdefault("holding_cost", _share(share) * fields["unit_cost"])
    owed = fields.pop("backlog", 0) + fields.pop("reserved", 0)
    if on_order or owed or "initial_stock" in fields:
        fields["initial_stock"] = math.floor(
            fields.get("initial_stock", 0) + on_order - owed + 1e-9
        )
    if missing := [name for name in reversed(REQUIRED) if name not in (*fields, "demand")]:
        named = "price (unit_cost)" if missing[0] == "unit_cost" else missing[0]
        raise InputError(f"no {named}; fill it in, or set {as_flags(missing[:1])}")
    return {name: checked_field(name, value) for name, value in fields.items()}


def part_lots(part: Part, common: dict[str, Any]) -> tuple[int, int]:
    """The least order, in whole packs, and the pack size."""
    least, pack = (
        max(_checked(rule, (common | part.values).get(rule, 1)), 1) for rule in _LOT_RULES
    )
    return pack * math.ceil(least / pack), pack


def supply_notes(part: Part, fields: dict[str, Any], period: str) -> list[str]:
    notes, late = [], _late_orders(part, fields["lead_time"])
    if fields["lead_time"] > fields["horizon"]:
        notes.append(f"no order can arrive before the horizon; is the lead time in {period}s?")
    if any(part.values.get(name, 0) % 1 for name in ("initial_stock", "on_order", "backlog")):
        notes.append(f"the net stock is rounded down to {fields['initial_stock']:,}")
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
        case "late_unit_cost":
            return number(name, value)
        case "holding_rate":
            return _share(value)
        case "min_order":
            return math.ceil(number(name, value, 0, _MAX_LOT))
        case "pack_size":
            return whole(name, value, 0, _MAX_LOT)
    return checked_field(name, value)


def _share(value: Any) -> float:
    is_percent = isinstance(value, str) and value.endswith("%")
    share = (
        number("holding_rate", value[:-1]) / 100 if is_percent else number("holding_rate", value)
    )
    if share >= 1:
        raise InputError(f"holding_rate is {share:.0%} of the price a period; write 2% as 0.02")
    return share
