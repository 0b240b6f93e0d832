"""What `tune` found."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fpopt._engines.simulation.simulate import Estimate
from fpopt._support.notebook import html_table, plus_minus

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Tuning:
    """The best settings, and what they cost.

    parameters: the best value of each tuned setting.
    policy: the policy with those values.
    adjustment: the best a; not a number if a was not tuned.
    cost, half_width: on paths that the search did not see, with the 95% interval; or exact, and 0.
    good_range: the least and greatest value of the first setting that the paired paths cannot tell
        from the best; in an exact search, that cost within 0.01% of it.
    at_edge, at_bounds: whether any setting is as good at one of its bounds, and which are.
    curve: a row for each point tried, with its cost, its excess over the best, and their intervals.
    """

    adjustment: float
    cost: float
    half_width: float
    good_range: tuple[float, float]
    at_edge: bool
    has_effect: bool
    policy: Any
    curve: "pd.DataFrame" = field(repr=False)
    parameters: dict[str, float] = field(default_factory=dict)
    at_bounds: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.parameters:  # As it was built before other settings could be tuned
            self.parameters["adjustment"] = self.adjustment

    @property
    def note(self) -> str:
        """Why the best settings should not be taken at face value; empty if they can be."""
        if not self.has_effect:
            names = " and ".join(map(symbol, self.parameters))
            verb = "has" if len(self.parameters) == 1 else "have"
            return f"{names} {verb} no effect here: every value tried costs the same"
        if self.at_edge:
            names = " and ".join(map(symbol, self.at_bounds))
            verb = "lies" if len(self.at_bounds) == 1 else "lie"
            way_out = "widen the bounds to look further"
            return f"the best {names} {verb} on the edge of the range; {way_out}"
        return ""

    def __str__(self) -> str:
        cost = Estimate(self.cost, self.half_width) if self.half_width else f"{self.cost:.6g}"
        if not self.has_effect:
            return f"cost {cost}; {self.note}"
        best = ", ".join(
            f"{symbol(name)} {_short(value)}" for name, value in self.parameters.items()
        )
        parts = (f"best {best}, cost {cost}", self._as_good(), self.note)
        return "; ".join(filter(None, parts))

    def _repr_html_(self) -> str:
        best = [(name, _short(value)) for name, value in self.parameters.items()]
        if len(best) == 1:
            best.append(("good_range", " to ".join(dict.fromkeys(map(_short, self.good_range)))))
        rows = [
            *(best if self.has_effect else []),
            ("cost", plus_minus(self.cost, self.half_width)),
        ]
        return html_table("Tuning", rows, notes=[self.note])

    def _as_good(self) -> str:
        if len(self.parameters) != 1:
            return ""
        low, high = map(_short, self.good_range)
        if low != high:
            return f"as good from {low} to {high}"
        if self.good_range[0] < self.good_range[1]:
            return "only values that round to it are as good"
        return f"no other {symbol(next(iter(self.parameters)))} tried is as good"


def symbol(setting: str) -> str:
    """A setting as a sentence or an axis names it."""
    return "a" if setting == "adjustment" else setting


def _short(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.3g}"
