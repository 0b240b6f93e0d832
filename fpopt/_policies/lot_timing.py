"""Newton's method on eq. 12 and 13: λ(vⱼ) (vⱼ − vⱼ₋₁) = N(vⱼ₊₁) − N(vⱼ)."""

import numpy as np

from fpopt._model.rate import (
    AREA,
    CUMULATIVE,
    RATE,
    SLOPE,
    count_upto,
    panel_of,
    panel_value,
    value_at,
)
from fpopt._support.compiled import Floats, kernel

_MAX_ITERATIONS = 10_000


@kernel
def polish(edges: Floats, table: Floats, jumps: Floats, times: Floats) -> float:
    """Move the inner times to the nearest minimum of stock-time, in place, and return it.

    Every step goes downhill. A time stops at an upward jump in the rate, where a minimum may sit.
    """
    area = _stock_time(edges, table, times)
    work = np.zeros((4, len(times)))
    step, trial = work[0], work[3]
    trial[0], trial[-1] = times[0], times[-1]
    noise = 1e-14 * edges[-1] * value_at(edges, table, CUMULATIVE, edges[-1])
    for _ in range(_MAX_ITERATIONS):
        size = _newton_step(edges, table, jumps, times, work)
        while size > 1e-11 * edges[-1]:
            for j in range(1, len(times) - 1):
                trial[j] = _stopped_at_jump(jumps, times[j], times[j] + step[j])
                step[j] /= 2
            trial_area = _stock_time(edges, table, trial)
            if trial_area <= area + noise:
                area = trial_area
                for j in range(len(times)):
                    times[j] = trial[j]
                break
            size /= 2
        # Convergence is quadratic, so the next step would be negligible.
        if size < 1e-7 * edges[-1] / len(times):
            return area
    raise RuntimeError("the times of the lots did not converge; please report this problem")


@kernel
def _stock_time(edges: Floats, table: Floats, times: Floats) -> float:
    area = value_at(edges, table, AREA, times[0]) - value_at(edges, table, AREA, times[-1])
    for j in range(1, len(times)):
        if times[j] < times[j - 1]:
            return np.inf
        area += (times[j] - times[j - 1]) * value_at(edges, table, CUMULATIVE, times[j])
    return max(area, 0.0)


@kernel
def _stopped_at_jump(jumps: Floats, old: float, new: float) -> float:
    passed = count_upto(jumps, old)
    if new > old:
        return min(new, jumps[passed]) if passed < len(jumps) else new
    if passed > 0 and jumps[passed - 1] == old:
        passed -= 1
    return max(new, jumps[passed - 1]) if passed > 0 else new


@kernel
def _newton_step(edges: Floats, table: Floats, jumps: Floats, times: Floats, work: Floats) -> float:
    """Solve the tridiagonal system into work[0], and return the largest move."""
    step, pivots, links = work[0], work[1], work[2]
    was_free = False
    for j in range(1, len(times) - 1):
        t, gap = times[j], times[j] - times[j - 1]
        panel = panel_of(edges, t)
        lot = value_at(edges, table, CUMULATIVE, times[j + 1]) - value_at(
            edges, table, CUMULATIVE, t
        )
        rate = panel_value(edges, table, panel, RATE, t)
        passed = count_upto(jumps, t)
        held = False
        if passed > 0 and jumps[passed - 1] == t and rate * gap > lot:
            panel -= 1  # Later is worse; see whether earlier is better.
            rate = panel_value(edges, table, panel, RATE, t)
            held = rate * gap <= lot
        pivot = 2 * rate + panel_value(edges, table, panel, SLOPE, t) * gap
        step[j], links[j] = lot - rate * gap, rate if was_free and not held else 0.0
        if links[j] > 0:
            pivot -= rate * rate / pivots[j - 1]
            step[j] += rate * step[j - 1] / pivots[j - 1]
        # Where the cost is not convex, a positive pivot still points downhill.
        pivots[j] = max(abs(pivot), 1e-3 * rate, 1e-3 * lot / edges[-1], 1e-300)
        step[j], was_free = 0.0 if held else step[j], not held
    largest = 0.0
    for j in range(len(times) - 2, 0, -1):
        step[j] = (step[j] + links[j + 1] * step[j + 1]) / pivots[j]
        largest = max(largest, abs(step[j]))
    return largest if largest < np.inf else 0.0
