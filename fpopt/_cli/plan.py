"""`fpopt plan`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

import fpopt
from fpopt._cli.options import AsJson, Jobs, Scheduler, option, plot_option, with_flags
from fpopt._cli.output import fixed, print_display, print_json
from fpopt._cli.planning import (
    Budget,
    InstalledBase,
    KeepOneOffs,
    Target,
    Text,
    opened_history,
    reading_flags,
    setting_flags,
)
from fpopt._cli.settings_file import load_settings
from fpopt._cli.settings_file import save_settings as write_settings
from fpopt._planning.cases import Model
from fpopt._planning.part_plan import part_plan
from fpopt._support.display import Display
from fpopt._support.errors import counted, shown, suggestion
from fpopt._support.files import check_output

if TYPE_CHECKING:
    import pandas as pd

_FAULTS_LISTED = 50
_SHORT_CATALOGUE, _ORDERS_LISTED = 40, 20
_SHORT_BUY, _BUYS_LISTED = 15, 10


@with_flags(settings=setting_flags, reading=reading_flags)
def plan(
    context: typer.Context,
    history: Annotated[
        Path, typer.Argument(help="Past sales as CSV, TSV or a workbook; or the word example.")
    ],
    settings: dict[str, Any],
    target_fill_rate: Target = None,
    budget: Budget = None,
    parts: Annotated[Path | None, option("A second file, of per-part values.", "FILE")] = None,
    installed_base: InstalledBase = None,
    reading: Any = None,
    out: Annotated[Path | None, option("Save the plan as CSV, xlsx, md or tex.", "FILE")] = None,
    report: Annotated[
        Path | None, option("Write a last-time buy's report as HTML.", "FILE")
    ] = None,
    plot: Annotated[Path | None, plot_option("one part's policy, or its last-time buy")] = None,
    part: Annotated[Text, option("The part to draw.  [default: the first]", "NAME")] = None,
    model: Annotated[
        str,
        option(
            "pooled learns from all parts, with lumps and doubt; poisson fits each alone.",
            "pooled|poisson",
        ),
    ] = "pooled",
    keep_one_offs: KeepOneOffs = False,
    settings_file: Annotated[
        Path | None,
        typer.Option(
            "--settings",
            help="Take settings from this TOML file. Flags override them.",
            metavar="FILE",
            callback=load_settings,
            is_eager=True,
        ),
    ] = None,
    save_settings: Annotated[Path | None, option("Write this run's settings.", "FILE")] = None,
    n_jobs: Jobs = -1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """What to order today for every part in a sales history.

    Times and rates are in the history's period. A part's own columns override the flags.

    \b
    fpopt plan example --horizon 24 --lead-time 2 --holding-rate 0.02 \\
        --backorder-cost 20 --setup-cost 15 --out plan.csv
    """
    from fpopt._reports import plan as summary

    if out and out.suffix.lower() == ".html" and not report:
        out, report = None, out
    for target in (out, plot, report):
        check_output(target, installed_base, settings_file)
    check_output(save_settings, installed_base)
    sales = opened_history(history, parts, reading, out, plot, report, save_settings)
    if report:
        _check_report(report, {*settings, *sales.fields})
    if part is not None and part not in sales.sales.index:
        names = [*sales.sales.index[: 10 if len(sales.sales) > 10_000 else None]]
        raise fpopt.InputError(f"--part is {shown(part)}; {suggestion(part, names)[:200]}")
    settings = settings | {"target_fill_rate": target_fill_rate, "budget": budget}
    settings |= {"keep_one_offs": keep_one_offs, "installed_base": installed_base}
    with fpopt.cluster(scheduler):
        table = fpopt.plan(sales, model=cast(Model, model), n_jobs=n_jobs, **settings)
    _report_faults(table)
    if out:
        summary.save(table, out, _display(table, len(table)))
    if report:
        fpopt.save_report(table, report)
    if save_settings:
        write_settings(context, save_settings)
    if as_json:
        print(*summary.assumptions(table), sep="\n", file=sys.stderr)
        print_json(table.astype(object).where(table.notna(), None).to_dict("records"))
    else:
        _print_plan(table, out)
    if plot:
        _draw(sales, table, part, plot)


def _check_report(path: Path, known: set[str]) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise fpopt.InputError(f"--report is {path}; its name must end in .html")
    if not known & {"last_order_time", "fallback_cost"}:
        raise fpopt.InputError(
            "a report is of a last-time buy; set --last-order-time, "
            "to 0 if today's order is the last"
        )


def _report_faults(table: "pd.DataFrame") -> None:
    failed = table[table.expected_cost.isna()]
    lines = [f"{shown(row.part)} {row.notes}" for row in failed.head(_FAULTS_LISTED).itertuples()]
    if len(failed) == len(table):
        raise fpopt.InputError(f"no part could be planned. {lines[0]}")
    if len(failed) > len(lines):
        lines.append(f"{len(failed) - len(lines):,} more parts are not planned; see the notes")
    for line in lines:
        print(f"Warning: {line}", file=sys.stderr)


def _print_plan(table: "pd.DataFrame", out: Path | None) -> None:
    from fpopt._reports import last_time_buy
    from fpopt._reports import plan as summary

    total, is_buy = summary.totals(table), last_time_buy.is_last_time_buy(table)
    print(f"{summary.headline(table)}.")
    if is_buy:
        print(*last_time_buy.findings(table), sep="\n")
    count = len(table)
    if is_long := count > (_SHORT_BUY if is_buy else _SHORT_CATALOGUE):
        count = _BUYS_LISTED if is_buy else min(total.parts_to_order, _ORDERS_LISTED)
    if count:
        print()
        print_display(_display(table, count, with_notes=not is_long))
        print()
    if is_long:
        listed = f"These are the largest {count} of the orders. " if count else ""
        rest = f"{out} has every part." if out else "--out plan.xlsx or --json gives every part."
        print(listed + rest)
    singly = (
        "" if is_buy else f", against {total.last_time_buy_cost:,.2f} with single last-time buys"
    )
    print(
        f"Planned {total.planned:,} of {counted(len(table), 'part')}{f' in {out}' if out else ''}. "
        f"Expected fill rate {fixed(100 * total.fill_rate, 1) + '%' if total.demand else '-'}."
        f"\nExpected cost {total.cost:,.2f}{singly}."
    )
    print(*summary.assumptions(table), sep="\n")
    if lumpy := table.notes.str.contains("overdispersed").sum():
        print(f"Parts that vary more than Poisson allows, whose stock will be too low: {lumpy:,}.")


def _display(table: "pd.DataFrame", count: int, with_notes: bool = True) -> Display:
    """The largest orders. A last-time buy may leave its notes out, to keep the screen short."""
    from fpopt._reports import last_time_buy
    from fpopt._reports import plan as summary

    if last_time_buy.is_last_time_buy(table):
        return last_time_buy.orders(
            last_time_buy.largest_first(table).head(count), with_notes=with_notes
        )
    note = (
        "Demand is that expected until the horizon. Order up to S whenever the stock on hand and "
        "on order is at or below s. Cost and fill % are those expected of that policy. The single "
        "buy is the best order if there is to be no other."
    )
    rows = [_cells(row) for row in summary.largest_first(table).head(count).itertuples()]
    return Display.of_rows("What to order today", rows, [note], ("part", "notes"))


def _cells(row: Any) -> dict[str, str]:
    figures = {
        "order now": str(row.order_now),
        "value": fixed(row.order_value),
        "demand": fixed(row.expected_demand, 1),
        "90% range": f"{row.demand_low} to {row.demand_high}",
        "s": str(row.reorder_level),
        "S": str(row.order_up_to),
        "cost": fixed(row.expected_cost),
        "fill %": fixed(100 * row.fill_rate, 1),
        "single buy": str(row.last_time_buy),
        "its cost": fixed(row.last_time_buy_cost),
    }
    known = {name: "-" if "<NA>" in text else text for name, text in figures.items()}
    return {"part": row.part} | known | {"notes": row.notes}


def _draw(history: fpopt.History, table: "pd.DataFrame", name: Text, path: Path) -> None:
    from fpopt.plotting import _figures as figures

    chosen = table.size_table.notna() & (table.part == name if name else True)
    if not chosen.any():
        raise fpopt.InputError(f"--part is {shown(name)}, which has no plan to draw")
    index = int(chosen.argmax())
    if "final_order" in table:
        figures.save(figures.last_time_buy(table.iloc[[index]]), path)
    else:
        figures.save(figures.part_plan(part_plan(history, table, index)), path)
