"""Tables 3-1 and 3-2: the best a."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fpopt._engines.exact.evaluate import evaluate
from fpopt._engines.simulation.simulate import half_width
from fpopt._model.problem import Problem
from fpopt._policies.look_ahead import LookAhead
from fpopt._policies.reorder_level import Heuristic
from fpopt._policies.teunter_haneveld import TeunterHaneveld
from fpopt._research.compare import gap_percent
from fpopt._research.thesis.verdicts import (
    AS_WRITTEN,
    DIFFERS,
    MATCHES,
    THESIS_REPLICATIONS,
    WITHIN_NOISE,
    Findings,
    agreeing,
    gap_noise,
    path_costs,
    problem_of,
    published,
    published_gap_noise,
    reading_of,
    verdict,
    worst,
)
from fpopt._research.tune import adjusted, best_adjustment, costs_at
from fpopt._support.parallel import in_parallel

SCENARIO = ["H", "b", "h", "L", "K"]
_TABLES_PLUS_ONE = LookAhead(reading="tables", reorder_offset=1)
_PROTOCOL_GRID = np.geomspace(0.1, 1000, 41)  # The thesis tried "more than 30" values.


class Agreement(NamedTuple):
    """How computed values of a compare with the published ones."""

    a_ratio: float
    spearman: float
    mean_extra_cost_percent: float
    worst_extra_cost_percent: float


@dataclass(frozen=True)
class Experiments:
    """The best a is found exactly. The sample of paths only measures the thesis's noise."""

    sample: tuple[int, int]
    n_jobs: int | None

    def table_3_1(self) -> Findings:
        table = self.variations
        below = table.computed_thm_cost - table.published_thm_cost
        with_offset = (table.gap_at_published_a - table.published_gap).abs().mean()
        without = (table.gap_without_offset - table.published_gap).abs().mean()
        return Findings(
            table,
            [
                "Costs and gaps (%) are exact. The THM cost, a, and the heuristic's cost and gap "
                "at the published a each have a verdict; the row's verdict is the worst of them.",
                f"At the published a, the exact gaps are on average {with_offset:.2f} points from "
                f"the published ones, and {without:.2f} without the one unit above the level.",
            ],
            f"a agrees in {agreeing(table.a_verdict)} rows, THM's cost in "
            f"{agreeing(table.thm_verdict)}, the heuristic's in {agreeing(table.cost_verdict)} and "
            f"the gap in {agreeing(table.gap_verdict)}. The published THM costs lie "
            f"{below.min():.1f} to {below.max():.1f} below the optima, as one shared sample of "
            "light paths would make them (inferred).",
        )

    def table_3_2(self) -> Findings:
        table, found = self.tuned, agreement(self.tuned)
        ratios = table.computed_a / table.published_a
        return Findings(
            table,
            [
                "The best a is by exact search. From good_from to good_to the cost is within 0.01% "
                "of the best, and from flat_from to flat_to, a median factor of "
                f"{(table.flat_to / table.flat_from).median():.0f}, within 1%.",
                f"The median computed a is {ratios[table.K == 0].median():.2f} times the published "
                f"one where K = 0, and {ratios[table.K > 0].median():.2f} times where K > 0.",
                "a_with_offset is the best a in chapter 4's reading, with reorder_offset=1.",
            ],
            f"a agrees in {agreeing(table.verdict)} rows, at a median {found.a_ratio:.2f} times "
            f"the published, with rank correlation {found.spearman:.2f}. The published a costs "
            f"{found.mean_extra_cost_percent:.1f}% more on average and "
            f"{found.worst_extra_cost_percent:.1f}% at most. The thesis states no rate here; "
            "these use 4. The rest is unexplained.",
        )

    def scatter(self, repeats: int) -> Findings:
        scenarios = published("table-3-2").assign(repeats=repeats)
        table = self._each_row(self._scatter_row, scenarios, "Repeating the protocol")
        inside = table.published_a.between(table.a_low, table.a_high)
        table = table.assign(
            reading=reading_of(AS_WRITTEN), verdict=np.where(inside, WITHIN_NOISE, DIFFERS)
        )
        return Findings(
            table,
            [
                f"The best of {len(_PROTOCOL_GRID)} values of a on {THESIS_REPLICATIONS} shared "
                f"paths, found {repeats:,} times. Here the noise is measured directly: a_low to "
                "a_high holds 95% of the winners.",
            ],
            "On 100 paths, 95% of the winning a span a median factor of "
            f"{(table.a_high / table.a_low).median():.1f}, and hold the published a in "
            f"{agreeing(table.verdict)} scenarios.",
        )

    @cached_property
    def variations(self) -> pd.DataFrame:
        return self._each_row(self._row_3_1, published("table-3-1"), "Table 3-1")

    @cached_property
    def tuned(self) -> pd.DataFrame:
        return self._each_row(self._row_3_2, published("table-3-2"), "Table 3-2")

    def _each_row(self, compute: Any, rows: pd.DataFrame, label: str) -> pd.DataFrame:
        tasks = [(row, problem_of(row)) for row in rows.to_dict("records")]
        return pd.DataFrame(list(in_parallel(compute, tasks, self.n_jobs, label)))

    def _row_3_1(self, task: tuple[dict, Problem]) -> dict[str, Any]:
        row, problem = task
        optimum = evaluate(problem, TeunterHaneveld()).cost
        best, theirs = best_adjustment(problem, AS_WRITTEN, None, 1), adjusted(AS_WRITTEN, row["a"])
        at_published = evaluate(problem, theirs).cost
        without_offset = evaluate(problem, replace(theirs, reorder_offset=0)).cost
        gap = gap_percent(at_published, optimum)
        noise = gap_noise(*path_costs(problem, [theirs, TeunterHaneveld()], self.sample))
        of_costs = published_gap_noise(
            (at_published, row["cost"], row["half_width"]),
            (optimum, row["thm_cost"], row["thm_half_width"]),
        )
        on_gap = verdict(gap - row["gap_percent"], 4, max(noise, of_costs))
        on_a = judge_a(problem, AS_WRITTEN, row["a"], best.adjustment, self.sample)
        on_thm = verdict(optimum - row["thm_cost"], 3, row["thm_half_width"])
        on_cost = verdict(at_published - row["cost"], 3, row["half_width"])
        return {
            "variation": row["variation"],
            "published_thm_cost": row["thm_cost"],
            "published_thm_half_width": row["thm_half_width"],
            "computed_thm_cost": optimum,
            "published_a": row["a"],
            "computed_a": best.adjustment,
            "published_cost": row["cost"],
            "cost_at_published_a": at_published,
            "published_gap": row["gap_percent"],
            "computed_gap": gap_percent(best.cost, optimum),
            "gap_at_published_a": gap,
            "gap_without_offset": gap_percent(without_offset, optimum),
            "reading": on_a["reading"],
            "thm_verdict": on_thm,
            "cost_verdict": on_cost,
            "a_verdict": on_a["verdict"],
            "verdict": worst(on_thm, on_cost, on_a["verdict"], on_gap),
            "published_half_width": row["half_width"],
            "gap_noise": noise,
            "gap_verdict": on_gap,
        }

    def _row_3_2(self, task: tuple[dict, Problem]) -> dict[str, Any]:
        row, problem = task
        best = best_adjustment(problem, AS_WRITTEN, None, 1)
        flat = best.curve.adjustment[best.curve.excess <= 0.01 * best.cost]
        return (
            {symbol: row[symbol] for symbol in SCENARIO}
            | {"published_a": row["a"], "computed_a": best.adjustment}
            | dict(zip(("good_from", "good_to"), best.good_range, strict=True))
            | judge_a(problem, AS_WRITTEN, row["a"], best.adjustment, self.sample)
            | dict(zip(("flat_from", "flat_to"), flat.agg(["min", "max"]), strict=True))
            | {"a_with_offset": best_adjustment(problem, _TABLES_PLUS_ONE, None, 1).adjustment}
        )

    def _scatter_row(self, task: tuple[dict, Problem]) -> dict[str, Any]:
        row, problem = task
        sample = (row["repeats"] * THESIS_REPLICATIONS, self.sample[1])
        costs = costs_at(problem, AS_WRITTEN, _PROTOCOL_GRID, sample, 1)
        winners = costs.reshape(len(costs), -1, THESIS_REPLICATIONS).mean(axis=2).argmin(axis=0)
        exact = costs_at(problem, AS_WRITTEN, _PROTOCOL_GRID, None, 1)[:, 0]
        quantiles = np.quantile(_PROTOCOL_GRID[winners], [0.025, 0.5, 0.975], method="nearest")
        return (
            {symbol: row[symbol] for symbol in SCENARIO}
            | {"published_a": row["a"]}
            | dict(zip(("a_low", "a_median", "a_high"), quantiles, strict=True))
            | {"mean_extra_cost_percent": gap_percent(exact[winners].mean(), exact.min())}
        )


def judge_a(
    problem: Problem,
    rule: Heuristic,
    published_a: float,
    a: float,
    sample: tuple[int, int],
    decimals: int = 1,
) -> dict[str, Any]:
    """What the published a costs beyond the computed one, and whether 100 paths could tell."""
    theirs, ours = costs_at(problem, rule, [published_a, a], None, 1)[:, 0]
    paths = costs_at(problem, rule, [published_a, a], sample, 1)
    noise = half_width(np.var(paths[0] - paths[1], ddof=1), THESIS_REPLICATIONS)
    by_cost = WITHIN_NOISE if abs(theirs - ours) <= noise else DIFFERS
    return {
        "extra_cost_percent": gap_percent(theirs, ours),
        "noise_percent": 100 * noise / ours,
        "reading": reading_of(rule),
        "verdict": MATCHES if verdict(a - published_a, decimals) == MATCHES else by_cost,
    }


def agreement(tuned: pd.DataFrame) -> Agreement:
    return Agreement(
        (tuned.computed_a / tuned.published_a).median(),
        tuned.published_a.corr(tuned.computed_a, method="spearman"),
        tuned.extra_cost_percent.mean(),
        tuned.extra_cost_percent.max(),
    )
