"""The final-phase problem, checked once so that nothing downstream has to."""

import dataclasses
import json
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from numbers import Real
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model.customers import Customers
from fpopt._model.demand import Demand, read_demand
from fpopt._model.prices import PriceField, checked_price
from fpopt._model.rate import Rate
from fpopt._model.sizes import DemandSize, Sizes, SizeTable, checked_size
from fpopt._model.terms import Terms
from fpopt._support.compiled import Floats
from fpopt._support.errors import LARGEST, InputError, number, positive, shown, suggestion, whole
from fpopt._support.files import FilePath, read_bytes, settings_text, write_text
from fpopt._support.notebook import html_table

_Class = TypeVar("_Class", bound=type)

_MAX_DISCOUNT = 500  # Of α H, so that e^(−α H) is still a number


def _explaining_misspelt_fields(cls: _Class) -> _Class:
    """Wrap `__init__`, where a `__new__` would hide the fields from `help` and from editors."""
    initialise = vars(cls)["__init__"]

    @wraps(initialise)
    def checked(self: Any, /, **fields: Any) -> None:
        check_names(fields)
        initialise(self, **fields)

    cls.__init__ = checked  # type: ignore[misc]
    return cls


@_explaining_misspelt_fields
@dataclass(frozen=True, kw_only=True)
class Problem:
    """One part's final phase. Times, rates and costs must share one unit of time.

    demand: λ(t), as a number, formula, function, rate object or in the thesis tool's notation.
    horizon: H, the end of service.
    lead_time: L, from order to arrival.
    holding_cost, backorder_cost: h and b, per unit per unit of time.
    unit_cost: u, the price of a unit ordered at t ≤ 0.
    setup_cost: K, per order.
    initial_stock: net stock before any order; negative is a backlog.
    first_instalment: whether one order may be placed at −L, to arrive at 0.
    last_order_time: the supplier takes no order after this.
    late_unit_cost: the price at t > 0 and at the settlement, as a number or a formula in t;
        None means `unit_cost`.
    disposal_cost: per unit left at H or given up earlier; negative is salvage.
    demand_size: the units that one customer takes: a geometric size's mean, or a mapping of sizes
        to weights. `demand` stays in units.
    demand_uncertainty: c, the coefficient of variation of the unknown level of demand.
    discount_rate: α, continuous, per unit of time.
    review_period: R. Every decision waits for one of the times 0, R, 2R, …
    min_order, pack_size: every order is at least the first, and a multiple of the second.
    fallback_cost: p(t), a number or a formula. From the time F on nobody waits, and each unit that
        stock cannot supply costs this: a lost sale, or another source.
    fallback_from: F; by default the time of the last possible delivery.
    early_disposal: whether, from F on, units may be given up at `disposal_cost` each.
    switch_cost: a number or a formula. From F on, service from stock may be ended for good. The
        stock is then disposed of, and every unit demanded later costs this.
    repair_share, repair_cost: the chance that a customer is served by repair and takes no stock,
        and the cost of a repaired unit.
    """

    demand: Demand
    horizon: float
    lead_time: float
    holding_cost: float
    backorder_cost: float
    unit_cost: float
    setup_cost: float = 0.0
    initial_stock: int = 0
    first_instalment: bool = True
    last_order_time: float | None = None
    late_unit_cost: PriceField | None = None
    disposal_cost: float = 0.0
    demand_size: DemandSize = 1.0
    demand_uncertainty: float = 0.0
    discount_rate: float = 0.0
    review_period: float | None = None
    min_order: int = 1
    pack_size: int = 1
    fallback_cost: PriceField | None = None
    fallback_from: float | None = None
    early_disposal: bool = False
    switch_cost: PriceField | None = None
    repair_share: float = 0.0
    repair_cost: float = 0.0

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            object.__setattr__(self, name, checked_field(name, value))
        lower_price = min(self.unit_cost, self.terms.late_price.lowest)
        if -self.disposal_cost > lower_price * (1 + 1e-10):  # A formula carries rounding error.
            raise InputError(
                f"disposal_cost is {shown(self.disposal_cost)}, a salvage above the price "
                f"{lower_price:g}; it must be {0 - lower_price:g} or more"
            )
        if self.discount_rate * self.horizon > _MAX_DISCOUNT:
            raise InputError(
                f"discount_rate is {self.discount_rate:g}, which leaves nothing of a cost at the "
                f"horizon; it must be {_MAX_DISCOUNT / self.horizon:g} or less, with 10% as 0.1"
            )
        _ = self._rate  # A bad rate fails here, not at first use.

    @property
    def expected_demand(self) -> float:
        """N(H)."""
        return self.rate_curve.total

    @cached_property
    def late_price(self) -> float:
        """The price of a unit ordered at t > 0; if that changes over time, its value at H."""
        return float(self._terms.late_price(self.horizon))

    @property
    def cutoff(self) -> float:
        """H − L: no later order can arrive, so the position then is the last that matters."""
        return self.horizon - self.lead_time

    @property
    def deadline(self) -> float:
        """The time of the last possible order; negative if none can follow the first instalment."""
        last = self.last_order_time
        return self.cutoff if last is None else min(self.cutoff, last)

    @property
    def rate_curve(self) -> Rate:
        """λ as the engines read it."""
        return self._rate

    @property
    def customers(self) -> Customers:
        """Demand, with its sizes and its uncertainty, as the engines read it."""
        return self._customers

    @property
    def terms(self) -> Terms:
        """The times and prices of decisions, as the engines read them."""
        return self._terms

    @property
    def has_options(self) -> bool:
        """Whether it has the supplier's terms, repair, or any option after the supplier."""
        changed = any(getattr(self, name) != default for name, default in OPTIONS.items())
        return changed or not self._terms.late_price.is_fixed

    @property
    def is_plain(self) -> bool:
        """Whether all demand is for single units at a known rate, and nothing is discounted."""
        return not self.discount_rate and self._customers.are_poisson

    def rate(self, t: ArrayLike) -> Floats:
        """λ(t), which is 0 outside [0, H]."""
        return self.rate_curve(t)[()]

    def demand_between(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """N(end) − N(start), the demand expected in between."""
        return self._without_noise(self.rate_curve.between(start, end))

    def lead_demand(self, t: ArrayLike) -> Floats:
        """N(t + L) − N(t)."""
        return self._without_noise(self.rate_curve.ahead(np.asarray(t, float), self.lead_time))

    def _without_noise(self, demand: Floats) -> Floats:
        """A demand of exactly 1 must not flicker about 1, or a policy that rounds it would too."""
        rounded = np.round(demand, 6)
        is_round = (rounded != 0) & (np.abs(demand - rounded) <= 1e-14 * self.expected_demand)
        return np.where(is_round, rounded, demand)[()]

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    def _repr_html_(self) -> str:
        fields = [(name, getattr(self, name)) for name in FIELDS]
        rows = [(name, _as_typed(value)) for name, value in fields if value != PLAIN.get(name)]
        return html_table("Problem", rows, notes=[f"Expected demand {self.expected_demand:.6g}"])

    @classmethod
    def load(cls, path: FilePath) -> "Problem":
        return from_fields(read_fields(path))

    @classmethod
    def from_toml(cls, content: str | bytes) -> "Problem":
        return from_fields(_parse_toml(content, "the problem file"))

    def save(self, path: FilePath) -> None:
        write_text(path, self.to_toml())

    def to_toml(self) -> str:
        fields = {name: getattr(self, name) for name in FIELDS}
        for name in ("demand", *PRICES):
            value = fields[name]
            if callable(value):
                raise InputError(
                    f"{name} is a function, which a file cannot hold; give it as a formula"
                )
            if value is not None:
                fields[name] = number(name, value) if isinstance(value, Real) else str(value)
        if isinstance(self.demand_size, SizeTable):
            fields["demand_size"] = str(self.demand_size)
        # JSON and TOML write numbers, truth values and strings alike.
        return "".join(
            f"{name} = {json.dumps(value, ensure_ascii=False)}\n"
            for name, value in fields.items()
            if value != PLAIN.get(name)
        )

    @cached_property
    def _rate(self) -> Rate:
        return read_demand(self.demand, self.horizon)

    @cached_property
    def _customers(self) -> Customers:
        variance = self.demand_uncertainty**2 if self.demand_uncertainty > 1e-50 else 0.0
        return Customers(self._rate, Sizes.of(self.demand_size), variance, self.repair_share)

    @cached_property
    def _terms(self) -> Terms:
        return Terms.of(self)


FIELDS = tuple(field.name for field in dataclasses.fields(Problem))
PRICES = ("late_unit_cost", "fallback_cost", "switch_cost")  # Each may be a formula in t.


def _defaults_from(first: str) -> dict[str, Any]:
    return {name: getattr(Problem, name) for name in FIELDS[FIELDS.index(first) :]}


OPTIONS = _defaults_from("review_period")
# A file leaves out these defaults, so that an older release can open it if it uses nothing newer.
PLAIN = _defaults_from("demand_size")
REQUIRED = tuple(f.name for f in dataclasses.fields(Problem) if f.default is dataclasses.MISSING)


def checked_field(name: str, value: Any) -> Any:
    match name:
        case "demand":
            return value
        case _ if value is None and getattr(Problem, name, 0) is None:
            return None
        case _ if name in PRICES:
            return checked_price(name, value)
        case "review_period":
            return positive(name, value)
        case "min_order" | "pack_size":
            return whole(name, value, 1, 10**6)
        case "repair_share":
            return number(name, value, 0, 1)
        case "horizon":
            return number(name, positive(name, value), 1e-9)
        case "initial_stock":
            return whole(name, value, -(10**6), 10**9)
        case "demand_size":
            return checked_size(name, value)
        case "disposal_cost":
            return number(name, value, -LARGEST)
        case "first_instalment" | "early_disposal":
            if not isinstance(value, bool | np.bool_):
                raise InputError(f"{name} is {shown(value)}; it must be true or false, unquoted")
            return bool(value)
    return number(name, value)


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"problem is {shown(problem)}; it must be an fpopt.Problem")


def as_flags(names: Iterable[str]) -> str:
    return ", ".join("--" + name.replace("_", "-") for name in names)


def from_fields(fields: Mapping[str, Any]) -> Problem:
    check_names(fields)
    if missing := [name for name in REQUIRED if name not in fields]:
        flags = as_flags(missing)
        raise InputError(f"missing: {', '.join(missing)}; set in the problem file or with {flags}")
    return Problem(**fields)


def read_fields(path: FilePath) -> dict[str, Any]:
    return _parse_toml(read_bytes(path, megabytes=1), str(path))


def _parse_toml(content: str | bytes, source: str) -> dict[str, Any]:
    text = settings_text(content if isinstance(content, bytes) else content.encode())
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{source} is not valid TOML: {error}; write one field a line, with a decimal point "
            'and formulas in straight quotes, as in demand = "0.8*(10-t)"'
        ) from None


def _as_typed(value: Any) -> str:
    return shown(value) if isinstance(value, float) else getattr(value, "__name__", str(value))


def check_names(names: Iterable[str]) -> None:
    for name in names:
        if name not in FIELDS:
            raise InputError(
                f"{shown(name)} is not a field of a problem; {suggestion(name, FIELDS)}"
            )
