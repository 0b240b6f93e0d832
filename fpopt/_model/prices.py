"""Prices that may change over time."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model.demand import Demand, read_curve
from fpopt._model.rate import Rate
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, number

# A price is written like a rate of demand: as a number, a formula in t, pieces or a function.
PriceField = Demand
_JUST_AFTER = 1e-11  # As a share of the horizon, and more than the error in the time of a jump


@dataclass(frozen=True)
class Price:
    """A price on [0, H]: a number, or a curve. At the moment of a jump it has its new value."""

    value: float | Rate

    @classmethod
    def read(cls, field: str, value: PriceField, horizon: float) -> "Price":
        if isinstance(value, float):
            return cls(value)
        curve = read_curve(value, horizon, field)
        return cls(curve.peak if curve.is_constant else curve)

    def __call__(self, t: ArrayLike) -> Floats:
        if not isinstance(self.value, Rate):
            return np.full(np.shape(t), self.value)
        horizon = self.value.edges[-1]
        return self.value(np.clip(np.add(t, _JUST_AFTER * horizon), 0, horizon))

    @property
    def is_fixed(self) -> bool:
        return not isinstance(self.value, Rate)

    @property
    def edges(self) -> Floats:
        """The times between which it is smooth."""
        return self.value.edges if isinstance(self.value, Rate) else np.empty(0)

    @property
    def upward_jumps(self) -> Floats:
        return self.value.upward_jumps if isinstance(self.value, Rate) else np.empty(0)

    @property
    def mean(self) -> float:
        if isinstance(self.value, Rate):
            return self.value.total / self.value.edges[-1]
        return self.value

    @property
    def lowest(self) -> float:
        return self.value.trough if isinstance(self.value, Rate) else self.value

    @property
    def highest(self) -> float:
        return self.value.peak if isinstance(self.value, Rate) else self.value


def checked_price(field: str, value: Any) -> Any:
    """A number as a float, however it was typed. A formula is checked when it is read."""
    if isinstance(value, str):
        if not value.strip():
            raise InputError(f"{field} is ''; give a number or a formula, or leave it out")
        try:
            value = float(value)
        except ValueError:
            return value
    return number(field, value) if isinstance(value, numbers.Real) else value
