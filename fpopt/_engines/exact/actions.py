"""Applying a cell's decisions to the chances of the positions, and paying for them.

Chances lie in up to two layers. A path is *closed* once it can place no further order: because its
policy has stopped, or because it has run out after the last delivery. Other paths are *open*.
"""

from typing import NamedTuple

from fpopt._engines.breakdown import RUN_OUT
from fpopt._engines.exact.nodes import Node
from fpopt._engines.exact.options.dispose import pay_for_disposal
from fpopt._engines.exact.options.fallback import pay_for_fallback
from fpopt._engines.exact.options.order import pay_for_orders
from fpopt._engines.exact.options.switch import count_run_out, pay_for_switch
from fpopt._model.bands import ACTIONS, DISPOSE, HIGH, LEVEL, LOW, ORDER, STOP, SWITCH, rounded_up
from fpopt._support.compiled import Floats, Ints, inner_kernel

OPEN, CLOSED = range(2)


class Rules(NamedTuple):
    """What holds throughout a sweep. `lowest` is the position at index 0.

    An order is rounded up to the policy's own lots, and then to the supplier's.
    """

    lowest: int
    variance: float
    own_least: int
    own_pack: int
    least: int
    pack: int


class Situation(NamedTuple):
    """What holds for one step and count.

    clears: whether nobody waits. runs_out: whether the last delivery is past. level: 1 + c² n.
    """

    clears: bool
    runs_out: bool
    level: float


@inner_kernel
def act(
    chances: Floats,
    window: tuple[int, int],
    cell: Ints,
    limits: Ints,
    situation: Situation,
    rules: Rules,
    node: Node,
    weight: float,
    tally: Floats,
) -> tuple[int, int]:
    """Move `chances`, by layer and position, and tally `weight` times the cost. Returns the window.

    `cell` holds the span of each action's bands in `limits`.
    """
    low, high = window
    zero = -rules.lowest
    if situation.clears and low < zero:
        _clear(chances, low, zero, situation.runs_out, node, weight, tally)
        low, high = zero, max(high, zero + 1)
    for action in range(ACTIONS):
        for band in range(cell[action, 0], cell[action, 1]):
            first = max(limits[band, LOW] + zero, low)
            last = min(limits[band, HIGH] + zero + 1, high)
            target = limits[band, LEVEL] + zero
            if first >= last:
                continue
            if action == ORDER:
                stops = cell[STOP, 0] < cell[STOP, 1]
                stop = limits[cell[STOP, 0], HIGH] + zero if stops else -1
                chance, units, highest = _order(chances, first, last, target, stop, rules)
                pay_for_orders(tally, node, weight * chance, weight * units)
                high = max(high, highest + 1)
            elif action == STOP:
                for i in range(first, last):
                    chances[CLOSED, i] += chances[OPEN, i]
                    chances[OPEN, i] = 0.0
            elif action == SWITCH:
                for layer in range(len(chances)):
                    chance, units = _remove(chances, layer, first, last, zero)
                    pay_for_switch(tally, node, situation.level, weight * chance, weight * units)
                    if layer == OPEN:
                        count_run_out(tally, node, situation.level, rules.variance, weight * chance)
            elif action == DISPOSE:
                for layer in range(len(chances)):
                    chance, units = _remove(chances, layer, first, last, target)
                    chances[layer, target] += chance
                    pay_for_disposal(tally, node, weight * units)
                low = min(low, target)
    return low, high


@inner_kernel
def _order(
    chances: Floats, first: int, last: int, level: int, stop: int, rules: Rules
) -> tuple[float, float, int]:
    """Returns the chance of an order, its expected units, and the highest index reached."""
    chance = units = 0.0
    highest = level
    for i in range(first, last):
        quantity = rounded_up(level - i, rules.own_least, rules.own_pack)
        quantity = rounded_up(quantity, rules.least, rules.pack)
        moved, chances[OPEN, i] = chances[OPEN, i], 0.0
        chances[CLOSED if i <= stop else OPEN, i + quantity] += moved
        chance += moved
        units += moved * quantity
        highest = max(highest, i + quantity)
    return chance, units, highest


@inner_kernel
def _clear(
    chances: Floats, low: int, zero: int, runs_out: bool, node: Node, weight: float, tally: Floats
) -> None:
    """Send the backlog to the fallback."""
    for layer in range(len(chances)):
        chance, units = _remove(chances, layer, low, zero, zero)
        chances[CLOSED if runs_out else layer, zero] += chance
        pay_for_fallback(tally, node, -weight * units)
        if runs_out and layer == OPEN:
            tally[RUN_OUT] += weight * chance


@inner_kernel
def _remove(chances: Floats, layer: int, first: int, last: int, base: int) -> tuple[float, float]:
    """Empty these indices. Returns their chance, and their expected height above `base`."""
    chance = units = 0.0
    for i in range(first, last):
        chance += chances[layer, i]
        units += chances[layer, i] * (i - base)
        chances[layer, i] = 0.0
    return chance, units
