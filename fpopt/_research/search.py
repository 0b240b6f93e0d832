"""Searches for the least cost that need no slope.

Stock comes in whole units, so a policy's cost is a step function of most of its settings: flat in
places, with jumps between. Both searches cover the whole range first, and then look ever closer
around the best points.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fpopt._support.compiled import Floats

Point = tuple[float, ...]
Costs = Callable[[Sequence[Point]], Sequence[Floats]]  # For each point, its cost on each path

_LINE_POINTS = 25
_LINE_REFINEMENTS = 2  # Each splits the two gaps beside the best point in three.
_GRID_POINTS = {1: 25, 2: 9, 3: 5}  # Along each range, by the number of settings
_SCATTERED_POINTS = 256  # For more settings than that
_LEADERS = 3  # The best points with different costs, around each of which the search looks
_FINEST = 1 / 512  # As a share of a range
_WIDE = 50  # A positive range whose ends are this many times apart is searched in logarithms.


class Range(NamedTuple):
    low: float
    high: float
    is_whole: bool

    def value(self, share: float) -> float:
        """The setting at this share of the way from low to high."""
        if share <= 0 or share >= 1:
            return self.low if share <= 0 else self.high
        if self._is_logarithmic:
            return self.low * (self.high / self.low) ** share
        value = self.low + share * (self.high - self.low)
        return round(value) if self.is_whole else value

    def share(self, value: float) -> float:
        if self._is_logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def moved(self, value: float, step: float) -> float:
        """The setting that is `step`, a share of the range, away. A whole one moves at least 1."""
        if self.is_whole and step:
            step = math.copysign(max(abs(step), 1 / (self.high - self.low)), step)
        return self.value(round(self.share(value) + step, 12)) if step else value

    @property
    def _is_logarithmic(self) -> bool:
        return not self.is_whole and self.low > 0 and self.high >= _WIDE * self.low


def line_search(costs_of: Costs, low: float, high: float) -> dict[Point, Floats]:
    """The thesis's search for a: a logarithmic grid, refined around its lowest point."""
    tried: dict[Point, Floats] = {}
    _try([(a,) for a in np.geomspace(low, high, _LINE_POINTS).tolist()], costs_of, tried)
    for _ in range(_LINE_REFINEMENTS):
        points = sorted(tried)
        best, _ = lowest([tried[point] for point in points])
        neighbours = [points[i][0] for i in (best - 1, best + 1) if 0 <= i < len(points)]
        between = [np.geomspace(points[best][0], a, 4)[1:3] for a in neighbours]
        _try([(a,) for a in np.concatenate(between).tolist()], costs_of, tried)
    return tried


def pattern_search(costs_of: Costs, ranges: Sequence[Range]) -> dict[Point, Floats]:
    """Try the neighbours of the best few points, and halve the step when none is better."""
    tried: dict[Point, Floats] = {}
    shares, step = _first_design(len(ranges))
    _try([tuple(map(Range.value, ranges, point)) for point in shares], costs_of, tried)
    finest = min(1 / (each.high - each.low) if each.is_whole else _FINEST for each in ranges)
    step /= 2
    while True:
        leaders = _leaders(tried)
        near = [
            tuple(map(Range.moved, ranges, leader, step * direction))
            for leader in leaders
            for direction in _directions(len(ranges))
        ]
        _try(near, costs_of, tried)
        if tried[_leaders(tried)[0]].mean() >= tried[leaders[0]].mean():
            if step <= finest:
                return tried
            step /= 2


def lowest(costs: Sequence[Floats]) -> tuple[int, list[int]]:
    """The middle one of the cheapest, and all of them."""
    means = np.array([cost.mean() for cost in costs])
    tied = np.flatnonzero(means <= means.min() + 1e-9 * abs(means.min())).tolist()
    return tied[len(tied) // 2], tied


def _try(points: Sequence[Point], costs_of: Costs, tried: dict[Point, Floats]) -> None:
    if new := [point for point in dict.fromkeys(points) if point not in tried]:
        tried.update(zip(new, costs_of(new), strict=True))


def _first_design(settings: int) -> tuple[list[list[float]], float]:
    """Points that cover all ranges evenly, as shares of them, and the distance between them."""
    if points := _GRID_POINTS.get(settings):
        axis = np.linspace(0, 1, points).tolist()
        return [list(point) for point in itertools.product(axis, repeat=settings)], 1 / (points - 1)
    from scipy.stats import qmc

    return qmc.Sobol(settings, scramble=False).random(_SCATTERED_POINTS).tolist(), 0.5


def _directions(settings: int) -> Floats:
    """Along each setting, and along each pair: valleys seldom follow an axis."""
    axes = np.concatenate((np.eye(settings), -np.eye(settings)))
    pairs = [one + other for one, other in itertools.combinations(axes, 2) if (one + other).any()]
    return np.array([*axes, *pairs])


def _leaders(tried: dict[Point, Floats]) -> list[Point]:
    """The middle point of each of the cheapest flat stretches."""
    by_cost: dict[float, list[Point]] = {}
    for point in sorted(tried):
        by_cost.setdefault(float(f"{tried[point].mean():.10g}"), []).append(point)
    return [by_cost[cost][len(by_cost[cost]) // 2] for cost in sorted(by_cost)[:_LEADERS]]
