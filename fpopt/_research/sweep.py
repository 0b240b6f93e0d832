"""`compare` over a grid or a table of cases."""

import functools
import itertools
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from fpopt._engines.breakdown import extra_columns
from fpopt._engines.exact.solve import check_tolerance
from fpopt._model.decisions import Policy
from fpopt._model.problem import FIELDS, Problem, check_names, check_problem, from_fields
from fpopt._model.sizes import sizes_text
from fpopt._policies.names import OPTIMAL, Policies
from fpopt._research.compare import blank_row, compared, rivals, with_extras
from fpopt._support.errors import InputError, shown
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
    """The varied fields, then the columns of `compare`: one row for each case and policy.

    `cases` maps fields to values, which are tried in every combination. Or it is a table with a
    case a row, in which a blank keeps the problem's value. A case that cannot be solved has null
    costs, and the reason in `note`.
    """
    check_problem(problem)
    fields = {name: getattr(problem, name) for name in FIELDS}
    listed = grid(cases) if isinstance(cases, Mapping) else _table_rows(cases)
    return sweep_cases(fields, listed, policies, n_jobs, tolerance)


def sweep_cases(
    fields: Case, cases: list[Case], policies: Policies | None, n_jobs: int | None, tolerance: float
) -> "pd.DataFrame":
    """`fields` need hold only what the cases do not."""
    import pandas as pd

    varied = list(dict.fromkeys(name for case in cases for name in case))
    if not varied:
        raise InputError('there are no cases; give some, such as {"setup_cost": [0, 5, 10]}')
    check_names(name for name in varied if name not in LABELS)
    work = functools.partial(_case_rows, fields, rivals(policies), check_tolerance(tolerance))
    in_processes = len(cases) >= _WORTH_PROCESSES
    results = in_parallel(
        work, cases, n_jobs, "Sweeping", "processes" if in_processes else "threads"
    )
    table, extras = [], set[str]()
    for case, (rows, needed) in zip(cases, results, strict=True):
        extras.update(needed)  # A column that one case needs is filled in for all.
        values = {
            name: case.get(name, fields.get(name, getattr(Problem, name, None))) for name in varied
        }
        if isinstance(sizes := values.get("demand_size"), Mapping):
            values["demand_size"] = sizes_text(sizes)  # Text can be grouped by, and saved.
        table += [values | row for row in rows]
    return pd.DataFrame(with_extras(table, extras))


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


def _table_rows(table: Any) -> list[Case]:
    import pandas as pd

    if isinstance(table, pd.DataFrame):
        if table.columns.has_duplicates:
            raise InputError(
                f"cases has two columns named {table.columns[table.columns.duplicated()][0]}"
            )
        check_names(str(name) for name in table.columns if name not in LABELS)
        table = table.to_dict("records")
    rows = list(table) if isinstance(table, Iterable) else [table]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError(
            f"cases is {shown(table)}; it must be a DataFrame, or a dict of fields and their values"
        )
    return [{name: v for name, v in row.items() if pd.isna(v) is not True} for row in rows]


def _case_rows(
    fields: Case, named: list[tuple[str, Policy]], tolerance: float, case: Case
) -> tuple[list[dict[str, Any]], list[str]]:
    """The case's rows, and the optional columns that it needs."""
    try:
        problem = from_fields(fields | {n: value for n, value in case.items() if n not in LABELS})
        return compared(problem, named, tolerance), extra_columns(problem)
    except InputError as error:
        note = str(error)
    except Exception as error:  # Such as a fault in a user's own policy
        note = f"failed with {error!r}"
    return [blank_row(name, note) for name in (OPTIMAL, *(name for name, _ in named))], []
