"""Early disposal: V(x) ≤ d + V(x − 1) for x > 0, where d is the cost of giving up a unit."""

from fpopt._engines.breakdown import DISPOSAL, LEFT_OVER
from fpopt._engines.exact.nodes import Node
from fpopt._engines.exact.options import STAY
from fpopt._support.compiled import Floats, Ints, inner_kernel


@inner_kernel
def best_disposal(values: Floats, targets: Ints, node: Node, tie: float) -> None:
    """`values` starts at a stock of 0."""
    targets[0] = STAY
    kept = 0  # The highest stock so far that is worth keeping
    for stock in range(1, len(values)):
        disposing = values[kept] + node.disposal * (stock - kept)
        if disposing < values[stock] - tie:
            values[stock], targets[stock] = disposing, kept
        else:
            kept, targets[stock] = stock, STAY


@inner_kernel
def pay_for_disposal(tally: Floats, node: Node, units: float) -> None:
    tally[DISPOSAL] += node.disposal * units
    tally[LEFT_OVER] += units
