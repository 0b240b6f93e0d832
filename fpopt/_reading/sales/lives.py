"""A part's life within its history: its launch, a sudden silence, and its successor."""

import numpy as np
import pandas as pd

from fpopt._reading.cells.grid import fault_of
from fpopt._reading.part import Part
from fpopt._reading.table.table import Table
from fpopt._reading.words.vocabulary import WORDS, key
from fpopt._support.compiled import Floats
from fpopt._support.errors import counted, shown

_WINDOW, _FEWEST = 12, 4  # The periods beside a run of zeros that show how the part sells
_LAUNCH_CHANCE, _SILENCE_CHANCE = 1e-9, 1e-5
_NOT_INHERITED = ("initial_stock", "on_order", "backlog", "reserved")


def successors(tables: list[Table], parts: list[Part]) -> dict[str, str]:
    """The last successor of each superseded part. One that has no history joins the parts."""
    links: dict[str, str] = {}
    for table in tables:
        for old, new in (("part", "successor"), ("predecessor", "part")):
            if old in table.columns and new in table.columns:
                pairs = pd.DataFrame({"old": table[old], "new": table[new]}).drop_duplicates()
                links |= {
                    a: b for a, b in pairs.to_numpy() if a != b and _is_name(a) and _is_name(b)
                }
    if not links:
        return {}
    named = {part.name: part for part in parts}
    loose = {loosely(name): name for name in named}

    def spelt(name: str) -> str:
        return name if name in named else loose.get(loosely(name), name)

    links = {spelt(old): spelt(new) for old, new in links.items() if spelt(old) != spelt(new)}
    last = {}
    for old in [name for name in links if name in named]:
        chain = [old]
        while chain[-1] in links and chain[-1] not in chain[:-1]:
            chain.append(links[chain[-1]])
        if chain[-1] in links:
            named[old].faults.append(
                f"its successors form a circle, {' to '.join(chain)}; break it"
            )
            continue
        last[old] = chain[-1]
        if chain[-1] not in named:
            named[chain[-1]] = Part(chain[-1], named[old].row)
            parts.append(named[chain[-1]])
    return last


def loosely(name: str) -> str:
    """A spreadsheet may have dropped a name's leading zeros."""
    return name.casefold().lstrip("0")


def _is_name(text: str) -> bool:
    return bool(key(text)) and key(text) not in WORDS["nothing"] and not fault_of(text)


def supersede(parts: list[Part], sales: Floats, last: dict[str, str]) -> list[str]:
    """Moves each superseded part's sales to its successor."""
    index = {part.name: i for i, part in enumerate(parts)}
    for i, old in enumerate(parts):
        if old.name not in last:
            continue
        j = index[last[old.name]]
        new, both = parts[j], sales[[i, j]]
        sales[j] = np.where(np.isnan(both).all(axis=0), np.nan, np.nansum(both, axis=0))
        sales[i], old.is_superseded = 0, True
        taken = {f: x for f, x in old.values.items() if f not in (*_NOT_INHERITED, *new.values)}
        new.values |= taken
        new.faults += [f"{shown(old.name)}, which it supersedes: {fault}" for fault in old.faults]
        old.notes.append(
            f"superseded by {shown(new.name)}, which takes its sales but not its stock"
        )
        new.notes.append(
            f"has the {', '.join(['sales', *taken])} of {shown(old.name)}, which it supersedes"
        )
    return (
        [f"Moved the sales of {counted(len(last), 'superseded part')} to the successor."]
        if last
        else []
    )


def zeros_before_launch(sales: Floats) -> np.ndarray:
    """Where a part's first zeros are too many for the steady sales that follow them."""
    launch = (sales > 0).argmax(axis=1)
    is_early = (np.arange(sales.shape[1]) < launch[:, None]) & (sales == 0)
    is_new = _chance_of_zero(sales, launch, 1) ** is_early.sum(axis=1) < _LAUNCH_CHANCE
    return is_early & is_new[:, None]


def mark_zeros(parts: list[Part], sales: Floats, periods: pd.Index, unit: str) -> list[str]:
    """Zeros that chance cannot explain are missing before a launch, and noted after it."""
    times = np.arange(sales.shape[1], dtype=np.int16)
    launch = (sales > 0).argmax(axis=1)
    is_early = zeros_before_launch(sales)
    is_new = is_early.any(axis=1)
    sales[is_early] = np.nan
    for i in np.flatnonzero(is_new):
        parts[i].zeros_left_out = np.flatnonzero(is_early[i]).tolist()
        parts[i].notes.append(f"first sold in {periods[launch[i]]}; the zeros before are left out")

    runs = times - np.maximum.accumulate(np.where(sales == 0, np.int16(-1), times), axis=1)
    runs[times < launch[:, None]] = 0
    ends = times[-1] - runs[:, ::-1].argmax(axis=1)
    lengths = runs.max(axis=1)
    is_silent = _chance_of_zero(sales, ends - lengths, -1) ** lengths < _SILENCE_CHANCE
    for i in np.flatnonzero(is_silent):
        doubt = "a stock-out or a dead part" if ends[i] == times[-1] else "a stock-out"
        parts[i].notes.append(
            f"no sales for {counted(lengths[i], unit)} from {periods[ends[i] - lengths[i] + 1]}, "
            f"after steady ones: {doubt}? If it was out of stock, leave those {unit}s blank"
        )
    if count := int(is_new.sum()):
        return [f"Left out the zeros before the launch of {counted(count, 'part')}."]
    return []


def _chance_of_zero(sales: Floats, start: np.ndarray, step: int) -> Floats:
    """By a negative binomial fit to the periods from `start`, if the part sold in each."""
    times = start[:, None] + step * np.arange(_WINDOW)
    window = np.take_along_axis(sales, times.clip(0, sales.shape[1] - 1), axis=1)
    is_known = (times >= 0) & (times < sales.shape[1]) & ~np.isnan(window)
    window, count = np.where(is_known, window, 0), is_known.sum(axis=1).clip(1)
    mean = window.sum(axis=1) / count
    excess = ((window**2).sum(axis=1) / count - mean**2 - mean) / mean.clip(1e-9)
    excess = excess.clip(1e-9)  # The variance over the mean, less 1
    fitted = np.exp(-mean * np.log1p(excess) / excess)
    is_steady = (count >= _FEWEST) & ~(is_known & (window == 0)).any(axis=1)
    return np.where(is_steady, fitted, 1.0)
