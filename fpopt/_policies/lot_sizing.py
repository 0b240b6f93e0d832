"""The deterministic subproblem (eq. 11 to 17): demand flows at λ and is never backordered.

Lots that arrive at v₁ < … < vₙ, with vₙ₊₁ = H, cost n K + h Σ ∫ [N(vⱼ₊₁) − N(t)] dt besides their
price. That has many local minima when the rate has steps, so a dynamic program on a grid finds
the best for each n, and Newton's method then meets eq. 12 and 13. At an upward jump in the rate
the equations become inequalities. Past 256 lots, Newton starts from lots in proportion to √λ.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fpopt._model.problem import Problem
from fpopt._model.rate import CUMULATIVE, count_upto, value_at
from fpopt._model.staircase import Staircase
from fpopt._policies.lot_timing import polish
from fpopt._support.compiled import Floats, Ints, kernel
from fpopt._support.errors import number, whole
from fpopt._support.notebook import html_table
from fpopt._support.values import ComparedByValue

_MAX_LAYERS = 256
_POINTS_PER_LOT = 48
_EVEN = np.linspace(0, 1, 257)
_MANY = 255  # Among more lots than this, one more barely moves the first.
_TICKS = 2**20  # In the gap between two probes
_SECANTS = 8  # After so many, halving takes over, because the lot may jump.
_TICK, _NUMBER, _LOT = range(3)  # A sample's start, number of lots, and first lot plus a half
_UNKNOWN = 0  # As a number of lots, it asks for the best one.
_HALF = 0.5 + 1e-9  # Halves round up, even when rounding error leaves them a hair short.


@dataclass(frozen=True, eq=False)
class Lots(ComparedByValue):
    """When each lot arrives, its unrounded size, and the setup and holding cost of them all."""

    arrivals: Floats
    sizes: Floats
    cost: float

    def _repr_html_(self) -> str:
        rows = zip(self.arrivals, self.sizes, strict=True)
        return html_table(f"Lots, at a cost of {self.cost:.6g}", rows, ("arrival", "size"))


def lot_sizes(problem: Problem, t: float | None = None, *, min_orders: int = 1) -> Lots:
    """The best lots if demand were certain, which is Heuristic 1's inner problem.

    problem: its demand flows at λ(t), with no lumps, no doubt and no discounting.
    t: when the first lot is ordered, by default −L. The lots cover the time from t + L to H.
    min_orders: the fewest lots allowed.

    Returns `Lots`: when each arrives, its size, and the setup and holding cost of them all.

    >>> round(float(sum(fpopt.lot_sizes(problem).sizes)), 6)
    40.0
    """
    lead_time = problem.lead_time
    start = 0.0 if t is None else number("t", t, -lead_time, problem.cutoff) + lead_time
    sizer = LotSizer(problem, whole("min_orders", min_orders, 1, _MAX_LAYERS))
    times, area = _best_lots(sizer.arrays, start, sizer.min_orders, sizer.setup_area, _UNKNOWN)
    cost = problem.setup_cost * (len(times) - 1) + problem.holding_cost * area
    return Lots(times[:-1], np.diff(problem.rate_curve.cumulative(times)), cost)


class LotSizer:
    """Solves the subproblem from any start."""

    def __init__(self, problem: Problem, min_orders: int) -> None:
        rate, horizon = problem.rate_curve, problem.horizon
        h, setup = problem.holding_cost, problem.setup_cost
        self.min_orders = min_orders
        self.setup_area = min(setup / max(h, 1e-300), 1e200)  # K as stock-time

        # Economic lots are evenly spaced in ∫√λ, so that measure places the grid.
        times = np.sort(np.concatenate((horizon * _EVEN, rate.edges)))
        pace = np.sqrt(np.diff(rate.cumulative(times)).clip(0) * np.diff(times)).cumsum()
        economic = pace[-1] / np.sqrt(2 * self.setup_area) if setup > 0 else np.inf
        self.orders = int(min(economic + len(rate.upward_jumps), rate.total)) + min_orders + 2
        layers = min(self.orders + self.orders // 4, _MAX_LAYERS)
        clock = np.append(0, pace / (pace[-1] or 1)) + times / horizon / 8
        grid = np.interp(
            np.linspace(0, clock[-1], max(_POINTS_PER_LOT * layers, 384)), clock, times
        )
        grid = np.union1d(grid, rate.edges)
        cumulative = np.maximum.accumulate(rate.cumulative(grid))
        areas = np.zeros((layers, len(grid)))
        following = np.full(areas.shape, len(grid) - 1, dtype=np.int64)
        _fill_grid_optima(areas, following, grid, cumulative, rate.area(grid))
        pace = np.append(0, np.sqrt(np.diff(cumulative) * np.diff(grid)).cumsum())
        self.arrays = (rate.edges, rate.table, rate.upward_jumps, grid, pace, areas, following)

    def first_lots(self, probes: Floats, needed: int) -> Staircase:
        """The first lot by its start, rounded; 0 where the best number of lots is under `needed`.

        Where that lot or that number differs between two probes, the change is found to a tick:
        the lot can leave a value and return to it only as the number of lots changes.
        """
        terms = (self.min_orders, self.setup_area, needed)

        def start_at(ticks: Floats) -> Floats:
            return np.interp(ticks, probe_ticks, probes)

        def sampled(ticks: Floats, numbers: Floats) -> Floats:
            return np.concatenate(
                ([ticks], _first_lots(self.arrays, terms, start_at(ticks), numbers))
            )

        probe_ticks = _TICKS * np.arange(float(len(probes)))
        samples = sampled(probe_ticks, np.full_like(probe_ticks, _UNKNOWN))
        left, right, steps = samples[:, :-1], samples[:, 1:], [samples[:, :1]]
        for tries in itertools.count():
            changes, is_wide = _differ(left, right), right[_TICK] - left[_TICK] > 1
            steps.append(right[:, changes & ~is_wide])
            gaps = np.flatnonzero(changes & is_wide)
            if not len(gaps):
                break
            left, right = left[:, gaps], right[:, gaps]
            numbers = np.where(left[_NUMBER] == right[_NUMBER], left[_NUMBER], _UNKNOWN)
            middle = sampled(_split(left, right, by_secant=tries < _SECANTS), numbers)
            left, right = np.concatenate((left, middle), 1), np.concatenate((middle, right), 1)
        ticks, _, lots = np.hstack(steps)
        order = ticks.argsort()
        return Staircase(start_at(ticks[order]), np.floor(lots[order]))


def _differ(left: Floats, right: Floats) -> NDArray[np.bool_]:
    """Whether the rounded lot, or the number of lots, differs between the ends of each gap."""
    other_number = np.minimum(left[_NUMBER], _MANY) != np.minimum(right[_NUMBER], _MANY)
    return other_number | (np.floor(left[_LOT]) != np.floor(right[_LOT]))


def _split(left: Floats, right: Floats, by_secant: bool) -> Floats:
    """A tick inside each gap. While the number of lots stays, the lot is nearly linear."""
    width, share = right[_TICK] - left[_TICK], np.full(left.shape[1], 0.5)
    if by_secant:
        lot, rise = left[_LOT], right[_LOT] - left[_LOT]
        to_next_whole = np.floor(lot) + (rise > 0) - lot
        np.divide(to_next_whole, rise, out=share, where=left[_NUMBER] == right[_NUMBER])
    return left[_TICK] + np.minimum(np.maximum(np.floor(share * width), 1), width - 1)


_Arrays = tuple[Floats, Floats, Floats, Floats, Floats, Floats, Ints]
_Terms = tuple[int, float, int]  # The fewest lots allowed, K as stock-time, and `needed`


@kernel
def _fill_grid_optima(
    areas: Floats, following: Ints, grid: Floats, cumulative: Floats, area: Floats
) -> None:
    """For n + 1 lots from each grid time: the least stock-time, and where the second lot arrives.

    Each choice of the second lot is a line in the start time, so a layer is one pass along their
    lower envelope.
    """
    last = len(grid) - 1
    heights, hull = np.empty(last + 1), np.empty(last + 1, dtype=np.int64)
    for i in range(last):
        areas[0, i] = (grid[last] - grid[i]) * cumulative[last] - area[last] + area[i]
    for n in range(1, len(areas)):
        front = back = 0
        for i in range(last - 1, -1, -1):
            j = i + 1
            heights[j] = grid[j] * cumulative[j] - area[j] + areas[n - 1, j]
            while back - front >= 2:
                p, q = hull[back - 2], hull[back - 1]
                if (heights[q] - heights[j]) * (cumulative[p] - cumulative[q]) < (
                    heights[p] - heights[q]
                ) * (cumulative[q] - cumulative[j]):
                    break
                back -= 1
            hull[back] = j
            back += 1
            while back - front >= 2:
                p, q = hull[front], hull[front + 1]
                if heights[q] - heights[p] > grid[i] * (cumulative[q] - cumulative[p]):
                    break
                front += 1
            following[n, i] = j = hull[front]
            areas[n, i] = heights[j] - grid[i] * cumulative[j] + area[i]


@kernel
def _timed_lots(arrays: _Arrays, start: float, n: int) -> tuple[Floats, float]:
    """The best arrival times of n lots with H after them, and their stock-time."""
    edges, table, jumps, grid, pace, _, following = arrays
    times = np.empty(n + 1)
    times[0], times[n] = start, grid[-1]
    i = min(count_upto(grid, start) - 1, len(grid) - 2)
    if n <= len(following) and len(grid) - i > 4 * n:
        for j in range(1, n):
            i = following[n - j, i]
            times[j] = grid[i]
    else:
        before = pace[i] + (pace[i + 1] - pace[i]) * (start - grid[i]) / (grid[i + 1] - grid[i])
        for j in range(1, n):
            goal = before + (pace[-1] - before) * j / n
            while i + 2 < len(grid) and pace[i + 1] <= goal:
                i += 1
            share = (goal - pace[i]) / (pace[i + 1] - pace[i]) if pace[i + 1] > pace[i] else 1.0
            times[j] = max(grid[i] + min(share, 1.0) * (grid[i + 1] - grid[i]), start)
    return times, polish(edges, table, jumps, times)


@kernel
def _best_lots(
    arrays: _Arrays, start: float, fewest: int, setup: float, n: int
) -> tuple[Floats, float]:
    """The best n lots. An unknown n is found downhill from the grid's: the cost is convex in n."""
    if n != _UNKNOWN:
        return _timed_lots(arrays, start, n)
    edges, table, _, grid, pace, areas, _ = arrays
    left = value_at(edges, table, CUMULATIVE, grid[-1]) - value_at(edges, table, CUMULATIVE, start)
    most = max(int(left + _HALF), fewest)
    i, n = count_upto(grid, start) - 1, 1
    while n < len(areas) and areas[n, i] + setup < areas[n - 1, i]:
        n += 1
    if n == len(areas) or setup == 0:
        n = int(min((pace[-1] - pace[i]) / np.sqrt(2 * setup), most)) if setup > 0 else most
    n = min(max(n, fewest), most)
    times, area = _timed_lots(arrays, start, n)
    for direction in (-1, 1):
        while setup > 0 and fewest <= n + direction <= most:
            other_times, other_area = _timed_lots(arrays, start, n + direction)
            if other_area + direction * setup >= area - direction * 1e-12 * area:
                break
            n, times, area = n + direction, other_times, other_area
    return times, area


@kernel
def _first_lots(arrays: _Arrays, terms: _Terms, starts: Floats, numbers: Floats) -> Floats:
    """Two rows: the number of lots from each start, and the first lot plus a half."""
    edges, table = arrays[0], arrays[1]
    fewest, setup, needed = terms
    result = np.empty((2, len(starts)))
    for i in range(len(starts)):
        times, _ = _best_lots(arrays, starts[i], fewest, setup, int(numbers[i]))
        before = value_at(edges, table, CUMULATIVE, starts[i])
        lot, n = value_at(edges, table, CUMULATIVE, times[1]) - before, len(times) - 1
        result[0, i] = n
        result[1, i] = max(lot + _HALF, 1.0) if n >= needed else 0.0
    return result
