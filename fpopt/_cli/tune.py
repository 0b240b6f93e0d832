"""`fpopt tune`."""

import re
import warnings
from pathlib import Path
from typing import Annotated, Any

import fpopt
from fpopt._cli.options import (
    AsJson,
    Jobs,
    Scheduler,
    Seed,
    option,
    plot_option,
    problem_flags,
    with_flags,
)
from fpopt._cli.output import decimals_for, fixed, print_json, print_table
from fpopt._cli.policies import policy_flags
from fpopt._research.catalogue import Catalogue
from fpopt._research.tune import BOUNDS
from fpopt._research.tuning import symbol
from fpopt._support.errors import shown

_POINTS_LISTED = 10


@with_flags(problem=problem_flags, catalogue=policy_flags)
def tune(
    problem: fpopt.Problem,
    catalogue: Catalogue,
    policy: Annotated[str, option("A policy's name, or FILE.py:Name.", "NAME")] = "look-ahead",
    parameter: Annotated[
        list[str] | None,
        option(
            "A setting to tune and its bounds, as safety=0.0:3.0. Bounds without a decimal point "
            "mean whole numbers. Repeat it for several.  [default: the heuristic's a]",
            "NAME=LOW:HIGH",
        ),
    ] = None,
    method: Annotated[
        str, option("How to cost each candidate.", "simulation|exact")
    ] = "simulation",
    bounds: Annotated[tuple[float, float], option("The range of a.", "LOW HIGH")] = BOUNDS,
    replications: Annotated[int, option("Paths for each candidate.", "INTEGER")] = 20_000,
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    scheduler: Scheduler = None,
    plot: Annotated[Path | None, plot_option("cost against the first setting")] = None,
    as_json: AsJson = False,
) -> None:
    """A policy's best settings, such as a heuristic's adjustment a."""
    name, rule = catalogue.find(policy)
    search: dict[str, Any] = {"policy": rule or name, "method": method, "bounds": bounds}
    if parameter:
        search["parameters"] = dict(map(_setting_and_bounds, parameter))
    with fpopt.cluster(scheduler), warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* no effect here|the best .* on the edge")  # Said below
        best = fpopt.tune(problem, replications=replications, seed=seed, n_jobs=n_jobs, **search)
    if plot:
        from fpopt.plotting import _figures as figures

        figures.save(figures.drawn(fpopt.plotting.tuning, best), plot)
    curve = best.curve.to_dict("records")
    if as_json:
        print_json(vars(best) | {"policy": name, "note": best.note, "curve": curve})
        return
    decimals = decimals_for(best.cost, 1e-5)
    columns = {"cost": "cost", "above best": "excess"}
    columns |= {"±": "excess_half_width"} if best.half_width else {}
    if parameter:  # Its search tries hundreds of points.
        curve = sorted(curve, key=lambda row: row["cost"])[:_POINTS_LISTED]
    print_table(
        [
            {symbol(setting): f"{row[setting]:.4g}" for setting in best.parameters}
            | {head: fixed(row[column], decimals) for head, column in columns.items()}
            | {"as good": "yes" if row["as_good"] else ""}
            for row in curve
        ]
    )
    print(f"\n{name}: {best}")
    if best.half_width:
        print(f"That cost is from {replications:,} fresh paths, with its 95% interval.")


def _setting_and_bounds(text: str) -> tuple[str, tuple[float, ...]]:
    name, _, listed = text.partition("=")
    ends = re.split("[:,]", listed)
    for kind in (int, float):
        try:
            return name.strip().replace("-", "_"), tuple(map(kind, ends))
        except ValueError:
            continue
    raise fpopt.InputError(f"--parameter is {shown(text)}; write it like safety=0.0:3.0")
