"""python -m studies [NAME ...]: run the studies, by default all, into studies/results."""

from typing import Annotated

import typer

import fpopt
from studies.catalogue import STUDIES


def main(
    names: Annotated[list[str] | None, typer.Argument(help=", ".join(STUDIES))] = None,
    n_jobs: Annotated[int, typer.Option(help="Cores to use; -1 for all.")] = -1,
    scheduler: Annotated[str | None, typer.Option(help="A Dask cluster's address.")] = None,
) -> None:
    """Run the studies. One that was interrupted goes on from where it stopped."""
    if unknown := set(names or ()) - set(STUDIES):
        raise typer.BadParameter(f"{', '.join(sorted(unknown))}; use {', '.join(STUDIES)}")
    try:
        with fpopt.cluster(scheduler):
            for name in names or STUDIES:
                STUDIES[name].run(n_jobs)
    except fpopt.InputError as error:
        raise typer.BadParameter(str(error)) from None


if __name__ == "__main__":
    typer.run(main)
