"""Columns that tell sales from returns, receipts and other movements."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from fpopt._reading.choices import Answer, Question
from fpopt._reading.table.table import Table, by_value, listing
from fpopt._reading.words.headings import Column, meaning
from fpopt._reading.words.vocabulary import CODES, KINDS, has, key, words
from fpopt._support.errors import counted, shown

_MOST_KINDS = 40
_LONGEST_KIND = 4  # Words; more make a comment.
_SAMPLE = 2000


class Sorted(NamedTuple):
    """returns: for each line that is one, its kind. is_told: whether a column marked the sales."""

    table: Table
    returns: np.ndarray
    is_told: bool


def leaving_out(table: Table, rows: np.ndarray, reason: str) -> Table:
    if not rows.any():
        return table
    return table.only(~rows).noting(f"Left out {counted(int(rows.sum()), 'line')} {reason}.")


def sorted_by_kind(table: Table, chosen: set[int], mapping: Mapping[str, str]) -> Sorted:
    """Without receipts and the like. `chosen` are the columns by which the user chose lines."""
    returns, is_told = np.full(len(table.cells), "", dtype=object), False
    settled = [Column(index, table.names[index]) for index in chosen]
    candidates = _kind_columns(table, mapping)
    table = table.with_column("movement", None).with_column("kind", None)
    for column, field in candidates:
        cells = table.cells[:, column.index]
        kinds = {text: _kind(text, field) for text in pd.unique(cells)}
        is_chosen = column.index in chosen
        if not is_chosen and not _tells_kinds(table, column, field, kinds, settled):
            continue
        if not is_chosen and (None in kinds.values() or "sale" not in kinds.values()):
            raise _which_are_sales(column, kinds)
        settled.append(column)
        is_told = is_told or (field == "movement" or set(kinds.values()) != {"sale"})
        table = table.with_column(
            f"{field} {column.index}" if field in table.columns else field, column
        )
        if back := [text for text, kind in kinds.items() if kind == "return"]:
            returns = np.where(by_value(back.__contains__, cells), cells, returns)
            table = table.noting(f"Netted off as returns: {listing(map(shown, back))}.")
        if not is_chosen:
            others = [text for text, kind in kinds.items() if kind == "other"]
            is_other = by_value(others.__contains__, cells)
            reason = f"whose {shown(column.header)} is {listing(map(shown, others))}"
            table = leaving_out(table, is_other, f"{reason}; --where chooses otherwise")
            returns = returns[~is_other]
    if not is_told and not returns.any() and "document" in table.columns:
        return _by_credit_notes(table)
    return Sorted(table, returns, is_told)


def _by_credit_notes(table: Table) -> Sorted:
    """A document may be numbered as a return, as CN-7 is beside INV-6."""
    starts = table["document"].astype("U4").astype(object)
    prefixes = by_value(lambda text: re.sub(r"[\W\d_].*", "", text), starts, object)
    kinds = {prefix: KINDS.get(key(prefix)) for prefix in pd.unique(prefixes)}
    back = [prefix for prefix, kind in kinds.items() if kind == "return"]
    if not back or "sale" not in kinds.values():
        return Sorted(table, np.full(len(starts), "", dtype=object), False)
    table = table.noting(
        f"Netted off as returns the documents that start with {listing(back)}; "
        "--column document= counts them as sales."
    )
    return Sorted(table, np.where(by_value(back.__contains__, prefixes), prefixes, ""), False)


def _kind_columns(table: Table, mapping: Mapping[str, str]) -> list[tuple[Column, str]]:
    """Those named so, and any that holds both sales and something else; the best known first."""
    found: list[tuple[Column, str]] = [
        (table.columns[f], f) for f in ("movement", "kind") if f in table.columns
    ]
    for column in table.spare_columns:
        if has(column.header, "no_kind"):
            continue
        field, cells = (meaning(column.header) or ("",))[0], table.cells[:, column.index]
        if field in ("movement", "kind"):
            if field not in mapping:
                found.append((column, field))
        elif "movement" not in mapping and _holds_codes(cells):
            found.append((column, "movement"))
        elif "kind" not in mapping and _holds_kinds(column.header, cells, table["part"]):
            found.append((column, "kind"))

    def has_unknown(each: tuple[Column, str]) -> bool:
        return any(not _kind(text, each[1]) for text in pd.unique(table.cells[:, each[0].index]))

    return sorted(found, key=has_unknown)


def _holds_codes(cells: np.ndarray) -> bool:
    """Whether it holds SAP's movement types alone, such as 261 and 262, under any header."""
    kinds = {CODES.get(text) for text in set(cells[:_SAMPLE])}
    return "sale" in kinds and len(kinds) > 1 and None not in kinds


