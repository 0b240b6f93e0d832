"""The switch: V(x) ≤ d x + the cost of serving all later demand another way.

Repairs are charged in full outside the sweeps (`nodes.repair_cost`), so a switch is credited with
those that it saves.
"""

import math

from fpopt._engines.breakdown import REPAIR, RUN_OUT, SWITCHED, UNFILLED
from fpopt._engines.exact.nodes import Node
from fpopt._engines.exact.options import STAY
from fpopt._engines.exact.options.dispose import pay_for_disposal
from fpopt._model.compound import log_chance_of_none
from fpopt._support.compiled import Floats, Ints, inner_kernel


@inner_kernel
def best_switch(values: Floats, targets: Ints, node: Node, level: float, tie: float) -> None:
    """`values` starts at a stock of 0, and `level` is 1 + c² n."""
    serving = level * (node.switch - node.repairs)
    for stock in range(len(values)):
        switching = serving + node.disposal * stock
        if switching < values[stock] - tie:
            values[stock], targets[stock] = switching, 0
        else:
            targets[stock] = STAY


@inner_kernel
def pay_for_switch(tally: Floats, node: Node, level: float, chance: float, units: float) -> None:
    pay_for_disposal(tally, node, units)
    tally[SWITCHED] += chance * level * node.switch
    tally[REPAIR] -= chance * level * node.repairs
    tally[UNFILLED] += chance * level * node.remaining


@inner_kernel
def count_run_out(tally: Floats, node: Node, level: float, variance: float, chance: float) -> None:
    """After a switch, any customer who comes after the last delivery finds the stock run out."""
    log_none = level * log_chance_of_none(node.unserved, node.unserved * variance)
    tally[RUN_OUT] -= chance * math.expm1(log_none)
