"""The results as tables of text."""

import pandas as pd

from studies.adjustment import LEFT_OUT
from studies.assumptions import percentages
from studies.gaps import PARTS, POLICIES
from studies.options import DOUBT
from studies.problems import FALLING
from studies.study import read
from studies.summary.backtest import backtest_tables
from studies.summary.cells import Cells, cells, shown, tenths, thousandths
from studies.worksheet import Sheet

_SETS = {"table-4-1": "Cases", "table-3-2": "Scenarios", "random": "Wide"}
WORKED_TIME = 2
_SPREAD = {"mean": "Mean", "median": "Median", "max": "Worst"}


def _spread(name: str) -> pd.DataFrame:
    gaps = read("gaps").query(f"set == '{name}'")[[*POLICIES, "single_buy"]]
    return gaps.agg(list(_SPREAD)).rename(index=_SPREAD).T


def _gaps() -> Cells:
    sets = [_spread(name).add_prefix(f"{title}: ") for name, title in _SETS.items()]
    return cells(pd.concat(sets, axis=1), "Gap, %")


def tables() -> dict[str, Cells]:
    gaps = read("gaps")
    thesis = gaps[gaps.set == "table-4-1"]
    parts = {
        part.capitalize(): {n: thesis[f"{n}_{part}"].mean() for n in POLICIES} for part in PARTS
    }
    ways = {"no_a": "No a", "equation_46": "Power law", "best_a": "Best a"}
    tuned = read("adjustment").groupby(["set", "policy"], sort=False)[list(ways)].mean()
    sets = tuned.index.unique("set")
    tuned = [tuned.loc[s].rename(columns=ways).add_prefix(f"{_SETS[s]}: ") for s in sets]
    left_out = read("tuned").tail(LEFT_OUT).assign(Refitted=read("refitted").refitted.to_numpy())
    left_out = left_out.rename(columns=ways)[["No a", "Power law", "Refitted", "Best a"]]
    forecast = read("forecast").drop(columns="case").groupby("multiple").mean().T
    three = read("table-3-1").set_index("variation")
    three_columns = {"published_thm_cost": "THM, published", "computed_thm_cost": "THM, exact"}
    three_columns |= {"published_a": "a, published", "computed_a": "a, computed"}
    three_columns |= {"published_gap": "Gap %, published", "gap_at_published_a": "Gap %, exact"}
    return (
        {
            "gaps": _gaps(),
            "parts": cells(pd.DataFrame(parts), "Excess, % of the optimum"),
            "adjustment": cells(pd.concat(tuned, axis=1), "Mean gap, %"),
            "refit": cells(left_out.agg(list(_SPREAD)).rename(index=_SPREAD), "Gap, %"),
            "forecast": cells(forecast.rename(columns="× {:g}".format), "Mean gap, %"),
            "table-3-1": cells(
                three[list(three_columns)].rename(columns=three_columns),
                "Variation",
                "{:.2f}".format,
            ),
            "assumptions": _assumptions(),
            "learning": _learning(),
            "readings": _readings(),
            "claim": _claim(),
            "options": _options(),
            "baselines": cells(_by_testbed("baselines"), "Mean (worst) gap, %", str),
            "open-questions": cells(_by_testbed("open-questions").T, "Mean (worst) gap, %", str),
            "timings": _timings(),
            "checks": _checks(),
            "rule": _rule_by_set(),
        }
        | _worked()
        | backtest_tables()
    )


def _assumptions() -> Cells:
    groups = percentages().groupby(["demand_size", "demand_uncertainty"])
    plain = {"Poisson optimum": groups.plain.mean(), "Poisson optimum, worst": groups.plain.max()}
    table = pd.DataFrame(plain).join(groups[list(POLICIES)].mean()).T
    table.columns = [f"Size {size}: {uncertainty:g}" for size, uncertainty in table.columns]
    return cells(table, "Gap, %", tenths)


def _learning() -> Cells:
    groups = percentages().groupby("demand_uncertainty")
    rows = {
        "Not counting, mean gap": groups.uncounted.mean(),
        "Not counting, worst gap": groups.uncounted.max(),
        "Told the level, mean saving": -groups.informed.mean(),
        "Told the level, greatest saving": -groups.informed.min(),
        "Last-time buy, mean gap": groups.single_buy.mean(),
        "Last-time buy, mean units per 100 expected": groups.buy.mean(),
    }
    table = pd.DataFrame(rows).T.rename(columns="Uncertainty: {:g}".format)
    return cells(table, "%", tenths)


