"""A demand rate as piecewise polynomials, with its integrals in closed form.

Kernels take it as two arrays: the panels' `edges`, and `table[panel, curve, power]`, the
coefficients of each curve in a variable that runs from −1 to 1 across the panel.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fpopt._support.compiled import Floats, kernel

AREA, CUMULATIVE, RATE, SLOPE = range(4)  # ∫N, N, λ and λ': each the derivative of the last


class Rate:
    """λ(t) on [0, H], and 0 outside it."""

    def __init__(self, edges: Floats, coefficients: Floats) -> None:
        terms = 1 + int(np.flatnonzero(coefficients.any(axis=0)).max(initial=0))
        self.edges, self._coefficients = edges, coefficients[:, :terms]
        self.table, self.total = _curves(edges, self._coefficients)

    @classmethod
    def constant(cls, rate: float, horizon: float) -> "Rate":
        return cls(np.array([0.0, horizon]), np.array([[rate]]))

    def scaled(self, factor: float) -> "Rate":
        return Rate(self.edges, factor * self._coefficients)

    def __call__(self, t: ArrayLike) -> Floats:
        return self._curve(RATE, t)

    def cumulative(self, t: ArrayLike) -> Floats:
        """N(t), the demand expected up to t."""
        return self._curve(CUMULATIVE, t)

    def area(self, t: ArrayLike) -> Floats:
        """The integral of N from 0 to t ≤ H."""
        return self._curve(AREA, t)

    def between(self, start: ArrayLike, end: ArrayLike) -> Floats:
        return np.maximum(self.cumulative(end) - self.cumulative(start), 0.0)

    def ahead(self, t: Floats, length: float) -> Floats:
        """`between` t and t + length, in one pass."""
        return _ahead(self.edges, self.table, t.flatten(), length).reshape(t.shape)

    @cached_property
    def peak(self) -> float:
        return max(float(self._samples.max()), 0.0)

    @property
    def trough(self) -> float:
        return max(float(self._samples.min()), 0.0)

    @property
    def is_constant(self) -> bool:
        return bool(np.ptp(self._samples) <= 1e-9 * self.peak)

    @cached_property
    def rises(self) -> bool:
        samples = self._samples.ravel()
        return bool((samples - np.minimum.accumulate(samples)).max() > 1e-6 * self.peak)

    @property
    def upward_jumps(self) -> Floats:
        return self.edges[1:-1][self._samples[1:, 0] - self._samples[:-1, -1] > 1e-6 * self.peak]

    @cached_property
    def _samples(self) -> Floats:
        """The rate across each panel, both ends included."""
        return self.table[:, RATE] @ _POWERS[: self.table.shape[2]]

    def _curve(self, curve: int, t: ArrayLike) -> Floats:
        if isinstance(t, float):  # One time is common, and an array costs more than the sum.
            return np.asarray(value_at(self.edges, self.table, curve, t))
        times = np.asarray(t, dtype=float)
        return _values(self.edges, self.table, curve, times.flatten()).reshape(times.shape)


_POWERS = np.linspace(-1, 1, 65) ** np.arange(16)[:, None]


def _curves(edges: Floats, rate: Floats) -> tuple[Floats, float]:
    """The table of all four curves, and N(H)."""
    panels, terms = rate.shape
    half = (edges[1:] - edges[:-1])[:, None] / 2
    powers = np.arange(1, terms + 2)
    table = np.zeros((panels, 4, terms + 2))
    table[:, RATE, :terms] = rate
    table[:, SLOPE, :-1] = table[:, RATE, 1:] * powers / half
    for curve in (CUMULATIVE, AREA):
        integral = table[:, curve]
        integral[:, 1:] = table[:, curve + 1, :-1] * half / powers
        gains = 2 * integral[:, 1::2].sum(axis=1)
        integral[:, 0] = gains.cumsum() - integral.sum(axis=1)
    return table, max(float(table[-1, CUMULATIVE].sum()), 0.0)


@kernel
def count_upto(ordered: Floats, value: float) -> int:
    """How many of the sorted numbers are at most `value`."""
    low, high = 0, len(ordered)
    while low < high:
        middle = (low + high) // 2
        if ordered[middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def panel_of(edges: Floats, t: float) -> int:
    return min(max(count_upto(edges, t) - 1, 0), len(edges) - 2)


@kernel
def panel_value(edges: Floats, table: Floats, panel: int, curve: int, t: float) -> float:
    start, end = edges[panel], edges[panel + 1]
    across = (2 * t - start - end) / (end - start)
    value = 0.0
    for power in range(table.shape[2] - 1 - min(curve, RATE), -1, -1):
        value = value * across + table[panel, curve, power]
    return value


@kernel
def value_at(edges: Floats, table: Floats, curve: int, t: float) -> float:
    """One of the curves that cannot be negative, at any time."""
    if t < 0 or (t == 0 and curve < RATE) or (t > edges[-1] and curve == RATE):
        return 0.0
    return max(panel_value(edges, table, panel_of(edges, t), curve, min(t, edges[-1])), 0.0)


@kernel
def _values(edges: Floats, table: Floats, curve: int, times: Floats) -> Floats:
    values = np.empty(len(times))
    for i in range(len(times)):
        values[i] = value_at(edges, table, curve, times[i])
    return values


@kernel
def _ahead(edges: Floats, table: Floats, times: Floats, length: float) -> Floats:
    values = np.zeros(len(times))
    for i in range(len(times) if length else 0):
        later = value_at(edges, table, CUMULATIVE, times[i] + length)
        values[i] = max(later - value_at(edges, table, CUMULATIVE, times[i]), 0.0)
    return values
