"""python -m studies.backtest FOLDER: `fpopt.backtest` on real sales, which the folder holds.

The forecast was designed on the parts in odd rows, counting from 0, so those in even rows judge it.
Only totals are written, so the results hold none of the histories.
"""

from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd
import typer

import fpopt
from studies.study import RESULTS, write

SEED, PARTS = 6, 600
MOST_A_MONTH = 8
# These are assumed for every part, in months. It starts with no stock.
ASSUMED: dict[str, Any] = {
    "lead_time": 2,
    "unit_cost": 10,
    "holding_cost": 0.2,
    "backorder_cost": 20,
    "setup_cost": 15,
}


class Sample(NamedTuple):
    """month: its length in the file's periods. known: the periods kept before the holdout.

    unseen: the file's last periods, which are left out altogether.
    """

    file: str
    holdout: int = 24
    every: int = 3
    month: float = 1
    known: int | None = None
    unseen: int = 0


SAMPLES = {
    "carparts": Sample("carparts.csv"),
    "raf": Sample("raf.csv"),
    "carparts-short": Sample("carparts.csv", known=15),
    "synthetic-mixed-lumps": Sample("synthetic-mixed-lumps.csv"),
    "manufacturing": Sample("manufacturing.csv", holdout=52, every=13, month=52 / 12),
    # What the history could have told: the same test, on the weeks before that holdout.
    "manufacturing-earlier": Sample("manufacturing.csv", 39, 13, 52 / 12, unseen=52),
}


def chosen_sales(folder: Path, sample: Sample) -> pd.DataFrame:
    """Slow movers with no missing period, as written, and without the file's own costs."""
    periods = fpopt.read_history(folder / sample.file).sales.shape[1]
    sales = pd.read_csv(folder / sample.file, index_col=0).iloc[::2, -periods:].dropna()
    sales = sales.iloc[:, : periods - sample.unseen]
    sales = sales[sales.iloc[:, : -sample.holdout].mean(axis=1) * sample.month < MOST_A_MONTH]
    sales = sales.sample(min(PARTS, len(sales)), random_state=SEED)
    return sales.iloc[:, -sample.holdout - (sample.known or periods) :].copy()


def judge(folder: Path, sample: Sample, n_jobs: int) -> pd.DataFrame:
    sales = chosen_sales(folder, sample)
    costs = ASSUMED | {"lead_time": ASSUMED["lead_time"] * sample.month}
    costs |= {name: ASSUMED[name] / sample.month for name in ("holding_cost", "backorder_cost")}
    table = fpopt.backtest(
        sales.reset_index(), sample.holdout, sample.every, seed=SEED, n_jobs=n_jobs, **costs
    )
    known = sales.shape[1] - sample.holdout
    return table.assign(fitted_periods=known, horizon=sample.holdout, every=sample.every, **costs)


def waking(folder: Path, sample: Sample) -> pd.DataFrame:
    """What the parts with no sale so far sold next: within the history, and in the holdout."""
    sales, rows = chosen_sales(folder, sample).to_numpy(), []
    for name, back in (("history", 2 * sample.holdout), ("holdout", sample.holdout)):
        before, after = np.split(sales, [-back], axis=1)
        sold = after[~before.any(axis=1), : sample.holdout].sum(axis=1)
        rows.append((name, len(sold), (sold > 0).mean(), sold.mean()))
    return pd.DataFrame(rows, columns=["year", "silent_parts", "share_that_sold", "mean_units"])


def main(
    folder: Path,
    results: Annotated[Path, typer.Option(help="The folder for the results.")] = RESULTS,
    n_jobs: int = -1,
    scheduler: str | None = None,
) -> None:
    try:
        with fpopt.cluster(scheduler):
            tables = {name: judge(folder, sample, n_jobs) for name, sample in SAMPLES.items()}
    except fpopt.InputError as error:
        raise typer.BadParameter(str(error)) from None
    table = pd.concat(tables, names=["set"]).reset_index("set")
    write("backtest", table, SEED, results)
    kinds = {name: pd.DataFrame(each.attrs["kinds"]) for name, each in tables.items()}
    write("backtest-kinds", pd.concat(kinds, names=["set"]).reset_index("set"), SEED, results)
    write("backtest-waking", waking(folder, SAMPLES["manufacturing"]), SEED, results)
    print(table.loc[:, :"realised_fill_rate"].to_string(index=False))


if __name__ == "__main__":
    typer.run(main)
