"""`fpopt benchmark`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import fpopt
from fpopt._cli.options import AsJson, Jobs, Scheduler, Tolerance, option, plot_option, with_flags
from fpopt._cli.output import fixed, print_display, print_json
from fpopt._cli.policies import PolicyNames, policy_flags
from fpopt._research.benchmark import TESTBEDS
from fpopt._research.catalogue import Catalogue
from fpopt._support.display import Display
from fpopt._support.files import check_output

if TYPE_CHECKING:
    import pandas as pd


@with_flags(catalogue=policy_flags)
def benchmark(
    policy: PolicyNames = None,
    testbed: Annotated[
        list[str] | None,
        option(f"{', '.join(TESTBEDS)}. Repeat it for several.  [default: {TESTBEDS[0]}]", "NAME"),
    ] = None,
    tolerance: Tolerance = 1e-5,
    out: Annotated[Path | None, option("Save the table as CSV, xlsx, md or tex.", "FILE")] = None,
    plot: Annotated[Path | None, plot_option("the gaps")] = None,
    n_jobs: Jobs = -1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    *,
    catalogue: Catalogue,
) -> None:
    """Policies' exact gaps to the optimum, on standard sets of problems.

    \b
    fpopt benchmark --policy mine.py:MyPolicy --policy stationary \\
        --testbed thesis-cases --out gaps.tex --plot gaps.pdf
    """
    from fpopt._reports import tables

    if out:
        check_output(out, *policy or ())
        tables.check_name(out)
    chosen = {
        name: rule or "optimal" for name, rule in catalogue.choose(policy).items() if rule or policy
    }
    with fpopt.cluster(scheduler):
        table = fpopt.benchmark(chosen, testbed or TESTBEDS[0], n_jobs, tolerance=tolerance)
    if not table.cases.any():
        raise fpopt.InputError("no policy applies to any case; the warnings above say why")
    display = _display(table)
    if out:
        tables.save(table, out, display)
    if plot:
        from fpopt.plotting import _figures as figures

        figures.save(figures.drawn(fpopt.plotting.benchmark, table), plot)
    if as_json:
        print_json(table.to_dict("records"))
    else:
        print(f"{display.title}\n")
        print_display(display)


def _display(table: "pd.DataFrame") -> Display:
    lines = [
        {"test bed": row["testbed"], "policy": row["policy"], "cases": f"{row['cases']:,}"}
        | {name: fixed(row[f"{name}_gap_percent"]) for name in ("mean", "median", "worst")}
        for row in table.to_dict("records")
    ]
    note = (
        "A gap is the percentage by which a policy's exact expected cost exceeds the optimum. "
        "The mean, median and worst gap are over the cases of the test bed to which it applies."
    )
    title = "Each policy's cost above the optimum, in percent"
    return Display.of_rows(title, lines, [note], ("test bed", "policy"))
