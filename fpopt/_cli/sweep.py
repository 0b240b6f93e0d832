"""`fpopt sweep`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import fpopt
from fpopt._cli.options import (
    AsJson,
    Jobs,
    Scheduler,
    Tolerance,
    field_flags,
    option,
    plot_option,
    with_flags,
)
from fpopt._cli.output import decimals_for, fixed, print_display, print_json
from fpopt._cli.policies import PolicyNames, policy_flags
from fpopt._engines.breakdown import COLUMNS, MEASURES, OPTIONAL_PARTS
from fpopt._model.problem import check_names
from fpopt._research.cases import read_choices
from fpopt._research.catalogue import Catalogue
from fpopt._research.sweep import LABELS, grid, settings_among, sweep_cases
from fpopt._support.display import Display
from fpopt._support.errors import counted, one_of
from fpopt._support.files import check_output

if TYPE_CHECKING:
    import pandas as pd

_Vary = Annotated[
    list[str] | None,
    option(
        "A field or a policy's setting, and its values, as setup_cost=0,5,10; put ; between values "
        "that hold commas. Repeat it for a grid.",
        "FIELD=LIST",
    ),
]


@with_flags(fields=field_flags, catalogue=policy_flags)
def sweep(
    context: typer.Context,
    fields: dict[str, Any],
    catalogue: Catalogue,
    vary: _Vary = None,
    cases: Annotated[
        Path | None, option("CSV or XLSX with a field a column and a case a row.", "FILE")
    ] = None,
    policy: PolicyNames = None,
    tolerance: Tolerance = 1e-4,
    out: Annotated[Path | None, option("Save the table as CSV, xlsx, md or tex.", "FILE")] = None,
    plot: Annotated[Path | None, plot_option("a result against the first field")] = None,
    result: Annotated[
        str, option("The column that --plot draws, such as cost or fill_rate.", "NAME")
    ] = "gap_percent",
    n_jobs: Jobs = -1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Exact gaps to the optimum, over a grid or a table of cases.

    \b
    fpopt sweep problem.toml --vary setup_cost=0,5,10 --vary lead_time=0.25,0.5 --out gaps.tex
    """
    from fpopt._reports import tables
    from fpopt._research.case_files import read_cases

    if not (vary or cases):
        raise fpopt.InputError("nothing is varied; give --vary setup_cost=0,5,10 or --cases FILE")
    if out:
        tables.check_name(out)
    for target in (out, plot):
        check_output(target, context.params["file"], cases, *policy or ())
    check_names(fields)
    one_of("--result", result, ("gap_percent", "cost", *COLUMNS, *OPTIONAL_PARTS, *MEASURES))
    chosen = {name: rule for name, rule in catalogue.choose(policy).items() if rule}
    settings = settings_among(chosen.values())
    choices = read_choices(vary or [], settings=settings)
    listed = grid(choices, read_cases(cases, settings) if cases else None)
    with fpopt.cluster(scheduler):
        table = sweep_cases(fields, listed, chosen, n_jobs, tolerance)
    if table["cost"].isna().all():
        raise fpopt.InputError(f"no case can be solved: {table['note'][0]}")
    display = _display(table, 1 + len(chosen), tolerance)
    if out:
        tables.save(table, out, display)
    if plot:
        from fpopt.plotting import _figures as figures

        figures.save(figures.drawn(fpopt.plotting.sweep, table, result), plot)
    if as_json:
        print_json(table.to_dict("records"))
    else:
        print(f"{display.title}\n")
        print_display(display)
        for note in display.notes[1:]:
            print(note)


def _display(table: "pd.DataFrame", rows_a_case: int, tolerance: float) -> Display:
    """A line a case, with a column for each policy that applies to some case."""
    varied = table.columns[: table.columns.get_loc("policy")]
    applying = set(table.dropna(subset="cost")["policy"])
    decimals = decimals_for(table["cost"].abs().min(), tolerance)
    records, lines, failures = table.to_dict("records"), [], []
    for start in range(0, len(records), rows_a_case):
        best, *others = records[start : start + rows_a_case]
        case = {name: _as_typed(best[name]) for name in varied}
        line = case | {"optimal\ncost": fixed(best["cost"], decimals)}
        for row in others:
            if row["policy"] in applying:
                line[row["policy"].replace(" (", "\n(")] = fixed(row["gap_percent"])
        lines.append(line)
        if best["note"]:
            settings = ", ".join(f"{name}={value}" for name, value in case.items())
            failures.append(f"Not solved, {settings}: {best['note']}")
    notes = [
        "Each row is one case: the values that vary, its optimal expected cost, and the "
        "percentage by which each policy's exact expected cost exceeds that optimum."
    ]
    is_solved = table["note"][::rows_a_case].eq("").repeat(rows_a_case).to_numpy()
    for name, reasons in table[is_solved & table["note"].ne("")].groupby("policy")["note"]:
        notes.append(f"{name} does not apply to {counted(len(reasons), 'case')}: {reasons.iloc[0]}")
    title, text = (
        "Each policy's cost above the optimum, in percent",
        ("demand", "demand_size", *LABELS),
    )
    return Display.of_rows(title, lines, notes + failures, text)


def _as_typed(value: Any) -> str:
    if isinstance(value, float):
        return "none" if value != value else f"{value:.12g}"
    return "none" if value is None else str(value)
