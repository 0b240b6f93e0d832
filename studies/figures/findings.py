"""Figures of what the studies found."""

import numpy as np
from matplotlib.figure import Figure

import fpopt
from studies.assumptions import UNCERTAINTIES, percentages
from studies.gaps import NAMES, POLICIES
from studies.problems import DOUBTED, FALLING
from studies.study import read

_COLOURS = {"rule": "C2", "h1_text": "C1", "h1_tables": "C3", "h2_text": "C0", "h2_tables": "C5"}


def levels(figure: Figure) -> None:
    figure.set_size_inches(7, 2.7)
    optimal = fpopt.solve(FALLING).policy
    names = ("h1_text", "h1_tables", "rule")
    for axes, name in zip(figure.subplots(1, 3, sharey=True), names, strict=True):
        fpopt.plotting.levels(FALLING, {"Optimal": optimal}, axes)
        fpopt.plotting.levels(FALLING, POLICIES[name], axes)
        axes.get_legend().remove()
        axes.set_title(NAMES[name])
        axes.label_outer()
    figure.axes[0].set_ylim(-6, max(axes.dataLim.ymax for axes in figure.axes) + 2)
    figure.legend(handles=figure.axes[0].lines[:2], loc="outside lower center", ncols=2)


def gaps(figure: Figure) -> None:
    figure.set_size_inches(7, 2.9)
    table = read("gaps")
    panels = {"table-4-1": "The thesis's {} cases", "random": "{:,} synthetic problems"}
    for axes, (name, title) in zip(figure.subplots(1, 2, sharey=True), panels.items(), strict=True):
        rows = table[table.set == name]
        for policy, colour in _COLOURS.items():
            style = "--" if "tables" in policy else "-"
            axes.ecdf(rows[policy].clip(lower=1e-3), color=colour, ls=style, label=NAMES[policy])
        axes.set(xscale="log", xlim=(0.007, 700), title=title.format(len(rows)))
        axes.set_xlabel("Cost above the optimum")
        axes.xaxis.set_major_formatter("{x:g}%")
    figure.axes[0].set_ylabel("Share of problems within it")
    handles = figure.axes[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=5, columnspacing=0.9, fontsize=8)


def convergence(figure: Figure) -> None:
    axes, table = figure.subplots(), read("convergence")
    gridded, solved = (table[table.method == method] for method in ("gridded", "solve"))
    axes.loglog(gridded.steps, gridded.error, "s-", markersize=3, label="Orders on a grid")
    axes.loglog(solved.steps, solved.estimate, "^--", markersize=3, label="Solver's estimate")
    axes.loglog(solved.steps, solved.error, "o-", markersize=3, label="Solver's error")
    axes.set(xlabel="Time steps", ylabel="Relative error")
    figure.legend(loc="outside lower center", ncols=2, columnspacing=1)


def learning(figure: Figure) -> None:
    axes, policy = figure.subplots(), fpopt.solve(DOUBTED).policy
    for t, colour in [(3, "C0"), (6, "C1")]:
        counts = np.arange(int(1.25 * DOUBTED.demand_between(0, t)))
        axes.step(counts, policy.order_up_to(t, counts), colour, where="mid", label=f"t = {t}")
        axes.step(counts, policy.reorder_level(t, counts), colour, where="mid", ls="--")
    axes.set(xlabel="Customers so far, n", ylabel="S (solid), s (dashed)")
    figure.legend(loc="outside lower center", ncols=2)


def assumptions(figure: Figure) -> None:
    figure.set_size_inches(7, 2.6)
    panels = {
        "plain": ("Planned for plain Poisson", "Cost above the optimum, %"),
        "uncounted": ("Not counting customers", "Cost above the optimum, %"),
        "buy": ("Size of a last-time buy", "% of expected demand"),
    }
    means = percentages().groupby(["demand_size", "demand_uncertainty"])[list(panels)].mean()
    for axes, (name, (title, label)) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        for size, marker in zip(means.index.unique("demand_size"), "os^", strict=True):
            axes.plot(means.loc[size, name], marker=marker, markersize=3, label=f"Mean size {size}")
        axes.set(title=title, xlabel="Uncertainty", ylabel=label, xticks=UNCERTAINTIES)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set_ylim(bottom=0)
    figure.axes[1].set_ylim(figure.axes[0].get_ylim())
    figure.legend(handles=figure.axes[0].lines, loc="outside lower center", ncols=3)


def decisions(figure: Figure) -> None:
    """The README's picture: the supplier leaves, and stock can be given up."""
    figure.set_size_inches(7, 2.8)
    leaving = {"last_order_time": 4, "fallback_cost": 8, "switch_cost": "10*exp(-0.25*t)"}
    fpopt.plotting.decisions(FALLING.replace(early_disposal=True, **leaving), ax=figure.subplots())


FIGURES = [decisions, levels, gaps, convergence, learning, assumptions]
