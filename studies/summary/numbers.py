"""The single figures that the paper's sentences quote, a function a section."""

from typing import Any

import pandas as pd

import fpopt
from studies.adjustment import FITTED, LEFT_OUT
from studies.assumptions import BASES, percentages
from studies.assumptions import TOLERANCE as LEARNING_TOLERANCE
from studies.backtest import ASSUMED, MOST_A_MONTH
from studies.gaps import TOLERANCE
from studies.options import DOUBT, PROBLEMS, REPAIRED, REVIEWS
from studies.problems import CORNER, DOUBTED, FALLING, PLANNER, WIDE
from studies.study import read
from studies.summary.cells import shown, thousandths
from studies.summary.tables import WORKED_TIME, rule_gaps
from studies.worksheet import Sheet

Numbers = dict[str, Any]


def numbers() -> Numbers:
    exact = (_method, _counterexample, _options, _assumptions)
    heuristics = (_reproduction, _gaps, _tuning, _rule, _worked)
    return {section.__name__.lstrip("_"): section() for section in (*exact, *heuristics, _sales)}


def _written(measured: Numbers, counts: Numbers) -> Numbers:
    figures = {name: shown(value) for name, value in measured.items()}
    return figures | {name: f"{int(value):,}" for name, value in counts.items()}


def _method() -> Numbers:
    convergence = read("convergence")
    solved = convergence.query("method == 'solve'").iloc[0]
    gridded = convergence.query("method == 'gridded'").iloc[-1]
    return _written({}, {"solver_steps": solved.steps, "grid_steps": gridded.steps}) | {
        "optimum": f"{read('checks').reference.iloc[-1]:.2f}",
        "learning_optimum": f"{read('checks-learning').reference.iloc[-1]:.2f}",
        "solver_error": f"{100 * solved.error:.1g}",
        "grid_error": f"{100 * gridded.error:.1g}",
        "gap_tolerance": f"{100 * TOLERANCE:g}",
        "learning_tolerance": f"{100 * LEARNING_TOLERANCE:g}",
        "example": {name: value for name, value in vars(DOUBTED).items() if name[0] != "_"},
    }


def _counterexample() -> Numbers:
    table = read("counterexample")
    return {"orders": table.order.tolist(), "costs": table.cost.map(shown).tolist()}


def _options() -> Numbers:
    """The size of each mean change, to the nearest percent. The text says which way it goes."""
    means = read("options").groupby(["change", "uncertainty"]).percent.mean().abs()
    sizes: Numbers = {
        str(name).lower().replace(" ", "_"): {"known": round(row[0]), "doubt": round(row[DOUBT])}
        for name, row in means.unstack().iterrows()
    }
    design = {"problems": PROBLEMS, "doubt": DOUBT, "reviews": REVIEWS}
    return sizes | design | {"repaired": round(100 * REPAIRED)}


def _reproduction() -> Numbers:
    one, two, three, four = (read(f"table-3-{n}") for n in range(1, 5))
    below, written = one.computed_thm_cost - one.published_thm_cost, read("readings").iloc[0]
    costs, thesis = read("appendices"), read("gaps").query("set == 'table-4-1'")
    falling, constant = (rows for _, rows in costs.groupby(costs.constant_verdict.isna()))
    free, dear = (rows for _, rows in constant.groupby(constant.K > 0))
    by_shape = thesis.pivot(
        index=["horizon", "lead_time", "backorder_cost", "setup_cost"],
        columns="shape",
        values="optimum",
    )
    cheaper = by_shape[["linear", "quadratic"]].lt(by_shape.constant, axis=0)
    measured = {
        "thm_least": below.min(),
        "thm_most": below.max(),
        "spearman": written.spearman,
        "a_ratio": written.a_ratio,
        "a_extra": written.mean_extra_cost_percent,
        "a_extra_worst": written.worst_extra_cost_percent,
        "coefficient_difference": three.difference.abs().max(),
    }
    verdicts = {
        "a_agrees": one.a_verdict,
        "gap_agrees": one.gap_verdict,
        "cost_agrees": one.cost_verdict,
        "scenarios_agree": two.verdict,
        "table_3_4_agrees": four.verdict,
        "free_agree": free.verdict,
        "dear_agree": dear.verdict,
        "falling_agree": falling.verdict,
        "mixed_up_agree": falling.constant_verdict,
    }
    shares = {name: f"{(v != 'differs').sum()} of {len(v)}" for name, v in verdicts.items()}
    shares["falling_cheaper"] = f"{cheaper.sum().sum()} of {cheaper.size}"
    return _written(measured, {"scenarios": len(two)}) | shares


def _gaps() -> Numbers:
    gaps = read("gaps")
    thesis, random = (gaps[gaps.set == name] for name in ("table-4-1", "random"))
    free = thesis.query("shape == 'constant' and setup_cost == 0")
    measured: Numbers = {"h2_tables_free": free.h2_tables.mean()}
    for name in ("h1_text", "h2_tables", "single_buy"):
        by_set = gaps.groupby("set")[name].mean()
        measured |= {f"{name}_best_set": by_set.min(), f"{name}_worst_set": by_set.max()}
    dear = thesis.query("setup_cost > 0")
    counts = {"thesis_cases": len(thesis), "random_cases": len(random), "dear_cases": len(dear)}
    counts["h2_wins"] = (dear.h2_tables < dear.h1_tables).sum()
    baseline = read("baselines").query("policy == 'Stationary'").head(3).mean_gap_percent
    measured |= {"stationary_best_set": baseline.min(), "stationary_worst_set": baseline.max()}
    return _written(measured, counts) | {"wide": vars(WIDE)}


