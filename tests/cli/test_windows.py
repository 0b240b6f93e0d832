import contextlib
import json
import os
import sys
from types import SimpleNamespace

import pytest
import typer.core
from cases import flags_with

from fpopt import _cli


def test_a_formula_is_no_pattern_of_files(tmp_path, monkeypatch, capsys):
    (tmp_path / "2024-report.txt").touch()  # It matches 2*t.
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(_cli, "ending_on_interrupt", contextlib.nullcontext)
    monkeypatch.setattr(sys, "argv", ["fpopt", "solve", *flags_with("--demand", "2*t"), "--json"])
    with pytest.raises(SystemExit) as stop:
        _cli.main()
    assert stop.value.code == 0
    assert json.loads(capsys.readouterr().out)["cost"] > 100  # 100 units at 1 each
