"""The same work for every part, in parallel, where a fault costs only its own part."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from fpopt._support.errors import InputError
from fpopt._support.parallel import in_parallel

_Result = TypeVar("_Result")
_WORTH_PROCESSES = 200  # Fewer parts are done before a second process has started.


def for_each_part(
    work: Callable[[Any], _Result], tasks: Sequence[Any], n_jobs: int | None, label: str
) -> list[_Result | InputError]:
    """A task that is already an error is passed on."""
    attempt_one = functools.partial(attempt, work)
    if len(tasks) < _WORTH_PROCESSES:
        return list(in_parallel(attempt_one, tasks, n_jobs, label))
    first = [attempt_one(task) for task in tasks[:5]]  # They compile for every process.
    return first + list(in_parallel(attempt_one, tasks[5:], n_jobs, label, "processes"))


def attempt(work: Callable[[Any], _Result], task: Any) -> _Result | InputError:
    """The result for one part, or the reason why it has none, whatever went wrong."""
    try:
        return task if isinstance(task, InputError) else work(task)
    except InputError as error:
        return error
    except MemoryError:
        return InputError("it needs more memory than there is; check its sales and its horizon")
    except Exception as error:
        return InputError(f"fpopt failed on it with {error!r}; check its values, or report this")
