"""What a notebook, `help` and an editor show."""

import dataclasses
import inspect
import pydoc
from xml.etree import ElementTree

import pandas as pd
import pytest
from cases import FALLING

import fpopt

FIT = {"H": [5, 9, 20, 31], "a": [1, 3, 9, 30]}
MARKUP = "<b>a & b</b>"
RULE = fpopt.Levels(2, 9)


def rows(result):
    page = ElementTree.fromstring(result._repr_html_())
    return [[cell.text for cell in row] for row in page.iter("tr")]


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: FALLING, ["demand", "0.8*(10-t)"]),
        (lambda: FALLING.replace(demand=lambda t: 4.0), ["demand", "<lambda>"]),
        (lambda: fpopt.solve(FALLING.replace(demand=0)), ["fill_rate", "100.00%"]),
        (lambda: fpopt.solve(FALLING).policy, ["start", "end", "reorder_level", "order_up_to"]),
        (lambda: fpopt.evaluate(FALLING.replace(demand=0), RULE), ["purchase", "9.0000"]),
        (lambda: fpopt.simulate(FALLING.replace(demand=0), RULE, 10), ["orders", "1"]),
        (lambda: fpopt.replay(FALLING, RULE, [1.0]), ["ordered", "9"]),
        (lambda: fpopt.lot_sizes(FALLING.replace(setup_cost=1e6)), ["0", "40"]),
        (
            lambda: fpopt.Tuning(2.345678, 50, 0.5, (1, 4), False, True, None, None),
            ["adjustment", "2.35"],
        ),
        (lambda: fpopt.fit_power(FIT, 45), ["term", "coefficient ± standard error"]),
        (
            lambda: fpopt.read_history(pd.DataFrame({"part": ["a"], "2020-01": 1, "2020-02": 2})),
            ["periods", "2"],
        ),
        (
            lambda: fpopt.verify(FALLING.replace(demand=0.2)),
            ["check", "value", "reference", "verdict"],
        ),
    ],
)
def test_each_result_is_a_short_table(make, expected):
    shown = rows(make())
    assert expected in shown and len(shown) <= 21


@pytest.mark.parametrize(
    ("mean", "error", "expected"),
    [
        (97.123456, 0.0312, "97.123 ± 0.031"),
        (123456.7, 2345, "123500 ± 2300"),
        (5.55555, 0.0999, "5.56 ± 0.10"),
        (-0.0001, 0.5, "0.00 ± 0.50"),
        (97.123456, 0, "97.1235"),
    ],
)
def test_digits_match_the_error(mean, error, expected):
    assert rows(fpopt.Estimate(mean, error)) == [["mean", expected]]


def test_text_stays_text():
    result = fpopt.Reproduction(MARKUP, pd.DataFrame({MARKUP: [MARKUP] * 50}), [MARKUP])
    assert "<b>" not in result._repr_html_()
    assert rows(result).count([MARKUP]) == 1 + 50


def test_help_shows_the_fields_and_a_misspelt_one_is_explained():
    names = [field.name for field in dataclasses.fields(fpopt.Problem)]
    assert list(inspect.signature(fpopt.Problem).parameters) == names
    assert "**fields" not in pydoc.render_doc(fpopt.Problem)
    with pytest.raises(fpopt.InputError, match="did you mean lead_time"):
        fpopt.Problem(leadtime=1)
