"""The one backorder cost at which a catalogue's expected fill rate meets a target.

Only costs of three digits are tried, so the cost as printed gives the same plan again. They are
the rungs of a ladder, whose lowest is 0. What the fill rate lacks of its ceiling falls about as a
power of the cost, so the search follows secants between the logarithms, and bisects where the fill
rate moves in steps. A large catalogue starts from the answer for a sample.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fpopt._planning.case import Case
from fpopt._planning.workers import for_each_part
from fpopt._reading.part import Part
from fpopt._support.compiled import Floats, Ints
from fpopt._support.errors import InputError, counted, number, shown

Figures = dict[str, Any]  # With the keys expected_demand and fill_rate

_SAMPLE = 100
_RUNGS = 900  # To a decade
_DECADES = 9  # On each side of the first guess
_SLACK = 0.02  # A large catalogue may pass the target by this share of the way to the ceiling.


class Target(NamedTuple):
    """The cases at the cost that was found, their figures, and what the plan reports of it."""

    cases: list[Case | InputError]
    results: list[Figures | InputError]
    found: dict[str, float]
    sentence: str


def checked_target(value: Any, settings: dict[str, Any]) -> float:
    if "backorder_cost" in settings:
        raise InputError("backorder_cost and target_fill_rate are both set; give one of them")
    is_percent = isinstance(value, str) and value.strip().endswith("%")
    try:
        target = number("target_fill_rate", value.strip()[:-1] if is_percent else value)
    except InputError:
        target = math.nan
    target = round(target / 100, 14) if is_percent else target
    if not 0 < target <= 1:
        raise InputError(
            f"target_fill_rate is {shown(value)}; it must be between 0 and 1, or end in %: "
            "write 0.95 or 95%"
        )
    return target


def meet_target(
    target: float,
    parts: list[Part],
    cases: list[Case | InputError],
    figures: Callable[[Case], Figures],
    n_jobs: int | None,
) -> Target:
    """A part with a backorder cost of its own keeps it, and counts toward the target."""
    own = ["backorder_cost" in part.values for part in parts]
    limits = for_each_part(_limit, cases, n_jobs, "Bounding the fill")
    demand, unmet = np.array([(0, 0) if isinstance(x, InputError) else x for x in limits]).T
    kept = [i for i, is_own in enumerate(own) if is_own]
    free = [i for i, is_own in enumerate(own) if demand[i] and not is_own]
    if kept and not free:
        raise InputError(
            "every part with demand has a backorder_cost of its own, so target_fill_rate has none "
            "to set; leave out the target, or ignore the column with --column backorder_cost="
        )

    def at(cost: float, chosen: Any) -> list[Case | InputError]:
        return [cases[i] if own[i] else _with_cost(cases[i], cost) for i in chosen]

    def run(cost: float, chosen: Any, label: str) -> list[Figures | InputError]:
        return for_each_part(figures, at(cost, chosen), n_jobs, f"{label} backorder cost {cost:g}")

    everyone = range(len(cases))
    if not free:
        results = run(0.0, everyone, "Planning at")
        sentence = "No demand is expected, so the target fill rate needs no backorder cost."
        return Target(cases, results, {"backorder_cost": 0.0, "fill_rate": math.nan}, sentence)
    settled = for_each_part(figures, at(0, kept), n_jobs, "Planning") if kept else []
    fixed = dict(zip(kept, settled, strict=True))
    short = {i: _demand(each) - _filled(each) for i, each in fixed.items()}
    demand[kept] = [_demand(each) for each in fixed.values()]
    ceiling = float(1 - (unmet[free].sum() + sum(short.values())) / demand.sum())
    if target >= ceiling:
        late = [i for i in free if _cannot_order(cases[i])]
        early = unmet[free].sum() - unmet[late].sum()
        shares = np.array([early, unmet[late].sum(), sum(short.values())]) / demand.sum()
        raise _out_of_reach(target, ceiling, _causes(*shares))

    ladder = _Ladder.around(_first_guess([cases[i] for i in free], demand[free], target), ceiling)
    slack = 0.0
    if len(free) > 2 * _SAMPLE:
        slack, (drawn, shares) = _SLACK * (ceiling - target), _sample(demand[free])
        sample = np.array(free)[drawn]
        lost = shares * demand[free].sum() / demand.sum() / demand[sample]

        def sampled_fill(cost: float) -> float:
            """Only what the cost can change is estimated; the ceiling is known."""
            short = np.array([_demand(x) - _filled(x) for x in run(cost, sample, "Sampling")])
            return ceiling - float(lost @ (short - unmet[sample]).clip(min=0))

        ladder.climb(sampled_fill, target, slack)

    others = [i for i in everyone if not own[i]]
    best: dict[int, Figures | InputError] = {}
    fills: dict[float, float] = {}

    def fill(cost: float) -> float:
        results = fixed | dict(zip(others, run(cost, others, "Planning at"), strict=True))
        total = math.fsum(map(_demand, results.values()))
        if not total:
            raise next(each for each in results.values() if isinstance(each, InputError))
        fills[cost] = math.fsum(map(_filled, results.values())) / total
        if fills[cost] >= target:  # Each such cost is lower than the one before.
            best.update(results)
        return fills[cost]

    cost = ladder.climb(fill, target, slack)
    if not best:
        cause = f"more is not worth its price even at a backorder cost of {cost:g}"
        raise _out_of_reach(target, fills[cost], cause)
    sentence = (
        f"A backorder cost of {cost:,.12g} meets the target fill rate of {100 * target:.10g}%: "
        f"the plan expects {fills[cost]:.2%}, weighted by demand"
    )
    if kept:
        sentence += f", with their own cost kept for {counted(len(kept), 'part')}"
    found = {"backorder_cost": cost, "fill_rate": fills[cost]}
    return Target(at(cost, everyone), [best[i] for i in everyone], found, sentence + ".")


class _Ladder:
    """The search. It keeps its place and its slope from one climb to the next."""

    def __init__(self, rung: int, ceiling: float) -> None:
        self.rung, self.ceiling, self.slope = rung, ceiling, 0.7
        self.lowest = rung - _DECADES * _RUNGS
        self.highest = min(rung + _DECADES * _RUNGS, _rung(1e14))

    @classmethod
    def around(cls, cost: float, ceiling: float) -> "_Ladder":
        return cls(_rung(min(cost, 1e13)), ceiling)

    def cost(self, rung: int) -> float:
        decade, step = divmod(rung, _RUNGS)
        return float(f"{100 + step}e{decade - 2}") if rung > self.lowest else 0.0

    def climb(self, fill: Callable[[float], float], target: float, slack: float) -> float:
        """A cost that meets the target while the rung below does not, or within `slack` of it.

        It is the highest cost if none meets the target.
        """
        misses, meets = self.lowest - 1, self.highest + 1
        aim, last, widths, stride = self._height(target + slack / 2), None, [], 2.0
        while meets - misses > 1:
            cost = self.cost(self.rung)
            reached = fill(cost)
            if slack and target <= reached <= target + slack:
                return cost
            misses, meets = (misses, self.rung) if reached >= target else (self.rung, meets)
            x, y = math.log(cost or self.cost(self.lowest + 1)), self._height(reached)
            if last and abs(x - last[0]) > 0.02:
                self.slope = max((y - last[1]) / (x - last[0]), 1e-3)
            last, move = (x, y), (aim - y) / self.slope
            if self.lowest <= misses and meets <= self.highest:
                widths.append(meets - misses)
            else:  # Until the answer is hemmed in, the steps may grow, and after a few they must.
                least = stride / 100 if stride > 10 else 0
                move = min(max(abs(move), least), stride, 25) * (-1 if reached >= target else 1)
                stride *= 2
            rung = _rung(math.exp(x + min(max(move, -25), 25)))
            if len(widths) > 2 and 2 * widths[-1] > widths[-3]:
                rung = (misses + meets) // 2
            self.rung = min(max(rung, misses + 1), meets - 1)
        self.rung = min(meets, self.highest)
        return self.cost(self.rung)

    def _height(self, fill: float) -> float:
        return -math.log(max(self.ceiling - fill, 1e-15))


def _rung(cost: float) -> int:
    decade = math.floor(math.log10(cost))
    return _RUNGS * decade + round(100 * cost / 10.0**decade) - 100


def _with_cost(case: Case | InputError, cost: float) -> Case | InputError:
    return case if isinstance(case, InputError) else case.with_fields(backorder_cost=cost)


def _demand(figures: Figures | InputError) -> float:
    return 0.0 if isinstance(figures, InputError) else float(figures["expected_demand"])


def _filled(figures: Figures | InputError) -> float:
    if isinstance(figures, InputError) or not figures["expected_demand"]:
        return 0.0
    return float(figures["expected_demand"] * figures["fill_rate"])


def _limit(case: Case) -> tuple[float, float]:
    """The expected demand, and that which finds no stock before an order can arrive.

    An order today can cover all the rest, whatever the last order time and the minimum order.
    """
    problem = case.problem
    if not problem.expected_demand:
        return 0.0, 0.0
    stock = np.array([max(problem.initial_stock, 0.0)], dtype=float)
    arrival = problem.lead_time if case.may_order else problem.horizon
    unmet = problem.customers.shortfall(0.0, arrival, 1, stock, 1).item()
    return case.unit * problem.expected_demand, case.unit * unmet


def _cannot_order(case: Case | InputError) -> bool:
    return isinstance(case, Case) and case.fields["lead_time"] >= case.fields["horizon"]


def _first_guess(cases: list[Case | InputError], demand: Floats, target: float) -> float:
    """The newsvendor's ratio, with a unit's price spread over the horizon."""
    fields = [case.fields for case in cases if isinstance(case, Case)]
    excess = [each["holding_cost"] + each["unit_cost"] / each["horizon"] for each in fields]
    return float(np.average(excess, weights=demand) or 1) * max(target / (1 - target), 1)


def _sample(demand: Floats) -> tuple[Ints, Floats]:
    """Parts at even steps through the sorted demand, and the share of it that each stands for."""
    order = np.argsort(demand, kind="stable")
    marks = (np.arange(_SAMPLE) + 0.5) / _SAMPLE * demand.sum()
    drawn, times = np.unique(order[demand[order].cumsum().searchsorted(marks)], return_counts=True)
    return drawn, times / _SAMPLE


def _causes(early: float, late: float, own: float) -> str:
    causes = {
        "finds no stock before today's order can arrive": early,
        "is short on parts whose lead time reaches the horizon": late,
        "is short on parts that keep a backorder cost of their own": own,
    }
    named = [f"{100 * x:.3g}% of demand {cause}" for cause, x in causes.items() if x > 1e-6]
    return ", and ".join(named) or "no stock covers every demand that could come"


def _out_of_reach(target: float, highest: float, cause: str) -> InputError:
    most = math.ceil(1000 * highest - 1) / 10
    way_out = f"ask for {most:g}% or less" if most > 0 else "check the lead times and the horizon"
    return InputError(
        f"target_fill_rate is {100 * target:.10g}%, but the fill rate cannot pass "
        f"{max(highest, 0):.2%}: {cause}; {way_out}"
    )
