"""Monte Carlo simulation. One seed gives every policy the same paths, for any number of workers."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from fpopt._engines.breakdown import (
    TALLIES,
    Evaluation,
    actual_customers,
    detail_rows,
    evaluation_of,
    path_columns,
)
from fpopt._engines.simulation.acting import actions_on
from fpopt._engines.simulation.arrivals import blocks_of, draw_paths
from fpopt._engines.simulation.playing import play
from fpopt._engines.simulation.rare_costs import warn_if_interval_fails
from fpopt._engines.simulation.replay import Replay, replay_path
from fpopt._model.customers import Customers
from fpopt._model.decisions import Decisions, Policy, decisions_of
from fpopt._model.demand import Demand
from fpopt._model.extent import Extent
from fpopt._model.problem import Problem, check_problem
from fpopt._support.compiled import Floats
from fpopt._support.errors import InputError, number, shown, whole
from fpopt._support.files import FilePath, write_text
from fpopt._support.notebook import html_table, plus_minus
from fpopt._support.parallel import in_parallel
from fpopt._support.values import ComparedByValue

if TYPE_CHECKING:
    import pandas as pd

MAX_REPLICATIONS = 10**8


@dataclass(frozen=True)
class Estimate:
    """A sample mean, and the half-width of its 95% confidence interval."""

    mean: float
    half_width: float

    @property
    def interval(self) -> tuple[float, float]:
        return self.mean - self.half_width, self.mean + self.half_width

    def __str__(self) -> str:
        return f"{self.mean:.6g} ± {self.half_width:.2g}"

    def _repr_html_(self) -> str:
        return html_table("Estimate, at 95%", [("mean", plus_minus(self.mean, self.half_width))])


@dataclass(frozen=True, eq=False)
class Simulation(ComparedByValue, Estimate):
    """The mean cost with its interval.

    costs: one a replication.
    evaluation: the sample's mean cost parts, mean orders and fill rate.
    """

    costs: Floats = field(repr=False)
    evaluation: Evaluation = field(repr=False)
    seed: int
    _run: tuple[Problem, Policy, Customers] = field(repr=False, compare=False)

    def minus(self, other: "Simulation") -> Estimate:
        """This cost less the other's, paired path by path."""
        if (self.seed, len(self.costs)) != (other.seed, len(other.costs)):
            raise InputError(
                f"these simulations have seeds {self.seed} and {other.seed}, and "
                f"{len(self.costs):,} and {len(other.costs):,} replications; give both the same"
            )
        return estimate(self.costs - other.costs)

    def quantile(self, share: float) -> float:
        """The cost that this share of the replications do not exceed."""
        return float(np.quantile(self.costs, number("share", share, 0, 1), method="inverted_cdf"))

    def tail_mean(self, share: float = 0.95) -> float:
        """The mean cost beyond that quantile: by default, that of the worst 5% of replications.

        This is also called the conditional value at risk.
        """
        threshold, beyond = self.quantile(share), 1 - float(share)
        excess = float(np.maximum(self.costs - threshold, 0).mean())
        return threshold + (excess / beyond if excess else 0.0)

    def save(self, path: FilePath) -> None:
        """Write `to_frame` as CSV."""
        if Path(path).suffix.lower() not in (".csv", ""):
            raise InputError(f"path is {shown(str(path))}; its name must end in .csv")
        write_text(path, self.to_frame().to_csv(index=False, lineterminator="\n"))

    def replay(self, replication: int = 0) -> Replay:
        """One replication in full, counted from 0."""
        problem, policy, customers = self._run
        index = whole("replication", replication, 0, len(self.costs) - 1)
        blocks = blocks_of(customers.rate, index + 1)
        path = draw_paths(customers, self.seed, len(blocks) - 1, len(blocks[-1])).last()
        return replay_path(problem, decisions_of(policy, problem, Extent(customers)), path)

    def to_frame(self) -> "pd.DataFrame":
        """A row a replication: its cost and the parts, its orders, demand and fill rate."""
        import pandas as pd

        problem, policy, customers = self._run
        decisions, tallies = decisions_of(policy, problem, Extent(customers)), []
        for index, block in enumerate(blocks_of(customers.rate, len(self.costs))):
            paths = draw_paths(customers, self.seed, index, len(block))
            tallies.append(play(problem, paths, actions_on(paths, problem, decisions)).tallies)
        head = {"replication": np.arange(len(self.costs)), "cost": self.costs}
        return pd.DataFrame(head | path_columns(problem, np.concatenate(tallies)))

    def _repr_html_(self) -> str:
        title = f"Simulation of {len(self.costs):,} paths, seed {self.seed}"
        cost = ("mean cost, at 95%", plus_minus(self.mean, self.half_width))
        return html_table(title, [cost, *detail_rows(self.evaluation, self.half_width)])


def simulate(
    problem: Problem,
    policy: Policy,
    replications: int = 10_000,
    seed: int = 0,
    n_jobs: int | None = None,
    *,
    actual_demand: Demand | None = None,
) -> Simulation:
    replications, seed = check_sample(replications, seed)
    check_problem(problem)
    customers = actual_customers(problem, actual_demand)
    decisions = decisions_of(policy, problem, Extent(customers))
    costs, tallies = common_costs(problem, [decisions], customers, replications, seed, n_jobs)
    cost, means = estimate(costs[0]), evaluation_of(tallies[0] / replications)
    warn_if_interval_fails(problem, decisions, customers, costs[0])
    return Simulation(
        cost.mean, cost.half_width, costs[0], means, seed, (problem, policy, customers)
    )


def common_costs(
    problem: Problem,
    decisions: Sequence[Decisions],
    customers: Customers,
    replications: int,
    seed: int,
    n_jobs: int | None,
) -> tuple[Floats, Floats]:
    """Each policy's cost on each of the same paths, and the sum of its tallies."""
    blocks = blocks_of(customers.rate, replications)
    task = functools.partial(_run_block, problem, decisions, customers, seed)
    costs, totals = np.empty((len(decisions), replications)), np.zeros((len(decisions), TALLIES))
    results = in_parallel(task, list(enumerate(map(len, blocks))), n_jobs, "Simulating")
    for block, (played, tallies) in zip(blocks, results, strict=True):
        costs[:, block.start : block.stop] = played
        totals += tallies
    return costs, totals


def check_sample(replications: int, seed: int) -> tuple[int, int]:
    return whole("replications", replications, 2, MAX_REPLICATIONS), whole("seed", seed, 0, 2**128)


def estimate(sample: Floats) -> Estimate:
    mean, chunk = float(sample.mean()), 2**15  # In chunks, so that a huge sample is never copied.
    squares = sum(
        np.square(sample[i : i + chunk] - mean).sum() for i in range(0, len(sample), chunk)
    )
    return Estimate(mean, half_width(squares / (len(sample) - 1), len(sample)))


def half_width(variance: float, count: int) -> float:
    return float(special.stdtrit(count - 1, 0.975)) * math.sqrt(max(variance, 0) / count)


def _run_block(
    problem: Problem,
    decisions: Sequence[Decisions],
    customers: Customers,
    seed: int,
    block: tuple[int, int],
) -> tuple[Floats, Floats]:
    paths = draw_paths(customers, seed, *block)
    played = [play(problem, paths, actions_on(paths, problem, each)) for each in decisions]
    return np.array([each.costs for each in played]), np.array([each.total for each in played])
