"""From any function of time to a `Rate`: polynomials on panels, halved until they fit.

A panel is kept when its polynomial is within 1e-11 of the peak rate at every sample in it.
The samples include 4,096 even steps of the horizon; a spike that falls between them is not seen.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from fpopt._model.rate import Rate
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError

_TERMS = 9
_TOLERANCE = 1e-11
_PROBES = 4096
_NARROWEST = 2.0**-42  # As a share of the horizon. What does not fit by then is a jump.
_MAX_TRIALS = 20_000
_NODES = chebyshev.chebpts1(_TERMS)
_INTERPOLATE = np.linalg.inv(polynomial.polyvander(_NODES, _TERMS - 1))


class Piece(NamedTuple):
    start: float
    end: float
    function: Callable[[Floats], Floats]


def fit_rate(pieces: list[Piece]) -> Rate:
    horizon = pieces[-1].end
    with np.errstate(all="ignore"):
        probes = [_probe(piece, horizon) for piece in pieces]
        peak = max(np.abs(values).max() for _, values in probes)
        panels = []
        for piece, (times, values) in zip(pieces, probes, strict=True):
            _check_sign(times, values, peak)
            panels += _Fitter(piece, times, values, peak, horizon).panels()
    starts, coefficients = zip(*panels, strict=True)
    return Rate(np.array([*starts, horizon]), np.array(coefficients))


def _probe(piece: Piece, horizon: float) -> tuple[Floats, Floats]:
    count = int(_PROBES * (piece.end - piece.start) / horizon) + 2
    times = np.linspace(piece.start, piece.end, count)
    return times, _finite_values(piece, times)


def _finite_values(piece: Piece, times: Floats) -> Floats:
    values = piece.function(times)
    bad = ~(np.abs(values) < 1e100)
    if bad.any():
        at = bad.argmax()
        fault = "undefined" if np.isnan(values[at]) else "unbounded or too large to compute"
        raise InputError(
            f"it is {fault} at t = {times[at]:.6g}; it must be finite up to the horizon"
        )
    return values


def _check_sign(times: Floats, values: Floats, peak: float) -> None:
    at = values.argmin()
    if values[at] < -1e-12 * peak:
        raise InputError(
            f"it is negative, {values[at]:.6g} at t = {times[at]:.6g}; "
            "it must be 0 or more, which max(0, ...) ensures"
        )


class _Fitter:
    """Fits one piece."""

    def __init__(self, piece: Piece, times: Floats, values: Floats, peak: float, horizon: float):
        self.piece, self.times, self.values, self.peak = piece, times, values, peak
        self.horizon, self.trials = horizon, 0
        self.jumps: list[float] = []

    def panels(self) -> list[tuple[float, Floats]]:
        start, end, _ = self.piece
        panels = self._split(start, end, margin=0.0)
        if not self.jumps:
            return panels
        # Halving leaves a trail of slivers around each jump: start again from the jumps themselves.
        margin = 2 * _NARROWEST * self.horizon
        cuts = [start]
        for jump in self.jumps:
            if cuts[-1] + 4 * margin < jump < end - 4 * margin:
                cuts.append(jump)
        return [panel for a, b in pairwise([*cuts, end]) for panel in self._split(a, b, margin)]

    def _split(self, start: float, end: float, margin: float) -> list[tuple[float, Floats]]:
        self.trials += 1
        middle, width = (start + end) / 2, end - start
        if self.trials > _MAX_TRIALS:
            raise InputError(
                f"it is unbounded or changes too often near t = {middle:.6g}; "
                "smooth it, or list its pieces as P|end,rate:end,rate"
            )
        coefficients, misfit, highest = self._fit(start, end, min(margin, width / 4))
        # The second test lets go of a kink once it no longer matters to the integral.
        if misfit <= _TOLERANCE * self.peak or misfit * width <= 1e-17 * self.peak * self.horizon:
            return [(start, coefficients)]
        if width <= _NARROWEST * self.horizon:
            self._check_bounded(middle, highest)
            self.jumps.append(middle)
            return [(start, np.eye(_TERMS)[0] * highest)]
        return self._split(start, middle, margin) + self._split(middle, end, margin)

    def _fit(self, start: float, end: float, margin: float) -> tuple[Floats, float, float]:
        middle, half = (start + end) / 2, (end - start) / 2
        first, last = start + margin, end - margin
        own = np.append(middle + half * _NODES, [first, (first + middle) / 2, last])
        values = _finite_values(self.piece, own)
        _check_sign(own, values, self.peak)
        # Fitting the difference from one value keeps a constant exact.
        coefficients = _INTERPOLATE @ (values[:_TERMS] - values[0])
        coefficients[np.abs(coefficients) < 1e-13 * np.abs(values).max()] = 0
        coefficients[0] += values[0]
        inside = slice(*self.times.searchsorted((first, last)))
        times = np.append(own, self.times[inside])
        fitted = polynomial.polyval((times - middle) / half, coefficients)
        return (
            coefficients,
            np.abs(fitted - np.append(values, self.values[inside])).max(),
            values.max(),
        )

    def _check_bounded(self, t: float, highest: float) -> None:
        """At a jump the rate is no higher than close by; at a pole it is."""
        nearby = np.clip(t + np.array([-1e-7, 1e-7]) * self.horizon, *self.piece[:2])
        if highest > 1.25 * self.piece.function(nearby).max() + 1e-3 * self.peak:
            raise InputError(f"it is unbounded near t = {t:.6g}; cap it, as in min(100, ...)")
