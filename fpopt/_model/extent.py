"""The states that a policy must answer for, if it can only be asked one state at a time."""

from dataclasses import dataclass
from typing import NamedTuple

from fpopt._model.customers import Customers
from fpopt._support.compiled import Floats

_TAIL = 1e-13


class KnownPath(NamedTuple):
    customers: int
    units: int


@dataclass(frozen=True)
class Extent:
    """customers: the demand that the policy will meet.

    path: the totals of the one path that it will meet instead, however unlikely that is.
    reviews: the only times at which it will be asked, if it is not watched all the time.
    """

    customers: Customers
    path: KnownPath | None = None
    reviews: Floats | None = None

    def most_customers(self, t: float) -> int:
        return self.path.customers if self.path else int(self.customers.most_by(t, _TAIL))

    def most_units(self, start: float, end: float) -> int:
        """The most that is demanded from start to end, or by a single customer."""
        if self.path:
            return self.path.units
        return max(
            self.customers.most_units(_TAIL, start, end), self.customers.sizes.largest(_TAIL)
        )
