import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cases import reproduced
from pytest import approx

from fpopt import LookAhead, evaluate
from fpopt._reports.reproduction import as_page
from fpopt._research.reproduce import table_names
from fpopt._research.thesis.verdicts import gap_noise, problem_of, verdict


@pytest.fixture(scope="module")
def results():
    return reproduced()


def test_the_rule_on_both_sides_of_each_boundary():
    verdicts = [verdict(difference, 2, noise=1) for difference in (0.004, -0.006, 0.99, -1.01)]
    assert verdicts == ["matches", "within noise", "within noise", "differs"]


@pytest.mark.parametrize("name", ["table-3-4", "appendix-2", "appendix-5"])
def test_what_matches_to_every_printed_digit(results, name):
    assert set(results[name].table.verdict) == {"matches"}


def test_table_3_3_from_the_printed_table(results):
    table = results["table-3-3"].table
    assert table.computed_coefficient.round(3).tolist() == [-3.844, 1.711, 0.324, 1.671, -1.433]
    assert set(table.verdict) == {"differs"}


def test_thm_costs_are_the_optima(results):
    optima = [95.3538, 51.4727, 46.0698, 47.5373, 54.1291]
    assert results["table-3-1"].table.computed_thm_cost.tolist() == approx(optima, rel=1e-5)


def test_chapter_3_is_read_as_written_and_chapter_4_is_not(results):
    for name in ("table-3-1", "table-3-2", "table-3-4", "appendix-1", "scatter"):
        assert set(results[name].table.reading) == {"text, Type 1, offset 1"}
    assert set(results["appendix-6"].table.reading) == {"tables"}
    row = results["table-3-1"].table.set_index("variation").loc["b=5"]
    rule = LookAhead(adjustment=0.8, service_type=1, reorder_offset=1)
    assert row.cost_at_published_a == approx(evaluate(problem_of({"b": 5}), rule).cost)


def test_table_3_2_as_written(results):
    table = results["table-3-2"].table
    assert (table.verdict != "differs").sum() == approx(12, abs=1)
    assert table.extra_cost_percent.agg(["mean", "max"]).tolist() == approx([1.4, 4.1], abs=0.15)


def test_each_quantity_has_its_own_verdict(results):
    row = results["table-3-1"].table.set_index("variation").loc["L=0.5"]
    assert (row.a_verdict, row.cost_verdict, row.verdict) == ("within noise", "differs", "differs")
    page = as_page({"table-3-1": results["table-3-1"]}, "", with_notes=False)
    assert re.search(r"L=0.5 +5.5 +\S+ ~ +50.548 +51.473 ~ +50.852 +\S+ x", page)


def test_the_noise_of_a_gap_is_the_spread_of_gaps_on_100_paths():
    baseline = np.random.default_rng(0).gamma(50, size=(2000, 100))
    costs = 1.5 * baseline + np.random.default_rng(1).normal(0, 3, baseline.shape)
    gaps = 100 * costs.mean(axis=1) / baseline.mean(axis=1)
    assert gap_noise(costs.ravel(), baseline.ravel()) == approx(1.984 * gaps.std(), rel=0.05)


def test_no_reading_explains_everything(results):
    table = results["readings"].table.set_index(
        ["reading", "service_type", "reorder_offset", "rate"]
    )
    assert table.index.is_unique
    assert table.index[0] == ("text", 1, 1, 4)
    assert table.agree_3_1.iloc[0] == 3
    chapter_4 = table.loc["tables", 2, 0, 4]
    assert (chapter_4.spearman, chapter_4.a_ratio) == approx((0.92, 4.4), rel=0.03)
    assert results["readings"].summary.startswith("No reading explains everything")


def test_the_second_block_of_appendix_1_is_one_more_unit(results):
    table = results["appendix-1"].table.dropna(subset="a")
    assert ((table.percent_verdict == "differs") == (table.block == 2)).all()
    assert ((table.one_more_unit_verdict == "differs") == (table.block == 1)).all()


def test_the_best_lead_on_appendix_6_fails_its_controls(results):
    table = results["leads"].table.query("appendix == 6").set_index("reading")
    rows = results["appendix-6"].table.query("K == 10")
    assert table.inside["tables"] == (rows.verdict != "differs").sum()
    assert table.controls_inside[table.inside.idxmax()] < table.controls_inside["tables"]


def test_the_page_is_short_and_ends_with_a_summary_of_each_table(results):
    default = {name: results[name] for name in table_names(())}
    lines = as_page(default, "", with_notes=False).splitlines()
    assert len(lines) <= 110
    labels = [line[:9].strip() for line in lines[lines.index("Summary") + 1 :] if line[0] != " "]
    assert labels == ["Table 3-1", "Table 3-2", "Table 3-3", "Table 3-4", "Readings"]
    assert max(map(len, as_page(results, "", with_notes=True).splitlines())) <= 100


def test_constant_demand_without_setup_cost_is_within_noise(results):
    table = pd.concat([results[name].table for name in ("appendix-6", "appendix-9")])
    assert table.verdict[table.K == 0].tolist() == ["within noise"] * 16


def test_falling_demand_fits_only_when_run_on_the_constant_rate(results):
    table = pd.concat([results[name].table for name in ("appendix-7", "appendix-8")])
    assert (table.verdict != "differs").sum() == 1
    assert (table.constant_verdict != "differs").sum() == approx(22, abs=2)


def test_every_table_has_a_reading_and_a_verdict(results):
    assert all({"reading", "verdict"} <= set(result.table) for result in results.values())


def test_the_command_writes_each_form(run):
    assert "Table 4-8" in run("reproduce", "4-8", "appendix-5", "--out", "new/tables").out
    assert pd.read_csv("new/tables/table-4-8.csv").published.tolist() == [48.763, 49.332, 53.569]
    assert r"r\_squared" in Path("new/tables/appendix-5.tex").read_text()
    assert "| 48.763 |" in Path("new/tables/report.md").read_text(encoding="utf-8")
    assert run("reproduce", "9-9").code == 2


def test_an_interrupted_write_leaves_the_old_file(run, monkeypatch):
    Path("table-4-8.csv").write_text("old")

    def interrupted(path, *_, **__):
        path.write_bytes(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "write_text", interrupted)
    assert run("reproduce", "4-8", "--out", ".").code != 0
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [
        ("table-4-8.csv", "old")
    ]


def test_tables_are_found_by_their_short_names_and_show_in_a_notebook(results):
    assert results["3-1"] is results["table-3-1"] and "3-2" in results
    with pytest.raises(KeyError):
        results["9-9"]
    page = results._repr_html_()
    assert page.count("<table>") == len(results) and "THM cost" in page and "94.027" in page


def test_a_percentage_between_costs_that_agree_is_allowed_their_noise(results):
    table = results["appendix-9"].table.query("K == 0")
    assert "differs" not in {*table.verdict, *table.percent_verdict}
