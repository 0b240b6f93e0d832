"""The fallback: from F on, a backlog goes at once at p a unit, so V(x) = p |x| + V(0) for x < 0.

It is no choice, so it notes no targets.
"""

from fpopt._engines.breakdown import FALLBACK
from fpopt._engines.exact.nodes import Node
from fpopt._support.compiled import Floats, inner_kernel


@inner_kernel
def clear_backlog(values: Floats, node: Node, zero: int) -> None:
    """`zero` is the index of position 0."""
    for i in range(zero):
        values[i] = values[zero] + node.fallback * (zero - i)


@inner_kernel
def pay_for_fallback(tally: Floats, node: Node, units: float) -> None:
    tally[FALLBACK] += node.fallback * units
