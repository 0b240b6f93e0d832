"""Every way to state a demand rate, read into pieces that are functions of time."""

import math
import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fpopt._model.fitting import Piece, fit_rate
from fpopt._model.formula import parse_formula
from fpopt._model.rate import Rate
from fpopt._support.compiled import Floats
from fpopt._support.errors import LARGEST, InputError, number, positive, shown

MAX_DEMAND = 25_000
MAX_PIECES = 2_000


@dataclass(frozen=True)
class Constant:
    """λ(t) = rate."""

    rate: float

    def __str__(self) -> str:
        return repr(number("rate", self.rate))


@dataclass(frozen=True)
class Linear:
    """λ(t) = start + slope · t."""

    start: float
    slope: float

    def __str__(self) -> str:
        return f"{number('start', self.start)}{number('slope', self.slope, -LARGEST):+}*t"


@dataclass(frozen=True)
class Exponential:
    """λ(t) = start · exp(−decay · t)."""

    start: float
    decay: float

    def __str__(self) -> str:
        return f"{number('start', self.start)}*exp({-number('decay', self.decay, -LARGEST)}*t)"


@dataclass(frozen=True)
class Steps:
    """λ(t) = rates[i] from ends[i − 1] to ends[i]."""

    ends: Sequence[float]
    rates: Sequence[float]

    def __post_init__(self) -> None:
        """Keep copies, so that a later edit of the caller's lists changes no problem."""
        for name, values in vars(self).items():
            object.__setattr__(self, name, tuple(np.array(values, dtype=object, ndmin=1).tolist()))

    def __str__(self) -> str:
        if len(self.ends) != len(self.rates):
            raise InputError(
                f"Steps has {len(self.ends)} ends and {len(self.rates)} rates; give as many of each"
            )
        steps = zip(self.ends, self.rates, strict=True)
        return "P|" + ":".join(f"{number('end', e)},{number('rate', r)}" for e, r in steps)


RateObject = Constant | Linear | Exponential | Steps
Demand = float | str | RateObject | Callable[[Any], Any]


def read_demand(demand: Demand, horizon: float, field: str = "demand") -> Rate:
    rate = read_curve(demand, horizon, field)
    if rate.total > MAX_DEMAND * (1 + 1e-9):
        raise InputError(
            f"{field} is {shown(demand)}: it expects {rate.total:,.6g} units over the horizon and "
            f"the limit is {MAX_DEMAND:,}; count in packs, or shorten the horizon"
        )
    return rate


def read_curve(value: Demand, horizon: float, field: str) -> Rate:
    """A function of time that is not negative on [0, H]: a rate of demand, or a price."""
    if isinstance(value, numbers.Real):
        return Rate.constant(number(field, value), horizon)
    if isinstance(value, Rate) and value.edges[-1] == horizon:
        return value
    try:
        return fit_rate(_pieces(value, horizon))
    except InputError as error:
        raise InputError(f"{field} is {shown(value)}: {error}") from None


def on_arrays(function: Callable[[Any], Any]) -> Callable[[Floats], Floats]:
    """A user's function of t, made to take arrays whether or not it was written for them."""

    def at(t: float) -> float:
        try:
            return float(function(t))
        except Exception as error:
            raise InputError(
                f"at t = {t:.6g} it raises {error!r}; it must return a number there"
            ) from error

    def everywhere(times: Floats) -> Floats:
        try:
            values = np.asarray(function(times.copy()), dtype=float)
            if values.shape == times.shape:
                return values
        except Exception:  # Written for one time at once; `at` reports a real fault.
            pass
        return np.array([at(t) for t in times.tolist()])

    return everywhere


def _pieces(demand: Demand, horizon: float) -> list[Piece]:
    if callable(demand):
        return [Piece(0.0, horizon, on_arrays(demand))]
    if not isinstance(demand, str | RateObject):
        raise InputError('it must be a number, a formula such as "0.8*(10-t)" or a function')
    kind, bar, body = str(demand).partition("|")
    kind = kind.strip().upper()
    if not bar or kind in ("C", "O"):
        return [Piece(0.0, horizon, parse_formula(body if bar else str(demand)))]
    if kind != "P":
        raise InputError("it must begin with C| (constant), P| (pieces) or O| (other formula)")
    return _listed_pieces(body.strip().rstrip(":").split(":"), horizon)


def _listed_pieces(texts: list[str], horizon: float) -> list[Piece]:
    if len(texts) > MAX_PIECES:
        raise InputError(f"it has {len(texts):,} pieces; merge them into {MAX_PIECES:,} or fewer")
    pieces, start = [], 0.0
    for text in texts:
        end_text, comma, formula = text.partition(",")
        if not comma:
            raise InputError(f"the piece {shown(text)} must be end,rate, as in P|3,6:10,2")
        end = positive("a piece's end", end_text)
        if end <= start:
            raise InputError(f"a piece ends at {end:g}, after one at {start:g}; list them in order")
        end = horizon if math.isclose(end, horizon, rel_tol=1e-12) else end
        pieces.append(Piece(start, min(end, horizon), parse_formula(formula)))
        start = end
    if start < horizon:
        raise InputError(
            f"its pieces end at {start:g}, before the horizon {horizon:g}; "
            f"add a piece, such as :{horizon:g},0"
        )
    return [piece for piece in pieces if piece.start < horizon]
