"""Which columns of a reproduced table a reader sees: the thesis's, each beside the computed one."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from fpopt._research.thesis.verdicts import DIFFERS, MATCHES, WITHIN_NOISE
from fpopt._support.display import Column, Display

if TYPE_CHECKING:
    import pandas as pd

LEGEND = "= matches every printed digit   ~ within the noise of the thesis's 100 paths   x differs"
_MARKS = {MATCHES: "=", WITHIN_NOISE: "~", DIFFERS: "x", "": ""}
_POLICIES = {"TeunterHaneveld": "THM", "LookAhead": "H1", "Myopic": "H2"}


class _Column(NamedTuple):
    """`group` spans neighbours; `verdict` names the column whose mark follows each value."""

    name: str
    head: str
    form: str = "g"
    group: str = ""
    verdict: str = ""


def _beside(group: str, theirs: str, ours: str, form: str, verdict: str) -> list[_Column]:
    return [_Column(theirs, "thesis", form, group), _Column(ours, "fpopt", form, group, verdict)]


def _keys(*names: str) -> list[_Column]:
    return [_Column(name, name) for name in names]


_SCENARIO = _keys("H", "b", "h", "L", "K")
_COSTS = [
    *_keys("policy", "block", "demand", "H", "L", "b", "h", "K", "a"),
    _Column("published", "thesis", ".3f", "Cost"),
    _Column("half_width", "+/-", ".2f", "Cost"),
    _Column("computed", "fpopt", ".3f", "Cost", "verdict"),
    _Column("on_constant_demand", "at rate 4", ".3f", "Cost", "constant_verdict"),
    *_beside("Change %", "published_percent", "computed_percent", ".2f", "percent_verdict"),
    _Column("one_more_unit_percent", "one unit more", ".2f", "Change %", "one_more_unit_verdict"),
]
_REGRESSION = [*_keys("term", "statistic"), *_beside("", "published", "computed", ".3f", "verdict")]
_LAYOUTS = {
    "table-3-1": [
        *_keys("variation"),
        *_beside("Best a", "published_a", "computed_a", ".1f", "a_verdict"),
        *_beside("THM cost", "published_thm_cost", "computed_thm_cost", ".3f", "thm_verdict"),
        *_beside(
            "Cost at thesis's a", "published_cost", "cost_at_published_a", ".3f", "cost_verdict"
        ),
        *_beside("Gap % at that a", "published_gap", "gap_at_published_a", ".2f", "gap_verdict"),
    ],
    "table-3-2": [
        *_SCENARIO,
        *_beside("Best a", "published_a", "computed_a", ".1f", "verdict"),
        _Column("extra_cost_percent", "extra cost %", ".2f", "At the thesis's a"),
        _Column("noise_percent", "noise %", ".2f", "At the thesis's a"),
    ],
    "table-3-3": [
        *_keys("parameter"),
        *_beside("Approximation", "published", "computed", ".2f", "parameter_verdict"),
        *_beside(
            "In Appendix 4", "published_coefficient", "computed_coefficient", ".3f", "verdict"
        ),
        _Column(
            "recomputed_coefficient",
            "refitted to fpopt's a",
            ".3f",
            "In Appendix 4",
            "recomputed_verdict",
        ),
    ],
    "table-3-4": [
        *_SCENARIO,
        *_beside("Best a", "published_best_a", "recomputed_best_a", ".1f", ""),
        *_beside("Fit to the thesis's a", "published", "computed", ".2f", "verdict"),
        _Column("recomputed", "fpopt", ".2f", "Fit to fpopt's a", "recomputed_verdict"),
    ],
    "readings": [
        *_keys("reading"),
        _Column("service_type", "type"),
        _Column("reorder_offset", "offset"),
        *_keys("rate"),
        _Column("agree_3_1", "3-1, of 5", group="Rows within noise"),
        _Column("agree_3_2", "3-2, of 20", group="Rows within noise"),
        _Column("a_ratio", "ratio", ".2f", "a in 3-2"),
        _Column("spearman", "rank corr.", ".2f", "a in 3-2"),
        _Column("mean_extra_cost_percent", "mean", ".1f", "Extra cost %"),
        _Column("worst_extra_cost_percent", "worst", ".1f", "Extra cost %"),
    ],
    "leads": [
        *_keys("appendix", "reading"),
        _Column("inside", "inside", group="K = 10"),
        _Column("rows", "of", group="K = 10"),
        _Column("least_percent", "least", ".1f", "Above thesis, %"),
        _Column("most_percent", "most", ".1f", "Above thesis, %"),
        _Column("controls_inside", "inside", group="Controls"),
        _Column("controls", "of", group="Controls"),
    ],
    "scatter": [
        *_SCENARIO,
        _Column("published_a", "thesis", ".1f", "Best a", "verdict"),
        _Column("a_low", "2.5%", ".1f", "Winners on 100 paths"),
        _Column("a_median", "median", ".1f", "Winners on 100 paths"),
        _Column("a_high", "97.5%", ".1f", "Winners on 100 paths"),
        _Column("mean_extra_cost_percent", "mean", ".2f", "Extra cost %"),
    ],
    "appendix-2": [
        _Column("time", "time", ".3f"),
        *_beside("Lot", "published", "computed", ".0f", "verdict"),
    ],
    "appendix-4": _REGRESSION,
    "appendix-5": _REGRESSION,
}
_SOURCES = (
    "Columns headed thesis are published in Çay (2013), and those headed fpopt are computed "
    "exactly. A value marked = matches every printed digit, one marked ~ is within the noise of "
    "the thesis's 100 simulated paths, and one marked x differs."
)
_SYMBOLS = (
    "H is the horizon, L the lead time, b and h the backorder and holding costs, and K the setup "
    "cost. "
)
_A = "The exponent a sets how soon Heuristic 1 lowers its reorder level before the horizon. "
_REGRESSION_NOTE = "Each row is one statistic of the regression of ln a on Table 3-2 as printed. "
_COSTS_NOTE = (
    f"{_SYMBOLS}{_A}H1 and H2 are the thesis's heuristics, and THM is its benchmark. +/- is the "
    "published 95% half-width, and Change % is relative to the thesis's baseline for that table. "
)
_NOTES = {
    "table-3-1": "Each row changes one value of the standard problem: demand 4, horizon H = 10, "
    f"lead time L = 0.25, holding cost h = 0.2, backorder cost b = 20 and no setup cost. {_A}THM "
    "is Teunter and Haneveld's policy, which is optimal here. The last two groups give Heuristic "
    "1's cost at the published a, and its percentage above THM. ",
    "table-3-2": f"{_SYMBOLS}{_A}Extra cost is what the published a costs above the best one, and "
    "noise is the least such difference that 100 paths could detect. ",
    "table-3-3": "The approximation is a = c1 · H^c2 · (b/h)^c3 · (L + 1)^c4 · (K + 1)^c5, fitted "
    f"to Table 3-2 as printed. {_SYMBOLS}Appendix 4 gives ln c1 in place of c1. The last column "
    "is the same fit to the best a that fpopt finds. ",
    "table-3-4": f"{_SYMBOLS}{_A}The fits predict the best a from a power of H alone, first from "
    "the published best a and then from fpopt's. ",
    "readings": "Each row is one way to read Heuristic 1: its procedure, its type of service "
    "level, the units added to its reorder level, and the demand rate. The other columns compare "
    "its best a with the published ones of Tables 3-1 and 3-2. ",
    "leads": "Each row is another reading of the heuristic. It counts the published costs with "
    "K = 10 whose interval holds the exact cost, and the same for controls with K = 1 and 5. ",
    "scatter": f"{_SYMBOLS}The winners are the best a that repeated searches on 100 paths find. ",
    "appendix-2": "Each row is an order in the thesis's log of one run. ",
    "appendix-4": _REGRESSION_NOTE,
    "appendix-5": _REGRESSION_NOTE,
}


def laid_out(name: str, title: str, table: "pd.DataFrame") -> Display:
    if "policy" in table and table.policy.nunique() == 1:  # The title names it.
        table = table.drop(columns="policy")
    present = [column for column in _LAYOUTS.get(name, _COSTS) if column.name in table]
    present = present or [_Column(head, head) for head in table]  # A table of the user's own
    columns = [_filled(column, table) for column in present]
    return Display(title, columns, [_NOTES.get(name, _COSTS_NOTE) + _SOURCES])


def _filled(column: _Column, table: "pd.DataFrame") -> Column:
    values = table[column.name]
    cells = [_shown(value, column.form) for value in values]
    marks = table[column.verdict].map(_MARKS).tolist() if column.verdict else ()
    return Column(column.head, cells, values.dtype.kind in "iuf", column.group, marks)


def _shown(value: Any, form: str) -> str:
    if isinstance(value, str):
        return _POLICIES.get(value, value)
    return "-" if math.isnan(value) else format(value, f"z{form}")
