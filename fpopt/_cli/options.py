"""Flags that several commands share."""

import functools
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

from fpopt._model.problem import OPTIONS, Problem, from_fields, read_fields
from fpopt._support.errors import InputError
from fpopt._support.files import check_output

_Command = Callable[..., None]
_PICTURES = (".png", ".pdf", ".svg")


def option(help: str, metavar: str = "NUMBER", *names: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar)


def _picture(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot is {path}; its name must end in {', '.join(_PICTURES)}")
    check_output(path)
    return path


def plot_option(shows: str) -> Any:
    help = f"Draw {shows}, as PNG, PDF or SVG."
    return typer.Option(help=help, metavar="FILE", callback=_picture)


Number = float | None
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Tolerance = Annotated[float, option("Relative error allowed in the optimum.")]
Seed = Annotated[int, option("The same seed gives the same paths.", "INTEGER")]
Jobs = Annotated[int, option("Cores to use; -1 for all.", "INTEGER", "--n-jobs", "--jobs")]
Scheduler = Annotated[str | None, option("Run on this Dask cluster instead.", "ADDRESS")]


def with_flags(**groups: Callable[..., Any]) -> Callable[[_Command], _Command]:
    """Replace each named parameter of a command by the flags of the function that makes it."""

    def decorate(command: _Command) -> _Command:
        flags = {name: inspect.signature(make).parameters for name, make in groups.items()}

        @functools.wraps(command)
        def run(**given: Any) -> None:
            for name, make in groups.items():
                given[name] = make(**{flag: given.pop(flag) for flag in flags[name]})
            command(**given)

        parameters = [
            flag.replace(kind=flag.KEYWORD_ONLY)
            for name, own in inspect.signature(command).parameters.items()
            for flag in flags.get(name, {name: own}).values()
        ]
        parameters.sort(key=lambda flag: flag.name in OPTIONS)  # Most users need none of these.
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {flag.name: flag.annotation for flag in parameters}
        return run

    return decorate


def field_flags(
    file: Annotated[
        Path | None, typer.Argument(help="A problem file in TOML. Flags override its fields.")
    ] = None,
    demand: Annotated[
        str | None, option('Rate of demand: 4, "0.8*(10-t)" or "P|3,6:10,2".', "RATE")
    ] = None,
    horizon: Annotated[Number, option("H, the time at which service ends.")] = None,
    lead_time: Annotated[Number, option("L, from order to arrival.")] = None,
    holding_cost: Annotated[Number, option("h, per unit in stock per unit of time.")] = None,
    backorder_cost: Annotated[Number, option("b, per unit short per unit of time.")] = None,
    unit_cost: Annotated[Number, option("u, the price of a unit.")] = None,
    setup_cost: Annotated[Number, option("K, per order.  [default: 0]")] = None,
    initial_stock: Annotated[
        Number, option("Net stock at the start; negative is a backlog.  [default: 0]")
    ] = None,
    first_instalment: Annotated[
        bool | None, typer.Option(help="Whether an order can arrive at time 0.  [default: yes]")
    ] = None,
    last_order_time: Annotated[Number, option("The supplier takes no order after this.")] = None,
    late_unit_cost: Annotated[
        str | None, option('The price after time 0: 1.5 or "1+0.2*t".  [default: u]', "PRICE")
    ] = None,
    disposal_cost: Annotated[
        Number, option("Per unit disposed of; negative is salvage.  [default: 0]")
    ] = None,
    demand_size: Annotated[
        str | None,
        option('Units a customer takes: a mean, or "1:0.7 2:0.2 6:0.1".  [default: 1]', "SIZE"),
    ] = None,
    demand_uncertainty: Annotated[
        Number, option("Standard deviation of demand's level, over its mean.  [default: 0]")
    ] = None,
    discount_rate: Annotated[Number, option("Continuous, per unit of time.  [default: 0]")] = None,
    review_period: Annotated[
        Number, option("R: decide only at times 0, R, 2R and so on.  [default: at any time]")
    ] = None,
    min_order: Annotated[Number, option("The smallest order allowed.  [default: 1]")] = None,
    pack_size: Annotated[Number, option("Every order is a multiple of this.  [default: 1]")] = None,
    fallback_cost: Annotated[
        str | None,
        option("Per unit short once nobody waits any more: a number or a formula in t.", "PRICE"),
    ] = None,
    fallback_from: Annotated[
        Number, option("F, the time from which nobody waits.  [default: the last delivery]")
    ] = None,
    early_disposal: Annotated[
        bool | None, typer.Option(help="Whether stock may be given up from F on.  [default: no]")
    ] = None,
    switch_cost: Annotated[
        str | None,
        option(
            "Allow service from stock to end, from F on. Each later unit then costs this: "
            "a number or a formula in t.",
            "PRICE",
        ),
    ] = None,
    repair_share: Annotated[
        Number, option("The chance that a customer is served by repair.  [default: 0]")
    ] = None,
    repair_cost: Annotated[Number, option("Per unit repaired.  [default: 0]")] = None,
) -> dict[str, Any]:
    given = {name: value for name, value in locals().items() if value is not None}
    return (read_fields(given.pop("file")) if file else {}) | given


@functools.wraps(field_flags)
def problem_flags(**flags: Any) -> Problem:
    return from_fields(field_flags(**flags))


class EachFlagOnce(TyperCommand):
    """Left alone, the last of two values would win in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        options = [option for option in self.params if isinstance(option, TyperOption)]
        given = list(_options_given(args, options))
        for flag in given:
            if given.count(flag) > 1 and not flag.multiple:
                raise InputError(f"{flag.opts[0]} is given more than once; give it once")
        return super().parse_args(ctx, args)


def _options_given(words: list[str], options: list[TyperOption]) -> Iterator[TyperOption]:
    """The option that each flag names. A value is no flag, and nor is anything after `--`."""
    by_name = {name: option for option in options for name in option.opts + option.secondary_opts}
    rest = iter(words)
    for word in rest:
        if word == "--":
            return
        name, has_value, _ = word.partition("=")
        if name in by_name:
            yield by_name[name]
            if not (has_value or by_name[name].is_flag):
                next(rest, None)
