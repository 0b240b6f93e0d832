"""The `fpopt` command. It imports no library until it has taken charge of Ctrl-C."""

import sys
from contextlib import nullcontext

from fpopt._cli.interrupt import ending_on_interrupt


def main(arguments: list[str] | None = None) -> None:
    with ending_on_interrupt() if arguments is None else nullcontext():
        from fpopt._cli.commands import run

        # Left to read the arguments itself, typer on Windows expands 2*t as a pattern of files.
        run(sys.argv[1:] if arguments is None else arguments)
