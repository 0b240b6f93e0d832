"""`fpopt backtest`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import fpopt
from fpopt._cli.options import (
    AsJson,
    Jobs,
    Scheduler,
    Seed,
    option,
    plot_option,
    with_flags,
)
from fpopt._cli.output import fixed, print_display, print_json, print_table
from fpopt._cli.planning import (
    Budget,
    InstalledBase,
    KeepOneOffs,
    Target,
    opened_history,
    reading_flags,
    setting_flags,
)
from fpopt._support.display import Display
from fpopt._support.errors import counted
from fpopt._support.files import check_output

if TYPE_CHECKING:
    import pandas as pd


@with_flags(settings=setting_flags, reading=reading_flags)
def backtest(
    history: Annotated[
        Path, typer.Argument(help="Past sales as CSV, TSV or a workbook; or the word example.")
    ],
    holdout: Annotated[int, option("The last periods, which are the horizon.", "INTEGER")] = 24,
    every: Annotated[int, option("Periods from one plan to the next.", "INTEGER")] = 3,
    settings: Any = None,
    target_fill_rate: Target = None,
    budget: Budget = None,
    parts: Annotated[Path | None, option("A second file, of per-part values.", "FILE")] = None,
    reading: Any = None,
    out: Annotated[Path | None, option("Save the table as CSV, xlsx, md or tex.", "FILE")] = None,
    plot: Annotated[Path | None, plot_option("realised against predicted cost")] = None,
    installed_base: InstalledBase = None,
    keep_one_offs: KeepOneOffs = False,
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """How plans would have fared on the last periods of a sales history.

    Each plan knows only the sales before it. A part's own horizon, stock and open orders are
    today's, so they are not used; its costs, minimum order and packs are.

    \b
    fpopt backtest example --holdout 12 --holding-rate 0.02 \\
        --backorder-cost 20 --setup-cost 15 --plot calibration.png
    """
    from fpopt._reports import tables

    for target in (out, plot):
        check_output(target, installed_base)
    sales = opened_history(history, parts, reading, out, plot)
    settings |= {"target_fill_rate": target_fill_rate, "budget": budget}
    settings |= {"keep_one_offs": keep_one_offs, "installed_base": installed_base}
    with fpopt.cluster(scheduler):
        table = fpopt.backtest(sales, holdout, every, seed=seed, n_jobs=n_jobs, **settings)
    for reason, count in table.attrs["left_out"].items():
        print(f"Left out {counted(count, 'part')}: {reason}", file=sys.stderr)
    if "backorder_cost" in table.attrs:
        cost = table.attrs["backorder_cost"]
        print(f"The target sets the backorder cost to {cost:,.12g}.", file=sys.stderr)
    title = (
        f"Means a part, for {table.parts[0]:,} of {counted(len(sales.parts), 'part')} over "
        f"the last {counted(holdout, sales.period)}, with a new plan every {every}"
    )
    display = _display(title, table)
    if out:
        tables.save(table, out, display, sheet="backtest")
    if plot:
        from fpopt.plotting import _figures as figures

        figures.save(figures.drawn(fpopt.plotting.calibration, table), plot)
    if as_json:
        print_json(table.to_dict("records"))
    else:
        print(f"{title}\n")
        print_display(display)
        print("", *display.notes[1:], "", "The plan, by kind of part", "", sep="\n")
        print_table(list(map(_kind_cells, table.attrs["kinds"])), left=("kind",))
        print(f"\n{table.attrs['verdict']}")


def _kind_cells(row: dict[str, Any]) -> dict[str, str]:
    return {
        "kind": row["kind"],
        "parts": f"{row['parts']:,}",
        "predicted\ncost": fixed(row["predicted_cost"]),
        "realised\ncost": fixed(row["realised_cost"]),
        "textbook\nrule's cost": fixed(row["textbook_cost"]),
        "predicted\nfill %": fixed(100 * row["predicted_fill_rate"], 1),
        "realised\nfill %": fixed(100 * row["realised_fill_rate"], 1),
        "in the 90%\nrange, %": fixed(100 * row["range_coverage"], 0),
    }


def _display(title: str, table: "pd.DataFrame") -> Display:
    rows = table.to_dict("records")
    lines = [
        {
            "method": row["method"],
            "predicted\ncost": fixed(row["predicted_cost"]),
            "realised\ncost": fixed(row["realised_cost"]),
            "above the plan\n(95% interval)": _difference(row, "cost_difference", 1, 2),
            "predicted\nfill %": fixed(100 * row["predicted_fill_rate"], 1),
            "realised\nfill %": fixed(100 * row["realised_fill_rate"], 1),
            "points above\n(95% interval)": _difference(row, "fill_rate_difference", 100, 1),
        }
        for row in rows
    ]
    lines[0] |= {heading: "" for heading in lines[0] if "interval" in heading}
    notes = [
        "Predicted figures are those of the first plan, and realised ones come from the sales that "
        "followed. Fill % is the share of demand met at once. Differences are from the first row."
    ]
    for row in rows[:2]:
        notes.append(
            f"{row['method']}: the 90% range held the demand of {row['range_coverage']:.0%} of "
            f"the parts, and its mean width was {row['range_width']:,.1f}."
        )
    buy = rows[2]
    notes.append(
        f"{buy['method']}: {buy['predicted_run_out_share']:.1%} of the parts were predicted to run "
        f"out, and {buy['realised_run_out_share']:.1%} did. {buy['predicted_leftover']:,.1f} units "
        f"a part were predicted to be left over, and {buy['realised_leftover']:,.1f} were."
    )
    return Display.of_rows(title, lines, notes, ("method",))


def _difference(row: dict[Any, Any], name: str, scale: int, decimals: int) -> str:
    mean, low, high = (fixed(scale * row[name + end], decimals) for end in ("", "_low", "_high"))
    return mean if low == "-" else f"{mean} ({low} to {high})"
