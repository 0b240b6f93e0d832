"""How chances flow from state to state between decisions: the Bellman equation's mirror image.

With P(t, x, n) the chance of position x and n customers so far,

    ∂P/∂t (t, ·, n) = μ(t, n − 1) arriving(t, ·, n) − μ(t, n) P(t, ·, n),

where `arriving` is P(t, ·, n − 1) after one more customer and the decisions that follow. A step
solves this by Gauss collocation at three nodes. That is of sixth order, stable however many
customers a step expects, and loses no chance.

A *course* holds chances by node, layer (see `actions.py`) and position. Only a *window* of
positions, from `low` up to but not including `high`, holds any chance; the rest is kept at 0.
"""

import math

import numpy as np

from fpopt._model.sizes import Sizes
from fpopt._support.compiled import Floats, inner_kernel
from fpopt._support.loops import indices

Window = tuple[int, int]
SHARES = 0.5 + math.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])  # Where in a step its nodes lie
WEIGHTS = np.array([5, 8, 5]) / 18
# _INTEGRALS[j, k] is the weight of the slope at node k in the change from the start to node j.
_POWERS = np.vander(SHARES, 3, increasing=True)
_INTEGRALS = (_POWERS * SHARES[:, None] / [1, 2, 3]) @ np.linalg.inv(_POWERS)
_LEAST_TERMS = 6  # Of a Poisson series: however short the step, these keep the rule's order.
_LAST_TERM = 1e-9


@inner_kernel
def take_customer(
    arriving: Floats,
    chances: Floats,
    window: Window,
    floor: int,
    sizes: Sizes,
    repair_share: float,
    negligible: float,
) -> int:
    """Fill `arriving` with one node's `chances` after a customer. Returns the new `low`.

    All positions up to `floor` + 1 must be treated alike, so that their cost is a straight line.
    Then a chance that falls d below the floor can be held as 1 + d times itself at the floor and −d
    times itself just above. Its sum and its mean position stay right, and nothing else matters.
    """
    low, high = window
    new_low = low
    for layer in range(len(chances)):
        before, after = chances[layer, floor:high], arriving[layer, floor:high]
        if sizes.ratio:
            reached, depth = _take_geometric_size(after, before, low - floor, sizes, negligible)
        elif sizes.units[-1] == 1:
            reached, depth = _take_single_unit(after, before, low - floor)
        else:
            reached, depth = _take_listed_size(after, before, low - floor, sizes)
        if depth:
            after[0] += depth
            after[1] -= depth
        new_low = min(new_low, floor + reached)
        if repair_share:  # A repaired customer takes nothing.
            for i in range(reached, len(after)):
                after[i] += repair_share * (before[i] - after[i])
    return new_low


@inner_kernel
def _take_geometric_size(
    after: Floats, before: Floats, low: int, sizes: Sizes, negligible: float
) -> tuple[int, float]:
    """Returns the lowest index reached, and the expected depth of what fell below index 0."""
    goes_on, leaves = sizes.ratio, 1 / sizes.mean
    passing = 0.0  # The chance that a customer from above gets as far as this position
    for i in range(len(after) - 1, 0, -1):
        if i < low and abs(passing) < negligible:
            return i + 1, 0.0
        at = np.uint64(i)  # numba then need not check for a negative index.
        after[at] = leaves * passing
        passing = goes_on * passing + before[at]
    after[0] = passing + before[0]
    return 0, passing * (sizes.mean - 1) + before[0] * sizes.mean


@inner_kernel
def _take_single_unit(after: Floats, before: Floats, low: int) -> tuple[int, float]:
    """As `_take_geometric_size`."""
    reached, sources = max(low - 1, 0), before[1:]
    for i in indices(reached, len(sources)):
        after[i] = sources[i]
    after[0] += before[0]
    return reached, before[0]


@inner_kernel
def _take_listed_size(after: Floats, before: Floats, low: int, sizes: Sizes) -> tuple[int, float]:
    """As `_take_geometric_size`."""
    depth = 0.0
    for k in range(len(sizes.units)):
        size, chance = sizes.units[k], sizes.chances[k]
        for i in range(low, min(size, len(before))):
            after[0] += chance * before[i]
            depth += chance * before[i] * (size - i)
        first = max(low, size)
        sources, landings = before[first:], after[first - size :]
        for i in range(len(sources)):
            landings[i] += chance * sources[i]
    return max(low - sizes.units[-1], 0), depth


