import math

import pytest
from cases import FALLING, STANDARD
from pytest import approx

from fpopt import Constant, Exponential, InputError, Linear, Problem, Steps


@pytest.mark.parametrize(
    ("demand", "total"),
    [
        (4, 40),
        ("C|4", 40),
        (Constant(4), 40),
        ("O|0.2*(40-x)", 70),
        ("6-3*t**2/50", 40),
        (Linear(8, -0.8), 40),
        (Exponential(5, 0.3), 5 / 0.3 * (1 - math.exp(-3))),
        ("P|3,3*x:6,x:10,2*x", 13.5 + 13.5 + 64),
        (Steps([3, 12], [6, 2]), 32),
        ("max(0, 6-t)", 18),
        ("sqrt(t)", 2 / 3 * 10**1.5),
        (lambda t: 6 if t < math.pi else 1, 5 * math.pi + 10),
        (lambda t: math.exp(-t), 1 - math.exp(-10)),
    ],
)
def test_every_form_of_demand(demand, total):
    assert STANDARD.replace(demand=demand).expected_demand == approx(total, rel=1e-10)


@pytest.mark.parametrize(
    ("field", "value", "way_out"),
    [
        ("lead_time", -1, "0 or more"),
        ("horizon", 0, "more than 0"),
        ("holding_cost", math.nan, "finite"),
        ("setup_cost", math.inf, "finite"),
        ("unit_cost", "cheap", "number"),
        ("initial_stock", 1.5, "whole"),
        ("first_instalment", "no", "true or false"),
        ("disposal_cost", -1.5, "salvage"),
        ("lead_tme", 1, "did you mean lead_time"),
        ("demand", "5-t", "negative"),
        ("demand", "1/(t-3.3)^2", "unbounded"),
        ("demand", "1/t", "unbounded"),
        ("demand", "log(t-20)", "undefined"),
        ("demand", "P|3,6:7,2", "before the horizon"),
        ("demand", "9^9^9^9", "too large"),
        ("demand", "1+" * 600 + "1", "shorten"),
        ("demand", "-" * 300 + "1", "too deep"),
        ("demand", "__import__('os').getcwd()", "allowed"),
        ("demand", "t.real", "allowed"),
        ("demand", "epx(-t)", "did you mean exp"),
        ("demand", 1e6, "limit"),
        ("demand", lambda t: None, "number"),
    ],
)
def test_bad_input_names_the_field_and_the_way_out(field, value, way_out):
    with pytest.raises(InputError, match=f"{field}.*{way_out}"):
        STANDARD.replace(**{field: value})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_from_a_windows_editor(encoding, tmp_path):
    text = "# Çay's case\n" + FALLING.to_toml()
    (tmp_path / "p.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert Problem.load(tmp_path / "p.toml") == FALLING


def test_every_field_survives_saving(tmp_path):
    problem = FALLING.replace(
        initial_stock=-2,
        first_instalment=False,
        last_order_time=3,
        late_unit_cost=2,
        disposal_cost=-0.1,
    )
    problem.save(tmp_path / "p.toml")
    assert Problem.load(tmp_path / "p.toml") == problem


@pytest.mark.parametrize("field", ["fallback_cost", "switch_cost"])
def test_an_empty_price_is_not_free(field):
    with pytest.raises(InputError, match=f"{field} is ''"):
        FALLING.replace(**{"fallback_cost": 5, field: ""})
