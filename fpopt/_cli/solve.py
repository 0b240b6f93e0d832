"""`fpopt solve`."""

import itertools
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import fpopt
from fpopt._cli.options import (
    AsJson,
    Tolerance,
    option,
    plot_option,
    problem_flags,
    with_flags,
)
from fpopt._cli.output import decimals_for, fixed, print_json, print_table
from fpopt._engines.breakdown import figures_of
from fpopt._model.decisions import NEVER
from fpopt._research.likely import LIKELY, customer_quantiles
from fpopt._support.files import check_output

_OTHER_FORMATS = (".xlsx", ".xls", ".ods", ".json", ".toml", ".tex", ".png", ".pdf", ".svg")


@with_flags(problem=problem_flags)
def solve(
    context: typer.Context,
    problem: fpopt.Problem,
    tolerance: Tolerance = 1e-4,
    out: Annotated[Path | None, option("Save the policy as CSV.", "FILE", "--out", "--csv")] = None,
    plot: Annotated[Path | None, plot_option("the levels over time")] = None,
    as_json: AsJson = False,
) -> None:
    """The optimal policy: whenever the position is at or below s, order up to S.

    The position is stock on hand plus stock on order, less backlog. With --demand-uncertainty,
    s and S depend on the number of customers so far.
    """
    for target in (out, plot):
        check_output(target, context.params["file"])
    if out and out.suffix.lower() in _OTHER_FORMATS:
        raise fpopt.InputError(f"--out is {out}; a policy is saved as CSV, so end the name in .csv")
    best = fpopt.solve(problem, tolerance)
    if out:
        best.policy.save(out)
    if plot:
        from fpopt.plotting import _figures as figures

        figures.save(figures.drawn(fpopt.plotting.levels, problem, {"Optimal": best.policy}), plot)
    if as_json:
        summary = {"cost": best.cost, "error": best.error} | figures_of(best.evaluation, problem)
        print_json(summary | {"policy": best.policy.intervals()})
        return
    cost, evaluation = fixed(best.cost, decimals_for(best.cost, tolerance)), best.evaluation
    print(f"Optimal cost {cost}, with an estimated error of {best.error:.1g}")
    print(f"Expected orders {evaluation.orders:.2f}, fill rate {evaluation.fill_rate:.2%}\n")
    time_decimals = decimals_for(problem.horizon, 1e-5)
    if best.policy.learns:
        _print_likely_levels(problem, best.policy, time_decimals)
    else:
        _print_intervals(best.policy.intervals(), time_decimals)


def _print_likely_levels(
    problem: fpopt.Problem, policy: fpopt.LevelTable | fpopt.DecisionTable, decimals: int
) -> None:
    """The whole table has thousands of rows."""
    times = np.linspace(0, problem.horizon, 11)
    times = np.append(times[times < policy.end * (1 - 1e-9)], policy.end)
    rows = []
    if problem.first_instalment:
        rows.append({"time": "first instalment"} | _levels_cells(policy, -1.0, [0] * len(LIKELY)))
    for t, counts in zip(times, customer_quantiles(problem, times, LIKELY).T, strict=True):
        rows.append({"time": fixed(t, decimals)} | _levels_cells(policy, t, counts.tolist()))
    print_table(rows)
    print(
        "\nThe levels depend on n, the number of customers so far: here its 10%, 50% and 90% "
        "points.\n--out and --json give the levels for every time and n."
    )


def _levels_cells(
    policy: fpopt.LevelTable | fpopt.DecisionTable, t: float, counts: list[int]
) -> dict[str, str]:
    cells = {}
    for index, (name, count) in enumerate(zip(("slow", "usual", "busy"), counts, strict=True)):
        s, apart = policy.reorder_level(t, count), " " * index  # Headings must differ.
        cells[f"   {name}: n"] = str(count)
        cells[f"{apart}s"] = "no order" if s == NEVER else str(s)
        cells[f"{apart}S"] = "-" if s == NEVER else str(policy.order_up_to(t, count))
    return cells


def _print_intervals(intervals: list[dict[str, float]], time_decimals: int) -> None:
    rows: list[dict[str, str]] = []
    # s plunges through many short intervals near the end; each such run is one line.
    numbered = itertools.groupby(enumerate(intervals), lambda item: _run_key(*item))
    for _, run in numbered:
        first, *rest = (interval for _, interval in run)
        last = rest[-1] if rest else first
        s, never = first["reorder_level"], first["reorder_level"] == NEVER
        rows.append(
            {
                "from": fixed(first["start"], time_decimals),
                "to": fixed(last["end"], time_decimals) if rows else "(first instalment)",
                "s": "no order" if never else f"{s} to {last['reorder_level']}" if rest else f"{s}",
                "S": "-" if never else str(first["order_up_to"]),
            }
        )
    print_table(rows)


def _run_key(index: int, interval: dict[str, float]) -> tuple[int, float]:
    is_deep = index > 0 and NEVER < interval["reorder_level"] < -3
    return -1 if is_deep else index, interval["order_up_to"]
