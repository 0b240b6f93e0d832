import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from cases import FALLING
from matplotlib.figure import Figure

import fpopt
from fpopt import plotting
from fpopt.plotting import _figures as figures

SMALL = FALLING.replace(demand="0.2*(10-t)")
AWKWARD = r"_from $\bad to $5"


@pytest.fixture
def ax():
    return Figure().subplots()


def swept(gaps, **fields):
    return pd.DataFrame(fields | {"policy": "RuleOfThumb", "gap_percent": gaps})


def line(ax, label):
    (found,) = (each for each in ax.lines if each.get_label().startswith(label))
    return found


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


PLOTS = {
    plotting.levels: lambda: SMALL,
    plotting.costs: lambda: fpopt.compare(SMALL, ["last-time-buy"]),
    plotting.path: lambda: fpopt.replay(SMALL, fpopt.Levels(0, 2), []),
    plotting.tuning: lambda: fpopt.tune(SMALL, method="exact"),
    plotting.gaps: lambda: fpopt.sweep(SMALL, {"setup_cost": [-1, 1, 5]}, ["last-time-buy"]),
}


@pytest.mark.filterwarnings("ignore:a has no effect")
@pytest.mark.parametrize("plot", PLOTS)
def test_pyplot_gets_a_figure_only_without_an_axes(plot, ax):
    plt.switch_backend("agg")
    settings, result = dict(matplotlib.rcParams), PLOTS[plot]()
    assert plot(result, ax=ax) is ax and ax.has_data()
    for wrong in (None, "text", pd.DataFrame(), pd.DataFrame({"policy": ["a"]})):
        with pytest.raises(fpopt.InputError):
            plot(wrong)
    with pytest.raises(fpopt.InputError, match="ax is"):
        plot(result, ax=ax.figure)
    assert plt.get_fignums() == []
    assert plot(result).figure is plt.gcf()
    plt.close()
    assert dict(matplotlib.rcParams) == settings


def test_importing_fpopt_leaves_matplotlib_out():
    code = "import sys, fpopt; fpopt.plotting.gaps; assert 'matplotlib' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_levels_are_the_policys(ax):
    plotting.levels(SMALL, {"Mine": fpopt.Levels(1, lambda t: 6 if t < 4 else 3)}, ax)
    times, heights = line(ax, "Mine: S").get_data()
    assert times == pytest.approx([0, 4, 9.75], abs=1e-3) and list(heights) == [6, 3, 3]
    assert set(line(ax, "Mine: s").get_ydata()) == {1}
    assert [[-0.25, 6]] in [each.get_xydata().tolist() for each in ax.lines]


def test_a_single_order_at_time_0_is_seen(ax):
    problem = SMALL.replace(first_instalment=False)
    (order,) = fpopt.replay(problem, fpopt.LastTimeBuy(), []).orders
    plotting.levels(problem, "last-time-buy", ax)
    assert [list(order)] in [e.get_xydata().tolist() for e in ax.lines if e.get_marker() == "o"]


def test_a_policy_without_levels_is_left_out_or_refused(ax):
    with pytest.warns(UserWarning, match="Myopic .* acts at reviews"):
        plotting.levels(SMALL, ["myopic", "optimal"], ax)
    assert legend(ax) == ["Optimal: S(t)", "Optimal: s(t)", "First instalment"]
    for policies in ("myopic", "teunter-haneveld", [], [3], "optimum"):
        with pytest.raises(fpopt.InputError):
            plotting.levels(SMALL, policies, ax)


def test_a_policy_keeps_its_colour():
    def colours(*names):
        ax = plotting.levels(SMALL, names, Figure().subplots())
        return {each.get_label(): each.get_color() for each in ax.lines}

    together = colours("optimal", "levels:1,4", "rule-of-thumb")
    assert together["Levels(1,4): S(t)"] == colours("levels:1,4")["Levels(1,4): S(t)"]
    gaps = plotting.gaps(swept([1, 2], horizon=[1, 2]), ax=Figure().subplots())
    assert line(gaps, "Rule").get_color() == together["RuleOfThumb: S(t)"]
    assert len({together[label] for label in together if label.endswith("S(t)")}) == 3


def test_users_text_stays_text():
    named = {AWKWARD: fpopt.Levels(1, 4)}
    table = swept([1, 2], demand=[AWKWARD, "4"]).assign(policy=AWKWARD)
    for plot, *given in [
        (plotting.levels, SMALL, named),
        (plotting.costs, fpopt.compare(SMALL, named)),
        (plotting.gaps, table),
    ]:
        ax = plot(*given, ax=Figure().subplots())
        with matplotlib.rc_context({"svg.fonttype": "none"}):
            ax.figure.savefig(file := io.StringIO(), format="svg")
        assert AWKWARD in file.getvalue()
        assert plot is plotting.costs or AWKWARD in legend(ax)[0]


