"""The sentences of an `Advice` on the supplier's terms, and on what to do once it has gone."""

from typing import NamedTuple

import numpy as np

from fpopt._engines.breakdown import Evaluation
from fpopt._model.bands import BOTTOM, DISPOSE, HIGH, LEVEL, LOW, ORDER, SWITCH, TOP
from fpopt._model.problem import Problem
from fpopt._model.table import Table
from fpopt._support.compiled import Ints
from fpopt._support.errors import counted


class Cell(NamedTuple):
    """The bands of one action, from the time at which a row starts."""

    start: float
    bands: Ints


def _usual_cells(problem: Problem, table: Table, action: int, most: int) -> list[Cell]:
    """The rows that take this action at a stock up to `most`, if customers come as expected."""
    spans, starts = table.bands.spans, table.starts
    expected = np.rint(problem.customers.between(0.0, starts)).astype(int)
    usual = spans[np.arange(len(starts)), expected.clip(max=spans.shape[1] - 1), action]
    cells = []
    for start, (first, after) in zip(starts.tolist(), usual.tolist(), strict=True):
        bands = table.bands.limits[first:after]
        if len(possible := bands[bands[:, LOW] <= most]):
            cells.append(Cell(start, possible))
    return cells


def term_words(problem: Problem) -> list[str]:
    words, terms = [], problem.terms
    if terms.review_period:
        period = terms.review_period
        words.append(
            f"Decide only at the reviews, at times 0, {period:g}, {2 * period:g} and so on."
        )
    rules = [f"at least {terms.least:,} units"] * (terms.least > terms.pack)
    rules += [f"whole packs of {terms.pack:,}"] * (terms.pack > 1)
    if rules:
        words.append(f"Every order is for {' in '.join(rules)}.")
    return words


def giving_up_words(problem: Problem, table: Table, ordered_now: int) -> list[str]:
    """Leaves out the rules for a stock that no order leads to."""
    later = table.bands._replace(spans=table.bands.spans[1:]).of_action(ORDER)
    most = int(later[:, LEVEL].max(initial=0)) + problem.terms.least - 1
    most, words = max(most, problem.initial_stock + ordered_now), []
    if problem.early_disposal:
        words.append(_disposal_words(_usual_cells(problem, table, DISPOSE, most)))
    if problem.switch_cost is not None:
        words.append(_switch_words(_usual_cells(problem, table, SWITCH, most)))
    if words and table.learns:
        words.append(
            "This holds if customers come as expected; the policy has the rules for every number."
        )
    return words


def risk_words(problem: Problem, evaluation: Evaluation) -> list[str]:
    if not problem.terms.has_fallback:
        return []
    terms = problem.terms
    risk = f"The chance of running out after the last delivery is {evaluation.run_out_chance:.1%}"
    if terms.fallback_from < terms.last_delivery == problem.horizon:
        risk = f"Of all demand, {evaluation.fill_rate:.1%} is met at once"
    return [
        f"From time {time_words(terms.fallback_from)} on, a customer whom stock cannot "
        f"serve gets the fallback. {risk}, and on average {evaluation.leftover:,.1f} units are "
        "left to dispose of."
    ]


def time_words(t: float) -> str:
    """Three digits, and 0 for what is only just after it."""
    return np.format_float_positional(round(t, 9), 3, fractional=False, trim="-")


def _disposal_words(cells: list[Cell]) -> str:
    if not cells:
        return "Giving up stock before the horizon does not pay."
    first, middle = cells[0], cells[len(cells) // 2]
    kept, kept_later = int(first.bands[0, LEVEL]), int(middle.bands[0, LEVEL])
    words = f"From time {time_words(first.start)}, give up any stock above {counted(kept, 'unit')}."
    if kept_later != kept:
        words += f" That limit moves: at time {time_words(middle.start)} it is {kept_later:,}."
    return words


def _switch_words(cells: list[Cell]) -> str:
    if not cells:
        return "Switching does not pay: serve from stock to the end."
    words, seen = [], set[str]()
    for cell in cells:
        kind, condition = _stock_condition(cell.bands)
        if kind not in seen:  # Name each kind of rule as it first appears, not every small change.
            seen.add(kind)
            words.append(f"From time {time_words(cell.start)}, switch {condition}.")
    return " ".join([*words, "A switch ends service from stock, and gives up what is left."])


def _stock_condition(bands: Ints) -> tuple[str, str]:
    """The kind of a rule on the stock, and its words."""
    ranges = [(low, high) for low, high in bands[:, [LOW, HIGH]].tolist()]
    if ranges == [(BOTTOM, TOP)]:
        return "always", "whatever the stock"
    kinds, words = [], []
    for low, high in ranges:
        if low == BOTTOM:
            kinds.append("low")
            words.append("has run out" if high == 0 else f"is {high:,} or less")
        elif high == TOP:
            kinds.append("high")
            words.append(f"is {low:,} or more")
        else:
            kinds.append("between")
            words.append(f"is from {low:,} to {high:,}")
    return " ".join(kinds), f"if the stock {', or '.join(words)}"
