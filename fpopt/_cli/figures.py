"""`fpopt figures`."""

from pathlib import Path
from typing import Annotated

from fpopt._cli.options import AsJson, Jobs, option
from fpopt._cli.output import print_json
from fpopt._support.errors import one_of
from fpopt._support.files import check_folder, make_folder
from fpopt._support.parallel import check_jobs


def figures(
    out: Annotated[Path, option("Write the figures here.", "DIR")] = Path("figures"),
    kind: Annotated[str, option("The files' format.", "pdf|png|svg", "--format")] = "pdf",
    n_jobs: Jobs = -1,
    as_json: AsJson = False,
) -> None:
    """The thesis's data figures, and the exact gaps on its Table 4-1.

    Figures 3.2, 3.3, 3.6 to 3.10, 4.4 and 4.5 are computed anew, each into a file named for it.
    """
    one_of("--format", kind.lower(), ("pdf", "png", "svg"))
    check_jobs(n_jobs)
    from fpopt.plotting._figures import save
    from fpopt.plotting._thesis import thesis_figures

    drawings = thesis_figures(n_jobs)
    files = {name: out / f"{name}.{kind.lower()}" for name in drawings}
    check_folder(out, files.values())
    for name, draw in drawings.items():
        figure = draw()
        make_folder(out)  # Only once there is something to put in it
        save(figure, files[name])
        if not as_json:
            print(files[name], flush=True)
    if as_json:
        print_json({name: str(file) for name, file in files.items()})
