"""`fpopt compare`."""

from pathlib import Path
from typing import Annotated, Any

from fpopt._cli.options import AsJson, Tolerance, option, plot_option, problem_flags, with_flags
from fpopt._cli.output import (
    decimals_for,
    fixed,
    print_display,
    print_json,
    service_cells,
    service_note,
)
from fpopt._cli.policies import PolicyNames, policy_flags
from fpopt._engines.breakdown import ALL_PARTS
from fpopt._model.problem import Problem
from fpopt._research.catalogue import Catalogue
from fpopt._research.compare import comparison_rows
from fpopt._support.display import Display
from fpopt._support.files import check_output


@with_flags(problem=problem_flags, catalogue=policy_flags)
def compare(
    problem: Problem,
    catalogue: Catalogue,
    policy: PolicyNames = None,
    tolerance: Tolerance = 1e-4,
    out: Annotated[Path | None, option("Save the table as CSV, xlsx, md or tex.", "FILE")] = None,
    plot: Annotated[Path | None, plot_option("each policy's cost by part")] = None,
    as_json: AsJson = False,
) -> None:
    """Each policy's exact expected cost, and its gap to the optimum.

    \b
    fpopt compare --demand "0.8*(10-t)" --horizon 10 --lead-time 0.25 \\
        --holding-cost 0.2 --backorder-cost 20 --setup-cost 10 --unit-cost 1
    """
    if out:
        from fpopt._reports import tables

        check_output(out, *policy or ())
        tables.check_name(out)
    chosen = {name: rule for name, rule in catalogue.choose(policy).items() if rule}
    rows = comparison_rows(problem, chosen, tolerance)
    display = _display(problem, rows, tolerance)
    if out:
        import pandas as pd

        tables.save(pd.DataFrame(rows), out, display)
    if plot:
        import pandas as pd

        from fpopt.plotting import _figures as figures
        from fpopt.plotting import costs

        figures.save(figures.drawn(costs, pd.DataFrame(rows)), plot)
    if as_json:
        print_json(rows)
        return
    print_display(display)
    for note in display.notes[1:]:
        print(note)


def _display(problem: Problem, rows: list[dict[str, Any]], tolerance: float) -> Display:
    decimals = decimals_for(rows[0]["cost"], tolerance)
    parts = [part for part in ALL_PARTS if part in rows[0]]
    if not problem.disposal_cost:
        parts.remove("disposal")
    lines = [
        {"policy": row["policy"], "cost": fixed(row["cost"], decimals)}
        | {"gap %": fixed(row["gap_percent"])}
        | {part: fixed(row[part], decimals) for part in parts}
        | service_cells(row)
        for row in rows
    ]
    notes = [
        "Cost is the exact expected cost, and gap % its excess over the optimum. The columns from "
        f"{parts[0]} to {parts[-1]} add up to the cost. {service_note(rows[0])}",
        *(f"{row['policy']} does not apply: {row['note']}" for row in rows if row["note"]),
    ]
    return Display.of_rows("Each policy's expected cost, and its gap to the optimum", lines, notes)
