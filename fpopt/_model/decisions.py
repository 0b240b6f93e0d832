"""What a policy becomes, given a problem. The engines read nothing else."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from fpopt._model.bands import ACTIONS, BOTTOM, HIGH, LEVEL, ORDER, STOP, TOP, Bands
from fpopt._model.decision_file import is_decision_file, parse_decisions
from fpopt._model.decision_table import DecisionTable
from fpopt._model.extent import Extent
from fpopt._model.policy_file import COLUMNS, MAX_LOADED_CELLS, parse_policy
from fpopt._model.problem import Problem, check_problem
from fpopt._model.table import Table, moment_starts, plain, rows_at
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, shown
from fpopt._support.files import FilePath, read_bytes, settings_text
from fpopt._support.notebook import html_table

NEVER = -np.inf


class LevelTable(Table):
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
    def starts(self) -> Floats:
        return self.rows[:, 0]

    @property
    def learns(self) -> bool:
        return len(self.layers) > 1

    @cached_property
    def bands(self) -> Bands:
        """Each cell has one band of orders, from the bottom to s, and one that stops."""
        cells = self.layers.transpose(1, 0, 2)
        spans = np.zeros((*cells.shape[:2], ACTIONS, 2), dtype=np.int32)
        limits, used = [], 0
        for action, column in ((ORDER, 1), (STOP, 3)):
            acts = cells[..., column] > BOTTOM
            bands = np.full((np.count_nonzero(acts), 3), BOTTOM)
            if len(bands):
                bands[:, HIGH] = np.minimum(cells[..., column][acts], TOP)
                bands[:, LEVEL] = cells[..., 2][acts]
                spans[:, :, action, 0][acts] = np.arange(used, used + len(bands))
                spans[:, :, action, 1] = spans[:, :, action, 0] + acts
            limits.append(bands)
            used += len(bands)
        return Bands(spans, np.concatenate(limits))

    def with_starts(self, starts: Floats) -> Self:
        layers = self.layers.copy()
        layers[..., 0] = starts
        return type(self)(layers, self.end)

    def only_at(self, times: Floats) -> Self:
        times = times[self._is_open(times)]
        layers = np.empty((len(self.layers), 1 + 2 * len(times), 4))
        layers[:] = 0.0, NEVER, 0.0, NEVER
        layers[:, 0] = self.layers[:, 0]
        layers[:, 1::2] = self.layers[:, rows_at(self.starts, times, forgiving=True)]
        layers[..., 0] = moment_starts(self.starts[0], times)
        return type(self)(layers[:, :-1], times[-1]) if len(times) else self

    def reorder_level(self, t: ArrayLike, customers: ArrayLike = 0) -> Any:
        """s(t): order when the position is at or below it. −inf means no order."""
        return plain(np.where(self._is_open(t), self._level(1, t, customers), NEVER))

    def order_up_to(self, t: ArrayLike, customers: ArrayLike = 0) -> Any:
        """S(t)."""
        return plain(self._level(2, t, customers).astype(int))

    def decisions(self, problem: Problem) -> "LevelTable":
        """The rows that fall within the problem's times for ordering."""
        return _within(problem, self.layers, self.end)

    @classmethod
    def load(cls, path: FilePath) -> "LevelTable | DecisionTable":
        """Read any saved policy. One that is not of (s, S) form comes as a `DecisionTable`."""
        try:
            text = settings_text(read_bytes(path, megabytes=200))
            if is_decision_file(text):
                return DecisionTable(*parse_decisions(text))
            return _stacked({count: cls(*layer) for count, layer in parse_policy(text).items()})
        except InputError as error:
            raise InputError(f"{path} is not a saved policy: {error}") from None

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
        """The text that `save` writes, with a blank where a level is −inf."""
        rows = self.intervals()
        lines = [",".join(rows[0])]
        lines += [",".join("" if v == NEVER else repr(v) for v in row.values()) for row in rows]
        return "\n".join(lines) + "\n"

    def intervals(self) -> list[dict[str, Any]]:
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
        rows, counts = self._cell(t, customers, len(self.layers))
        return self.layers[counts, rows, column]


@dataclass(frozen=True)
class Reviews:
    """Decisions taken at reviews only, each of which sets the time of the next.

    `decide(times, positions, is_first)` returns the positions after ordering and the next reviews,
    inf for none. Times run on from `first`.
    """

    first: float
    decide: Callable[[Floats, Floats, bool], tuple[Floats, Floats]]

    def orders(
        self, problem: Problem, times: Floats, positions: Floats, number: int
    ) -> tuple[Floats, Floats]:
        """At each path's review of this number: the allowed order, and the next review."""
        after, following = self.decide(times, positions, number == 0)
        return problem.terms.allowed(after - positions), following


Decisions = LevelTable | DecisionTable | Reviews


class Policy(Protocol):
    """Settings only, so that one object serves many problems."""

    def decisions(self, problem: Problem) -> Decisions: ...


def decisions_of(policy: Policy, problem: Problem, extent: Extent | None = None) -> Decisions:
    """`extent` matters only to a policy that must be asked state by state, such as a `Rule`."""
    check_problem(problem)
    if isinstance(policy, type) or not hasattr(policy, "decisions"):
        raise InputError(
            f"policy is {shown(policy)}; it must be a policy, such as fpopt.LookAhead() "
            "or fpopt.solve(problem).policy"
        )
    if extent and hasattr(policy, "decisions_within"):
        decisions = policy.decisions_within(problem, extent)
    else:
        decisions = policy.decisions(problem)
    if not isinstance(decisions, Decisions):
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
    if (max(tables) + 1) * len(starts) > MAX_LOADED_CELLS:
        raise InputError(
            f"it has {len(starts):,} different starts and up to {max(tables):,} customers, "
            "too many together; round its times"
        )
    layers = np.array([rows[rows[1:, 0].searchsorted(starts, "right")] for rows in closed.values()])
    layers[:, 0], layers[..., 0] = tables[0].rows[0], starts
    return LevelTable(layers.repeat(np.diff([*closed, max(closed) + 1]), axis=0), end)
