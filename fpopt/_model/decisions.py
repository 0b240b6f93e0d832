"""What a policy becomes, given a problem. The engines read nothing else."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model.policy_file import COLUMNS, parse_policy
from fpopt._model.problem import Problem, check_problem
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, shown, whole
from fpopt._support.files import FilePath, read_bytes, settings_text, write_text
from fpopt._support.notebook import html_table

if TYPE_CHECKING:
    import pandas as pd

NEVER = -np.inf
_MAX_LOADED_ROWS = 10**7


class LevelTable:
    """Levels that stand still between breakpoints. It is itself a policy.

    Row 0 is the first instalment. Each later row holds from its start to the next one's:
    whenever the position is at or below s, order up to S. A position at or below the row's stop
    level, if it has one, gets that last order or none, and no order ever follows.

    A table that learns has one layer of rows for each number of customers so far. Its last layer
    serves every greater number too.
    """

    def __init__(self, rows: ArrayLike, end: float) -> None:
        """`rows` holds (start, s, S, stop level), and no order is placed after `end`.

        To learn, it holds a list of such rows for each number of customers, with the same starts.
        """
        layers = np.array(rows, dtype=float, ndmin=3)
        if end >= 0 and (layers.shape[1] == 1 or layers[0, 1, 0] > 0):  # Row 0 must end by 0.
            layers = np.insert(layers, 1, (0.0, NEVER, 0.0, NEVER), axis=1)
        np.minimum(layers[..., 1], layers[..., 2] - 1, out=layers[..., 1])
        kept = np.ones(layers.shape[1], dtype=bool)
        kept[1:-1] = layers[0, 1:-1, 0] < layers[0, 2:, 0]
        layers = layers.compress(kept, axis=1)
        # Where nothing is ordered S means nothing: keeping the last one lets such rows merge.
        ordered = np.maximum.accumulate(np.arange(layers.shape[1]) * (layers[..., 1] > NEVER), 1)
        layers[..., 2] = layers[np.arange(len(layers))[:, None], ordered, 2]
        kept = np.ones(layers.shape[1], dtype=bool)
        kept[2:] = (layers[:, 2:, 1:] != layers[:, 1:-1, 1:]).any(axis=(0, 2))
        count = len(layers)
        while count > 1 and np.array_equal(layers[count - 1], layers[count - 2]):
            count -= 1
        self.layers, self.end = layers[:count].compress(kept, axis=1), end

    @property
    def rows(self) -> Floats:
        """The layer for no customer so far."""
        return self.layers[0]

    @property
    def learns(self) -> bool:
        """Whether the levels depend on the number of customers so far."""
        return len(self.layers) > 1

    def reorder_level(self, t: ArrayLike, customers: ArrayLike = 0) -> Any:
        """s(t): order when the position is at or below it. −inf means no order."""
        open_for_orders = np.less_equal(t, self.end) | np.less(t, 0)
        return _plain(np.where(open_for_orders, self._level(1, t, customers), NEVER))

    def order_up_to(self, t: ArrayLike, customers: ArrayLike = 0) -> Any:
        """S(t)."""
        return _plain(self._level(2, t, customers).astype(int))

    def decisions(self, problem: Problem) -> "LevelTable":
        """The rows that fall within the problem's times for ordering."""
        return _within(problem, self.layers, self.end)

    def to_frame(self) -> "pd.DataFrame":
        """One row an interval; a row whose start is its end is a single moment."""
        import pandas as pd

        return pd.DataFrame(self.intervals())

    def save(self, path: FilePath) -> None:
        """Write the table as CSV, with a blank where a level is −inf."""
        write_text(path, self.to_csv())

    @classmethod
    def load(cls, path: FilePath) -> "LevelTable":
        """Read a table that `save` wrote."""
        try:
            parsed = parse_policy(settings_text(read_bytes(path, megabytes=50)))
            return _stacked({count: cls(*layer) for count, layer in parsed.items()})
        except InputError as error:
            raise InputError(f"{path} is not a saved policy: {error}") from None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LevelTable):
            return NotImplemented
        return self.intervals() == other.intervals()

    def __hash__(self) -> int:
        return hash(tuple(self.rows[:, 0].tolist()))

    def __repr__(self) -> str:
        counts = f" for 0 to {len(self.layers) - 1} customers" if self.learns else ""
        return f"<LevelTable of {len(self.rows)} rows{counts}>"

    def _repr_html_(self) -> str:
        if self.learns:
            return self._sample_html()
        intervals = self.intervals()
        rows = [["–" if value == NEVER else value for value in row.values()] for row in intervals]
        return html_table("Levels", rows, list(intervals[0]))

    def to_csv(self) -> str:
        """The text that `save` writes."""
        rows = self.intervals()
        lines = [",".join(rows[0])]
        lines += [",".join("" if v == NEVER else repr(v) for v in row.values()) for row in rows]
        return "\n".join(lines) + "\n"

    def intervals(self) -> list[dict[str, float]]:
        """The rows of `to_frame`, as plain numbers."""
        width = 3 if (self.layers[..., 3] > NEVER).any() else 2
        intervals = []
        for count, layer in enumerate(self.layers):
            rows = LevelTable(layer, self.end).rows.tolist() if self.learns else layer.tolist()
            starts = [row[0] for row in rows]
            for i in range(2, len(rows)):
                if rows[i][0] == math.nextafter(rows[i - 1][0], math.inf):
                    starts[i] = starts[i - 1]  # The row before holds for one moment.
            ends = [starts[0], *starts[2:], float(self.end)]
            for row, start, end in zip(rows, starts, ends, strict=False):
                levels = [
                    int(level) if math.isfinite(level) else level for level in row[1 : 1 + width]
                ]
                interval = dict(zip(COLUMNS, [start, end, *levels], strict=False))
                intervals.append({"customers": count} | interval if self.learns else interval)
        return intervals

    def closed_layers(self) -> Floats:
        """The layers, each with a row after `end` that never orders."""
        layers = np.empty((len(self.layers), len(self.rows) + 1, 4))
        layers[:, :-1] = self.layers
        layers[:, -1] = max(math.nextafter(self.end, math.inf), 0.0), NEVER, 0.0, NEVER
        return layers

    def _sample_html(self) -> str:
        most = len(self.layers) - 1
        counts = sorted({0, most // 8, most // 4, (most + 1) // 2})
        rows = [
            [f"{t:.4g}" if t >= 0 else "first instalment"]
            + [
                "–" if s == NEVER else f"{s:.0f}, {up_to}"
                for s, up_to in zip(
                    self.reorder_level(t, counts), self.order_up_to(t, counts), strict=True
                )
            ]
            for t in [-1, *np.unique(np.linspace(0, max(self.end, 0), 6))]
        ]
        note = (
            f"A sample; to_frame() has every time, for n from 0 to {most}. From solve, an n that "
            "is all but impossible at its time has the levels of a lower one."
        )
        header = ["time", *(f"n = {count}" for count in counts)]
        return html_table("Levels s, S after n customers", rows, header, [note])

    def _level(self, column: int, t: ArrayLike, customers: ArrayLike) -> Floats:
        counts = [whole("customers", count) for count in np.ravel(customers).tolist()]
        layer = np.minimum(counts, len(self.layers) - 1).astype(int).reshape(np.shape(customers))
        return self.layers[layer, self.rows[1:, 0].searchsorted(t, side="right"), column]


@dataclass(frozen=True)
class Reviews:
    """Decisions taken at reviews only, each of which sets the time of the next.

    `decide(times, positions, is_first)` returns the positions after ordering and the next reviews,
    inf for none. Times run on from `first`.
    """

    first: float
    decide: Callable[[Floats, Floats, bool], tuple[Floats, Floats]]


class Policy(Protocol):
    """Settings only, so that one object serves many problems."""

    def decisions(self, problem: Problem) -> LevelTable | Reviews: ...


def decisions_of(policy: Policy, problem: Problem) -> LevelTable | Reviews:
    check_problem(problem)
    if isinstance(policy, type) or not hasattr(policy, "decisions"):
        raise InputError(
            f"policy is {shown(policy)}; it must be a policy, such as fpopt.LookAhead() "
            "or fpopt.solve(problem).policy"
        )
    decisions = policy.decisions(problem)
    if not isinstance(decisions, LevelTable | Reviews):
        raise InputError(
            f"{type(policy).__name__}.decisions returned {shown(decisions)}; it must return "
            "a table, such as fpopt.Levels(s, S).decisions(problem)"
        )
    return decisions.decisions(problem) if isinstance(decisions, LevelTable) else decisions


def level_rows(
    starts: ArrayLike, reorder: ArrayLike, up_to: ArrayLike, stop: ArrayLike = NEVER
) -> Floats:
    """Rows for a table, or layers of them if the levels have a line for each count."""
    rows = np.empty((*(np.broadcast(starts, reorder, up_to).shape or (1,)), 4))
    rows[..., 0], rows[..., 1], rows[..., 2], rows[..., 3] = starts, reorder, up_to, stop
    return rows


def joined_table(
    problem: Problem, first: Floats, later: Sequence[Floats], at_zero: Floats | None = None
) -> LevelTable:
    """A table from blocks of rows. `at_zero` holds for the one moment before the price changes."""
    blocks = [first, *later] if at_zero is None else [first, at_zero, *later]
    count = max(len(block) if block.ndim == 3 else 1 for block in blocks)
    layers, filled = np.empty((count, sum(block.shape[-2] for block in blocks), 4)), 0
    for block in blocks:
        layers[:, filled : filled + block.shape[-2]] = block
        filled += block.shape[-2]
    if at_zero is not None:
        layers[:, 2:, 0] = np.maximum(layers[:, 2:, 0], 1e-12 * problem.horizon)
    return _within(problem, layers, np.inf)


def _within(problem: Problem, layers: Floats, end: float) -> LevelTable:
    end = min(end, problem.deadline)
    layers = layers[:, : 1 + layers[0, 1:, 0].searchsorted(end, side="right")].copy()
    layers[:, 0, 0] = 0 - problem.lead_time
    if not problem.first_instalment:
        layers[:, 0, 1::2] = NEVER
    return LevelTable(layers, end)


def _stacked(tables: dict[int, LevelTable]) -> LevelTable:
    """One table from those for some numbers of customers, each of which holds until the next."""
    if len(tables) == 1:
        return tables[0]
    end = max(table.end for table in tables.values())
    closed = {count: table.closed_layers()[0] for count, table in sorted(tables.items())}
    starts = np.unique(np.concatenate([rows[1:, 0] for rows in closed.values()]))
    starts = np.append(tables[0].rows[0, 0], starts[starts <= end])
    if (max(tables) + 1) * len(starts) > _MAX_LOADED_ROWS:
        raise InputError(
            f"it has {len(starts):,} different starts and up to {max(tables):,} customers, "
            "too many together; round its times"
        )
    layers = np.array([rows[rows[1:, 0].searchsorted(starts, "right")] for rows in closed.values()])
    layers[:, 0], layers[..., 0] = tables[0].rows[0], starts
    return LevelTable(layers.repeat(np.diff([*closed, max(closed) + 1]), axis=0), end)


def _plain(levels: Any) -> Any:
    """An array as it is; one level as an int, or as a float if it is infinite."""
    if np.ndim(levels):
        return levels
    return int(levels) if np.isfinite(levels) else float(levels)
