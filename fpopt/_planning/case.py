"""One part, ready to solve: its costs, its forecast and the orders that its supplier takes."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from scipy import special

from fpopt._model.customers import Customers
from fpopt._model.demand import MAX_DEMAND
from fpopt._model.problem import Problem
from fpopt._model.rate import Rate
from fpopt._model.sizes import MAX_SIZE, Sizes
from fpopt._planning.forecast import Forecast
from fpopt._support.errors import InputError

_MAX_STATES, _MAX_WORK = 3e6, 2e8  # Well inside the engine's limits: about a second a part
_BIG_LUMP = 6
_COARSE_DEMAND = 4000
_MAX_PIECES = 1e12  # Far beyond any real part, and far within what whole numbers can hold
_PER_UNIT = ("unit_cost", "late_unit_cost", "holding_cost", "backorder_cost", "disposal_cost")


@dataclass(frozen=True)
class Case:
    """fields: a problem's, less those of demand. least: the least order, in whole packs."""

    fields: dict[str, Any]
    forecast: Forecast
    least: int = 1
    pack: int = 1

    @property
    def stock(self) -> int:
        return int(self.fields.get("initial_stock", 0))

    @property
    def expected_demand(self) -> float:
        horizon = self.fields["horizon"]
        return float(self.forecast.rate * horizon * special.exprel(-self.forecast.decay * horizon))

    @cached_property
    def unit(self) -> int:
        """How many pieces `problem` counts as one: 1, unless there are too many to follow."""
        if self.expected_demand > _MAX_PIECES:
            raise InputError(
                f"its demand over a horizon of {self.fields['horizon']:g} is "
                f"{self.expected_demand:.3g} pieces, and the most is {_MAX_PIECES:g}; "
                "check the horizon and its sales"
            )
        unit = 1
        if self.expected_demand > (MAX_DEMAND if self.least == 1 else _COARSE_DEMAND):
            unit = math.ceil(self.expected_demand / _COARSE_DEMAND)
        while self.forecast.uncertainty and not self._fits(unit):
            unit = math.ceil(1.3 * unit)
        return unit

    @cached_property
    def problem(self) -> Problem:
        unit, fields = self.unit, dict(self.fields)
        fields |= {name: unit * fields[name] for name in _PER_UNIT if name in fields}
        fields["initial_stock"] = round(self.stock / unit)
        fields["pack_size"] = max(round(self.pack / unit), 1)
        fields["min_order"] = max(round(self.least / unit), 1)
        return Problem(**self._coarser(unit).fields, first_instalment=False, **fields)

    def with_fields(self, **changes: Any) -> "Case":
        return replace(self, fields=self.fields | changes)

    def _coarser(self, unit: int) -> Forecast:
        """The variance keeps its ratio to the mean, 2 m − 1 pieces, as far as whole units allow."""
        if unit == 1:
            return self.forecast
        size = max(((2 * self.forecast.size - 1) / unit + 1) / 2, 1.0)
        return replace(self.forecast, rate=self.forecast.rate / unit, size=size)

    def _fits(self, unit: int) -> bool:
        coarser, total = self._coarser(unit), Rate.constant(self.expected_demand / unit, 1.0)
        customers = Customers(total, Sizes.of(coarser.size), coarser.uncertainty**2)
        states = int(customers.most_by(1.0, 1e-14)) * customers.ceiling
        allowed = min(_MAX_STATES, _MAX_WORK / max(customers.expected, 1))
        if coarser.size > _BIG_LUMP:  # Coarser units then change next to nothing.
            allowed /= 3
        return states <= allowed and coarser.size <= MAX_SIZE / 100
