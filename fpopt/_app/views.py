"""One problem's advice, and its views: the comparison, simulation, tuning and sweep."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd
import streamlit as st

import fpopt
from fpopt._app import display, words
from fpopt._app.form import Setting
from fpopt._engines.breakdown import ALL_PARTS
from fpopt._policies.names import OPTIMAL
from fpopt._reports import spreadsheet
from fpopt._research.cases import read_choices
from fpopt._support.errors import counted
from fpopt._support.notices import collected, warn
from fpopt.plotting import _figures as figures

_MOST_REPLICATIONS = 1_000_000
_MOST_VALUES = 25
_WIDE_GAP = 50  # Percent
_GAPS = {"policy": "Policy", "cost": "Cost", "gap_percent": "Gap %"}
_SERVICE = {"orders": "Orders", "fill_rate": "Fill rate"}
_RISKS = {"run_out_chance": "Run-out chance", "leftover": "Leftover"}


def advice(setting: Setting) -> None:
    advised = _kept(fpopt.advise, setting.problem, _kept(fpopt.solve, setting.problem))
    lead, *details, costs = advised.text.splitlines()
    if lots := st.session_state.get("lots"):
        lead = re.sub(r"(?<=\d) unit(s?)\b", rf" unit\1 of {lots.unit:,} pieces", lead)
        if lots.problem.to_toml() == setting.problem.to_toml():
            lead = f"Order {counted(lots.order, 'piece')} now, as the plan says."
        costs = f"{lots.caveat} {costs}"
    with st.container(border=True, key="advice"):
        st.markdown(f"**{lead}**\n\n{costs}")
        for detail in details:
            st.caption(detail)


def comparison(setting: Setting) -> None:
    problem, others = setting.problem, _rivals(setting)
    best, rows = _kept(fpopt.solve, problem), _kept(fpopt.compare, problem, others)
    parts = [part for part in ALL_PARTS if part in rows]
    if not problem.disposal_cost:
        parts.remove("disposal")
    risks = _RISKS if "run_out_chance" in rows else {}
    # With more columns, the tables are too wide to stand side by side.
    is_wide = risks or "repair" in rows
    left, right = (st.container(), st.container()) if is_wide else display.panels("costs")
    with left:
        display.table(rows, "comparison", _GAPS | _SERVICE | risks)
    with right:
        display.short_table(rows, {name: name.capitalize() for name in ("policy", *parts)})
    st.caption(f"{words.COSTS} The optimal cost has an estimated error of {best.error:.1g}.")
    if risks:
        st.caption(words.RISKS)
    for row in rows[rows.cost.isna()].itertuples():
        st.text(f"{row.policy} does not apply: {row.note}")
    reasons = st.container()
    _describe(rows.policy)

    left, right = display.panels("figures")
    with left:
        # Myopic chooses its own reviews, so it has no rule to draw.
        costed = rows.policy[rows.cost.notna()][1:]
        drawable = {name: others[name] for name in costed if not name.startswith("Myopic")}
        draw = _decisions if isinstance(best.policy, fpopt.DecisionTable) else _levels
        draw(problem, best, drawable)
        display.download("Download optimal-policy.csv", best.policy.to_csv, "optimal-policy.csv")
    with right:
        display.figure(figures.drawn(fpopt.plotting.costs, rows), "costs")
    with reasons:  # Last, because it may solve several other problems.
        _explain(problem, others)


def _levels(problem: fpopt.Problem, best: fpopt.Solution, others: dict[str, Any]) -> None:
    names = [name for name in others if name != "LastTimeBuy"]  # It acts at one moment.
    picture, tables = st.container(), {OPTIMAL: best.policy}
    if name := st.selectbox("Levels beside the optimal ones", names):
        tables[name] = _kept(others[name].decisions, problem)
    with picture:
        display.figure(figures.drawn(fpopt.plotting.levels, problem, tables), "levels")


def _decisions(problem: fpopt.Problem, best: fpopt.Solution, others: dict[str, Any]) -> None:
    picture = st.container()
    name = st.selectbox("Decisions of", [OPTIMAL, *others])
    table = best.policy if name == OPTIMAL else _kept(others[name].decisions, problem)
    with picture:
        display.figure(figures.drawn(fpopt.plotting.decisions, problem, table), "decisions")


def simulation(setting: Setting) -> None:
    problem = setting.problem
    policies = {OPTIMAL: _kept(fpopt.solve, problem).policy} | _rivals(setting)
    first, second, third = st.columns([3, 2, 2])
    name = first.selectbox("Policy", policies, 1)
    replications = second.number_input(
        "Replications", 2, _MOST_REPLICATIONS, 10_000, help=words.REPLICATIONS
    )
    seed = third.number_input("Seed", 0, help=words.SEED)
    st.caption(words.POLICIES[name])
    runs = {
        each: _kept(fpopt.simulate, problem, policies[each], replications, seed)
        for each in (OPTIMAL, name)
    }
    rows = pd.DataFrame(
        (each, run.mean, *run.interval, excess.mean, excess.half_width, run.evaluation.fill_rate)
        for each, run in runs.items()
        for excess in [run.minus(runs[OPTIMAL])]
    )
    columns = {"policy": "Policy", "mean": "Mean cost", "lower": "95% from", "upper": "to"}
    columns |= {"excess": "Above optimal", "excess_half_width": "±", "fill_rate": "Fill rate"}
    display.table(rows.set_axis(list(columns), axis=1), "simulation", columns)

    left, right = display.panels("replications")
    with left:
        display.figure(figures.drawn(fpopt.plotting.distribution, runs), "histogram")
    with right:
        st.markdown(f"**Every replication of {name}**")
        columns = {"replication": "Replication", "cost": "Cost", "demand": "Demand"} | _SERVICE
        display.long_table(runs[name].to_frame(), "replications", columns)
    _one_replication(name, runs[name])


def _one_replication(name: str, run: fpopt.Simulation) -> None:
    about = "Its number in the table of replications, from 0. Example: `7`."
    number = st.number_input("Replication", 0, len(run.costs) - 1, help=about, width=200)
    path, title = run.replay(number), f"{name}, replication {number:,}"
    left, right = display.panels("path")
    with left:
        display.figure(figures.drawn(fpopt.plotting.path, path, title=title), "path")
        settled = f" Backlog bought at the end: {path.settled:,}." if path.settled else ""
        st.text(f"Cost {path.cost:,.2f}.{settled}")
        orders = pd.DataFrame(path.orders, columns=["time", "quantity"])
        display.download("Download orders.csv", spreadsheet.csv_text(orders), "orders.csv")
    with right:
        st.markdown(f"**Replication {number:,}, event by event**")
        log = path.to_frame()
        display.long_table(log, "events", {c: c.replace("_", " ").capitalize() for c in log})


def tuning(setting: Setting) -> None:
    policies = {name: p for name, p in _rivals(setting).items() if hasattr(p, "adjustment")}
    st.caption("The adjustment a sets how soon a heuristic's reorder level falls toward the end.")
    with st.container(horizontal=True):
        name = st.selectbox("Policy", policies, width=220)
        about = "`exact` has no noise. `simulation` tries each a on the same random paths."
        method = st.selectbox("Method", ("exact", "simulation"), help=about, width=160)
        sample: dict[str, Any] = {"disabled": method == "exact", "width": 160}
        replications = st.number_input(
            "Replications", 2, _MOST_REPLICATIONS, 20_000, help=words.REPLICATIONS, **sample
        )
        seed = st.number_input("Seed", 0, help=words.SEED, **sample)
    st.caption(words.POLICIES[name])
    best = _kept(fpopt.tune, setting.problem, policies[name], replications, seed, method=method)
    interval = f" ± {best.half_width:.2g}" if best.half_width else ""
    results = {}
    if best.has_effect:
        low, high = (f"{a:.3g}" for a in best.good_range)
        results["Best a"] = f"{best.adjustment:.3g}"
        results["As good"] = "No other" if low == high else f"{low} to {high}"
    results["Its cost" if best.has_effect else "Cost at every a"] = f"{best.cost:,.2f}{interval}"
    results["Optimal cost"] = f"{_kept(fpopt.solve, setting.problem).cost:,.2f}"
    with st.container(horizontal=True, gap="medium"):
        for label, value in results.items():
            st.metric(label, value, width="content")
    left, right = display.panels("tuning")
    with left:
        display.figure(figures.drawn(fpopt.plotting.tuning, best), "tuning")
    with right:
        excess = {"excess": "Above the best"} if best.has_effect else {}
        display.table(best.curve, "curve", {"adjustment": "a", "cost": "Cost"} | excess, 3)


def sweep(setting: Setting) -> None:
    problem, others, fields = setting.problem, _rivals(setting), list(words.FIELDS)
    first, second = st.columns(2)
    field = first.selectbox(
        "Field to vary", fields, fields.index("setup_cost"), lambda name: words.FIELDS[name].label
    )
    about = f"Up to {_MOST_VALUES}, with commas or semicolons between. {words.FIELDS[field].help}"
    typed = second.text_input("Values", _trial_values(problem, field), help=about)
    values = read_choices([f"{field}={typed}"], "the sweep")[field]
    if len(values) > _MOST_VALUES:
        raise fpopt.InputError(
            f"the sweep has {len(values):,} values; for over {_MOST_VALUES}, use fpopt sweep"
        )
    rows = _kept(fpopt.sweep, problem, {field: values}, others)
    left, right = display.panels("sweep")
    with right:
        display.long_table(rows, "sweep", {field: "Value"} | _GAPS)
    failed = rows[rows.cost.isna()]
    for note, same in failed.groupby("note", sort=False):
        subject = "A case fails" if OPTIMAL in set(same.policy) else "Left out"
        st.text(f"{subject}: {note}")
    with left:
        if len(failed) < len(rows):
            display.figure(figures.drawn(fpopt.plotting.gaps, rows, field), "gaps")
    wide = sorted({row // (len(others) + 1) for row in rows.index[rows.gap_percent > _WIDE_GAP]})
    if wide:
        label = f"A value with a gap above {_WIDE_GAP}%"
        case = st.selectbox(label, wide, format_func=lambda case: str(values[case]), width=300)
        _explain(problem.replace(**{field: values[case]}), others)
    _describe([OPTIMAL, *others])


VIEWS = {"Compare": comparison, "Simulate": simulation, "Tune": tuning, "Sweep": sweep}
_KEPT_RESULTS = 24


def _rivals(setting: Setting) -> dict[str, Any]:
    return {name: p for name, p in setting.catalogue.choose(None).items() if name != OPTIMAL}


def _describe(names: Iterable[str]) -> None:
    with st.expander("What each policy is"):
        st.markdown("\n".join(f"- **{name}.** {words.POLICIES[name]}" for name in names))


def _explain(problem: fpopt.Problem, policies: dict[str, Any]) -> None:
    if reasons := _kept(_reasons, problem, policies):
        lines = [f"- **{name}.** {reason}" for name, reason in reasons.items()]
        st.markdown("\n".join([f"Why a gap is above {_WIDE_GAP}%:", *lines]))


def _reasons(problem: fpopt.Problem, policies: dict[str, Any]) -> dict[str, str]:
    """Apart, because a table cannot be compared with an earlier call's."""
    rows = _kept(fpopt.compare, problem, policies)
    return fpopt.explain_gaps(problem, policies, _WIDE_GAP, comparison=rows)


def _trial_values(problem: fpopt.Problem, field: str) -> str:
    value = getattr(problem, field)
    shares = {"horizon": (0.5, 0.75, 1), "demand_size": (1, 1.5, 2)}.get(field, (0.5, 1, 2))
    if field in ("demand_uncertainty", "repair_share"):  # A larger one is slow, or above 1.
        shares = (0, 0.5, 1)
    if isinstance(value, float) and value:
        return ", ".join(f"{share * value:g}" for share in shares)
    return words.FIELDS[field].trials


def _kept(function: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
    """Every click runs the page again, so recent results are kept, with their warnings."""
    call, kept = (function, arguments, named), st.session_state.setdefault("kept", [])
    found = next((outcome for earlier, outcome in kept if earlier == call), None)
    if found is None:
        with st.spinner("Computing"), collected() as warnings:
            found = function(*arguments, **named), warnings
    kept[:] = [(call, found), *(each for each in kept if each[0] != call)][:_KEPT_RESULTS]
    for warning in found[1]:
        warn(warning)
    return found[0]
