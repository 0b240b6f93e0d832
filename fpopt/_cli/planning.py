"""The flags that the commands on a sales history share."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import fpopt
from fpopt._cli.options import Number, option
from fpopt._planning.settings import checked_settings
from fpopt._support.errors import shown
from fpopt._support.files import check_output

_EXAMPLE = Path(fpopt.__file__).parent / "synthetic_history.csv"
Text = str | None
Target = Annotated[Text, option("In place of a backorder cost: 0.95 or 95%.")]
Budget = Annotated[Number, option("The most to spend on all last-time buys.")]
InstalledBase = Annotated[
    Path | None, option("A table of date, units and optionally part, for demand to follow.", "FILE")
]
KeepOneOffs = Annotated[
    bool, typer.Option("--keep-one-offs", help="Count a single bulk order as demand that recurs.")
]


def opened_history(
    path: Path, parts: Path | None, reading: dict[str, Any], out: Path | None, *others: Path | None
) -> fpopt.History:
    """Check the outputs first, then read the history and say what was understood."""
    from fpopt._reports import tables

    path = _example_or(path)
    for target in (out, *others):
        check_output(target, path, parts)
    if out:
        tables.check_name(out)
    history = fpopt.read_history(path, parts, **reading)
    print(*history.notes, sep="\n", file=sys.stderr)
    return history


def _example_or(path: Path) -> Path:
    """The word `example` names the packaged history, unless a file has that name."""
    return _EXAMPLE if str(path) == "example" and not path.is_file() else path


def setting_flags(
    horizon: Annotated[Text, option("Periods of service left, or a date: 2032-12.", "WHEN")] = None,
    lead_time: Annotated[Number, option("Periods from order to arrival.")] = None,
    unit_cost: Annotated[Number, option("The price of a unit.")] = None,
    holding_cost: Annotated[Number, option("Per unit in stock per period.")] = None,
    holding_rate: Annotated[
        Text, option("Holding cost a period, as a share of the price: 0.02 or 2%.")
    ] = None,
    backorder_cost: Annotated[Number, option("Per unit short per period.")] = None,
    setup_cost: Annotated[Number, option("Per order.  [default: 0]")] = None,
    initial_stock: Annotated[Number, option("Net stock today.  [default: 0]")] = None,
    last_order_time: Annotated[
        Text, option("Periods until the last possible order, or a date.", "WHEN")
    ] = None,
    late_unit_cost: Annotated[Text, option("The price after today: 18 or 150%.", "PRICE")] = None,
    disposal_cost: Annotated[Text, option("Per unit left; negative is salvage.", "PRICE")] = None,
    discount_rate: Annotated[Number, option("Continuous, per period.  [default: 0]")] = None,
    min_order: Annotated[Number, option("The least that the supplier sells.")] = None,
    pack_size: Annotated[Number, option("Orders come in multiples of this.")] = None,
    max_run_out_chance: Annotated[
        Text, option("Raise each last order until its chance of running out is at most this: 5%.")
    ] = None,
    forecast: Annotated[Number, option("Your own forecast, in units a period.")] = None,
    total_forecast: Annotated[Number, option("Your own forecast, in units to the horizon.")] = None,
    forecast_error: Annotated[Text, option("The doubt about the level of demand: 30%.")] = None,
    fallback_cost: Annotated[
        Text,
        option("Per unit short once the supplier has gone: 40, or 300% of the price.", "PRICE"),
    ] = None,
    review_period: Annotated[Number, option("Decide only every so many periods.")] = None,
    early_disposal: Annotated[
        bool | None, typer.Option(help="Whether stock may be given up after the last delivery.")
    ] = None,
    switch_cost: Annotated[
        Text, option("Allow service from stock to end. Each later unit costs this.", "PRICE")
    ] = None,
    repair_share: Annotated[Text, option("The share of customers served by repair: 30%.")] = None,
    repair_cost: Annotated[Text, option("Per unit repaired.", "PRICE")] = None,
) -> dict[str, Any]:
    return checked_settings(locals())


def reading_flags(
    column: Annotated[
        list[str] | None, option('What a column holds, as unit_cost="Net buy".', "FIELD=HEADER")
    ] = None,
    where: Annotated[
        list[str] | None, option("Keep these lines, as Type=Sale; repeat for more.", "HEADER=VALUE")
    ] = None,
    unit: Annotated[
        list[str] | None, option("A column's unit, as lead_time=days or on_order=12.", "FIELD=UNIT")
    ] = None,
    period: Annotated[Text, option("day, week, month, quarter or year.", "UNIT")] = None,
    end: Annotated[Text, option("The history's last period.", "DATE")] = None,
    fiscal_start: Annotated[int | None, option("The fiscal year's first month.", "1-12")] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 01/02/2021.")
    ] = None,
    blank: Annotated[Text, option("What a blank quantity means.", "zero|missing")] = None,
    negative: Annotated[Text, option("What negative quantities are.", "returns|sales")] = None,
    repeats: Annotated[Text, option("What to do with identical lines.", "keep|drop")] = None,
    decimal: Annotated[Text, option("The decimal mark.", "point|comma")] = None,
    encoding: Annotated[Text, option("A text file's encoding, such as cp1250.", "NAME")] = None,
    sheet: Annotated[Text, option("The workbook's sheet with the history.", "NAME")] = None,
) -> dict[str, Any]:
    given = dict(locals())
    kept: dict[str, list[str]] = {}
    for header, value in _pairs("where", given.pop("where"), "Type=Sale"):
        same = next((name for name in kept if name.casefold() == header.casefold()), header)
        kept.setdefault(same, []).append(value)
    for flag, example in (("column", 'unit_cost="Net buy"'), ("unit", "lead_time=days")):
        pairs = _pairs(flag, given.pop(flag), example)
        given[f"{flag}s"] = {field.replace("-", "_"): value for field, value in pairs}
    return given | {"where": kept}


def _pairs(flag: str, texts: list[str] | None, example: str) -> list[tuple[str, str]]:
    pairs = [text.partition("=") for text in texts or ()]
    if odd := [name for name, equals, _ in pairs if not equals]:
        raise fpopt.InputError(f"--{flag} is {shown(odd[0])}; write it as {example}")
    return [(name.strip(), value) for name, _, value in pairs]