def _tuning() -> Numbers:
    table, power = read("adjustment"), read("power").iloc[0]
    free = table.query("shape == 'constant' and setup_cost == 0 and policy == 'h1_tables'")
    free, others = (free[free.set == name] for name in ("table-4-1", "table-3-2"))
    cases = table.query("set == 'table-4-1' and policy == 'h1_text'")
    scenarios = table.query("set == 'table-3-2' and policy == 'h1_text'")
    left_out = read("tuned").tail(LEFT_OUT)
    measured = {
        "free_mean": free.equation_46.mean(),
        "free_worst": free.equation_46.max(),
        "free_tuned_worst": free.best_a.max(),
        "others_tuned_mean": others.best_a.mean(),
        "others_tuned_worst": others.best_a.max(),
        "cases_no_a": cases.no_a.mean(),
        "cases_best_a": cases.best_a.mean(),
        "r_squared": power.r_squared,
        "refitted": read("refitted").refitted.mean(),
    }
    claim = read("claim").query("service_type == 1 and reorder_offset == 0")
    measured |= claim.groupby("reading").best_a.mean().add_prefix("type_1_").to_dict()
    for way in ("no_a", "equation_46", "best_a"):
        measured |= {way: left_out[way].mean(), f"scenarios_{way}": scenarios[way].mean()}
    counts = {"free_cases": len(free), "other_cases": len(others), "fitted": FITTED}
    return _written(measured, counts | {"interior": power.observations, "left_out": LEFT_OUT})


def _rule() -> Numbers:
    sets = rule_gaps()
    corner = sets.pop("Corner")
    means, others = [gaps.mean() for gaps in sets.values()], pd.concat(sets)
    measured = {
        "best_set": min(means),
        "worst_set": max(means),
        "worst": others.max(),
        "corner_mean": corner.mean(),
        "corner_worst": corner.max(),
        "stops_dead_mean": read("stress").query("shape == 'Demand stops dead'").rule.mean(),
    }
    return _written(measured, {}) | {"moderate": vars(PLANNER), "corner": vars(CORNER)}


def _worked() -> Numbers:
    sheet, optimal = Sheet(FALLING, WORKED_TIME), fpopt.solve(FALLING).policy
    names = ("o", "delta", "expected", "w", "w1", "rho", "z", "g", "g1", "k")
    reorder, up_to = sheet.levels()
    counts = {
        "t": WORKED_TIME,
        "highest": sheet.y[-1],
        "deepest": -sheet.y[0],
        "base": sheet.base,
        "s": reorder,
        "S": up_to,
        "first": Sheet(FALLING, 0).first_instalment(),
        "optimal_s": optimal.reorder_level(WORKED_TIME),
        "optimal_S": optimal.order_up_to(WORKED_TIME),
    }
    return _written({}, counts) | {name: thousandths(getattr(sheet, name)) for name in names}


def _assumptions() -> Numbers:
    table, forecast = percentages(), read("forecast").groupby("multiple").mean()
    cells = table.groupby(["demand_size", "demand_uncertainty"]).plain
    means, most_doubt = cells.mean(), table.query("demand_uncertainty == 1")
    measured = {
        "slight_doubt": means[1, 0.25],
        "doubt": means[1, 1],
        "lumps": means[4, 0],
        "both": means[4, 1],
        "worst": table.plain.max(),
        "uncounted_slight": table.query("demand_uncertainty == 0.25").uncounted.mean(),
        "uncounted": most_doubt.uncounted.mean(),
        "informed": -most_doubt.informed.mean(),
        "single_buy_known": table.query("demand_uncertainty == 0").single_buy.mean(),
        "single_buy": most_doubt.single_buy.mean(),
        "optimal_doubled": forecast.optimal[2],
        "h1_text_doubled": forecast.h1_text[2],
    }
    rounded = {name: f"{value:.{1 if value < 100 else 0}f}" for name, value in measured.items()}
    return rounded | {"bases": len(BASES)}


def _sales() -> Numbers:
    sets = {}
    for name, rows in read("backtest").set_index("method").groupby("set"):
        plan, realised = rows.loc["Plan"], rows.realised_cost
        ratios, savings = realised / rows.predicted_cost, 100 * (1 - plan.realised_cost / realised)
        measured = {
            "ratio": ratios["Plan"],
            "poisson_ratio": ratios["Poisson plan"],
        }
        counts = {key: plan[key] for key in ("parts", "fitted_periods", "horizon", "every")} | {
            "on_poisson": round(savings["Poisson plan"]),
            "on_textbook": round(savings["Textbook rule"]),
        }
        sets[name] = _written(measured, counts)
    waking = read("backtest-waking").set_index("year").mean_units.map("{:.1f}".format).to_dict()
    return sets | {"waking": waking, "assumed": ASSUMED, "most_a_month": MOST_A_MONTH}