def test_bars_add_up_to_the_cost(ax):
    table = fpopt.compare(SMALL.replace(disposal_cost=-0.5), ["last-time-buy", "teunter-haneveld"])
    plotting.costs(table, ax)
    totals = np.sum([bars.datavalues for bars in ax.containers], axis=0)
    assert totals == pytest.approx(table.cost[:2], rel=1e-3)
    with pytest.raises(fpopt.InputError, match="several cases"):
        plotting.costs(fpopt.sweep(SMALL, {"setup_cost": [1, 2]}, []), ax)


def test_gaps_over_other_fields_are_a_mean_and_a_range(ax):
    table = swept([1, 3, 10, np.nan], setup_cost=[5, 5, 0, 0], lead_time=[1, 2, 1, 2])
    plotting.gaps(table, "setup_cost", ax)
    assert line(ax, "Rule").get_xydata().tolist() == [[0, 10], [5, 2]]
    assert ax.collections[0].get_segments()[1].tolist() == [[5, 1], [5, 3]]
    assert ax.get_title() == "Mean and range over lead_time"
    assert "3 of 4 cases" in legend(ax)[0]
    assert ax.get_xlim()[1] > 5 and ax.get_ylim()[1] > 10
    with pytest.raises(fpopt.InputError, match="did you mean setup_cost"):
        plotting.gaps(table, "setup", ax)


def test_cases_that_differ_in_more_are_not_joined(ax):
    plotting.gaps(swept([1, 3], setup_cost=[0, 5], lead_time=[1, 2]), ax=ax)
    assert line(ax, "Rule").get_linestyle() == "None" and "lead_time" in ax.get_title()


@pytest.mark.parametrize(
    ("values", "names"),
    [
        (["8-t", 4], ["8-t", "4"]),
        ([True, False], ["True", "False"]),
        ([None, 5], ["none", "5"]),
        ([{1: 1}, [2, 3]], ["{1: 1}", "[2, 3]"]),
    ],
)
def test_gaps_against_values_that_are_not_numbers(values, names, ax):
    plotting.gaps(swept([1, 2], field=values), ax=ax)
    assert [label.get_text() for label in ax.get_xticklabels()] == names


def test_threads_draw_the_same_picture():
    def picture(_):
        return figures.rendered(figures.drawn(plotting.levels, SMALL, "levels:1,4"), "svg")

    settings = dict(matplotlib.rcParams)
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(picture, range(3)))) == 1
    assert dict(matplotlib.rcParams) == settings


@pytest.mark.parametrize(
    ("changes", "orders"),
    [({"lead_time": 12}, True), ({"last_order_time": 0}, True), ({"demand": 0}, False)],
)
def test_levels_with_little_to_draw(changes, orders, ax):
    problem = SMALL.replace(**changes)
    plotting.levels(problem, {"a": "optimal", "b": "last-time-buy"}, ax)
    ax.figure.savefig(io.BytesIO())
    dots = [
        xy for line in ax.lines if line.get_marker() == "o" for xy in line.get_xydata().tolist()
    ]
    first = -problem.lead_time
    buy = fpopt.LastTimeBuy().decisions(problem).order_up_to(first)
    assert dots == ([[first, buy]] * 2 if orders else [])
    assert all(ax.get_ylim()[0] < level < ax.get_ylim()[1] for _, level in dots)


def test_each_point_of_a_sweep_is_drawn_where_it_is(ax):
    table = fpopt.sweep(SMALL, {"backorder_cost": [1, 20, 500], "setup_cost": [1, 2]})
    plotting.gaps(table, ax=ax)
    marks = [each for each in ax.lines if not each.get_label().startswith("_")]
    assert len(marks) > 2
    for each in marks:
        assert list(each.get_xdata()) == [1, 20, 500] and each.get_transform() == ax.transData


def test_a_sweep_draws_any_result(ax):
    table = fpopt.sweep(SMALL, {"last_order_time": [0, 1]}, [])
    plotting.sweep(table, "cost", ax=ax)
    assert list(line(ax, "Optimal").get_ydata()) == table.cost.tolist()


def test_a_distribution_holds_every_replication(ax):
    run = fpopt.simulate(SMALL, "rule-of-thumb", 2000)
    (histogram,) = plotting.distribution(run, ax).patches
    assert histogram.get_data().values.sum() == pytest.approx(100)
    assert ax.lines[0].get_xdata()[0] == run.mean
