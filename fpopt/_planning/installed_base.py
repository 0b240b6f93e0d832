"""The installed base: the units in the field, in the past and to come. Demand follows it."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fpopt._support.compiled import Floats

if TYPE_CHECKING:
    from fpopt._reading.read import History

_LEAST = 1e-3  # As a share of its peak: a period with sales cannot have had no fleet.


class Fleet(NamedTuple):
    """Units at times from today. It changes evenly between them, and stands still outside them."""

    times: Floats
    units: Floats

    def since(self, time: float) -> "Fleet":
        return Fleet(self.times - time, self.units)

    def shares(self, past: int, horizon: float) -> tuple[Floats, Floats]:
        """Its size in each past period and in each coming one, over its mean in the past."""
        middles = np.arange(-past, max(np.ceil(horizon), 1)) + 0.5
        sizes = np.interp(middles, self.times, self.units)
        before = np.maximum(sizes[:past], _LEAST * max(self.units.max(), 1e-9))
        return before / before.mean(), sizes[past:] / before.mean()

    def notes(self, past: int, horizon: float) -> list[str]:
        notes = []
        if self.times[-1] < horizon - 1:
            notes.append("the installed base ends before the horizon, and is held at its last size")
        if not self.covers(past):
            notes.append(
                "the installed base covers little of the history, so it alone sets the trend"
            )
        return notes

    def covers(self, past: int) -> bool:
        return bool(self.times[0] <= -past / 2)


def fleets_of(source: Any, history: "History") -> list[Fleet | None]:
    """For each part, its own fleet, or else that of the rows which name no part."""
    if source is None:
        return [None] * len(history.parts)
    from fpopt._reading.installed_base import read_installed_base

    listed = read_installed_base(source, history.sales.columns[-1], [p.name for p in history.parts])
    fleets = {name: Fleet(*series) for name, series in listed.items()}
    return [fleets.get(part.name, fleets.get("")) for part in history.parts]
