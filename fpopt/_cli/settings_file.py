"""A plan's flags in a TOML file, to run again next month."""

import datetime
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import typer

from fpopt._model.problem import read_fields
from fpopt._support.errors import InputError, shown, suggestion
from fpopt._support.files import write_text
from fpopt._support.records import as_toml

_FILES = ("history", "parts", "installed_base")  # Relative to the settings file
_OF_ONE_RUN = ("settings_file", "save_settings", "out", "report", "plot", "part", "as_json")
_OF_THE_MACHINE = ("n_jobs", "scheduler")


def load_settings(context: typer.Context, path: Path | None) -> Path | None:
    """The file's values become the defaults, so a flag overrides them."""
    if path is None:
        return None
    flags = {flag.name: flag for flag in context.command.params}
    known = [str(name) for name in flags if name not in _OF_ONE_RUN]
    defaults = {}
    for written, value in read_fields(path).items():
        name = written.replace("-", "_")
        if name not in known:
            raise InputError(
                f"{shown(written)} in {path} is not a setting; {suggestion(name, known)}"
            )
        if isinstance(value, dict):  # Such as column = { part = "Item" }
            value = [f"{key}={each}" for key, each in value.items()]
        if isinstance(value, datetime.date):
            value = value.isoformat()[:10]
        if name in _FILES and value != "example":
            value = path.parent / str(value)
        takes_several = getattr(flags[name], "multiple", False)
        defaults[name] = [value] if takes_several and not isinstance(value, list) else value
    context.default_map = defaults
    return path


def save_settings(context: typer.Context, path: Path) -> None:
    usual = {flag.name: flag.default for flag in context.command.params}
    given: Mapping[str, Any] = context.params
    settings = {
        name: _relative(value, path) if name in _FILES else value
        for name, value in given.items()
        if name not in (*_OF_ONE_RUN, *_OF_THE_MACHINE) and value not in (None, (), [], usual[name])
    }
    write_text(path, as_toml(settings))


def _relative(file: Any, settings: Path) -> str:
    if str(file) == "example":
        return "example"
    try:
        return Path(os.path.relpath(file, settings.parent)).as_posix()
    except ValueError:  # On another drive
        return Path(file).resolve().as_posix()
