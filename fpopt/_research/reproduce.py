"""The thesis's tables, with each published number beside the computed one."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fpopt._engines.simulation.simulate import check_sample
from fpopt._support.display import Display
from fpopt._support.errors import InputError, shown, whole
from fpopt._support.parallel import check_jobs

if TYPE_CHECKING:
    import pandas as pd

_TITLES = {
    "table-3-1": "Best a on variations of the standard problem",
    "table-3-2": "Best a on 20 scenarios",
    "table-3-3": "Power approximation, eq. 43",
    "table-3-4": "Best and approximate a, eq. 45",
    "table-4-2": "Heuristic 1 with L = 0.25",
    "table-4-3": "Heuristic 1 with L = 0.5",
    "table-4-4": "THM and Heuristic 1 on the standard problem",
    "table-4-5": "THM and Heuristic 1 with h = 2",
    "table-4-6": "The adjustment at three setup costs",
    "table-4-7": "Heuristic 1 under three rates",
    "table-4-8": "THM and both heuristics with K = 0",
    "table-4-9": "Both heuristics with K = 1",
    "table-4-10": "Both heuristics with K = 10",
    "appendix-1": "Heuristic 1 against a",
    "appendix-2": "The lots in a run's log",
    "appendix-4": "Regression for eq. 43",
    "appendix-5": "Regression for eq. 45",
    "appendix-6": "Heuristic 1 under a constant rate",
    "appendix-7": "Heuristic 1 under a linear rate",
    "appendix-8": "Heuristic 1 under a quadratic rate",
    "appendix-9": "Heuristic 2 under a constant rate",
    "readings": "The best a under each reading",
    "leads": "Appendices 6 and 9 with K = 10, under other readings",
}
_DEFAULT = ("3-1", "3-2", "3-3", "3-4", "readings")


@dataclass(frozen=True, eq=False)
class Reproduction:
    """One of the thesis's tables, and what the comparison shows.

    summary: what agrees, what does not, and why. `notes` adds the details.
    """

    title: str
    table: "pd.DataFrame" = field(repr=False)
    notes: list[str]
    summary: str = ""
    name: str = ""

    def __str__(self) -> str:
        return "\n".join([self.title, *display_of(self).lines(), self.summary])

    def _repr_html_(self) -> str:
        return _as_html(self)


class Reproductions(dict[str, Reproduction]):
    """Tables by name. "3-1" finds "table-3-1", as it does in `reproduce`."""

    def __missing__(self, key: str) -> Reproduction:
        if _full_name(key) == key:
            raise KeyError(key)
        return self[_full_name(key)]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(_full_name(key))

    def get(self, key: str, default: Any = None) -> Any:
        return super().get(_full_name(key), default)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.values()))

    def _repr_html_(self) -> str:
        return "".join(map(_as_html, self.values()))


def display_of(result: Reproduction) -> Display:
    from fpopt._research.thesis.layouts import laid_out

    return laid_out(result.name, result.title, result.table)


def _as_html(result: Reproduction) -> str:
    title, columns, notes = display_of(result)
    return Display(title, columns, [*notes, result.summary, *result.notes]).html()


def reproduce(
    *tables: str,
    replications: int = 20_000,
    seed: int = 0,
    n_jobs: int | None = None,
    scatter: int = 0,
) -> dict[str, Reproduction]:
    """The thesis's tables, with each published number beside the exact one.

    tables: such as "3-1", "appendix-7", "leads" or "all"; by default 3-1 to 3-4 and "readings".
    replications, seed: the paths that measure the noise of the thesis's own 100 paths.
    n_jobs: the cores to use, −1 for all.
    scatter: how many times to repeat the thesis's search for a on 100 paths.

    Returns a dict of `Reproduction`, which "3-1" indexes as well as "table-3-1".

    >>> print(fpopt.reproduce("appendix-2")["appendix-2"].summary)
    5 of 5 lots match, with n of 2 or more.
    """
    names = table_names(tables)
    sample = check_sample(whole("replications", replications, 2, 10**6), seed)
    repeats = whole("scatter", scatter, 0, 5000)
    from fpopt._research.thesis import costs, leads, readings, regressions, tuned

    experiments = tuned.Experiments(sample, check_jobs(n_jobs))
    special: dict[str, Callable[[], Any]] = {
        "table-3-1": experiments.table_3_1,
        "table-3-2": experiments.table_3_2,
        "table-3-3": lambda: regressions.table_3_3(experiments),
        "table-3-4": lambda: regressions.table_3_4(experiments),
        "appendix-2": costs.logged_lots,
        "appendix-4": lambda: regressions.regression_appendix("appendix-4", 43),
        "appendix-5": lambda: regressions.regression_appendix("appendix-5", 45),
        "readings": lambda: readings.readings(experiments),
        "leads": leads.leads,
    }
    results = Reproductions()
    for name in names:
        title = f"{name.replace('-', ' ', 1).capitalize()}. {_TITLES[name]}"
        table, notes, summary = special.get(
            name, functools.partial(costs.cost_table, name, sample)
        )()
        results[name] = Reproduction(title, table, notes, summary, name)
    if repeats:
        scattered = experiments.scatter(repeats)
        results["scatter"] = Reproduction("Scatter of the best a", *scattered, "scatter")
    return results


def table_names(tables: tuple[str, ...]) -> list[str]:
    names = []
    for table in tables or _DEFAULT:
        name = _full_name(table)
        if name not in _TITLES and name != "all":
            known = ", ".join(title.removeprefix("table-") for title in _TITLES)
            raise InputError(f"table is {shown(table)}; it must be all, or one of {known}")
        names += list(_TITLES) if name == "all" else [name]
    return list(dict.fromkeys(names))


def _full_name(table: object) -> str:
    name = str(table).lower()
    if numbers := "-".join(re.findall(r"\d+", name)):
        return ("appendix-" if name.startswith("a") else "table-") + numbers
    return name
