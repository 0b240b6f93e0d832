"""The search for a policy's best settings, such as the thesis's adjustment a."""

import dataclasses
import functools
import math
import numbers
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fpopt._engines.exact.evaluate import evaluate
from fpopt._engines.simulation.simulate import (
    Estimate,
    check_sample,
    common_costs,
    estimate,
    simulate,
)
from fpopt._model.decisions import Decisions, Policy, decisions_of
from fpopt._model.problem import Problem, check_problem
from fpopt._policies.look_ahead import LookAhead
from fpopt._policies.names import PolicyOrName, as_policy
from fpopt._policies.reorder_level import Heuristic
from fpopt._policies.settings import check_settings, with_settings
from fpopt._research.search import Point, Range, line_search, lowest, pattern_search
from fpopt._research.tuning import Tuning
from fpopt._support.compiled import Floats
from fpopt._support.errors import LARGEST, InputError, number, one_of, positive, shown, whole
from fpopt._support.notices import warn
from fpopt._support.parallel import in_parallel

if TYPE_CHECKING:
    import pandas as pd

BOUNDS = (0.05, 1000.0)
_EXACTLY_AS_GOOD = 1e-4
# Every path's cost is kept for every point tried, and named settings take about ten times as many.
_MAX_REPLICATIONS, _MAX_WITH_PARAMETERS = 2 * 10**6, 2 * 10**5
_MAX_SETTINGS = 8
Sample = tuple[int, int] | None  # The replications and the seed, or None for exact costs


def tune(
    problem: Problem,
    policy: PolicyOrName | None = None,
    replications: int = 20_000,
    seed: int = 0,
    n_jobs: int | None = None,
    *,
    method: Literal["simulation", "exact"] = "simulation",
    bounds: tuple[float, float] = BOUNDS,
    parameters: Mapping[str, tuple[float, float]] | None = None,
) -> Tuning:
    """The settings at which a policy costs least.

    problem: the problem to tune it on.
    policy: any policy; by default `LookAhead()`.
    replications, seed: the random paths. Every candidate meets the same ones, and the winner's cost
        is then measured on fresh ones.
    n_jobs: the cores to use, −1 for all.
    method: "exact" uses `evaluate` instead of simulation.
    bounds: the range of a heuristic's adjustment a, which is tuned if there are no `parameters`.
    parameters: the lowest and highest value of each setting to tune. If both are of type int, only
        whole numbers are tried. Values that the policy refuses are passed over.

    Returns a `Tuning`. It warns if the best value lies at a bound.

    >>> bounds = {"order_up_to": (5, 40)}
    >>> fpopt.tune(problem, fpopt.Levels(1, 20), method="exact", parameters=bounds).parameters
    {'order_up_to': 23}
    """
    check_problem(problem)
    one_of("method", method, ("simulation", "exact"))
    most = _MAX_REPLICATIONS if parameters is None else _MAX_WITH_PARAMETERS
    whole("replications", replications, 2, most)
    checked = check_sample(replications, seed)
    sample = checked if method == "simulation" else None
    rule = LookAhead() if policy is None else as_policy(policy)
    if parameters is not None:
        tuning = best_settings(problem, rule, _ranges(rule, parameters), sample, n_jobs)
    elif not isinstance(rule, Heuristic):
        raise InputError(
            f"policy is {shown(rule)}, which has no a; use LookAhead() or Myopic(), or name the "
            'settings to tune, as in parameters={"safety": (0.0, 3.0)}'
        )
    elif np.shape(bounds) != (2,) or positive("bounds", bounds[0]) >= positive("bounds", bounds[1]):
        raise InputError(f"bounds is {shown(bounds)}; it must be a lower and a higher a")
    else:
        tuning = best_adjustment(problem, rule, sample, n_jobs, bounds)
    if tuning.note:
        warn(tuning.note)
    return tuning


def best_adjustment(
    problem: Problem,
    rule: Heuristic,
    sample: Sample,
    n_jobs: int | None,
    bounds: tuple[float, float] = BOUNDS,
) -> Tuning:
    """`tune` of the thesis's a, after its checks."""

    def costs_of(points: Sequence[Point]) -> list[Floats]:
        return list(costs_at(problem, rule, [a for (a,) in points], sample, n_jobs))

    tried = line_search(costs_of, *bounds)
    return _tuning(problem, rule, ["adjustment"], tried, sample, n_jobs)


def best_settings(
    problem: Problem, policy: Policy, ranges: dict[str, Range], sample: Sample, n_jobs: int | None
) -> Tuning:
    """`tune` of named settings, after its checks."""
    refusals: list[InputError] = []

    def costs_of(points: Sequence[Point]) -> list[Floats]:
        settings = [dict(zip(ranges, point, strict=True)) for point in points]
        prepare = functools.partial(_cost_or_decisions, problem, policy, sample is None)
        outcomes = list(in_parallel(prepare, settings, n_jobs, "Trying settings"))
        refusals.extend(each for each in outcomes if isinstance(each, InputError))
        tables = [each for each in outcomes if isinstance(each, Decisions)]
        simulated = iter(_simulated(problem, tables, sample, n_jobs) if sample and tables else ())
        return [
            next(simulated)
            if isinstance(each, Decisions)
            else np.array([math.inf if isinstance(each, InputError) else each])
            for each in outcomes
        ]

    tried = pattern_search(costs_of, list(ranges.values()))
    allowed = {point: costs for point, costs in tried.items() if np.isfinite(costs[0])}
    if not allowed:
        raise InputError(f"the policy refuses every setting that was tried: {refusals[0]}")
    return _tuning(problem, policy, list(ranges), allowed, sample, n_jobs, ranges)


