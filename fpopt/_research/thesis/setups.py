"""The gaps on the 48 cases of Table 4-1."""

import pandas as pd

from fpopt._research.benchmark import testbed
from fpopt._research.sweep import sweep
from fpopt._research.thesis.verdicts import problem_of

_POLICIES = ["rule-of-thumb", "look-ahead", "look-ahead:tables", "myopic", "myopic:tables"]


def setup_gaps(n_jobs: int | None) -> pd.DataFrame:
    """A sweep, with each rate's shape as its `demand`."""
    cases = testbed("thesis-cases")
    shapes = dict(zip(cases.demand, cases.index.str.split("-").str[0].str.title(), strict=True))
    table = sweep(problem_of({}), cases, _POLICIES, n_jobs)
    return table.assign(demand=table.demand.map(shapes))
