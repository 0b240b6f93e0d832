"""What every table of decisions can do, whatever form it keeps them in."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model.bands import DISPOSE, HIGH, LEVEL, LOW, ORDER, SWITCH, Bands, rounded_orders
from fpopt._model.terms import SAME_TIME
from fpopt._support.compiled import Floats, Ints
from fpopt._support.errors import LARGEST, InputError, shown, whole
from fpopt._support.files import FilePath, write_text

if TYPE_CHECKING:
    import pandas as pd


class Table(ABC):
    """Row 0 is the first instalment. Each later row holds from its start to the next one's.

    A row that the next one follows at once, at the very next floating-point number, is a *moment*:
    a single review. No order is placed after `end`.
    """

    end: float

    @property
    @abstractmethod
    def starts(self) -> Floats:
        """The time at which each row starts."""

    @property
    @abstractmethod
    def bands(self) -> Bands:
        """The decisions as the engines read them."""

    @abstractmethod
    def with_starts(self, starts: Floats) -> Self:
        """The same rows, starting at other times."""

    @abstractmethod
    def only_at(self, times: Floats) -> Self:
        """The same decisions, taken only at these moments and for the first instalment."""

    @abstractmethod
    def intervals(self) -> list[dict[str, Any]]:
        """The rows of `to_frame`, as plain values."""

    @abstractmethod
    def to_csv(self) -> str:
        """The text that `save` writes."""

    @property
    def learns(self) -> bool:
        """Whether the decisions depend on the number of customers so far."""
        return self.bands.spans.shape[1] > 1

    def order(self, t: ArrayLike, position: ArrayLike, customers: ArrayLike = 0) -> Any:
        """The units to order at time t, at this position and after this many customers.

        A negative t asks for the first instalment. Each argument may be an array.
        """
        acts, level, at = self._band_at(ORDER, t, position, customers)
        wanted = np.where(acts & self._is_open(t), np.maximum(level - at, 1), 0)
        return plain(rounded_orders(wanted, self.bands.least, self.bands.pack))

    def dispose(self, t: ArrayLike, stock: ArrayLike, customers: ArrayLike = 0) -> Any:
        """The units to give up at time t. A switch, which gives up all, is not counted here."""
        acts, level, at = self._band_at(DISPOSE, t, stock, customers)
        switches = self._band_at(SWITCH, t, stock, customers)[0]
        return plain(np.where(acts & ~switches, at - level, 0))

    def switches(self, t: ArrayLike, stock: ArrayLike, customers: ArrayLike = 0) -> Any:
        """Whether to end service from stock at time t."""
        acts = self._band_at(SWITCH, t, stock, customers)[0]
        return acts if acts.ndim else bool(acts)

    def to_frame(self) -> "pd.DataFrame":
        """The table as it is saved. A row whose start is its end is a single moment."""
        import pandas as pd

        return pd.DataFrame(self.intervals())

    def save(self, path: FilePath) -> None:
        """Write the table as CSV."""
        write_text(path, self.to_csv())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return self.intervals() == other.intervals()

    def __hash__(self) -> int:
        return hash(type(self))

    def _is_open(self, t: ArrayLike) -> np.ndarray:
        return np.less_equal(t, max(self.end, 0) * (1 + SAME_TIME)) & (self.end >= 0) | np.less(
            t, 0
        )

    def _cell(self, t: ArrayLike, customers: ArrayLike, counts: int) -> tuple[Ints, Ints]:
        count = _whole_numbers("customers", customers, 0).clip(max=counts - 1)
        return rows_at(self.starts, t, forgiving=True), count

    def _band_at(
        self, action: int, t: ArrayLike, position: ArrayLike, customers: ArrayLike
    ) -> tuple[np.ndarray, Ints, Ints]:
        """Whether a band holds the position, that band's level, and the position as a number."""
        spans, limits = self.bands.spans, self.bands.limits
        rows, counts = self._cell(t, customers, spans.shape[1])
        at = _whole_numbers("position", position, -LARGEST)
        first, after = spans[rows, counts, action, 0], spans[rows, counts, action, 1]
        acts = np.zeros(np.broadcast(first, at).shape, dtype=bool)
        level = np.zeros(acts.shape, dtype=np.int64)
        for k in range(int((after - first).max(initial=0))):
            band = limits[np.minimum(first + k, len(limits) - 1)]
            holds = (first + k < after) & (band[..., LOW] <= at) & (at <= band[..., HIGH])
            acts, level = acts | holds, np.where(holds, band[..., LEVEL], level)
        return np.asarray(acts), level, at


def is_moment(starts: Floats) -> np.ndarray:
    """For each row, whether it holds for a single moment."""
    moments = np.append(starts[1:] == np.nextafter(starts[:-1], np.inf), False)
    moments[0] = False
    return moments


def moment_starts(first: float, times: Floats) -> Floats:
    """The start of a first instalment's row, and of a row at each time and one just after it."""
    return np.append(first, np.column_stack((times, np.nextafter(times, np.inf))))


def rows_at(starts: Floats, t: ArrayLike, forgiving: bool) -> Ints:
    """The row that holds at each time.

    forgiving: a time that misses a row's start or a moment by rounding error alone counts as that.
    """
    later = starts[1:]
    if not forgiving:
        return later.searchsorted(t, side="right")
    t = np.asarray(t, dtype=float)
    slack = SAME_TIME * np.abs(t)
    # 3 · 0.7 falls just short of 2.1, but a row that starts just after 5 does not hold at 5.
    rows = later.searchsorted(np.clip(t.round(10), t, t + slack), side="right")
    before = np.maximum(later.searchsorted(t + slack, side="right") - 1, 0)
    return np.where(is_moment(starts)[before] & (starts[before] >= t - slack), before, rows)


def plain(values: Any) -> Any:
    """An array as it is; one value as an int, or as a float if it is infinite."""
    if np.ndim(values):
        return values
    return int(values) if np.isfinite(values) else float(values)


def _whole_numbers(field: str, values: ArrayLike, least: float) -> Ints:
    given = np.asarray(values)
    if given.dtype.kind not in "iuf":
        raise InputError(f"{field} is {shown(values)}; it must be a whole number")
    is_whole = (given == np.floor(given)) & (least <= given) & (given <= LARGEST)
    if not is_whole.all():
        whole(field, given[~is_whole].flat[0].item(), least)  # It names the fault.
    return given.astype(np.int64)
