"""The gridded processes at sizes that the linear program and backward induction can take."""

import functools
from collections.abc import Callable

import numpy as np

from fpopt._engines.checks.gridded import (
    KNOTS,
    Process,
    States,
    gridded,
    induction,
    likely_counts,
    prompt_process,
    widest_states,
)
from fpopt._engines.checks.lumps import Lumps
from fpopt._engines.checks.programs import transitions
from fpopt._engines.checks.rules import Rules
from fpopt._model.problem import Problem
from fpopt._support.errors import InputError, whole

_MAX_DEMAND = 700
_MAX_STOCK = 500
_MAX_REVIEWS = 5000
_MAX_ENTRIES = 120_000
_MAX_TOTALS = 5_000_000  # Numbers of customers times positions
_MAX_STAGE_WORK = 300_000
_MAX_WORK = 6e7  # States times stages, in all the grids of one check
_STAGE_WORK = 4000  # What a stage with counts costs besides its states
_PROGRAM_COUNTS = 3
_STEPS = 32
_GRIDS = 5
_REFINEMENT = (40, 160, 640, 1280, 2560, 5120)


class TooLargeError(Exception):
    """A check is left out, for this reason."""


def check_size(problem: Problem) -> None:
    smallest_order = Rules(problem).smallest_order
    for field, size, limit in [
        ("the expected demand", problem.expected_demand, _MAX_DEMAND),
        ("the size of initial_stock", abs(problem.initial_stock), _MAX_STOCK),
        ("the least order under min_order and pack_size", smallest_order, _MAX_STOCK),
    ]:
        if size > limit * (1 + 1e-9):
            raise InputError(
                f"{field} is {size:,.6g}, too large for the linear program; "
                f"verify a problem where it is {limit} or less"
            )


def process_that_fits(problem: Problem, steps: int | None) -> Process:
    """For the linear program, which tells only the first few counts apart."""
    wanted = _STEPS if steps is None else whole("steps", steps, 1)
    fitting = min(wanted, 1000)
    while (
        entries := _entries(process := _narrowest_process(problem, fitting))
    ) > _MAX_ENTRIES and fitting > 1:
        fitting = max(min(fitting - 1, fitting * _MAX_ENTRIES // entries), 1)
    if entries > 4 * _MAX_ENTRIES:
        raise TooLargeError(
            f"even with one step it has {entries:,} coefficients, "
            f"and the limit is {4 * _MAX_ENTRIES:,}"
        )
    if steps and fitting < wanted:
        raise InputError(
            f"steps is {wanted:,}, too many for the linear program; use {fitting} or fewer"
        )
    return process


def ever_finer(problem: Problem) -> tuple[list[Process], float]:
    """Five prompt processes, each twice as fine as the last, and the error from their range."""
    if problem.review_period and (reviews := len(Rules(problem).reviews())) > _MAX_REVIEWS:
        raise TooLargeError(f"it has {reviews:,} reviews, and the limit is {_MAX_REVIEWS:,}")
    states, error = _enough_states(problem, functools.partial(prompt_process, problem, 16, 1))
    steps, splits, work = KNOTS, 4, _work(Lumps(problem), states)
    while work * (steps + 10) * splits * (2**_GRIDS - 1) > _MAX_WORK and steps > 16:
        steps, splits = (steps, splits // 2) if splits > 1 else (steps // 2, 1)
    return [prompt_process(problem, steps, splits * 2**i, states) for i in range(_GRIDS)], error


def refinement(problem: Problem) -> dict[int, float]:
    """The gridded optimum, at as many of the usual numbers of steps as are affordable."""
    try:
        states, _ = _enough_states(problem, functools.partial(gridded, problem, _REFINEMENT[0]))
    except TooLargeError:
        return {}
    work = _work(Lumps(problem), states)
    affordable = [steps for steps in _REFINEMENT if 10 * steps * work <= _MAX_WORK]
    return {steps: induction(gridded(problem, steps, states)) for steps in affordable}


def _work(lumps: Lumps, states: States) -> int:
    """What a stage costs, in states of a problem with counts and small sizes."""
    positions = states.highest - states.lowest + 1
    if lumps.learns:
        return states.counts * positions * (1 + lumps.terms // 10) + _STAGE_WORK
    return positions // 2 if lumps.large_size == 1 else positions + positions**2 // 300


def _enough_states(problem: Problem, build: Callable[[States], Process]) -> tuple[States, float]:
    if problem.is_plain:
        return widest_states(problem), 0.0
    return _widened(problem, build, likely_counts(problem), 1e-6)


def _widened(
    problem: Problem, build: Callable[[States], Process], counts: int, tolerance: float
) -> tuple[States, float]:
    """Each end of the range grows by half until the value stands still.

    The tails fall off geometrically, so what is left is at most twice the last changes.
    """
    lumps = Lumps(problem)
    customers = int(lumps.most(lumps.expected(0, problem.horizon), 1e-13))

    def value_on(lowest: int, highest: int) -> float:
        states, positions = States(lowest, highest, counts), highest - lowest + 1
        if _work(lumps, states) > _MAX_STAGE_WORK or customers * positions > _MAX_TOTALS:
            raise TooLargeError(
                f"it needs at least {positions:,} positions for up to {customers:,} customers; "
                "less demand, demand_size or demand_uncertainty would fit"
            )
        return induction(build(states))

    stock, margin = problem.initial_stock, 8 + 2 * lumps.large_size
    highest = int(problem.expected_demand) + margin + Rules(problem).smallest_order - 1
    ends = [min(stock, 0) - margin, max(stock, highest)]
    value, error = value_on(*ends), 0.0
    for side in (1, 0):
        while True:
            trial = [end * 3 // 2 if i == side else end for i, end in enumerate(ends)]
            wider = value_on(*trial)
            if abs(wider - value) <= tolerance * abs(value):
                error += 2 * abs(wider - value)
                break
            ends, value = trial, wider
    return States(ends[0], ends[1], counts), error


def _entries(process: Process) -> int:
    stages = list(process.backward())[::-1]
    return len(process.positions) * sum(
        int(np.count_nonzero(transitions(process, stage, k, n))) + 8
        for k, stage in enumerate(stages)
        for n in range(process.counts[k])
    )


def _narrowest_process(problem: Problem, steps: int) -> Process:
    """On as few positions as leave the value unchanged; within 0.1% unless the problem is plain."""
    build = functools.partial(gridded, problem, steps)
    if problem.is_plain:
        states, tolerance = widest_states(problem), 1e-9
    else:
        states, tolerance = _widened(problem, build, _PROGRAM_COUNTS, 1e-3)[0], 1e-3
    ends, process = [states.lowest, states.highest], build(states)
    value = induction(process)
    for side in (0, 1):
        while True:
            trial = [end * 2 // 3 if i == side else end for i, end in enumerate(ends)]
            if abs(trial[side]) < 4 or not trial[0] < problem.initial_stock <= trial[1]:
                break
            narrower = build(States(trial[0], trial[1], states.counts))
            if abs(induction(narrower) - value) > tolerance * abs(value):
                break
            ends, process = trial, narrower
    return process
