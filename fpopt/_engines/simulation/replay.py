"""One known path of demand under a policy."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpopt._engines.breakdown import Evaluation, detail_rows, evaluation_of
from fpopt._engines.simulation.acting import actions_on
from fpopt._engines.simulation.arrivals import Paths
from fpopt._engines.simulation.log import event_log
from fpopt._engines.simulation.playing import play
from fpopt._model.bands import ORDER
from fpopt._model.decisions import Decisions, Policy, decisions_of
from fpopt._model.extent import Extent, KnownPath
from fpopt._model.problem import Problem, check_problem
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, shown, whole
from fpopt._support.notebook import html_table
from fpopt._support.values import ComparedByValue

if TYPE_CHECKING:
    import pandas as pd


class Order(NamedTuple):
    time: float
    quantity: int


@dataclass(frozen=True, eq=False)
class Replay(ComparedByValue):
    """What happened on one path.

    orders: those that the policy placed; `settled` is the backlog bought at H besides.
    evaluation: the cost's parts and the fill rate of this path.
    times, position, net_stock: the state after each event, from −L to H before the settlement.
    """

    cost: float
    orders: list[Order]
    settled: int
    evaluation: Evaluation
    times: Floats = field(repr=False)
    position: Floats = field(repr=False)
    net_stock: Floats = field(repr=False)
    _log: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    def to_frame(self) -> "pd.DataFrame":
        """A row an event, with the net stock, the position and the cost so far after it.

        The last row is the settlement of a backlog, or else the end, with the units left over.
        """
        import pandas as pd

        return pd.DataFrame(self._log)

    def _repr_html_(self) -> str:
        units = [
            ("ordered", sum(order.quantity for order in self.orders)),
            ("settled", self.settled),
        ]
        return html_table("Replay", [("cost", self.cost), *detail_rows(self.evaluation, 0), *units])


def replay(
    problem: Problem,
    policy: Policy,
    demand_times: ArrayLike,
    sizes: ArrayLike | None = None,
    repaired: ArrayLike | None = None,
) -> Replay:
    check_problem(problem)
    times = _checked_times(demand_times, problem.horizon)
    in_order = times.argsort(kind="stable")
    units = None if sizes is None else _checked_sizes(sizes, len(times))[in_order]
    repairs = None if repaired is None else _checked_repairs(repaired, len(times))[in_order]
    path = Paths(times[in_order], np.array([0, len(times)]), units, repairs)
    extent = Extent(problem.customers, KnownPath(len(times), int(path.units.sum())))
    return replay_path(problem, decisions_of(policy, problem, extent), path)


def replay_path(problem: Problem, decisions: Decisions, path: Paths) -> Replay:
    path = path._replace(times=path.times.clip(max=problem.horizon))
    actions = actions_on(path, problem, decisions)
    evaluation = evaluation_of(play(problem, path, actions).total)
    placed = actions.records[actions.records["action"] == ORDER]
    orders = [Order(t, int(units)) for t, units in placed[["time", "units"]].tolist()]
    log = event_log(problem, path, actions)
    settled = int(log["quantity"][-1]) if log["event"][-1] == "settlement" else 0

    # The state after the last event of each time, but before the settlement
    times = np.unique(np.append(log["time"], [0 - problem.lead_time, 0.0]))
    events = log["time"][:-1].searchsorted(times, side="right").clip(min=1) - 1
    position, net_stock = (log[name][events].astype(float) for name in ("position", "net_stock"))
    return Replay(evaluation.cost, orders, settled, evaluation, times, position, net_stock, log)


def _checked_times(demand_times: ArrayLike, horizon: float) -> Floats:
    try:
        times = np.array(demand_times, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        times = np.empty((0, 0))
    if times.ndim != 1:
        raise InputError(f"demand_times is {shown(demand_times)}; it must be a list of times")
    outside = times[~((times >= 0) & (times <= horizon))]
    if len(outside):
        raise InputError(f"demand_times has {outside[0]:g}; each must be from 0 to {horizon:g}")
    return times


def _checked_sizes(sizes: ArrayLike, count: int) -> Floats:
    listed = np.array(sizes, dtype=object, ndmin=1).tolist()
    if len(listed) != count:
        raise InputError(f"sizes has {len(listed)} values for {count} times; give one for each")
    return np.array([whole("a value of sizes", size, 1, 10**9) for size in listed], dtype=float)


def _checked_repairs(repaired: ArrayLike, count: int) -> np.ndarray:
    flags = np.array(repaired, ndmin=1)
    if flags.shape != (count,) or not np.isin(flags, (0, 1)).all():
        raise InputError(
            f"repaired is {shown(repaired)}; it must be true or false for each of the {count} times"
        )
    return flags.astype(bool)
