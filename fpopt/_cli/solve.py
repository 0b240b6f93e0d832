"""`fpopt solve`."""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

import fpopt
from fpopt._cli.options import (
    AsJson,
    Tolerance,
    option,
    plot_option,
    problem_flags,
    with_flags,
)
from fpopt._cli.output import decimals_for, fixed, print_json
from fpopt._cli.policy_table import print_policy
from fpopt._engines.breakdown import figures_of
from fpopt._research.advice_options import risk_words
from fpopt._support.files import check_output

_OTHER_FORMATS = (".xlsx", ".xls", ".ods", ".json", ".toml", ".tex", ".png", ".pdf", ".svg")
_WIDTH = 100


@with_flags(problem=problem_flags)
def solve(
    context: typer.Context,
    problem: fpopt.Problem,
    tolerance: Tolerance = 1e-4,
    out: Annotated[Path | None, option("Save the policy as CSV.", "FILE", "--out", "--csv")] = None,
    plot: Annotated[
        Path | None, plot_option("the levels, or else the decisions, over time")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """The optimal policy: whenever the position is at or below s, order up to S.

    The position is stock on hand plus stock on order, less backlog. With --demand-uncertainty,
    s and S depend on the number of customers so far. An optimum that has another form, or that
    disposes or switches, is given in words and a short table.
    """
    for target in (out, plot):
        check_output(target, context.params["file"])
    if out and out.suffix.lower() in _OTHER_FORMATS:
        raise fpopt.InputError(f"--out is {out}; a policy is saved as CSV, so end the name in .csv")
    best = fpopt.solve(problem, tolerance)
    is_in_words = isinstance(best.policy, fpopt.DecisionTable)
    if out:
        best.policy.save(out)
    if plot:
        from fpopt.plotting import _figures as figures

        draw = fpopt.plotting.decisions if is_in_words else fpopt.plotting.levels
        figures.save(figures.drawn(draw, problem, {"Optimal": best.policy}), plot)
    if as_json:
        summary = {"cost": best.cost, "error": best.error} | figures_of(best.evaluation, problem)
        print_json(summary | {"policy": best.policy.intervals()})
        return
    cost, evaluation = fixed(best.cost, decimals_for(best.cost, tolerance)), best.evaluation
    print(f"Optimal cost {cost}, with an estimated error of {best.error:.1g}")
    print(f"Expected orders {evaluation.orders:.2f}, fill rate {evaluation.fill_rate:.2%}\n")
    if is_in_words:
        paragraphs = fpopt.advise(problem, best).text.splitlines()
    else:
        paragraphs = risk_words(problem, evaluation)
    for paragraph in paragraphs:
        print(textwrap.fill(paragraph, _WIDTH), end="\n\n")
    print_policy(problem, best.policy)
