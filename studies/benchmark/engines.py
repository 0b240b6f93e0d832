"""The solver, the evaluator and the simulator beside each other."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import fpopt
from studies.benchmark.timing import (
    FALLING,
    FIELDS,
    LUMPY,
    UNCERTAIN,
    Row,
    peak_megabytes,
    problem,
    python,
    ratio,
    timed,
)


def against_itself() -> Iterator[Row]:
    def on_cores(work: Callable[..., Any], *arguments: Any) -> list[float]:
        works = (partial(work, problem(), *arguments, n_jobs=n) for n in (1, 2))
        return timed(*works, clock=time.perf_counter)

    one, two = on_cores(fpopt.simulate, fpopt.Levels(1, 21), 2_000_000)
    yield ratio("`simulate`, one core over two", one, two, 1.7)
    one, two = on_cores(fpopt.tune, fpopt.LookAhead(reading="tables"), 100_000)
    yield ratio("`tune`, one core over two", one, two, 1.7)
    large, small = timed(
        lambda: fpopt.solve(problem(demand=400)), lambda: fpopt.solve(problem(demand=40))
    )
    yield ratio("`solve`, expected demand 4,000 over 400", large, small, 40, at_most=True)
    rule, best = timed(
        lambda: fpopt.evaluate(problem(**FALLING), fpopt.LookAhead()),
        lambda: fpopt.solve(problem(**FALLING)),
    )
    yield ratio("`evaluate` of `LookAhead` over `solve`, falling rate", rule, best, 5, at_most=True)


def against_solve() -> Iterator[Row]:
    def rule_of_thumb(case: fpopt.Problem) -> None:
        fpopt.RuleOfThumb().decisions(case)

    def afresh(work: Callable[[fpopt.Problem], Any], demand: float | str) -> None:
        work(problem(demand=demand))

    for total in (40, 400, 4000):
        demands: dict[str, float | str] = {
            "falling": f"{total / 50}*(10-t)",
            "constant": total / 10,
        }
        for shape, demand in demands.items():
            works = (fpopt.compare, rule_of_thumb, fpopt.solve)
            every, rule, best = timed(*(partial(afresh, work, demand) for work in works))
            case = f"over `solve`, expected demand {total:,}, {shape} rate"
            yield ratio(f"`compare` {case}", every, best, 12, at_most=True)
            yield ratio(f"The levels of `RuleOfThumb` {case}", rule, best, 5, at_most=True)


def beyond_poisson() -> Iterator[Row]:
    """The README's problem with lumps and doubt."""

    def cost(tolerance: float = 1e-4, **changes: float) -> float:
        return fpopt.solve(problem(**FALLING, **changes), tolerance).cost

    for name, changes, target in [
        ("mean size 3", LUMPY, 5),
        ("uncertainty 0.5", UNCERTAIN, 100),
        ("both", LUMPY | UNCERTAIN, 150),
    ]:
        general, plain = timed(partial(cost, **changes), cost)
        yield ratio(f"`solve` with {name} over plain", general, plain, target, at_most=True)


def options() -> Iterator[Row]:
    """Each option on the tutorial's problem, over the same problem without it."""
    leaving = {"last_order_time": 4, "fallback_cost": 8}
    pairs: list[tuple[dict[str, Any], dict[str, Any]]] = [
        ({}, {"review_period": 1}),
        ({}, {"min_order": 10}),
        ({}, {"pack_size": 4}),
        ({}, {"late_unit_cost": "1+0.2*t"}),
        ({}, {"repair_share": 0.3}),
        ({"last_order_time": 4}, {"fallback_cost": 8}),
        (leaving, {"early_disposal": True}),
        (leaving, {"switch_cost": "6*exp(-0.2*t)"}),
    ]
    for base, option in pairs:
        cases = (problem(**FALLING, **base, **option), problem(**FALLING, **base))
        having, lacking = timed(*(partial(fpopt.solve, case) for case in cases), rounds=2)
        yield ratio(f"`solve` with `{next(iter(option))}` over without", having, lacking, 5, True)


def memory(work: str, call: str, fields: dict[str, Any], limit: int) -> Row:
    peak = peak_megabytes(f"from fpopt import *; p = Problem(**{fields}); {call}")
    return f"Memory of {work}", f"{peak:.0f} MB", f"≤ {limit:,} MB", peak <= limit


def whole_processes() -> Iterator[Row]:
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in (FIELDS | FALLING).items()]
    ours, imports = timed(
        lambda: python("-m", "fpopt", "compare", *flags),
        lambda: python("-c", "import numba, scipy.special, pandas"),
        clock=time.perf_counter,
    )
    yield ratio("`fpopt compare` over importing numba, scipy and pandas", ours, imports, 2, True)
    for work, call, demand, limit in [
        ("`solve` at expected demand 4,000", "solve(p)", 400, 300),
        ("`compare` at expected demand 20,000", "compare(p)", 2000, 1000),
        ("ten million replications", "simulate(p, Levels(1, 21), 10**7, n_jobs=2)", 4, 1000),
    ]:
        yield memory(work, call, FIELDS | {"demand": demand}, limit)