def rule_gaps() -> dict[str, pd.Series]:
    gaps = read("gaps")
    sets = {title: gaps[gaps.set == name].rule for name, title in _SETS.items()}
    names = {"holdout": "Moderate", "stress": "Stress", "combined": "Combined", "corner": "Corner"}
    return sets | {title: read(name).rule for name, title in names.items()}


def _rule_by_set() -> Cells:
    rows = [["Set", "Problems", "Gap, %: Mean", "Gap, %: 95th percentile", "Gap, %: Worst"]]
    for name, gaps in rule_gaps().items():
        figures = gaps.mean(), gaps.quantile(0.95), gaps.max()
        rows.append([name, f"{len(gaps):,}", *map(shown, figures)])
    return rows


def _worked() -> dict[str, Cells]:
    sheet = Sheet(FALLING, WORKED_TIME)
    (reorder, up_to), rows = sheet.levels(), sheet.rows()
    stocked = [sheet.base, up_to - 1, up_to, up_to + 1]
    tails = rows.loc[
        [reorder, reorder + 1, *stocked], ["G", "P", "P1", "O", "A", "waiting", "saved"]
    ]
    return {
        "worked-tails": cells(tails, "y", thousandths),
        "worked-lots": cells(rows.loc[stocked, "tau":"C"].drop(columns="F"), "y", thousandths),
    }


def _claim() -> Cells:
    means = read("claim").groupby(["reading", "service_type", "reorder_offset"]).best_a.mean()
    table = means.unstack("reading").rename(columns="{} reading".format)
    table.index = pd.Index([f"Type {kind}, offset {offset}" for kind, offset in table.index])
    return cells(table.rename(columns=str.capitalize), "Mean gap, %")


def _options() -> Cells:
    percents = read("options").groupby(["uncertainty", "change"], sort=False).percent
    table = percents.agg(["mean", "min", "max"]).set_axis(["Mean", "Least", "Most"], axis=1)
    levels = {0: "Known level", DOUBT: "Uncertain level"}
    blocks = [table.loc[c].add_prefix(f"{title}: ") for c, title in levels.items()]
    return cells(pd.concat(blocks, axis=1), "Change in cost, %", tenths)


def _by_testbed(study: str) -> pd.DataFrame:
    """A row a test bed, and a column a policy."""
    table = read(study)
    means, worst = (table[f"{each}_gap_percent"].map(shown) for each in ("mean", "worst"))
    table = table.assign(cell=means + " (" + worst + ")")
    wide = table.pivot(index="testbed", columns="policy", values="cell")
    return wide.loc[table.testbed.unique(), table.policy.unique()]


def _timings() -> Cells:
    def error(value: float) -> str:
        if pd.isna(value):
            return "–"
        return "under 1e−6" if abs(value) < 1e-6 else f"{abs(value):.0e}".replace("e-0", "e−")

    rows = [["Task", "Peer", "Peer: Time, ms", "Peer: Error", "fpopt: Time, ms", "fpopt: Error"]]
    for row in read("timings").to_dict("records"):
        theirs = shown(1000 * row["peer_seconds"]), error(row["peer_error"])
        ours = shown(1000 * row["seconds"]), error(row["error"])
        rows.append([row["task"], row["peer"], *theirs, *ours])
    return rows


def _readings() -> Cells:
    table = read("readings").set_index("reading")
    counts = {"service_type": "Type", "reorder_offset": "Offset", "rate": "Rate"}
    counts |= {"agree_3_1": "3-1, of 5", "agree_3_2": "3-2, of 20"}
    figures = {"a_ratio": "Ratio", "spearman": "Spearman"}
    figures |= {
        "mean_extra_cost_percent": "Extra %: Mean",
        "worst_extra_cost_percent": "Extra %: Worst",
    }
    columns = {head: table[name].map(str) for name, head in counts.items()}
    columns |= {head: table[name].map(shown) for name, head in figures.items()}
    return cells(pd.DataFrame(columns), "Reading", str)


def _checks() -> Cells:
    tables = []
    for study, title in {"checks": "Poisson", "checks-learning": "Lumps and learning"}.items():
        table = read(study).set_index("name")
        figures = table[["value", "reference"]].map(lambda x: f"{x:.4f}".removesuffix(".0000"))
        figures = figures.assign(agrees=table.agrees.map({True: "yes", False: "no"}))
        heads = [f"{title}: {head}" for head in ("Value", "Against", "Agrees")]
        tables.append(figures.set_axis(heads, axis=1))
    return cells(pd.concat(tables, axis=1).fillna("–"), "Check", str)
