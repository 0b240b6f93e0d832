"""`compare` over a grid or a table of cases."""

import functools
import itertools
import math
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from fpopt._engines.breakdown import extra_columns
from fpopt._engines.exact.solve import check_tolerance
from fpopt._model.decisions import Policy
from fpopt._model.problem import FIELDS, Problem, check_problem, from_fields
from fpopt._model.sizes import sizes_text
from fpopt._model.table import Table
from fpopt._policies.names import OPTIMAL, Policies
from fpopt._policies.settings import settings_of, with_settings
from fpopt._research.compare import blank_row, compared, rivals, with_extras
from fpopt._support.errors import InputError, shown, suggestion
from fpopt._support.notices import warn
from fpopt._support.parallel import in_parallel

if TYPE_CHECKING:
    import pandas as pd

LABELS = ("case", "name")  # Columns of a table of cases that are only carried along
MAX_CASES = 10**6
_WORTH_PROCESSES = 300  # Fewer cases are done before a second process has started.
Case = dict[str, Any]


def sweep(
    problem: Problem,
    cases: "Mapping[str, Any] | pd.DataFrame | Iterable[Case]",
    policies: Policies | None = None,
    n_jobs: int | None = None,
    *,
    tolerance: float = 1e-4,
) -> "pd.DataFrame":
    """`compare` for each of many variations of a problem or of its policies.

    problem: the problem that the cases change.
    cases: a dict of values by name, which are tried in every combination; or a table with a case a
        row, in which a blank changes nothing. A name is a field of the problem or, failing that, a
        setting, which is given to each policy that has it.
    policies: as for `compare`.
    n_jobs: the cores to use, −1 for all.
    tolerance: the relative error allowed in each optimum.

    Returns a DataFrame with a row for each case and policy: what was varied, then the columns of
    `compare`. A case that cannot be solved has null costs, and the reason in `note`.

    >>> table = fpopt.sweep(problem, {"setup_cost": [0, 10]}, ["rule-of-thumb"])
    >>> table.cost.round(1).tolist()
    [48.1, 48.1, 86.1, 86.2]
    """
    check_problem(problem)
    fields = {name: getattr(problem, name) for name in FIELDS}
    settings = settings_among(policy for _, policy in rivals(policies))
    if isinstance(cases, Mapping):
        check_varied(cases, settings)
    listed = grid(cases) if isinstance(cases, Mapping) else table_rows(cases, settings)
    return sweep_cases(fields, listed, policies, n_jobs, tolerance)


def sweep_cases(
    fields: Case,
    cases: list[Case],
    policies: Policies | None,
    n_jobs: int | None,
    tolerance: float,
    label: str = "Sweeping",
) -> "pd.DataFrame":
    """`fields` need hold only what the cases do not."""
    import pandas as pd

    varied = list(dict.fromkeys(name for case in cases for name in case))
    if not varied:
        raise InputError('there are no cases; give some, such as {"setup_cost": [0, 5, 10]}')
    named = rivals(policies)
    settings = settings_among(policy for _, policy in named)
    work = functools.partial(_case_rows, fields, named, check_tolerance(tolerance))
    in_processes = len(cases) >= _WORTH_PROCESSES
    results = in_parallel(work, cases, n_jobs, label, "processes" if in_processes else "threads")
    table, extras = [], set[str]()
    for case, (rows, needed) in zip(cases, results, strict=True):
        extras.update(needed)  # A column that one case needs is filled in for all.
        given = settings | fields | case
        values = {name: given.get(name, getattr(Problem, name, None)) for name in varied}
        if isinstance(sizes := values.get("demand_size"), Mapping):
            values["demand_size"] = sizes_text(sizes)  # Text can be grouped by, and saved.
        table += [values | row for row in rows]
    return pd.DataFrame(with_extras(table, extras))


def settings_among(policies: Iterable[Policy]) -> dict[str, Any]:
    """The settings that a sweep can vary. A name that is also a field means the field."""
    tunable = (policy for policy in policies if not isinstance(policy, Table))
    settings = {name: value for each in tunable for name, value in settings_of(each).items()}
    return {name: value for name, value in settings.items() if name not in FIELDS}


def check_varied(names: Iterable[str], settings: Iterable[str]) -> None:
    known = [*FIELDS, *settings]
    for name in names:
        if name not in (*known, *LABELS):
            raise InputError(
                f"{shown(name)} is not a field of a problem or a setting of these policies; "
                f"{suggestion(str(name), known)}"
            )


def carried_columns(names: Iterable[Any], settings: Iterable[str]) -> dict[str, str]:
    """The columns of a table that are only carried along, each with its name in the results.

    One that is much like a field's name is more likely a slip, and is refused.
    """
    known = [*FIELDS, *settings]
    others = [str(name) for name in names if name not in (*known, *LABELS)]
    check_varied(
        [name for name in others if get_close_matches(name.lower(), known, 1, 0.7)], settings
    )
    if others:
        warn(f"carried along, as no field has such a name: {', '.join(map(shown, others))}")
    return {name: f"case {name}" if name in blank_row("", "") else name for name in others}


def grid(choices: Mapping[str, Any], cases: list[Case] | None = None) -> list[Case]:
    """Every combination of the values, for each of the cases. The last field changes fastest."""
    columns = {name: _values(name, values) for name, values in choices.items()}
    starts = [{}] if cases is None else cases
    if (count := len(starts) * math.prod(map(len, columns.values()))) > MAX_CASES:
        raise InputError(f"the grid has {count:,} cases; the limit is {MAX_CASES:,}, so vary less")
    return [
        case | dict(zip(columns, values, strict=True))
        for case, *values in itertools.product(starts, *columns.values())
    ]


def _values(name: str, values: Any) -> list[Any]:
    is_one = isinstance(values, str | Mapping) or not isinstance(values, Iterable)
    listed = [values] if is_one else list(itertools.islice(values, MAX_CASES + 1))
    if not listed:
        raise InputError(f"{name} has no values; give it one or more")
    return listed


def table_rows(table: Any, settings: Iterable[str]) -> list[Case]:
    import pandas as pd

    if isinstance(table, pd.DataFrame):
        if table.columns.has_duplicates:
            raise InputError(
                f"cases has two columns named {table.columns[table.columns.duplicated()][0]}"
            )
        table = table.to_dict("records")
    rows = list(table) if isinstance(table, Iterable) else [table]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError(
            f"cases is {shown(table)}; it must be a DataFrame, or a dict of fields and their values"
        )
    carried = carried_columns(dict.fromkeys(name for row in rows for name in row), settings)
    return [
        {carried.get(name, name): v for name, v in row.items() if pd.isna(v) is not True}
        for row in rows
    ]


def _case_rows(
    fields: Case, named: list[tuple[str, Policy]], tolerance: float, case: Case
) -> tuple[list[dict[str, Any]], list[str]]:
    """The case's rows, and the optional columns that it needs."""
    try:
        problem = from_fields(fields | {n: value for n, value in case.items() if n in FIELDS})
        changed = [(label, _set_for(case, policy)) for label, policy in named]
        return compared(problem, changed, tolerance), extra_columns(problem)
    except InputError as error:
        note = str(error)
    except Exception as error:  # Such as a fault in a user's own policy
        note = f"failed with {error!r}"
    return [blank_row(name, note) for name in (OPTIMAL, *(name for name, _ in named))], []


def _set_for(case: Case, policy: Policy) -> Policy:
    names = case.keys() & settings_among([policy]).keys() if case.keys() - FIELDS else ()
    return with_settings(policy, {name: case[name] for name in names}) if names else policy
