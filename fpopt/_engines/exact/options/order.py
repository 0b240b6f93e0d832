"""Ordering: V(x) ≤ K + u (y − x) + V(y), for every y that an allowed order reaches from x.

No form is assumed. With W(y) = V(y) + u y, an order from x to y costs K + W(y) − W(x) more than
waiting does, so the best y is the one with the least W. Ties go to the smaller order.
"""

import numpy as np

from fpopt._engines.breakdown import ORDERS, PURCHASE, SETUP
from fpopt._engines.exact.nodes import Node
from fpopt._engines.exact.options import STAY
from fpopt._support.compiled import Floats, Ints, inner_kernel
from fpopt._support.loops import release


@inner_kernel
def best_order(
    values: Floats, targets: Ints, node: Node, least: int, pack: int, tie: float
) -> bool:
    """Returns whether the highest position is high enough: whether W there is K above its least.

    W is K-convex in the usual model, so once it has risen that far it never comes back down.
    """
    top = len(values) - 1
    at_top = values[top] + node.price * top
    if least == 1:
        cheapest = _order_any_quantity(values, targets, node.setup, node.price, tie)
    else:
        cheapest = _order_in_lots(values, targets, node, least, pack, tie)
    release((values, targets))
    return at_top > cheapest + node.setup + tie


@inner_kernel
def _order_any_quantity(
    values: Floats, targets: Ints, setup: float, price: float, tie: float
) -> float:
    """Go down from the top, keeping the least W so far. Returns the least of all."""
    cheapest, target = np.inf, STAY
    for i in range(len(values) - 1, -1, -1):
        at = np.uint64(i)  # numba then need not check for a negative index.
        worth = values[at] + price * i
        targets[at] = STAY
        if worth <= cheapest + tie:
            cheapest, target = worth, i
        elif worth > cheapest + setup + tie:
            values[at], targets[at] = cheapest + setup - price * i, target
    return cheapest


@inner_kernel
def _order_in_lots(
    values: Floats, targets: Ints, node: Node, least: int, pack: int, tie: float
) -> float:
    """The same for each chain of positions that lie whole packs apart, `least` or more above."""
    cheapest_of_all = np.inf
    for top in range(max(len(values) - pack, 0), len(values)):
        cheapest, target = np.inf, STAY
        # A range with the step −pack could raise an error, which would defeat `release`.
        for packs_below in range(top // pack + 1):
            i = top - pack * packs_below
            y = i + least
            # Where y itself orders, going straight to its target is as cheap and already known.
            if y <= top and targets[y] == STAY and values[y] + node.price * y <= cheapest + tie:
                cheapest, target = values[y] + node.price * y, y
            targets[i] = STAY
            if values[i] + node.price * i > cheapest + node.setup + tie:
                values[i], targets[i] = cheapest + node.setup - node.price * i, target
        cheapest_of_all = min(cheapest_of_all, cheapest)
    return cheapest_of_all


@inner_kernel
def pay_for_orders(tally: Floats, node: Node, chance: float, units: float) -> None:
    tally[ORDERS] += chance
    tally[SETUP] += node.setup * chance
    tally[PURCHASE] += node.price * units
