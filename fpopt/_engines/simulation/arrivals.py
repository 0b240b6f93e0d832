"""Exact non-homogeneous Poisson arrivals: a unit-rate process, mapped through the inverse of N.

Replications come in blocks, each with its own stream of the seed. A block's size depends on its
number and the expected demand alone, so neither the policy nor the workers change any path.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fpopt._model.customers import Customers
from fpopt._model.poisson import ceiling
from fpopt._model.rate import CUMULATIVE, RATE, Rate, count_upto, panel_value
from fpopt._support.compiled import Floats, Ints, kernel

_DEMANDS_PER_BLOCK = 250_000


class Paths(NamedTuple):
    """Path i has the customers times[offsets[i] : offsets[i + 1]]."""

    times: Floats
    offsets: Ints
    sizes: Floats | None = None  # None where every customer wants one unit
    repaired: NDArray[np.bool_] | None = None  # None where no customer is served by repair

    @property
    def units(self) -> Floats:
        """What each customer wants."""
        return np.ones(len(self.times)) if self.sizes is None else self.sizes

    @property
    def from_stock(self) -> Floats:
        """What each customer wants from stock."""
        return self.units if self.repaired is None else self.units * ~self.repaired

    def last(self) -> "Paths":
        own = slice(self.offsets[-2], None)
        sizes = None if self.sizes is None else self.sizes[own]
        repaired = None if self.repaired is None else self.repaired[own]
        return Paths(self.times[own], self.offsets[-2:] - self.offsets[-2], sizes, repaired)


def blocks_of(rate: Rate, replications: int) -> list[range]:
    """Small at first, so that a short run can be shared; then larger, for fewer handovers."""
    size = int(_DEMANDS_PER_BLOCK / (round(rate.total, 6) + 10))  # Last digits vary by machine.
    start, blocks = 0, list[range]()
    while start < replications:
        blocks.append(range(start, min(start + size * min(1 + len(blocks) // 16, 4), replications)))
        start = blocks[-1].stop
    return blocks


def draw_paths(customers: Customers, seed: int, block: int, count: int) -> Paths:
    """The first `count` paths of a block. Each has its own level of demand."""
    rate, variance, levels = customers.rate, customers.variance, np.ones(count)
    if variance:
        levels = _stream(seed, block, 1).gamma(1 / variance, variance, count).clip(min=1e-100)
    expected = customers.expected * levels
    times, offsets = np.empty(ceiling(expected.sum())), np.zeros(count + 1, dtype=np.int64)
    if not rate.total:
        return Paths(times[:0], offsets)
    is_constant = rate.table.shape == (1, 4, 3)  # N is a line, so its inverse is a scaling.
    end = rate.edges[-1] if is_constant else rate.total
    _draw(_stream(seed, block), end / expected, end, times, offsets)
    times = times[: offsets[-1]]
    if not is_constant:
        curves = (rate.edges, rate.table, rate.cumulative(rate.edges))
        guide = np.linspace(0, rate.total, 2049)
        _invert(*curves, rate.edges[[0, -1]], guide)
        _invert(*curves, guide, times)
    sizes = repaired = None
    if not customers.sizes.are_single:
        sizes = customers.sizes.draw(_stream(seed, block, 2), len(times))
    if customers.repair_share:
        repaired = _stream(seed, block, 3).random(len(times)) < customers.repair_share
    return Paths(times, offsets, sizes, repaired)


def _stream(seed: int, *key: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


@kernel
def _draw(
    generator: np.random.Generator, gaps: Floats, end: float, times: Floats, offsets: Ints
) -> None:
    """Paths with these mean gaps between customers, each from 0 to `end`."""
    drawn = 0
    for path in range(1, len(offsets)):
        gap = gaps[path - 1]
        clock = gap * generator.standard_exponential()
        while clock < end:
            if drawn == len(times):
                raise RuntimeError("a block of paths had more demand than has a chance of 1e-17")
            times[np.uint64(drawn)] = clock
            drawn += 1
            clock += gap * generator.standard_exponential()
        offsets[path] = drawn


@kernel
def _invert(edges: Floats, table: Floats, at_edges: Floats, guide: Floats, values: Floats) -> None:
    """Replace each value by the t at which N reaches it: Newton's method, kept in a bracket.

    `guide` holds that t for evenly spaced values. From there one step is nearly always enough.
    """
    cells = (len(guide) - 1) / at_edges[-1]
    for i in range(len(values)):
        goal = values[i]
        panel = min(count_upto(at_edges, goal), len(edges) - 1) - 1
        low, high = edges[panel], edges[panel + 1]
        cell = min(int(goal * cells), len(guide) - 2)
        t = guide[cell] + (goal * cells - cell) * (guide[cell + 1] - guide[cell])
        while high - low > 1e-13 * edges[-1]:
            t = t if low < t < high else (low + high) / 2
            lacking = goal - panel_value(edges, table, panel, CUMULATIVE, t)
            step = lacking / panel_value(edges, table, panel, RATE, t)
            low, high = (t, high) if lacking > 0 else (low, t)
            t += step
            if abs(step) < 1e-7 * edges[-1]:  # What is left is of the order of its square.
                break
        values[i] = min(max(t, low), high)