@inner_kernel
def fill_mixture(mixture: Floats, inflows: Floats, outflows: Floats, matrix: Floats) -> None:
    """Solve the step's equations once, for every position alike. `matrix` is scratch.

    `inflows` and `outflows` hold the rates μ(n − 1) and μ(n) at each node, times the step's length.
    With A for `_INTEGRALS`, the course is

        (I + A · outflows)⁻¹ (P at the start + A · inflows · arriving).

    Row j of `mixture` gets the weights, in node j, of the three `arriving` and of the start.
    Row 3 gets their weights in the step's end.
    """
    for j in range(3):
        for k in range(3):
            matrix[j, k] = (j == k) + _INTEGRALS[j, k] * outflows[k]
            mixture[j, k] = _INTEGRALS[j, k] * inflows[k]
        mixture[j, 3] = 1.0
    for pivot in range(3):  # Gauss–Jordan elimination
        scale = 1 / matrix[pivot, pivot]
        for k in range(4):
            matrix[pivot, k] *= scale
            mixture[pivot, k] *= scale
        for j in range(3):
            if j != pivot:
                factor = matrix[j, pivot]
                for k in range(4):
                    matrix[j, k] -= factor * matrix[pivot, k]
                    mixture[j, k] -= factor * mixture[pivot, k]
    for k in range(4):
        mixture[3, k] = WEIGHTS[k] * inflows[k] if k < 3 else 1.0
        for j in range(3):
            mixture[3, k] -= WEIGHTS[j] * outflows[j] * mixture[j, k]


@inner_kernel
def wait(
    chances: Floats, course: Floats, arriving: Floats, window: Window, mixture: Floats
) -> None:
    """Carry `chances` from the step's start to its end, and fill `course`. Empties `arriving`."""
    to_first, to_second = _row(mixture, 0), _row(mixture, 1)
    to_third, to_end = _row(mixture, 2), _row(mixture, 3)
    for layer in range(len(chances)):
        for i in indices(*window):
            came = arriving[0, layer, i], arriving[1, layer, i], arriving[2, layer, i]
            start = chances[layer, i]
            course[0, layer, i] = _mixed(to_first, came, start)
            course[1, layer, i] = _mixed(to_second, came, start)
            course[2, layer, i] = _mixed(to_third, came, start)
            chances[layer, i] = _mixed(to_end, came, start)
            arriving[0, layer, i] = arriving[1, layer, i] = arriving[2, layer, i] = 0.0


@inner_kernel
def _row(mixture: Floats, j: int) -> tuple[float, ...]:
    return mixture[j, 0], mixture[j, 1], mixture[j, 2], mixture[j, 3]


@inner_kernel
def _mixed(weights: tuple[float, ...], came: tuple[float, ...], start: float) -> float:
    return weights[0] * came[0] + weights[1] * came[1] + weights[2] * came[2] + weights[3] * start


@inner_kernel
def fill_poisson(poisson: Floats, outflows: Floats) -> int:
    """poisson[k, node] gets the chance of k customers by that node. Returns how many k matter."""
    terms = 0
    for node in range(2, -1, -1):  # The last node needs the most.
        mean = 0.0
        for k in range(3):
            mean += _INTEGRALS[node, k] * outflows[k]
        term, total = 1.0, 0.0
        for k in range(len(poisson)):
            if k >= max(terms, _LEAST_TERMS) and (node < 2 or term < _LAST_TERM):
                break
            poisson[k, node], total, terms = term, total + term, max(terms, k + 1)
            term *= mean / (k + 1)
        for k in range(terms):
            poisson[k, node] /= total
    return terms


@inner_kernel
def add_term(course: Floats, term: Floats, window: Window, weights: Floats) -> None:
    """Add `term` to each node of the course, with that node's weight."""
    first, second, third = weights[0], weights[1], weights[2]
    for layer in range(len(term)):
        for i in indices(*window):
            chance = term[layer, i]
            course[0, layer, i] += first * chance
            course[1, layer, i] += second * chance
            course[2, layer, i] += third * chance


@inner_kernel
def trim(start: Floats, course: Floats, window: Window, negligible: float) -> Window:
    """Narrow the window from both ends, dropping positions whose chances are all negligible."""
    low, high = window
    while low < high and _largest_chance(start, course, low) < negligible:
        low += 1
    while low < high and _largest_chance(start, course, high - 1) < negligible:
        high -= 1
    for i in range(window[0], low):
        _drop(start, course, i)
    for i in range(high, window[1]):
        _drop(start, course, i)
    return low, high


@inner_kernel
def _largest_chance(start: Floats, course: Floats, i: int) -> float:
    largest = 0.0
    for layer in range(len(start)):
        largest = max(largest, abs(start[layer, i]))
        for node in range(3):
            largest = max(largest, abs(course[node, layer, i]))
    return largest


@inner_kernel
def _drop(start: Floats, course: Floats, i: int) -> None:
    for layer in range(len(start)):
        start[layer, i] = course[0, layer, i] = course[1, layer, i] = course[2, layer, i] = 0.0


@inner_kernel
def empty(chances: Floats, window: Window) -> None:
    for layer in range(len(chances)):
        for i in indices(*window):
            chances[layer, i] = 0.0


@inner_kernel
def joined(one: Window, other: Window) -> Window:
    """The smallest window that holds both."""
    if one[0] >= one[1]:
        return other
    if other[0] >= other[1]:
        return one
    return min(one[0], other[0]), max(one[1], other[1])
