"""A part's expected demand over time, in pieces. Unlike a problem's, it can be of any size."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fpopt._support.compiled import Floats

_MOST_STEPS = 120  # A longer horizon gets steps of several periods.


@dataclass(frozen=True)
class Fading:
    """λ(t) = rate · exp(−decay · t)."""

    rate: float
    decay: float = 0.0

    def by(self, t: ArrayLike) -> Floats:
        """The demand from time 0 to t."""
        return self.rate * np.asarray(t, float) * special.exprel(-self.decay * np.asarray(t, float))

    def scaled(self, factor: float) -> "Fading":
        return Fading(self.rate * factor, self.decay)

    def __str__(self) -> str:
        return f"{self.rate:.6g}" + (f"*exp(-{self.decay:.6g}*t)" if self.decay else "")


@dataclass(frozen=True)
class Stepped:
    """λ(t) = rates[i] until ends[i]."""

    ends: tuple[float, ...]
    rates: tuple[float, ...]

    @classmethod
    def of_periods(cls, demands: Floats) -> Self:
        """From the demand of each coming period, with no more digits than a plan prints."""
        starts = np.arange(0, len(demands), math.ceil(len(demands) / _MOST_STEPS))
        ends = np.append(starts[1:], len(demands))
        rates = [
            float(f"{rate:.4g}") for rate in np.add.reduceat(demands, starts) / (ends - starts)
        ]
        changes = np.flatnonzero(np.diff(rates, append=np.inf))
        return cls(tuple(ends[changes].tolist()), tuple(rates[k] for k in changes))

    def by(self, t: ArrayLike) -> Floats:
        edges = np.append(0, self.ends)
        demands = np.append(0, np.cumsum(np.diff(edges) * self.rates))
        return np.interp(np.asarray(t, dtype=float), edges, demands)

    def scaled(self, factor: float) -> "Stepped":
        return Stepped(self.ends, tuple(rate * factor for rate in self.rates))

    def __str__(self) -> str:
        steps = zip(self.ends, self.rates, strict=True)
        return "P|" + ":".join(f"{end:.12g},{rate:.6g}" for end, rate in steps)


Curve = Fading | Stepped


def by_period(curve: Curve, horizon: float) -> Floats:
    """The demand of each whole period that begins before the horizon."""
    return np.diff(curve.by(np.arange(max(math.ceil(horizon), 1) + 1)))


def parse_curve(text: str) -> Curve:
    """The inverse of `str`."""
    if text.startswith("P|"):
        ends, rates = zip(
            *(map(float, step.split(",")) for step in text[2:].split(":")), strict=True
        )
        return Stepped(ends, rates)
    rate, _, decay = text.removesuffix("*t)").partition("*exp(-")
    return Fading(float(rate), float(decay or 0))
