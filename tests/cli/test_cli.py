import json
from pathlib import Path

import pytest
from cases import FALLING, FLAGS, flags_with
from pytest import approx

import fpopt


def test_compare_as_json_is_the_dataframe(run):
    rows, table = json.loads(run("compare", *FLAGS, "--json").out), fpopt.compare(FALLING)
    assert list(rows[0]) == list(table.columns)
    assert [row["cost"] for row in rows] == [None if c != c else c for c in table["cost"]]


def test_flags_override_a_file(run):
    FALLING.save("p.toml")
    result = json.loads(run("solve", "p.toml", "--setup-cost", 0, "--json").out)
    assert result["cost"] == approx(48.0805, rel=1e-4)


def test_a_saved_policy_can_be_compared(run):
    run("solve", *FLAGS, "--out", "best.csv")
    rows = json.loads(run("compare", *FLAGS, "--policy", "best.csv", "--json").out)
    assert rows[1]["cost"] == approx(rows[0]["cost"], rel=1e-12)


def test_simulate_pairs_policies(run):
    policies = ("--policy", "optimal", "--policy", "levels:1,21", "--policy", "myopic:tables")
    best, levels, myopic = json.loads(run("simulate", *FLAGS, *policies, "--json").out)
    assert levels["mean"] == fpopt.simulate(FALLING, fpopt.Levels(1, 21)).mean
    assert myopic["difference"] == approx(myopic["mean"] - best["mean"])


@pytest.mark.parametrize("command", ["compare", "solve", "simulate"])
@pytest.mark.parametrize("changes", [(), ("--demand", 0), ("--lead-time", 12)])
def test_tables_and_plots(run, command, changes):
    outcome = run(command, *flags_with(*changes), "--plot", "figure.png")
    assert (outcome.code, "Optimal" in outcome.out) == (0, True)
    assert Path("figure.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", *flags_with("--lead-time", -1)], "lead_time is -1; it must be 0 or more"),
        (["solve", *flags_with("--horizon", "nan")], "horizon is nan"),
        (["solve", *FLAGS, "--horizon", 9], "--horizon is given more than once"),
        (["simulate", *FLAGS, "--jobs", 1, "--n-jobs=2"], "--n-jobs is given more than once"),
        (["solve", *FLAGS, "--first-instalment", "--no-first-instalment"], "more than once"),
        (["solve", "--horizon=9", *FLAGS], "--horizon is given more than once"),
        (["simulate", *FLAGS, "--policy", "--horizon"], "'--horizon'"),
        (["solve", *FLAGS, "--", "--horizon"], "cannot read --horizon"),
        (["solve", "--demand", 4], "missing: horizon"),
        (["solve", "absent.toml"], "cannot read absent.toml"),
        (["solve", *FLAGS, "--out", "no/such/p.csv"], "folder does not exist"),
        (["solve", *FLAGS, "--plot", "p.doc"], ".png"),
        (["compare", *FLAGS, "--policy", "lookahed"], "did you mean look-ahead"),
        (["compare", *FLAGS, "--adjustment", 0], "adjustment is 0"),
        (["simulate", *FLAGS, "--replications", 1], "replications is 1"),
        (["simulate", *FLAGS, "--policy", "thm"], "not constant"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, arguments, message):
    outcome = run(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err.splitlines()[-1]


def test_an_output_never_replaces_the_input(run):
    FALLING.save("p.toml")
    assert run("solve", "p.toml", "--out", "p.toml").code == 2
    assert fpopt.Problem.load("p.toml") == FALLING


@pytest.mark.parametrize(
    "command", ["", "compare", "solve", "simulate", "tune", "reproduce", "verify", "plan", "app"]
)
def test_help(run, command):
    outcome = run(*command.split(), "--help")
    assert (outcome.code, outcome.out.startswith(f"Usage: fpopt {command}")) == (0, True)


def test_help_describes_the_argument_and_shows_plain_defaults(run):
    text = " ".join(run("solve", "--help").out.split())
    assert "A problem file in TOML" in text
    assert " [default: 0.0001]" in text
