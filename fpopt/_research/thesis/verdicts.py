"""The published numbers, and the one rule that judges them."""

from importlib import resources
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fpopt._engines.simulation.simulate import common_costs, half_width
from fpopt._model.decisions import Policy
from fpopt._model.problem import Problem
from fpopt._policies.look_ahead import LookAhead
from fpopt._policies.reorder_level import Heuristic
from fpopt._research.power import SYMBOLS
from fpopt._support.compiled import Floats

THESIS_REPLICATIONS = 100
MATCHES, WITHIN_NOISE, DIFFERS = VERDICTS = ("matches", "within noise", "differs")
RULE = (
    "A number matches if the computed one rounds to it. It is within noise if the two differ by "
    "no more than the 95% half-width of the thesis's 100 replications. Otherwise it differs. "
    "For a cost or a coefficient that half-width is the published one. Two values of a are judged "
    "by the difference in their exact costs, against the half-width of that difference on 100 "
    "shared paths; so is a gap. If both costs behind a gap agree, it is also allowed the noise of "
    "their published half-widths. Arithmetic on published numbers has no noise."
)
# Section 3.4: the Type-1 level of eq. 39 and 40, and "reorder level plus one unit".
AS_WRITTEN = LookAhead(reading="text", service_type=1, reorder_offset=1)
RATE = 4
_STANDARD = {"demand": str(RATE), "H": 10, "L": 0.25, "h": 0.2, "b": 20, "K": 0}  # eq. 42


class Findings(NamedTuple):
    table: pd.DataFrame
    notes: list[str]
    summary: str


def published(name: str) -> pd.DataFrame:
    with (resources.files(__package__) / "published" / f"{name}.csv").open("rb") as file:
        return pd.read_csv(file, comment="#", dtype={"demand": str})


def problem_of(row: Any) -> Problem:
    """The standard problem, changed by whichever of the thesis's symbols the row has."""
    if "variation" in row:  # Table 3-1 names its one change as text, such as H=20.
        symbol, _, value = row["variation"].partition("=")
        row = {**row, symbol: float(value)}
    fields = {SYMBOLS.get(key, key): row.get(key, value) for key, value in _STANDARD.items()}
    return Problem(**fields, unit_cost=1)


def reading_of(rule: Heuristic) -> str:
    """The reading, and the settings that are not chapter 4's."""
    words: list[str] = [rule.reading]
    if rule.service_type == 1:
        words.append("Type 1")
    if rule.reorder_offset:
        words.append(f"offset {rule.reorder_offset}")
    return ", ".join(words)


def path_costs(problem: Problem, policies: list[Policy], sample: tuple[int, int]) -> Floats:
    decisions = [policy.decisions(problem) for policy in policies]
    return common_costs(problem, decisions, problem.customers, *sample, 1)[0]


def gap_noise(costs: Floats, baseline: Floats) -> float:
    """The half-width, in points, of a gap measured on the thesis's 100 paths (delta method)."""
    residuals = costs - baseline * costs.mean() / baseline.mean()
    return 100 * half_width(np.var(residuals, ddof=1), THESIS_REPLICATIONS) / baseline.mean()


def published_gap_noise(*costs: tuple[float, float, float]) -> float:
    """The noise, in points, that two published half-widths allow in the gap between their costs.

    Each cost is (computed, published, half-width). The thesis gives no interval for a gap, and its
    costs often vary more than ours. So if both agree, the gap is judged as if they were unrelated.
    """
    if any(abs(ours - theirs) > noise for ours, theirs, noise in costs):
        return 0.0
    (_, cost, noise), (_, baseline, baseline_noise) = costs
    return 100 * cost / baseline * float(np.hypot(noise / cost, baseline_noise / baseline))


def verdict(difference: float, decimals: int, noise: float = 0.0) -> str:
    if abs(difference) <= 0.5 * 10.0**-decimals:
        return MATCHES
    return WITHIN_NOISE if abs(difference) <= noise else DIFFERS


def worst(*verdicts: str) -> str:
    return max(verdicts, key=VERDICTS.index)


def agreeing(verdicts: pd.Series) -> str:
    return f"{(verdicts != DIFFERS).sum()} of {len(verdicts)}"
