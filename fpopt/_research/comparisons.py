"""Each second opinion beside the figure that it checks."""

import numpy as np

from fpopt._engines.breakdown import ALL_PARTS
from fpopt._engines.checks.check import Check
from fpopt._engines.checks.gridded import Process, induction
from fpopt._engines.checks.lumps import Lumps
from fpopt._engines.checks.programs import linear_program, lot_sizing_milp
from fpopt._engines.checks.rules import Rules
from fpopt._engines.checks.sizing import ever_finer
from fpopt._engines.exact.evaluate import evaluate
from fpopt._engines.exact.solve import Solution
from fpopt._engines.simulation.simulate import common_costs
from fpopt._model.decisions import decisions_of
from fpopt._model.problem import OPTIONS, Problem
from fpopt._policies.lot_sizing import lot_sizes
from fpopt._support.compiled import Floats

_MAX_LOTS = 50
_CUSTOMERS = 2e7  # In the whole simulation
_Z = 4.5  # A correct cost is rejected on about 7 seeds in a million.


def why_no_form(problem: Problem) -> str | None:
    """Why the optimum need not have (s, S) form; None if it must."""
    if Rules(problem).smallest_order > 1:
        return "with min_order or pack_size the optimum need not have that form"
    if problem.fallback_cost is not None:
        return "with a fallback_cost the optimum need not have that form"
    return None


def against_induction(process: Process) -> list[Check]:
    before, after, noise = linear_program(process)
    size, layers = f"{len(before)} stages and {len(process.positions)} positions", "stages"
    if (counts := process.counts.max()) > 1:
        size += f", with {counts - 1} or more customers as one count"
        layers = "stages and counts"
    value, detail = float(before[0][0, process.start]), f"against backward induction, on {size}"
    program = Check("linear program", value, induction(process), noise, detail)
    if why_no_form(process.problem):
        return [program]
    stages = zip(process.backward(), before[::-1], after[::-1], strict=True)
    forms = [
        _is_s_up_to(v + price * process.positions, c + price * process.positions, setup, 2 * noise)
        for (price, setup, *_), *values in stages
        if price is not None
        for v, c in zip(*values, strict=True)
    ]
    detail = f"{layers} at which the LP's policy has it"
    return [program, Check("(s, S) form", sum(forms), len(forms), 0, detail)]


def _is_s_up_to(before: Floats, after: Floats, setup: float, noise: float) -> bool:
    """Whether every position up to the last one that must order does best to order to one S."""
    must_order = np.flatnonzero(before < after - noise)
    ordering = before[: must_order.max(initial=-1) + 1]
    return bool((np.abs(ordering - setup - after.min()) <= noise).all())


def against_finer_grids(problem: Problem, best: Solution) -> list[Check]:
    """The grid's error is of first order, so twice a value less the one before removes it.

    What remains at least halves with the step, so it is at most the last change in that limit.
    One change can be small by chance, so the earlier ones are added, halved for each step since.
    """
    processes, range_error = ever_finer(problem)
    values = [induction(process) for process in processes]
    limits = 2 * np.array(values[1:]) - values[:-1]
    remainder = np.abs(np.diff(limits)) @ (1 / 4, 1 / 2, 1)
    tolerance = best.error + remainder + range_error + _rounding(problem, best)
    detail = f"its limit from {len(processes[-1].times):,} stages, against the optimum"
    return [Check("refined grid", float(limits[-1]), best.cost, float(tolerance), detail)]


def against_milp(problem: Problem) -> list[Check]:
    """The MILP may choose the continuous solution's times or any of an even grid."""
    problem = problem.replace(lead_time=0, **OPTIONS)
    start = lot_sizes(problem).arrivals[-_MAX_LOTS:][0]
    lots = lot_sizes(problem, start)
    times = np.union1d(np.linspace(start, problem.horizon, 61), lots.arrivals)
    most = max(int(lots.sizes.sum() + 0.5 + 1e-9), 1)
    detail = f"against the {len(lots.sizes)} lots in continuous time from t = {start:.4g}"
    cost, error = lot_sizing_milp(problem, times, most)
    return [Check("lot-sizing MILP", cost, lots.cost, error, detail)]


def against_simulation(problem: Problem, best: Solution, seed: int) -> list[Check]:
    """The sample's variance says nothing of a cost so rare that few paths, or none, met it.

    If k paths met it, their expected number is within z √k + z² of k (the score interval of a
    Poisson count). The z standard errors hold the first term, and the second is added.
    """
    paths = round(_CUSTOMERS / (problem.expected_demand + 10))
    if problem.demand_uncertainty:
        paths //= 2  # Levels that learn take longer to look up.
    decisions = decisions_of(best.policy, problem)
    (costs,), _ = common_costs(problem, [decisions], problem.customers, paths, seed, None)
    sampling = _Z * costs.std(ddof=1) / np.sqrt(paths) + _Z**2 * _one_customer(problem) / paths
    tolerance = float(sampling + _rounding(problem, best))
    detail = f"{paths:,} paths of the policy, against its computed cost"
    return [Check("simulation", float(costs.mean()), best.cost, tolerance, detail)]


def against_evaluation(problem: Problem, best: Solution) -> list[Check]:
    """Finds a policy and a cost that do not belong together, by less than a sample can show."""
    cost, detail = evaluate(problem, best.policy).cost, "evaluated afresh, against the stated cost"
    return [Check("policy's cost", cost, best.cost, _rounding(problem, best), detail)]


def _one_customer(problem: Problem) -> float:
    """The most that one customer changes the cost by: an order, a wait, and units not kept.

    The order may be larger than the customer's need, and the customer may be served another way.
    """
    rules = Rules(problem)
    longest_wait = problem.horizon - max(problem.deadline, 0) + (problem.review_period or 0)
    wait = problem.backorder_cost * min(longest_wait, problem.horizon)
    kept = problem.holding_cost * problem.horizon + abs(problem.disposal_cost)
    bought = max(problem.unit_cost, rules.late_price.highest) + kept
    elsewhere = max(rules.fallback_price.highest, rules.switch_price.highest, problem.repair_cost)
    needed = Lumps(problem).large_size * (bought + wait + elsewhere)
    return problem.setup_cost + needed + (rules.smallest_order - 1) * bought


def _rounding(problem: Problem, best: Solution) -> float:
    """The error of an exact cost: relative to its parts, and from the tails that are cut off."""
    parts = sum(abs(getattr(best.evaluation, part)) for part in ALL_PARTS)
    return 1e-8 * parts + 1e-10 * _one_customer(problem)
