"""The backtest's results as tables of text. An arrow leads from predicted to realised."""

import pandas as pd

from studies.study import read
from studies.summary.cells import Cells, cells


def backtest_tables() -> dict[str, Cells]:
    table = read("backtest").set_index(["method", "set"]).sort_index(level=0, sort_remaining=False)
    plan, buy = pd.DataFrame(table.loc["Plan"]), pd.DataFrame(table.loc["Last-time buy"])
    plans = {
        "Cost": _came_to(plan, "cost"),
        "Fill rate, %": _came_to(plan, "fill_rate", 100),
        "Saving on the textbook rule": _saving(pd.DataFrame(table.loc["Textbook rule"])),
        "Saving on the Poisson plan": _saving(pd.DataFrame(table.loc["Poisson plan"])),
    }
    buys = {
        "Cost": _came_to(buy, "cost"),
        "Parts that run out, %": _came_to(buy, "run_out_share", 100),
        "Units left over": _came_to(buy, "leftover"),
        "Demand in its range, %": (100 * buy.range_coverage).map("{:.0f}".format),
    }
    return {
        "backtest": cells(pd.DataFrame(plans), "Catalogue", str),
        "backtest-buys": cells(pd.DataFrame(buys), "Catalogue", str),
    }


def _came_to(rows: pd.DataFrame, figure: str, scale: float = 1) -> pd.Series:
    predicted, realised = (scale * rows[f"{when}_{figure}"] for when in ("predicted", "realised"))
    return predicted.map("{:,.0f} → ".format) + realised.map("{:,.0f}".format)


def _saving(rows: pd.DataFrame) -> pd.Series:
    saving = rows.cost_difference.map("{:z.0f}".format).str.replace("-", "−")
    return saving + (rows.cost_difference_high - rows.cost_difference).map(" ± {:.0f}".format)