def costs_at(
    problem: Problem,
    rule: Heuristic,
    values: Sequence[float] | Floats,
    sample: Sample,
    n_jobs: int | None,
) -> Floats:
    """One row an a: its cost on each path, or its one exact cost."""
    rules = [adjusted(rule, a) for a in values]
    if sample:
        return _simulated(problem, [each.decisions(problem) for each in rules], sample, n_jobs)
    evaluations = in_parallel(functools.partial(evaluate, problem), rules, n_jobs, "Evaluating")
    return np.array([[evaluation.cost] for evaluation in evaluations])


def adjusted(rule: Heuristic, a: float) -> Heuristic:
    return dataclasses.replace(rule, adjustment=float(a))


def _ranges(policy: Policy, parameters: Any) -> dict[str, Range]:
    if not isinstance(parameters, Mapping) or not 1 <= len(parameters) <= _MAX_SETTINGS:
        raise InputError(
            f"parameters is {shown(parameters)}; it must give the bounds of 1 to {_MAX_SETTINGS} "
            'settings, as in {"safety": (0.0, 3.0)}'
        )
    check_settings(policy, parameters)
    ranges = {}
    for name, bounds in parameters.items():
        is_pair = isinstance(bounds, tuple | list | np.ndarray) and len(bounds) == 2
        ends = [number(f"a bound of {name}", end, -LARGEST) for end in bounds] if is_pair else []
        if not ends or ends[0] >= ends[1]:
            raise InputError(
                f"the bounds of {name} are {shown(bounds)}; they must be a lower and a higher value"
            )
        is_whole = all(isinstance(end, numbers.Integral) for end in bounds)
        low, high = map(int, ends) if is_whole else ends
        ranges[name] = Range(low, high, is_whole)
    return ranges


def _cost_or_decisions(
    problem: Problem, policy: Policy, is_exact: bool, settings: dict[str, float]
) -> float | Decisions | InputError:
    try:
        candidate = with_settings(policy, settings)
        return evaluate(problem, candidate).cost if is_exact else decisions_of(candidate, problem)
    except InputError as refusal:
        return refusal


def _simulated(
    problem: Problem, decisions: Sequence[Decisions], sample: tuple[int, int], n_jobs: int | None
) -> Floats:
    return common_costs(problem, decisions, problem.customers, *sample, n_jobs)[0]


def _tuning(
    problem: Problem,
    policy: Policy,
    names: list[str],
    tried: dict[Point, Floats],
    sample: Sample,
    n_jobs: int | None,
    ranges: dict[str, Range] | None = None,
) -> Tuning:
    points = sorted(tried)
    costs = [tried[point] for point in points]
    best, tied = lowest(costs)
    curve = _curve(names, points, costs, best, is_exact=sample is None)
    curve.loc[tied, "as_good"] = True

    settings = dict(zip(names, points[best], strict=True))
    tuned, final = with_settings(policy, settings), Estimate(float(costs[best][0]), 0.0)
    if sample:  # The search's own minimum is biased low.
        final = simulate(problem, tuned, sample[0], (sample[1] + 2**127) % 2**128, n_jobs)
    good, has_effect = curve[names[0]][curve.as_good], len(tied) < len(points)
    at_bounds = []
    for name in names if has_effect else ():
        bounds = ranges[name][:2] if ranges else (points[0][0], points[-1][0])
        if curve[name].iloc[tied].isin(bounds).any():
            at_bounds.append(name)
    return Tuning(
        adjustment=settings.get("adjustment", math.nan),
        cost=final.mean,
        half_width=final.half_width,
        good_range=(good.min().item(), good.max().item()),
        at_edge=bool(at_bounds),
        has_effect=has_effect,
        policy=tuned,
        curve=curve,
        parameters=settings,
        at_bounds=tuple(at_bounds),
    )


def _curve(
    names: list[str], points: list[Point], costs: list[Floats], best: int, is_exact: bool
) -> "pd.DataFrame":
    import pandas as pd

    def summary(cost: Floats) -> tuple[float, float]:
        return (float(cost[0]), 0.0) if is_exact else dataclasses.astuple(estimate(cost))

    curve = pd.DataFrame(points, columns=names)
    curve[["cost", "half_width"]] = [summary(cost) for cost in costs]
    curve[["excess", "excess_half_width"]] = [summary(cost - costs[best]) for cost in costs]
    allowed = _EXACTLY_AS_GOOD * abs(costs[best][0]) if is_exact else curve.excess_half_width
    curve["as_good"] = curve.excess <= allowed
    return curve
