"""The thesis's data figures, redrawn from its descriptions of them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

import fpopt
from studies.problems import FALLING, STANDARD

_THM = fpopt.TeunterHaneveld()


def _heuristic_1(adjustment: float | None, offset: int = 1) -> fpopt.LookAhead:
    """With K = 0 it orders up to r(t) + offset."""
    return fpopt.LookAhead(adjustment=adjustment, reading="tables", reorder_offset=offset)


def _levels(figure: Figure, problem: fpopt.Problem, label: str, policies: dict[str, Any]) -> None:
    axes: Axes = figure.subplots()
    times = np.linspace(0, problem.horizon - problem.lead_time, 2000, endpoint=False)
    for (name, policy), style in zip(policies.items(), ("-", "--"), strict=False):
        axes.plot(times, policy.decisions(problem).order_up_to(times), style, label=name)
    axes.set(xlabel="Time", ylabel=label, ylim=(-0.2, axes.get_ylim()[1] + 0.7))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(loc="lower left")


def figure_3_2(figure: Figure) -> None:
    policies = {"λ(t) = 0.8 (10 − t)": _heuristic_1(None, 0)}
    _levels(figure, FALLING.replace(setup_cost=0), "Reorder level r(t)", policies)


def figure_3_3(figure: Figure) -> None:
    """Five demands cut the area under the rate into six parts, equal in expectation."""
    axes, times = figure.subplots(), np.linspace(0, FALLING.horizon, 2001)
    shares = FALLING.demand_between(0, times) / FALLING.expected_demand
    cuts = np.interp(np.linspace(0, 1, 7), shares, times)
    for i, (start, end) in enumerate(zip(cuts, cuts[1:], strict=False)):
        ends = np.array([start, end])
        axes.fill_between(ends, FALLING.rate(ends), color="C0", alpha=0.15 + 0.2 * (i % 2), lw=0)
    axes.plot(times, FALLING.rate(times), label="Demand rate")
    axes.plot(
        cuts[1:-1], np.zeros(5), "^", color="C1", clip_on=False, label="Demands, equal areas apart"
    )
    axes.set(xlabel="Time", ylabel="λ(t)", ylim=(0, 10))
    axes.legend()


def figure_3_6(figure: Figure) -> None:
    _levels(figure, STANDARD, "Reorder level r(t)", {"λ = 4": _heuristic_1(None, 0)})


def figure_3_7(figure: Figure) -> None:
    axes, end = figure.subplots(), STANDARD.horizon - STANDARD.lead_time
    times = np.linspace(0, end, 400)
    for a in (0.5, 1, 2, 5, 20):
        axes.plot(times, STANDARD.rate(times) * (1 - (times / end) ** a), label=f"a = {a}")
    axes.set(xlabel="Time", ylabel="Adjusted demand rate")
    figure.legend(loc="outside right upper", handlelength=1)


def figure_3_8(figure: Figure) -> None:
    _levels(figure, STANDARD, "Order-up-to level", {"THM": _THM})


def figure_3_9(figure: Figure) -> None:
    _levels(figure, STANDARD, "Order-up-to level", {"Heuristic 1, no a": _heuristic_1(None)})


def figure_3_10(figure: Figure) -> None:
    policies = {"THM": _THM, "Heuristic 1, a = 4.9": _heuristic_1(4.9)}
    _levels(figure, STANDARD, "Order-up-to level", policies)


def _path(figure: Figure, policy: fpopt.Policy, title: str) -> None:
    figure.set_size_inches(7, 2.6)
    axes, path = figure.subplots(), fpopt.simulate(STANDARD, policy, 2, seed=0).replay()
    axes.step(path.times, path.position, where="post", label="Inventory position")
    axes.step(path.times, path.net_stock, where="post", linewidth=0.9, label="Net stock")
    axes.set(xlabel="Time", ylabel="Units", title=title)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside right upper")


def figure_4_4(figure: Figure) -> None:
    _path(figure, _heuristic_1(4.9), "Heuristic 1 on one path of the standard problem")


def figure_4_5(figure: Figure) -> None:
    _path(figure, _THM, "THM on the same path")


FIGURES = [value for name, value in list(globals().items()) if name.startswith("figure_")]
