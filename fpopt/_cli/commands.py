"""The subcommands of `fpopt`, and how bad input ends them."""

import io
import sys
from typing import Annotated

import typer

import fpopt
from fpopt._cli import (
    app,
    backtest,
    benchmark,
    compare,
    figures,
    plan,
    reproduce,
    simulate,
    solve,
    sweep,
    tune,
    verify,
)
from fpopt._cli.options import EachFlagOnce
from fpopt._cli.progress import reporting
from fpopt._support.errors import shown

# Plain help and errors: rich's boxes would wrap a message in the middle of a name.
_app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in (
    compare.compare,
    sweep.sweep,
    solve.solve,
    simulate.simulate,
    tune.tune,
    benchmark.benchmark,
    reproduce.reproduce,
    figures.figures,
    verify.verify,
    plan.plan,
    backtest.backtest,
    app.app,
):
    _app.command(cls=EachFlagOnce)(_command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fpopt {fpopt.__version__}")
        raise typer.Exit


@_app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    """When to order spare parts in a product's final phase, and how much.

    Results go to standard output and progress to standard error. Bad input exits with 2.
    """


def _check_arguments(arguments: list[str]) -> None:
    for argument in arguments:
        if "\0" in argument:
            raise fpopt.InputError(f"{shown(argument)} holds a null byte; remove it")


def run(arguments: list[str]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A narrow code page must not lose a result.
    try:
        with reporting():
            _check_arguments(arguments)
            _app(arguments, prog_name="fpopt")
    except fpopt.InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
