import errno
import os
from pathlib import Path

import pytest
from cases import FLAGS

import fpopt

PLAN = ["plan", "example", "--horizon", 6, "--lead-time", 1, "--holding-rate", 0.02]
PLAN += ["--backorder-cost", 20, "--n-jobs", 1]
OUTPUTS = {
    "solve --out": (["solve", *FLAGS, "--out"], ".csv"),
    "plan --out": ([*PLAN, "--out"], ".xlsx"),
    "plan --plot": ([*PLAN, "--plot"], ".svg"),
} | {
    f"{name} --plot": ([name, *FLAGS, "--plot"], ".png")
    for name in ("solve", "compare", "simulate", "tune")
}


@pytest.fixture
def no_work(monkeypatch):
    def work(*_, **__):
        pytest.fail("the work began before the path was checked")

    for name in ("solve", "simulate", "tune", "read_history", "reproduce"):
        monkeypatch.setattr(fpopt, name, work)
    monkeypatch.setattr("fpopt._cli.compare.comparison_rows", work)


def refusal(outcome):
    assert (outcome.code, outcome.out, len(outcome.err.splitlines())) == (2, "", 1)
    return outcome.err


@pytest.mark.parametrize("output", OUTPUTS)
def test_paths_are_checked_before_the_work(run, no_work, output):
    command, suffix = OUTPUTS[output]
    Path("file").touch()
    Path(f"locked{suffix}").touch(0o444)
    Path(f"loop{suffix}").symlink_to(f"loop{suffix}")
    Path(f"folder{suffix}").mkdir()
    for stem, reason in {
        "x" * 300: "too long",
        "file/a": "is a file",
        "a\0": "null byte",
        "loop": "form a loop",
        "locked": "read-only",
        "folder": "is a folder",
    }.items():
        assert reason in refusal(run(*command, stem + suffix))
    assert " in .csv" in refusal(run(*command, "a.json")).replace(".png", ".csv")


def test_a_folder_that_takes_no_files_is_refused_before_the_work(run, no_work, monkeypatch):
    def refuse(*_, **__):  # A folder's mode would not stop root.
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "touch", refuse)
    assert "takes no new files" in refusal(run("solve", *FLAGS, "--out", "a.csv"))
    assert "takes no new files" in refusal(run("reproduce", "--out", "tables"))


def test_reproduce_checks_its_folder_and_files_before_the_work(run, no_work):
    Path("table-3-2.tex").touch(0o444)
    Path("loop").symlink_to("loop")
    for path, reason in {".": "read-only", "table-3-2.tex": "is a file", "loop": "a loop"}.items():
        assert reason in refusal(run("reproduce", "--out", path))


def test_a_plan_goes_into_a_pipe_as_csv(run):
    Path("sales.csv").write_text("part,2024-01,2024-02,2024-03,2024-04\nA,3,2,2,1\n")
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        assert run("plan", "sales.csv", *PLAN[2:], "--unit-cost", 1, "--out", "pipe").code == 0
        assert reader.read().startswith("part,")


@pytest.mark.parametrize("bad", [("--replications", 0), ("--seed", -1), ("--n-jobs", 0)])
def test_a_refused_command_leaves_no_folder_of_its_own(bad, run):
    Path("mine").mkdir()
    for out in ("mine", "mine/new/deeper"):
        assert run("reproduce", "3-1", "--out", out, *bad).code == 2
        assert list(Path().rglob("*")) == [Path("mine")]
