"""The public way to a report. It loads pandas and matplotlib only when it is called."""

from typing import TYPE_CHECKING

from fpopt._support.files import FilePath, write_text

if TYPE_CHECKING:
    import pandas as pd


def save_report(plan: "pd.DataFrame", path: FilePath) -> None:
    """Write a last-time buy as one self-contained HTML page, which prints well.

    plan: what `fpopt.plan` returned, given a `last_order_time`.
    path: the file to write.

    Returns nothing.

    >>> fpopt.save_report(plan, "report.html")
    """
    from fpopt._reports.finance import report

    write_text(path, report(plan))
