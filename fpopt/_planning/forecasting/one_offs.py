"""A single bulk order on a part that otherwise sells steadily. Lumps that recur are demand."""

import numpy as np

from fpopt._support.compiled import Floats, Ints

NONE = -1
_FEWEST_PERIODS = 8
_STEADY = 0.4  # The least share of the other periods that have a sale
_DEVIATIONS = 8  # By which a one-off exceeds the mean of the other periods
_APART = 4  # It is this many times as far above that mean as the next largest sale.


def one_offs(sales: Floats) -> Ints:
    """For each part, the period of its one-off, or `NONE`."""
    parts, largest = np.arange(len(sales)), np.nanargmax(sales, axis=1)
    others = np.ma.masked_invalid(sales)
    others[parts, largest] = np.ma.masked
    mean, periods = others.mean(axis=1), others.count(axis=1)
    deviation = np.sqrt(np.maximum(others.var(axis=1), mean))  # At least Poisson's
    excess = sales[parts, largest] - mean
    is_one_off = (
        (periods >= _FEWEST_PERIODS)
        & ((others > 0).sum(axis=1) >= _STEADY * periods)
        & (excess > _DEVIATIONS * deviation)
        & (excess > _APART * (others.max(axis=1) - mean))
    )
    return np.where(np.ma.filled(is_one_off, False), largest, NONE)
