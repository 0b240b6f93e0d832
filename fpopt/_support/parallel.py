"""Running tasks through joblib, and telling whoever listens how far they are."""

import functools
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from contextvars import ContextVar
from typing import Any, Literal, TypeVar

from fpopt._support.errors import InputError, whole
from fpopt._support.notices import collected, warn
from fpopt._support.worker_output import starting_workers

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Called with (what is being done, tasks finished, tasks in all). The faces set it.
listener: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("listener", default=None)


def tracked(items: Iterable[_Item], label: str, total: int) -> Iterator[_Item]:
    report = listener.get() or (lambda *_: None)
    report(label, 0, total)
    for done, item in enumerate(items, start=1):
        yield item
        report(label, done, total)


def check_jobs(n_jobs: int | None) -> int | None:
    """None is one core, unless a `joblib.parallel_config` around the call says otherwise."""
    jobs = None if n_jobs is None else whole("n_jobs", n_jobs, -1024, 1024)
    if jobs == 0:
        raise InputError("n_jobs is 0; it must be 1 or more, or -1 for every core")
    return jobs


def in_parallel(
    function: Callable[[Any], _Result],
    tasks: Sequence[Any],
    n_jobs: int | None,
    label: str,
    prefer: Literal["threads", "processes"] = "threads",
) -> Iterator[_Result]:
    """`function` of each task, in order. Threads suit tasks that spend their time in kernels.

    The tasks' warnings are raised here, so they are the same under every back end. Nothing starts
    until a result is asked for: loops under one `parallel_config` share a pool, and the first to
    end closes it.
    """
    import joblib

    pool = functools.partial(
        joblib.Parallel,
        check_jobs(n_jobs),
        prefer=prefer,
        batch_size=min(1 + len(tasks) // 100, 16),  # Fewer handovers, and still an even finish
    )
    calls: Iterable[Callable[[], Any]] = (functools.partial(_run, function, task) for task in tasks)
    try:
        run = pool(return_as="generator")
    except ValueError:
        # The back end `multiprocessing` cannot stream results, nor can its pickles hold a lambda.
        run = pool(return_as="list")
        calls = (joblib.wrap_non_picklable_objects(call, keep_wrapper=False) for call in calls)
    with starting_workers() if prefer == "processes" else nullcontext():
        outcomes = run(joblib.delayed(operator.call)(call) for call in calls)
    yield from tracked(_with_warnings(outcomes), label, len(tasks))


def _run(function: Callable[[Any], _Result], task: Any) -> tuple[_Result, list[str]]:
    """Only the outermost loop reports progress."""
    token = listener.set(None)
    try:
        with collected() as warnings:
            return function(task), warnings
    finally:
        listener.reset(token)


def _with_warnings(outcomes: Iterable[tuple[_Result, list[str]]]) -> Iterator[_Result]:
    for result, warnings in outcomes:
        for message in warnings:
            warn(message)
        yield result
