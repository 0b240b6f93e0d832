"""Today's levels for a part that the solver must count in units far larger than its lumps.

Such units make demand look more erratic over a lead time than it is. But a part that sells so much
orders often, so its levels today are those of a steady state: the best (r, Q) policy for the real
spread of demand. That demand is a sum of many customers, and is taken as Gamma.
"""

import numpy as np
from scipy import special

from fpopt._planning.case import Case
from fpopt._support.compiled import Floats

_BLURRED = 1.3  # Coarse units that inflate the variance by less than this do no harm.
_POSITIONS = 4001


def steady_levels(case: Case, solvers_up_to: float) -> tuple[int, int] | None:
    """s and S in pieces; or None if the solver's levels are right, or buy ahead for a reason."""
    fields, forecast = case.fields, case.forecast
    holding, backorder = fields["holding_cost"], fields["backorder_cost"]
    lead_time, review = fields["lead_time"], fields.get("review_period") or 0.0
    blurred = case.unit * case.coarse.lumpiness
    if blurred < _BLURRED * forecast.lumpiness or not (holding and backorder):
        return None
    from_stock = 1 - fields.get("repair_share", 0)
    # Between reviews, the position must cover a longer and longer time.
    means = from_stock * forecast.curve.by(lead_time + review * np.linspace(0.1, 0.9, 5))
    rate = from_stock * float(np.diff(forecast.curve.by([lead_time, lead_time + 1]))[0])
    ordering = fields.get("setup_cost", 0) * rate
    lot = max(np.sqrt(2 * ordering * (1 / holding + 1 / backorder)), case.least)
    # Most of the doubt about a large part's level is drift, which takes time.
    doubt = forecast.uncertainty**2 * min(2 * (lead_time + review + 1) / fields["horizon"], 1)

    def deviations(lumpiness: float) -> Floats:
        return np.sqrt(means * lumpiness + means**2 * doubt)

    is_last_order = case.problem.deadline * rate < lot + review * rate
    usual = means[-1] + 5 * deviations(blurred)[-1] + 2 * (lot + case.unit)
    if is_last_order or solvers_up_to > usual:
        return None

    real = deviations(forecast.lumpiness)
    reach = 8 * real[-1] + 2 * lot
    positions = np.linspace(means[0] - reach, means[-1] + reach, _POSITIONS)
    short = np.mean(
        [_shortfall(positions, *each) for each in zip(means, real, strict=True)], axis=0
    )
    cost_rates = holding * (positions - means.mean()) + (holding + backorder) * short
    low, high = _cheapest_window(positions, cost_rates, ordering, case.least, review * rate)
    return min(round(low), round(high) - 1), round(high)


def _shortfall(positions: Floats, mean: float, deviation: float) -> Floats:
    """E(D − x)⁺ for a Gamma D."""
    if not mean:
        return np.maximum(-positions, 0)
    shape, at = (mean / deviation) ** 2, np.maximum(positions, 0) * mean / deviation**2
    return mean * special.gammaincc(shape + 1, at) - positions * special.gammaincc(shape, at)


def _cheapest_window(
    positions: Floats, cost_rates: Floats, ordering: float, least: int, per_review: float
) -> tuple[float, float]:
    """The position is even over a window Q wide, at the cost (K λ + ∫ G) / Q (Zheng 1992).

    G is convex, so the best window of each width holds the positions with the least G. Waiting for
    a review already makes each order `per_review` large, so the window can be narrower by that.
    """
    cheapest_first, step = cost_rates.argsort(), positions[1] - positions[0]
    widths = step * np.arange(1, len(positions) + 1)
    costs = (ordering + step * cost_rates[cheapest_first].cumsum()) / widths
    width = max(widths[costs.argmin()], least) - per_review
    window = positions[cheapest_first[: 1 + widths.searchsorted(width)]]
    return window.min(), window.max()
