"""python -m studies.summary: write out/summary.json for the paper, and the docs' tables."""

import json

from studies.study import ROOT
from studies.summary.docs import PAGES, with_tables
from studies.summary.numbers import numbers
from studies.summary.tables import tables

current = tables()
(ROOT / "out").mkdir(exist_ok=True)
(ROOT / "out" / "summary.json").write_text(json.dumps({"numbers": numbers(), "tables": current}))
for path in PAGES:
    page = path.read_text(encoding="utf-8")
    if (fresh := with_tables(page, current)) != page:
        path.write_text(fresh, encoding="utf-8")
