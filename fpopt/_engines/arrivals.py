"""Exact non-homogeneous Poisson arrivals: a unit-rate process, mapped through the inverse of N.

Replications come in blocks, each with its own stream of the seed. A block's size depends on the
expected demand alone, so neither the policy nor the number of workers changes any path.
"""

from typing import NamedTuple

import numpy as np

from fpopt._model.poisson import ceiling
from fpopt._model.rate import CUMULATIVE, RATE, Rate, count_upto, panel_value
from fpopt._support.compiled import Floats, Ints, kernel

_DEMANDS_PER_BLOCK = 200_000


class Paths(NamedTuple):
    """Path i has the events times[offsets[i] : offsets[i + 1]]."""

    times: Floats
    offsets: Ints


def block_size(rate: Rate) -> int:
    return int(_DEMANDS_PER_BLOCK / (rate.total + 10))


def draw_paths(rate: Rate, seed: int, block: int, count: int) -> Paths:
    """The first `count` paths of a block."""
    generator = np.random.Generator(
        np.random.SFC64(np.random.SeedSequence(seed, spawn_key=[block]))
    )
    times = generator.standard_exponential(ceiling(count * rate.total) + count)
    offsets = np.zeros(count + 1, dtype=np.int64)
    _accumulate(times, offsets, rate.total)
    times = times[: offsets[-1]]
    if rate.table.shape == (1, 4, 3):  # A constant, whose N is a line
        times *= rate.edges[-1] / (rate.total or 1)
    else:
        _invert(rate.edges, rate.table, rate.cumulative(rate.edges), times)
    return Paths(times, offsets)


@kernel
def _accumulate(gaps: Floats, offsets: Ints, total: float) -> None:
    """Turn exponential gaps, in place, into paths that each end at `total`."""
    clock, kept, path = 0.0, 0, 1
    for gap in gaps:
        clock += gap
        if clock < total:
            gaps[np.uint64(kept)] = clock
            kept += 1
        else:
            offsets[path], clock = kept, 0.0
            path += 1
            if path == len(offsets):
                return
    raise RuntimeError("a block of paths had more demand than has a chance of 1e-17")


@kernel
def _invert(edges: Floats, table: Floats, at_edges: Floats, values: Floats) -> None:
    """Replace each value by the t at which N reaches it: Newton's method, kept in a bracket."""
    t = reached = rate = 0.0
    for i in range(len(values)):
        goal = values[i]
        panel = min(count_upto(at_edges, goal), len(edges) - 1) - 1
        low, high = edges[panel], edges[panel + 1]
        while True:
            step = (goal - reached) / rate
            if abs(step) <= 1e-13 * edges[-1] and low <= t <= high:
                break
            t = t + step if low < t + step < high else (low + high) / 2
            reached = panel_value(edges, table, panel, CUMULATIVE, t)
            rate = panel_value(edges, table, panel, RATE, t)
            low, high = (t, high) if reached < goal else (low, t)
            if high - low <= 1e-13 * edges[-1]:
                break
        values[i] = t
