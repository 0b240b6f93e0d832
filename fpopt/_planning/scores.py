"""A backtest's parts, summed up for each method."""

import math
from typing import Any

import numpy as np
from scipy import special

from fpopt._planning.forecasting.forecast import silence
from fpopt._planning.trial import METHODS, Prediction
from fpopt._support.compiled import Floats

_COST = len(Prediction._fields)  # Where the realised figures begin
_GROUPS, _PARTS_A_GROUP = 10, 20
_KINDS = ("never sold", "faded", "very slow", "intermittent", "steady")
_VERY_SLOW, _STEADY = 0.15, 0.7  # Shares of the periods that have a sale


def scores(outcomes: Floats) -> list[dict[str, Any]]:
    """`outcomes` holds `trial.outcomes` for each part. Differences are from the first method."""
    first_cost, first_fill = outcomes[:, 0, _COST], outcomes[:, 0, _COST + 1]
    rows = []
    for method, parts in zip(METHODS, outcomes.transpose(1, 2, 0), strict=True):
        predicted_cost, predicted_fill, expected, low, high, risk, predicted_left = parts[:_COST]
        cost, fill, sold, ran_out, left = parts[_COST:]
        is_inside = np.where(np.isnan(low), np.nan, (low <= sold) & (sold <= high))
        rows.append(
            {
                "method": method,
                "parts": len(cost),
                "predicted_cost": predicted_cost.mean(),
                "realised_cost": cost.mean(),
                "predicted_fill_rate": _mean(predicted_fill, expected),
                "realised_fill_rate": _mean(fill, sold),
                **_interval("cost_difference", cost - first_cost, np.ones(len(cost))),
                **_interval("fill_rate_difference", fill - first_fill, sold),
                "range_coverage": is_inside.mean(),
                "range_width": (high - low).mean(),
                "predicted_run_out_share": risk.mean(),
                "realised_run_out_share": ran_out.mean(),
                "predicted_leftover": predicted_left.mean(),
                "realised_leftover": left.mean(),
            }
        )
    return rows


def calibration(outcomes: Floats) -> dict[str, list[list[float]]]:
    """By method, the mean predicted and realised cost in equal groups of rising predicted cost."""
    count = min(max(len(outcomes) // _PARTS_A_GROUP, min(len(outcomes), 3)), _GROUPS)
    points = {}
    for method, parts in zip(METHODS, outcomes.transpose(1, 2, 0), strict=True):
        predicted, cost = parts[0], parts[_COST]
        if not np.isnan(predicted).any():
            groups = np.array_split(predicted.argsort(kind="stable"), count)
            points[method] = [[float(predicted[g].mean()), float(cost[g].mean())] for g in groups]
    return points


def kind_of(past: Floats) -> str:
    """What kind of part this was, by its sales before the holdout."""
    sold = past[~np.isnan(past)]
    if not sold.any():
        return "never sold"
    if silence(sold):
        return "faded"
    share = (sold > 0).mean()
    return "very slow" if share < _VERY_SLOW else "intermittent" if share < _STEADY else "steady"


def by_kind(outcomes: Floats, kinds: list[str]) -> list[dict[str, Any]]:
    """The plan's row of `scores`, for each kind of part that there is."""
    rows = []
    for kind in filter(kinds.__contains__, _KINDS):
        plan, *_, textbook = scores(outcomes[np.array(kinds) == kind])
        own = {name: value for name, value in plan.items() if "difference" not in name}
        del own["method"]
        rows.append({"kind": kind} | own | {"textbook_cost": textbook["realised_cost"]})
    return rows


def verdict(rows: list[dict[Any, Any]]) -> str:
    """One sentence: whether the plan was cheap, and whether what it predicted came true."""
    plan, textbook = rows[0], rows[-1]
    cost = plan["realised_cost"]
    is_clear = textbook["cost_difference_low"] > 0 or textbook["cost_difference_high"] < 0
    chance = "" if is_clear else ", which could be chance"
    return (
        f"The plan cost {_beside(cost, textbook['realised_cost'])} the textbook rule{chance}, "
        f"and {_beside(cost, plan['predicted_cost'])} it had predicted."
    )


def _beside(cost: float, other: float) -> str:
    if other <= 0:
        return "more than" if cost > other else "no more than"
    change = cost / other - 1
    if abs(change) < 0.005:
        return "the same as"
    return f"{abs(change):.0%} {'more' if change > 0 else 'less'} than"


def _mean(values: Floats, weights: Floats) -> float:
    return float(values @ weights / weights.sum()) if weights.sum() > 0 else math.nan


def _interval(name: str, values: Floats, weights: Floats) -> dict[str, float]:
    """A weighted mean and Student's 95% interval, with the parts as the sample."""
    mean, count, half_width = _mean(values, weights), len(values), math.nan
    if count > 1 and not math.isnan(mean):
        error = ((values - mean) * weights / weights.mean()).std(ddof=1) / math.sqrt(count)
        half_width = special.stdtrit(count - 1, 0.975) * error
    return {name: mean, f"{name}_low": mean - half_width, f"{name}_high": mean + half_width}
