"""Every example in the README and the docs, run in an empty folder."""

import doctest
import inspect
import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from cases import FALLING

import fpopt
from studies.summary.docs import PAGES, with_tables
from studies.summary.tables import tables

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
# These lines come and go with the cache and the machine's load.
PROGRESS = re.compile(r"^(Compiling for this machine.*|[\w -]+: [\d,]+ of [\d,]+ \(\d+%\))\n", re.M)


def blocks(page):
    """Each block's language, the file that it is saved as, if any, and its text."""
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def has_examples(page):
    return any(language in ("console", "pycon") for language, _, _ in blocks(page))


@pytest.mark.parametrize("page", [*filter(has_examples, PAGES)], ids=lambda page: page.name)
def test_examples_print_what_they_show(page, run, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    names = {}
    for language, file, text in blocks(page):
        if file:
            Path(file).write_text(text, "utf-8")
        elif language == "console":
            command, shown = text.replace("\\\n", "").split("\n", 1)
            outcome = run(*shlex.split(command.removeprefix("$ fpopt")))
            assert outcome.code == (2 if shown.startswith("Error:") else 0), outcome.err
            printed = (outcome.out, PROGRESS.sub("", outcome.err) + outcome.out)
            checker = doctest.OutputChecker()
            assert any(checker.check_output(shown, each, FLAGS) for each in printed), printed[1]
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            runner = doctest.DocTestRunner(verbose=False, optionflags=FLAGS)
            report = []
            assert not runner.run(example, out=report.append, clear_globs=False).failed, report
            names = example.globs


def test_tables_are_the_committed_results():
    current = tables()
    for page in PAGES:
        text = page.read_text("utf-8")
        assert with_tables(text, current) == text, f"{page.name} is stale; run make pdf"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (path or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w-]", "", h.replace(" ", "-")) for h in headings]


def test_the_reference_covers_the_public_interface():
    reference = next(page for page in PAGES if page.name == "reference.md").read_text("utf-8")
    assert [name for name in fpopt.__all__ if not re.search(rf"`{name}\b", reference)] == []


PUBLIC = [getattr(module, name) for module in (fpopt, fpopt.plotting) for name in module.__all__]


@pytest.fixture(scope="module")
def plan():
    sales = pd.DataFrame([[3, 1, 4, 1, 5, 2, 2, 6]], ["seal"], range(1, 9))
    costs = {"lead_time": 1, "unit_cost": 10, "holding_cost": 0.2, "backorder_cost": 20}
    return fpopt.plan(sales, horizon=6, last_order_time=0, **costs)


@pytest.mark.parametrize(
    "function", [*filter(inspect.isfunction, PUBLIC)], ids=lambda each: each.__name__
)
def test_help_gives_the_arguments_the_result_and_an_example(function, plan, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(function)
    described = re.findall(r"\w+", " ".join(re.findall(r"^([\w, ]+): ", text, re.M)))
    assert set(inspect.signature(function).parameters) <= set(described)
    assert "\nReturns " in text
    names = {"fpopt": fpopt, "pd": pd, "problem": FALLING, "plan": plan}
    example = doctest.DocTestParser().get_doctest(text, names, function.__name__, None, 0)
    report = []
    outcome = doctest.DocTestRunner(verbose=False, optionflags=FLAGS).run(
        example, out=report.append
    )
    plt.close("all")
    assert outcome.attempted and not outcome.failed, "".join(report)
