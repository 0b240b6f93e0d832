"""Sums of sizes over a Poisson or negative binomial number of customers.

An interval is given by its `base`, the customers that it expects when none has come before it.
After n customers it expects base · (1 + c² n), and its odds, the variance over the mean less 1,
are base · c². With c = 0 that is Poisson.

A table of shortfalls holds E(D − x)⁺ for x = 0, 1, …. It is 0 from its `reach` on, which drops
values under 1e-14.
"""

import math

import numpy as np

from fpopt._model.sizes import Sizes
from fpopt._support.compiled import Floats, inner_kernel, kernel
from fpopt._support.loops import release

_NEGLIGIBLE = 1e-14
_HUGE = 1e100


@inner_kernel
def log_chance_of_none(mean: float, odds: float) -> float:
    return -mean * (math.log1p(odds) / odds if odds > 0 else 1.0)


@inner_kernel
def first_shortfalls(short: Floats, pmf: Floats, sizes: Sizes, base: float, odds: float) -> int:
    """Fill the table for n = 0 by Panjer's recursion, and return its reach. `pmf` is scratch.

    The recursion is P(D = x) = Σ over sizes j of (a + b j / x) P(J = j) P(D = x − j).
    """
    a, b = odds / (1 + odds), (base - odds) / (1 + odds)
    log_unit = log_chance_of_none(base, odds)  # pmf counts in this unit, so it cannot underflow.
    unit = math.exp(log_unit)
    exceeded = -math.expm1(log_unit)  # P(D ≥ x)
    plain = weighted = 0.0  # Σ P(J = j) pmf[x − j], and the same with a factor j
    leaves, is_listed = 1 / sizes.mean, _is_listed(sizes)
    left, chance = base * sizes.mean, 1.0  # The latest entries of `short` and `pmf`
    short[:] = 0.0
    short[0], pmf[0], reach = left, chance, len(short)
    for x in range(1, len(short)):
        left -= exceeded
        if min(exceeded, left) < _NEGLIGIBLE:
            reach = x
            break
        if is_listed:
            plain, weighted = _sums_over_sizes(pmf, x, sizes)
        elif sizes.ratio:  # For geometric sizes, each sum follows from the last.
            weighted = sizes.ratio * (weighted + plain) + leaves * chance
            plain = sizes.ratio * plain + leaves * chance
        else:
            plain = weighted = chance
        chance = a * plain + b / x * weighted
        short[x], pmf[x] = left, chance
        exceeded -= unit * chance
        if chance > _HUGE:  # Count in a larger unit from here on.
            for lower in range(x + 1):
                pmf[lower] /= _HUGE
            chance, plain, weighted = chance / _HUGE, plain / _HUGE, weighted / _HUGE
            log_unit += math.log(_HUGE)
            unit = math.exp(log_unit)
    release((short, pmf, sizes))
    return reach


@inner_kernel
def next_shortfalls(short: Floats, unfilled: Floats, reach: int, sizes: Sizes, odds: float) -> int:
    """Turn the table for n into that for n + 1, and return its reach.

    That adds a geometric number of customers. On the way, unfilled[x] gets the units that one more
    customer would find missing, E(D + J − x)⁺ − E(D − x)⁺.

    With the chance `stop` no customer is added, and the new demand D′ is the old D. Otherwise it
    is one size J and then another D′. So each x follows from the lower ones:

        E(D′ − x)⁺ = stop · E(D − x)⁺ + more · E(D′ + J − x)⁺.
    """
    stop, more = 1 / (1 + odds), odds / (1 + odds)
    short[0] += odds * sizes.mean
    unfilled[0] = sizes.mean
    is_listed, new_reach = _is_listed(sizes), len(short)
    # `longer` is E(D′ + J − x)⁺. For geometric sizes, each follows from the last.
    longer = sizes.ratio * (short[0] + sizes.mean) + short[0] / sizes.mean
    keep, take = sizes.ratio + more / sizes.mean, stop / sizes.mean
    newest = short[0]
    for x in range(1, len(short)):
        if is_listed:
            longer = _shortfall_with_one_more(short, x, newest, sizes)
        before = short[x]
        newest = stop * before + more * longer
        short[x], unfilled[x] = newest, stop * (longer - before)
        if longer < _NEGLIGIBLE and x >= reach:
            new_reach = x + 1
            break
        longer = keep * longer + take * before
    release((short, unfilled, sizes))
    return new_reach


@inner_kernel
def _shortfall_with_one_more(short: Floats, x: int, newest: float, sizes: Sizes) -> float:
    """E(D + J − x)⁺, from the shortfalls of D below x.

    A size of 1 needs short[x − 1]. It comes as `newest`, since an entry that has only just been
    written is slow to read back.
    """
    singles = int(sizes.units[0] == 1)
    longer = 0.0
    for k in range(len(sizes.units) - 1, singles - 1, -1):
        size, chance = sizes.units[np.uint64(k)], sizes.chances[np.uint64(k)]
        longer += chance * (short[np.uint64(x - size)] if size < x else short[0] + (size - x))
    return longer + singles * sizes.chances[0] * newest


@inner_kernel
def _is_listed(sizes: Sizes) -> bool:
    """Otherwise they are geometric, or single units."""
    return sizes.units[-1] > 1


@inner_kernel
def _sums_over_sizes(pmf: Floats, x: int, sizes: Sizes) -> tuple[float, float]:
    plain = weighted = 0.0
    for k in range(len(sizes.units)):
        if sizes.units[k] > x:
            break
        term = sizes.chances[k] * pmf[np.uint64(x - sizes.units[k])]
        plain += term
        weighted += sizes.units[k] * term
    release((pmf, sizes))
    return plain, weighted


@kernel
def add_shortfalls(
    total: Floats, sizes: Sizes, variance: float, bases: Floats, weights: Floats
) -> None:
    """Add to total[n] the weighted tables of several intervals."""
    short, scratch = np.empty(total.shape[1]), np.empty(total.shape[1])
    for k in range(len(bases)):
        odds = bases[k] * variance
        reach = first_shortfalls(short, scratch, sizes, bases[k], odds)
        for n in range(len(total)):
            if n:
                reach = next_shortfalls(short, scratch, reach, sizes, odds)
            for x in range(reach):
                total[n, x] += weights[k] * short[x]