def _holds_kinds(header: str, cells: np.ndarray, parts: np.ndarray) -> bool:
    """Whether an unknown column's values speak of movements. OK and IN may be states."""
    if len(set(cells[:_SAMPLE])) > _MOST_KINDS:
        return False
    texts = [text for text in pd.unique(cells)[: 10 * _MOST_KINDS] if text]
    are_known = all(key(text) in KINDS for text in texts)
    hints = [
        {KINDS[x] for x in (key(text), *words(text)) if x in KINDS and (are_known or len(x) > 2)}
        for text in texts
        if len(words(text)) <= _LONGEST_KIND
    ]
    hinted = set().union(*hints)
    is_apt = "sale" in hinted or has(header, "kind")
    is_common = is_apt and 2 * sum(map(bool, hints)) >= len(texts)
    has_sale = any(KINDS.get(key(text)) == "sale" and len(text) > 2 for text in texts)
    is_telling = bool(hinted - {"sale"}) and (are_known or is_common or has_sale)
    return is_telling and not _follows(cells, parts)


def _kind(text: str, field: str) -> str | None:
    code = words(text)[0] if field == "movement" and words(text) else ""
    return KINDS.get(key(text)) or CODES.get(code)


def _tells_kinds(
    table: Table, column: Column, field: str, kinds: dict[str, str | None], settled: list[Column]
) -> bool:
    """Not if it describes the part, or only restates a column that is settled."""
    cells = table.cells[:, column.index]
    known = set(kinds.values())
    if known == {"sale"}:
        return True
    if (
        field == "kind"
        and (table.is_wide or "sale" not in known)
        and _follows(cells, table["part"])
    ):
        return False
    if None in known and any(_follows(cells, table.cells[:, each.index]) for each in settled):
        return False
    if known & {"return", "other"}:
        return True
    return len(kinds.keys() - {""}) > 1 and (
        field == "movement" or not _follows(cells, table["part"])
    )


def _follows(cells: np.ndarray, others: np.ndarray) -> bool:
    """Whether lines that are alike in the others are alike in the cells."""
    (own, texts), (theirs, groups) = pd.factorize(cells), pd.factorize(others)
    return len(pd.unique(theirs * len(texts) + own)) == len(groups)


def _which_are_sales(column: Column, kinds: dict[str, str | None]) -> Question:
    likely = [text for text, kind in kinds.items() if kind == "sale"]
    if not likely and "" in kinds:  # Only the exceptions are marked.
        likely = [""]
    if likely:
        likely += [text for text, kind in kinds.items() if kind == "return"]
    options = [likely] if len(likely) > 1 else []
    options += [[text] for text in [*kinds][:_MOST_KINDS]]
    answers = [Answer(" and ".join(x) or "Blank", {"where": {column.header: x}}) for x in options]
    if len(kinds) > 1 and len(likely) < len(kinds):
        answers.append(Answer("All of them", {"where": {column.header: [*kinds]}}))
    return Question(
        f"the column {shown(column.header)} holds {listing(map(shown, kinds), 10)}, and it is not "
        f'clear which lines are sales; set --where "{column.header}={(likely or [*kinds])[0]}", '
        "once for each kind that counts",
        answers,
    )
