"""Everything in `released.toml` still works. Releases add to that file and never take from it."""

import dataclasses
import functools
import inspect
import json
import tomllib
from pathlib import Path

import pytest
import typer
from cases import FALLING, FLAGS, reproduced

import fpopt
from fpopt._cli.commands import _app

RELEASED = tomllib.loads(Path(__file__).with_name("released.toml").read_text("utf-8"))
HISTORY = Path(fpopt.__file__).with_name("synthetic_history.csv")
COSTS = {"horizon": 9, "lead_time": 1, "holding_cost": 1, "backorder_cost": 9, "unit_cost": 5}
FIT = {"H": [5, 9, 20, 31], "a": [1, 3, 9, 30]}
TABLES = {
    "compare": lambda: fpopt.compare(FALLING),
    "policy": lambda: fpopt.LookAhead().decisions(FALLING).to_frame(),
    "curve": lambda: fpopt.tune(FALLING, method="exact").curve,
    "coefficients": lambda: fpopt.fit_power(FIT, 45).coefficients,
    "anova": lambda: fpopt.fit_power(FIT, 45).anova,
    "plan": lambda: fpopt.plan(HISTORY, **COSTS),
}


def test_names():
    assert set(RELEASED["names"].split()) <= set(fpopt.__all__) <= set(dir(fpopt))
    assert all(hasattr(fpopt, name) for name in fpopt.__all__)


@pytest.mark.parametrize(("name", "listed"), RELEASED["calls"].items())
def test_arguments_keep_their_names_places_and_defaults(name, listed):
    target = functools.reduce(getattr, name.split("."), fpopt)
    signature = inspect.signature(target.__init__ if target is fpopt.Problem else target)
    now = {key: value for key, value in signature.parameters.items() if key != "self"}
    before = dict(word.lstrip("*").partition("=")[::2] for word in listed.split() if word != "*")
    positional = [word.partition("=")[0] for word in listed.partition("*")[0].split()]
    assert [key for key in now if now[key].kind != now[key].KEYWORD_ONLY][
        : len(positional)
    ] == positional
    for key, default in before.items():
        assert key in now
        assert default in ("", "...", repr(now[key].default).replace(" ", ""))
    assert all(now[key].default is not inspect.Parameter.empty for key in now.keys() - before)


@pytest.mark.parametrize(("name", "listed"), RELEASED["attributes"].items())
def test_attributes(name, listed):
    kind = getattr(fpopt, name)
    assert set(listed.split()) <= {*dir(kind), *(field.name for field in dataclasses.fields(kind))}


@pytest.mark.parametrize(("name", "listed"), RELEASED["flags"].items())
def test_flags(name, listed):
    options = typer.main.get_command(_app).commands[name].params
    assert set(listed.split()) <= {flag for o in options for flag in o.opts + o.secondary_opts}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("name", "listed"), RELEASED["columns"].items())
def test_columns(name, listed):
    table = TABLES[name]() if name in TABLES else reproduced()[name].table
    assert set(listed.split()) <= set(table.columns)


@pytest.mark.parametrize(("name", "listed"), RELEASED["json"].items())
def test_json_keys(name, listed, run):
    few = ("--replications", 500) if name in ("simulate", "tune") else ()
    printed = json.loads(run(name, *FLAGS, *few, "--json").out)
    assert set(listed.split()) <= set(printed[0] if isinstance(printed, list) else printed)
