"""`fpopt reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

import fpopt
from fpopt._cli.options import AsJson, Jobs, Scheduler, Seed, option
from fpopt._cli.output import print_json
from fpopt._research.reproduce import table_names
from fpopt._support.files import check_folder, make_folder


def reproduce(
    tables: Annotated[
        list[str] | None,
        typer.Argument(
            help="Such as 3-2, 4-10, appendix-7, leads or all.  [default: 3-1 to 3-4, readings]"
        ),
    ] = None,
    out: Annotated[Path | None, option("Write CSV, LaTeX and report.md here.", "DIR")] = None,
    replications: Annotated[
        int, option("Paths that estimate the thesis's sampling noise.", "INTEGER")
    ] = 20_000,
    scatter: Annotated[
        int, option("Repeat the thesis's search on 100 paths this many times.", "INTEGER")
    ] = 0,
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """The thesis's tables: published beside computed, with a verdict on each quantity."""
    from fpopt._reports import reproduction as report

    if out:
        names = table_names(tuple(tables or ())) + (["scatter"] if scatter else [])
        files = ["report.md", *(name + end for name in names for end in (".csv", ".tex"))]
        check_folder(out, [out / file for file in files])
    with fpopt.cluster(scheduler):
        results = fpopt.reproduce(
            *tables or (), replications=replications, seed=seed, n_jobs=n_jobs, scatter=scatter
        )
    settings = f"Computed by fpopt {fpopt.__version__}, seed {seed}, {replications:,} replications."
    if out:
        make_folder(out)
        report.write_report(results, settings, out)
    if as_json:
        print_json(
            {
                name: {
                    "title": r.title,
                    "rows": r.table.to_dict("records"),
                    "notes": r.notes,
                    "summary": r.summary,
                }
                for name, r in results.items()
            }
        )
        return
    print(report.as_page(results, settings, with_notes=bool(tables)))
