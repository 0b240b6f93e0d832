"""`fpopt simulate`."""

import sys
from pathlib import Path
from typing import Annotated

import fpopt
from fpopt._cli.options import (
    AsJson,
    Jobs,
    Seed,
    option,
    plot_option,
    problem_flags,
    with_flags,
)
from fpopt._cli.output import decimals_for, fixed, print_json, print_table, service_cells
from fpopt._cli.policies import PolicyNames, policy_flags
from fpopt._engines.breakdown import actual_customers, extra_columns, figures_of
from fpopt._engines.simulation.simulate import check_sample
from fpopt._research.catalogue import Catalogue
from fpopt._support.display import Display
from fpopt._support.files import check_output


@with_flags(problem=problem_flags, catalogue=policy_flags)
def simulate(
    problem: fpopt.Problem,
    catalogue: Catalogue,
    policy: PolicyNames = None,
    replications: Annotated[int, option("Paths of demand.", "INTEGER")] = 10_000,
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    actual_demand: Annotated[
        str | None, option("Plan for --demand, and meet this rate instead.", "RATE")
    ] = None,
    plot: Annotated[Path | None, plot_option("the first policy's first path")] = None,
    plot_costs: Annotated[Path | None, plot_option("the distribution of each cost")] = None,
    out: Annotated[Path | None, option("Save every replication as CSV or xlsx.", "FILE")] = None,
    as_json: AsJson = False,
) -> None:
    """Policies on the same random paths, with 95% confidence intervals.

    Each difference is from the first policy, paired path by path. The last two columns are the
    95% quantile of the cost, and the mean of the costs beyond it.
    """
    check_sample(replications, seed)
    actual_customers(problem, actual_demand)  # A bad rate fails before any long work.
    if out and out.suffix.lower() not in (".csv", ".tsv", ".xlsx"):
        raise fpopt.InputError(f"--out is {out}; its name must end in .csv, .tsv or .xlsx")
    check_output(out, *policy or ())
    rows, first, runs = [], None, {}
    for name, rule in catalogue.choose(policy).items():
        rule = rule or fpopt.solve(problem).policy
        try:
            run = fpopt.simulate(
                problem, rule, replications, seed, n_jobs, actual_demand=actual_demand
            )
        except fpopt.InputError as reason:
            if policy or not first:
                raise
            print(f"{name} does not apply: {reason}", file=sys.stderr)
            continue
        first, runs[name] = first or run, run
        difference, parts = run.minus(first), figures_of(run.evaluation, problem)
        del parts["cost"]
        extras = {column: parts.pop(column) for column in extra_columns(problem)}
        rows.append(
            {"policy": name, "mean": run.mean, "half_width": run.half_width}
            | {"difference": difference.mean, "difference_half_width": difference.half_width}
            | parts
            | {"replications": replications, "seed": seed}
            | extras
            | {"median": run.quantile(0.5), "quantile_95": run.quantile(0.95)}
            | {"tail_mean_95": run.tail_mean(0.95)}
        )
    if plot and first:
        from fpopt.plotting import _figures as figures

        title = f"{rows[0]['policy']}, seed {seed}"
        figures.save(figures.drawn(fpopt.plotting.path, first.replay(), title=title), plot)
    if plot_costs:
        from fpopt.plotting import _figures as figures

        figures.save(figures.drawn(fpopt.plotting.distribution, runs), plot_costs)
    if out:
        _save_replications(runs, out)
    if as_json:
        print_json(rows)
    else:
        _print_runs(rows)


def _save_replications(runs: dict[str, fpopt.Simulation], path: Path) -> None:
    import pandas as pd

    from fpopt._reports import tables

    table = pd.concat({name: run.to_frame() for name, run in runs.items()}, names=["policy"])
    tables.save(table.reset_index("policy"), path, Display("Replications", []))


def _print_runs(rows: list[dict]) -> None:
    decimals = decimals_for(rows[0]["half_width"], 0.01)
    print(f"{rows[0]['replications']:,} replications, seed {rows[0]['seed']}, 95% intervals\n")
    print_table(
        [
            {
                "policy": row["policy"],
                "mean cost": fixed(row["mean"], decimals),
                "±": fixed(row["half_width"], decimals),
                "difference": fixed(row["difference"], decimals),
                " ±": fixed(row["difference_half_width"], decimals),
            }
            | service_cells(row)
            | {"95% under": fixed(row["quantile_95"]), "worst 5%": fixed(row["tail_mean_95"])}
            for row in rows
        ]
    )
