"""A user's own (s, S) policy."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fpopt._model.decisions import NEVER, LevelTable, joined_table, level_rows
from fpopt._model.demand import on_arrays
from fpopt._model.policy_file import MAX_LEVEL
from fpopt._model.problem import Problem
from fpopt._model.staircase import Staircase, common_starts, find_steps
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, shown, whole
from fpopt._support.notices import warn

Level = float | Callable[[Any], Any]
_PROBES = 4096
_NARROW = 3  # In gaps between probes: a window no wider than this may have been seen by luck.


@dataclass(frozen=True)
class Levels:
    """Whenever the position is at or below `reorder_level`, order up to `order_up_to`.

    Each is a whole number or a function of t, which is asked at −L for the first instalment.
    A function's s is rounded down and its S to the nearest unit. s = −inf places no order.

    A function is sampled, so a window shorter than 1/4,096 of the time for ordering can be missed.
    There is a warning if a window of about that width is seen.
    """

    reorder_level: Level
    order_up_to: Level

    def __post_init__(self) -> None:
        s, up_to = self.reorder_level, self.order_up_to
        if not callable(s) and s != NEVER:
            s = whole("reorder_level", s, -np.inf)
        if not callable(up_to):
            up_to = whole("order_up_to", up_to, -MAX_LEVEL, MAX_LEVEL)
        if not callable(s) and not callable(up_to) and up_to <= s:
            raise InputError(f"order_up_to is {up_to}; it must be above the reorder_level, {s}")

    def decisions(self, problem: Problem) -> LevelTable:
        first_s, s = _staircase("reorder_level", self.reorder_level, problem)
        first_up_to, up_to = _staircase("order_up_to", self.order_up_to, problem)
        starts = common_starts(s, up_to)
        first = level_rows(-problem.lead_time, first_s, first_up_to)
        return joined_table(problem, first, [level_rows(starts, s.at(starts), up_to.at(starts))])


def _staircase(field: str, level: Level, problem: Problem) -> tuple[float, Staircase]:
    """The level at the first instalment, and from 0 on."""
    if not callable(level):
        return float(level), Staircase(np.zeros(1), np.array([float(level)]))
    function, is_reorder = on_arrays(level), field == "reorder_level"

    def rounded(times: Floats) -> Floats:
        levels = np.floor(function(times) + (0.0 if is_reorder else 0.5))
        if is_reorder:
            levels[levels < -2 * MAX_LEVEL] = NEVER  # No position is ever this low.
        bad = np.isnan(levels) if is_reorder else ~(np.abs(levels) <= MAX_LEVEL)
        if bad.any():
            raise InputError(
                f"it is {levels[bad][0]:g} at t = {times[bad][0]:.6g}; "
                f"it must be a number within ±{MAX_LEVEL:,}"
            )
        return levels

    try:
        first = rounded(np.array([-problem.lead_time if problem.first_instalment else 0.0]))[0]
        end = max(problem.deadline, 0)
        steps = find_steps(rounded, _probes(end), rounds=15, parts=4)
        windows = _narrow_windows(function, steps, end)
    except InputError as error:
        raise InputError(f"{field} is {shown(level)}: {error}") from None
    if len(windows):
        warn(
            f"{field} changes and changes back within a very short time, at t = {windows[0]:.6g}, "
            f"and other windows shorter than {end / _PROBES:.2g} may have been missed; widen them, "
            "or list them in a policy file, where a row whose start is its end is one review"
        )
    return first, steps


def _probes(end: float) -> Floats:
    """Evenly spaced times, and those at and beside round numbers, where people put windows."""
    even = np.linspace(0, end, _PROBES + 1)
    if end == 0:
        return even
    decimals = math.floor(math.log10(_PROBES) - math.log10(end))
    round_times, beside = even.round(decimals), 1e-9 * end
    probes = np.concatenate((even, round_times - beside, round_times, round_times + beside))
    return np.unique(probes.clip(0, end))


def _narrow_windows(function: Callable[[Floats], Floats], steps: Staircase, end: float) -> Floats:
    """The times of short steps at which the function is well above, or below, both sides.

    The function is not rounded here, so a smooth peak that just touches a whole number is none.
    """
    reach = _NARROW * end / _PROBES
    starts, ends = steps.starts[1:-1], steps.starts[2:]
    times = starts[ends - starts <= reach]
    if not len(times):
        return times
    before, inside, after = (function((times + way).clip(0, end)) for way in (-reach, 0, reach))
    is_peak = inside > np.maximum(before, after) + 0.5
    is_dip = inside < np.minimum(before, after) - 0.5
    return times[is_peak | is_dip]
