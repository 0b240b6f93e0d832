"""`fpopt app`."""

from pathlib import Path
from typing import Annotated

import typer

import fpopt
from fpopt._cli.options import option
from fpopt._support.errors import whole

_PAGE = Path(__file__).parent.parent / "_app" / "page.py"
_SETTINGS = {
    "server.address": "127.0.0.1",
    "browser.gatherUsageStats": "false",
    "server.showEmailPrompt": "false",
    "server.fileWatcherType": "none",
    "client.toolbarMode": "minimal",
    "client.showErrorDetails": "type",
    "theme.primaryColor": "#0072B2",
    "theme.codeTextColor": "#B34700",
}


def app(
    port: Annotated[int | None, option("[default: the first free from 8501]", "INTEGER")] = None,
    browser: Annotated[bool, typer.Option(help="Whether to open the page.")] = True,
) -> None:
    """A workbench in the browser, for this machine alone. Ctrl-C ends it."""
    try:
        from streamlit.web import cli
    except ImportError:
        raise fpopt.InputError(
            "app needs the extra fpopt[app]; in fpopt's checkout, run pip install '.[app]'"
        ) from None
    from fpopt._reading.cells.sheets import MAX_MEGABYTES

    settings = _SETTINGS | {"server.headless": str(not browser).lower()}
    settings["server.maxUploadSize"] = str(MAX_MEGABYTES)
    if port is not None:
        settings["server.port"] = str(whole("port", port, 1, 65535))
    cli.main(["run", str(_PAGE), *(f"--{name}={value}" for name, value in settings.items())])
