"""Decisions of any form: what to order, give up or switch at each time, position and count."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model.bands import BOTTOM, HIGH, LEVEL, LOW, ORDER, Bands
from fpopt._model.decision_file import decision_records, parse_decisions
from fpopt._model.table import Table, is_moment, moment_starts, plain, rows_at
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError
from fpopt._support.files import FilePath, read_bytes, settings_text
from fpopt._support.notebook import html_table

if TYPE_CHECKING:
    from fpopt._model.problem import Problem


class DecisionTable(Table):
    """A policy that need not be of (s, S) form, as `solve` returns it under some options.

    Ask it with `order`, `dispose` and `switches`. At one moment, an order comes first, then a
    switch, then disposal. It is itself a policy, and `save` and `load` keep it whole.
    """

    def __init__(self, starts: Floats, bands: Bands) -> None:
        """The last row does nothing, so its start is the table's end."""
        spans = bands.spans
        differs = np.ones(len(starts), dtype=bool)
        differs[2:-1] = (spans[2:-1] != spans[1:-2]).any(axis=(1, 2, 3))
        # The last moment to order stays, or a question at that very time would find the next row.
        orders = np.count_nonzero(spans[:, :, ORDER, 1] > spans[:, :, ORDER, 0], axis=1) > 0
        differs[:-1] |= is_moment(starts)[:-1] & orders[:-1] & ~orders[1:]
        counts = spans.shape[1]
        while counts > 1 and np.array_equal(spans[:, counts - 1], spans[:, counts - 2]):
            counts -= 1
        self._starts = starts[differs]
        self._bands = bands._replace(spans=np.ascontiguousarray(spans[differs, :counts]))
        self.end = float(starts[-1]) if len(starts) > 1 else -np.inf

    @property
    def starts(self) -> Floats:
        return self._starts

    @property
    def bands(self) -> Bands:
        return self._bands

    def with_starts(self, starts: Floats) -> Self:
        return type(self)(starts, self._bands)

    def only_at(self, times: Floats) -> Self:
        starts, old = moment_starts(self._starts[0], times), self._bands.spans
        spans = np.zeros((len(starts), *old.shape[1:]), dtype=old.dtype)
        spans[0] = old[0]
        if len(old) > 1:
            spans[1::2] = old[rows_at(self._starts, times, forgiving=True)]
        return type(self)(starts, self._bands._replace(spans=spans))

    def decisions(self, problem: "Problem") -> "DecisionTable":
        """Itself. The engines leave out whatever the problem does not allow."""
        return self

    def reorder_level(self, t: ArrayLike, customers: ArrayLike = 0) -> Any:
        """s(t), where the orders at t have (s, S) form. −inf means no order."""
        orders, band = self._level_band(t, customers)
        return plain(np.where(orders, band[..., HIGH], -np.inf))

    def order_up_to(self, t: ArrayLike, customers: ArrayLike = 0) -> Any:
        """S(t), where the orders at t have (s, S) form. It is 0 where there is no order."""
        orders, band = self._level_band(t, customers)
        return plain(np.where(orders, band[..., LEVEL], 0))

    @cached_property
    def has_level_form(self) -> np.ndarray:
        """By row and count, whether the orders are: at or below s, order up to S."""
        first, after = self._bands.spans[:, :, ORDER, 0], self._bands.spans[:, :, ORDER, 1]
        band = self._padded_limits[np.where(after > first, first, -1)]
        is_unrounded = (self._bands.pack == 1) & (
            band[..., LEVEL] - band[..., HIGH] >= self._bands.least
        )
        is_one_band = (after - first == 1) & (band[..., LOW] == BOTTOM)
        return (after == first) | (is_one_band & is_unrounded)

    def intervals(self) -> list[dict[str, Any]]:
        return decision_records(self._starts, self._bands)

    def to_csv(self) -> str:
        records = self.intervals()
        lines = [list(records[0]), *(list(record.values()) for record in records)]
        return "".join(
            ",".join("" if cell is None else str(cell) for cell in line) + "\n" for line in lines
        )

    @classmethod
    def load(cls, path: FilePath) -> "DecisionTable":
        """Read a table that `save` wrote."""
        try:
            return cls(*parse_decisions(settings_text(read_bytes(path, megabytes=200))))
        except InputError as error:
            raise InputError(f"{path} is not a saved policy: {error}") from None

    def __repr__(self) -> str:
        counts = f" for 0 to {self._bands.spans.shape[1] - 1} customers" if self.learns else ""
        return f"<DecisionTable of {len(self._starts)} rows{counts}>"

    def _repr_html_(self) -> str:
        first = self._bands._replace(spans=self._bands.spans[:, :1])
        records = [r for r in decision_records(self._starts, first) if r["action"] != "wait"]
        header = ["start", "end", "action", "from_position", "to_position", "level"]
        rows = [["–" if r[name] is None else r[name] for name in header] for r in records]
        notes = ["These are for no customer so far; to_frame() has the rest." * self.learns]
        if self._bands.least > 1:
            notes.append(
                f"Each order is rounded up to at least {self._bands.least:,} units, "
                f"in packs of {self._bands.pack:,}."
            )
        return html_table("Decisions", rows, header, notes)

    @cached_property
    def _padded_limits(self) -> np.ndarray:
        """With a last row that stands for no band."""
        return np.concatenate((self._bands.limits, [[0, 0, 0]]))

    def _level_band(self, t: ArrayLike, customers: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        rows, counts = self._cell(t, customers, self._bands.spans.shape[1])
        has_form = self.has_level_form[rows, counts]
        if not has_form.all():
            when = np.broadcast_to(t, has_form.shape)[~has_form].flat[0]
            raise InputError(
                f"at t = {when:.6g} this policy's orders are not of (s, S) form, so it has no such "
                "levels; ask order(t, position) for the units to order"
            )
        first, after = np.moveaxis(self._bands.spans[rows, counts, ORDER], -1, 0)
        return after > first, self._padded_limits[np.where(after > first, first, -1)]
