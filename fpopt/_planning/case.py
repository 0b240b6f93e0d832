"""One part, ready to solve: its costs, its forecast and the orders that its supplier takes."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fpopt._model.customers import Customers
from fpopt._model.demand import MAX_DEMAND
from fpopt._model.problem import Problem
from fpopt._model.rate import Rate
from fpopt._model.sizes import Sizes, SizeTable
from fpopt._planning.forecasting.forecast import Forecast
from fpopt._support.errors import InputError

_MAX_WORK = 1.5e8  # States times steps: well inside the engine's limits, and under a second
_COARSE_DEMAND, _LARGEST_SIZE = 4000, 500
_MAX_PIECES = 1e12  # Far beyond any real part, and far within what whole numbers can hold
_PER_UNIT = (
    *("unit_cost", "holding_cost", "backorder_cost", "late_unit_cost", "disposal_cost"),
    *("fallback_cost", "switch_cost", "repair_cost"),
)
INPUTS = (
    *("horizon", "last_order_time", "lead_time", "initial_stock", *_PER_UNIT, "setup_cost"),
    *("discount_rate", "review_period", "min_order", "pack_size", "early_disposal"),
    *("repair_share", "max_run_out_chance"),
)


@dataclass(frozen=True)
class Case:
    """fields: a problem's, less those of demand. The last order time may be past.

    least: the least order, in whole packs. most_risk: a limit on the chance of running out.
    buy: the last-time buy, if a budget has set it.
    """

    fields: dict[str, Any]
    forecast: Forecast
    least: int = 1
    pack: int = 1
    most_risk: float | None = None
    buy: int | None = None

    @property
    def may_order(self) -> bool:
        return self.fields.get("last_order_time", 0) >= 0 and self.problem.deadline >= 0

    @property
    def last_order_at(self) -> float:
        """The time of the last chance to order, or 0 if that is today or past."""
        deadline = max(self.problem.deadline, 0.0)
        reviews = self.problem.terms.reviews(deadline)
        return float(reviews[reviews <= deadline][-1]) if len(reviews) else deadline

    @property
    def inputs(self) -> dict[str, Any]:
        """What a row shows of it."""
        rules = {"min_order": self.least, "pack_size": self.pack} if self.least > 1 else {}
        limit = {} if self.most_risk is None else {"max_run_out_chance": self.most_risk}
        return {"initial_stock": 0} | self.fields | rules | limit

    @property
    def stock(self) -> int:
        return int(self.fields.get("initial_stock", 0))

    @property
    def expected_demand(self) -> float:
        return float(self.forecast.curve.by(self.fields["horizon"]))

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
    def coarse(self) -> Forecast:
        """The forecast in planning units."""
        return self._coarser(self.unit)

    @cached_property
    def problem(self) -> Problem:
        unit, fields = self.unit, dict(self.fields)
        fields |= {name: _times(unit, fields[name]) for name in _PER_UNIT if name in fields}
        if (
            since := fields.get("last_order_time", 0)
        ) < 0:  # Its last delivery comes that much sooner.
            fields |= {"last_order_time": 0, "lead_time": max(fields["lead_time"] + since, 0)}
        fields["initial_stock"] = round(self.stock / unit)
        fields["pack_size"] = max(round(self.pack / unit), 1)
        fields["min_order"] = max(round(self.least / unit), 1)
        return Problem(**self.coarse.fields, first_instalment=False, **fields)

    def with_fields(self, **changes: Any) -> "Case":
        return replace(self, fields=self.fields | changes)

    def _coarser(self, unit: int) -> Forecast:
        """Rounding sizes to units adds variance, so as much is taken from the doubt in the level.

        The demand to the horizon then keeps both its mean and its spread.
        """
        real = self.forecast
        if unit == 1:
            return real
        rounded = replace(
            real, curve=real.curve.scaled(1 / unit), sizes=_in_units(real.sizes, unit)
        )
        added = (unit * rounded.lumpiness - real.lumpiness) / max(self.expected_demand, 1)
        variance = max(real.uncertainty**2 - added, real.uncertainty**2 / 16)
        return replace(rounded, uncertainty=float(f"{math.sqrt(variance):.4g}"))

    def _fits(self, unit: int) -> bool:
        coarser, total = self._coarser(unit), Rate.constant(self.expected_demand / unit, 1.0)
        customers = Customers(total, Sizes.of(coarser.sizes), coarser.uncertainty**2)
        counts = int(customers.most_by(1.0, 1e-6))
        positions = customers.most_units(1e-3) + 6 * max(coarser.sizes)
        steps = 3 * min(max(customers.expected * (1 + customers.variance), 30), 130)
        work = counts * positions * steps * (1 + (len(coarser.sizes) - 1) / 6)
        return work <= _MAX_WORK and max(coarser.sizes) <= _LARGEST_SIZE


def _times(factor: int, price: float | str) -> float | str:
    """A price can be a formula, or pieces of formulas."""
    if not isinstance(price, str) or factor == 1:
        return price * factor
    kind, _, body = price.rpartition("|")
    if kind.strip().upper() != "P":
        return f"{factor}*({body})"
    pieces = (piece.partition(",") for piece in body.strip().rstrip(":").split(":"))
    return "P|" + ":".join(f"{end},{factor}*({formula})" for end, _, formula in pieces)


def _in_units(sizes: SizeTable, unit: int) -> SizeTable:
    """Each size is shared between the whole units on either side of it, so as to keep its mean."""
    weights: dict[int, float] = defaultdict(float)
    for size, weight in sizes.items():
        below, beyond = divmod(size, unit)
        weights[below] += weight * (unit - beyond)
        weights[below + 1] += weight * beyond
    total = sum(weight for size, weight in weights.items() if size)
    return SizeTable({size: float(f"{w / total:.4g}") for size, w in weights.items() if size and w})
