"""Every format keeps the table, and pdflatex sets each LaTeX file within an A4 page."""

import math
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from cases import FALLING, FLAGS, reproduced

import fpopt
from fpopt._reports import tables
from fpopt._reports.columns import columns_of
from fpopt._reports.glyphs import is_printable
from fpopt._reports.reproduction import write_report
from fpopt._support.display import Display

PAGE = r"""\documentclass[a4paper]{article}
\usepackage{booktabs}
\setlength{\textwidth}{160mm}\setlength{\oddsidemargin}{-0.4mm}
\setlength{\textheight}{247mm}\setlength{\topmargin}{-0.4mm}
\setlength{\headheight}{0pt}\setlength{\headsep}{0pt}
"""
TEXTS = [
    *("[1] a", "*b", r"\input{x} 50% & #1_a^b ~ $5", "<b>|c|</b>", "a--b ''c'' !`", "=1+1"),
    *("Çay ğıİş Øß e\u0301 ệ", "λ ≤ 2 µm Ωμέγα", "two\nlines\ttab", "W" * 300),
]


def assert_they_fit(folder):
    if not shutil.which("pdflatex"):
        if os.environ.get("FPOPT_NEEDS_LATEX"):
            pytest.fail("no pdflatex on the PATH")
        pytest.skip("the LaTeX was not compiled: there is no pdflatex on the PATH")
    inputs = "".join(rf"\input{{{path.name}}}\clearpage" for path in sorted(folder.glob("*.tex")))
    (folder / "all.ltx").write_text(rf"{PAGE}\begin{{document}}{inputs}\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.ltx"]
    code = subprocess.run(command, cwd=folder, capture_output=True).returncode
    log = (folder / "all.log").read_text("latin-1")
    assert code == 0 and "Output written" in log, log[-1500:]
    assert not re.findall("Overfull.*|Missing character.*|.*Warning.*", log)


def saved(table, path):
    table = pd.DataFrame(table)
    tables.save(table, path, Display("A title", columns_of(table), ["A note"]))
    return path.read_text("utf-8")


def sweep_like(cases):
    fields = pd.DataFrame(
        {
            "demand": [4, fpopt.Linear(8, -0.8), "+".join(["6*exp(-0.2*t)"] * 12), math.sqrt],
            "demand_size": [1, 2.5, {1: 0.7, 6: 0.3}, "1:0.5 2:0.5"],
            "discount_rate": [0, 0.0005, 0.0125, 0.1],
            "first_instalment": [True, False, True, True],
            "last_order_time": [None, 1, 2, math.inf],
        }
    )
    many = fields.merge(pd.DataFrame({"setup_cost": range(cases // 4)}), how="cross")
    return many.merge(fpopt.compare(FALLING), how="cross")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_thesis_tables_fit(tmp_path):
    write_report(reproduced(), "", tmp_path)
    assert len(list(tmp_path.glob("*.tex"))) >= 22
    for number in range(1, 5):
        text = (tmp_path / f"table-3-{number}.tex").read_text()
        assert text.count("toprule") == 1 and f"Table 3-{number}." in text and "thesis" in text
    assert_they_fit(tmp_path)


def test_comparisons_plans_and_sweeps_fit(run, tmp_path):
    plan = ("--horizon=24", "--lead-time=2", "--holding-rate=0.02", "--backorder-cost=20")
    assert run("compare", *FLAGS, "--out", "compare.tex").code == 0
    assert run("plan", "example", *plan, "--out", "plan.tex").code == 0
    varied = ("--vary=lead_time=0,0.5", "--vary=setup_cost=0,1,2,5,10", "--jobs=1")
    printed = run("sweep", *FLAGS, *varied, "--out=grid.tex").out
    text = Path("grid.tex").read_text()
    assert re.findall(r"\d+\.\d\d\b", text.split("midrule")[1]) == re.findall(
        r"\d+\.\d\d\b", printed
    )
    assert text.count("toprule") == Path("compare.tex").read_text().count("toprule") == 1
    Path("float.tex").write_text(r"\begin{table}\input{grid.tex}\caption{Mine}\end{table}")
    saved(sweep_like(24), tmp_path / "sweep.tex")
    assert_they_fit(tmp_path)


def test_any_shape_fits_and_keeps_every_number(tmp_path):
    numbers = np.arange(100_000, 100_000 + 130 * 40).reshape(130, 40)
    text = saved(pd.DataFrame(numbers).add_prefix("a_long_name_"), tmp_path / "big.tex")
    assert set(re.findall(r"\d{6}", text)) == set(map(str, numbers.flat))
    saved({"part": ["a"] * 30, "story": "word " * 40}, tmp_path / "tall.tex")
    saved({"x": [1e300, -1e-300, math.nan, -math.inf], "y": None}, tmp_path / "extreme.tex")
    saved({"policy": [], "cost": []}, tmp_path / "empty.tex")
    saved(dict.fromkeys(TEXTS, TEXTS), tmp_path / "texts.tex")
    assert_they_fit(tmp_path)


def test_every_printable_character_compiles(tmp_path):
    signs = "".join(filter(is_printable, map(chr, range(33, 0x2300))))
    saved({"a": re.findall(".{1,20}", signs)}, tmp_path / "signs.tex")
    assert_they_fit(tmp_path)


def test_text_that_the_fonts_lack_is_spelt_out_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="lack 'Ж中'"):
        text = saved({"part": ["Ж", "中", "<a|b>"]}, tmp_path / "t.tex")
    assert "U+0416" in text and "U+4E2D" in text and "$<$a$|$b$>$" in text
    assert_they_fit(tmp_path)


def test_markdown_has_symbols_sensible_digits_and_no_markup_of_the_users(tmp_path):
    table = {
        "lead_time": [0.0125, 2],
        "policy": ["a|b *c*", "<i>\n_d_e"],
        "gap_percent": [-1e-9 / 3, 100 / 3],
        "p": [1e-7 / 3, 2 / 3],
        "fill_rate": [2 / 3, math.nan],
    }
    assert saved(table, tmp_path / "t.md").splitlines() == [
        "| L | Policy | Gap (%) | p | Fill rate (%) |",
        "| ---: | --- | ---: | ---: | ---: |",
        r"| 0.0125 | a\|b \*c\* | 0.00 | 3.3e-08 | 66.67 |",
        r"| 2.0000 | \<i\> \_d_e | 33.33 | 0.667 | – |",
    ]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_a_spreadsheet_holds_any_field(suffix, tmp_path):
    table, path = sweep_like(4), tmp_path / f"t.{suffix}"
    tables.save(table, path, Display("", []))
    separator = "\t" if suffix == "tsv" else ","
    read = pd.read_excel(path) if suffix == "xlsx" else pd.read_csv(path, sep=separator)
    assert list(read) == list(table)
    np.testing.assert_allclose(read.cost, table.cost, rtol=1e-9)
    assert "1:0.7 6:0.3" in set(read.demand_size)
    assert read.first_instalment.equals(table.first_instalment)


def test_a_workbook_holds_no_formula(tmp_path):
    tables.save(pd.DataFrame({"=A1": TEXTS}), tmp_path / "t.xlsx", Display("", []))
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx").active["A"]
    assert [(c.value, c.data_type) for c in cells] == [(text, "s") for text in ["=A1", *TEXTS]]


def test_compare_refuses_a_bad_name_and_its_own_input(run):
    assert "must end in" in run("compare", *FLAGS, "--out", "gaps.doc").err
    run("solve", *FLAGS, "--out", "mine.csv")
    assert "is an input" in run("compare", *FLAGS, "--policy=mine.csv", "--out=mine.csv").err
