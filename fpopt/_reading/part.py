"""What a history says of one part, besides its sales."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Part:
    """A fault keeps the part out of the plan; a note does not.

    values: by field, in the history's period. `on_order` is all that is on order.
    arrivals: those open orders that have a date, as periods after the history's end and units.
    zeros_left_out: the periods before its launch whose 0 is read as missing.
    """

    name: str
    row: int
    values: dict[str, Any] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    arrivals: list[tuple[float, float]] = field(default_factory=list)
    is_superseded: bool = False
    zeros_left_out: list[int] = field(default_factory=list)
