"""Standard sets of problems, and any policy's gaps to the optimum on them."""

from collections.abc import Iterable, Mapping
from importlib import resources
from typing import TYPE_CHECKING, Any

from fpopt._policies.names import Policies, labelled
from fpopt._research.sweep import settings_among, sweep_cases, table_rows
from fpopt._support.errors import InputError, counted, shown, suggestion
from fpopt._support.notices import warn

if TYPE_CHECKING:
    import pandas as pd

# Each is a file that never changes. Random numbers could differ under a later numpy.
TESTBEDS = (
    "thesis-cases",
    "thesis-scenarios",
    "wide",
    "lumpy",
    "uncertain",
    "periodic",
    "end-of-life",
)
_SUMMARY = {
    "cases": "count",
    "mean_gap_percent": "mean",
    "median_gap_percent": "median",
    "worst_gap_percent": "max",
}


def testbed(name: str) -> "pd.DataFrame":
    """A standard set of problems. A name means the same problems in every release.

    name: "thesis-cases", "thesis-scenarios", or one of the synthetic sets "wide", "lumpy",
        "uncertain", "periodic" and "end-of-life".

    Returns a DataFrame with a row a problem and a column a field, so `Problem(**row)` builds one.

    >>> problems = [fpopt.Problem(**row) for row in fpopt.testbed("lumpy").to_dict("records")]
    >>> len(problems)
    40
    """
    import pandas as pd

    if name not in TESTBEDS:
        raise InputError(f"testbed is {shown(name)}; {suggestion(str(name), TESTBEDS)}")
    with (resources.files(__package__) / "testbeds" / f"{name}.csv").open("rb") as file:
        table = pd.read_csv(file, comment="#", index_col="case", dtype={"demand": str})
    for field in table.columns[table.isna().any()]:  # A problem takes None for a field left out.
        table[field] = table[field].astype(object).where(table[field].notna(), None)
    return table


testbed.__test__ = False  # type: ignore[attr-defined]  # pytest would take it for a test.


def benchmark(
    policies: Policies,
    testbeds: "str | Iterable[str] | Mapping[str, pd.DataFrame]" = "thesis-cases",
    n_jobs: int | None = None,
    *,
    tolerance: float = 1e-5,
    by_case: bool = False,
) -> "pd.DataFrame":
    """Each policy's exact gap to the optimum, over whole sets of problems.

    policies: a dict of policies by label, or a list of them.
    testbeds: names for `testbed`; or a dict of your own tables of that form, by name.
    n_jobs: the cores to use, −1 for all.
    tolerance: the relative error allowed in each optimum.
    by_case: whether to return a row for each problem and policy, as `sweep` does.

    Returns a DataFrame with a row for each test bed and policy: the number of `cases` to which the
    policy applies, and its mean, median and worst gap in percent. It warns of any other cases.

    >>> fpopt.benchmark(["rule-of-thumb"], "thesis-scenarios").mean_gap_percent.round(1).tolist()
    [0.1]
    """
    import pandas as pd

    named = dict(labelled(policies))
    sets = _named_sets(testbeds, settings_among(named.values()))
    if not named:
        raise InputError("there are no policies; give one or more")
    results = []
    for name, cases in sets.items():
        table = sweep_cases({}, cases, named, n_jobs, tolerance, f"Benchmark on {name}")
        _warn_of_gaps_left_out(name, table[table.policy.isin(named)])
        results.append(table.assign(testbed=name)[["testbed", *table.columns]])
    table = pd.concat(results, ignore_index=True)
    if by_case:
        return table
    gaps = table[table.policy.isin(named)].groupby(["testbed", "policy"], sort=False).gap_percent
    return gaps.agg(**_SUMMARY).reset_index()


def _named_sets(testbeds: Any, settings: Iterable[str]) -> dict[str, list[dict[str, Any]]]:
    import pandas as pd

    if isinstance(testbeds, pd.DataFrame):
        testbeds = {"own": testbeds}
    elif not isinstance(testbeds, Mapping):
        is_one = isinstance(testbeds, str) or not isinstance(testbeds, Iterable)
        testbeds = {str(name): testbed(name) for name in ([testbeds] if is_one else testbeds)}
    if not testbeds:
        raise InputError(f"there are no test beds; use one of {', '.join(TESTBEDS)}")
    return {
        name: table_rows(testbed(table) if isinstance(table, str) else table, settings)
        for name, table in testbeds.items()
    }


def _warn_of_gaps_left_out(name: str, table: "pd.DataFrame") -> None:
    for policy, rows in table[table.gap_percent.isna()].groupby("policy", sort=False):
        reason = rows.note.iloc[0] or "the optimal cost is 0"
        warn(f"{policy} has no gap on {counted(len(rows), 'case')} of {name}: {reason}")
