"""All that numba freezes into a kernel's machine code, so that a change in any of it is seen."""

from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, get_args, get_type_hints

import numpy as np

_PACKAGE = __name__.partition(".")[0]


def inputs_of(function: Callable[..., Any]) -> Iterator[object]:
    """Its code, and each kernel, constant and named tuple that it uses, in a form that prints."""
    return _function_inputs(function, set())


def _function_inputs(function: Any, seen: set[Any]) -> Iterator[object]:
    yield function.__module__, function.__qualname__
    if function in seen:
        return
    seen.add(function)
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    named = _values_of(list(_names(function.__code__)), function.__globals__)
    parts = (function.__code__, function.__defaults__, *_annotations(function), *enclosed, *named)
    yield from _inputs(parts, seen)


def _inputs(value: Any, seen: set[Any]) -> Iterator[object]:
    if isinstance(value, FunctionType) and hasattr(value, "numba_options"):  # Another kernel
        yield value.numba_options
        yield from _function_inputs(value.__wrapped__, seen)  # type: ignore[attr-defined]
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames
        yield from _inputs(value.co_consts, seen)
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for item in value:
            yield from _inputs(item, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif get_args(value):  # An annotation such as `Costs | None`
        yield from _inputs(get_args(value), seen)
    elif isinstance(value, type):  # Machine code knows a named tuple's fields only by position.
        parts = ("_fields", "_field_defaults", "__members__")
        yield value, [getattr(value, part, None) for part in parts]
        if issubclass(value, tuple):
            yield from _inputs(_annotations(value), seen)
    elif isinstance(value, ModuleType) or callable(value):  # A library's, fixed by its version
        yield getattr(value, "__module__", None), getattr(value, "__name__", None)
    else:
        yield value


def _annotations(value: Any) -> tuple[Any, ...]:
    return tuple(get_type_hints(value).values())


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _values_of(names: list[str], namespace: dict[str, Any]) -> Iterator[Any]:
    """The values of these names, also where they are read as `module.name`."""
    for value in (namespace[name] for name in names if name in namespace):
        yield value
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == _PACKAGE:
            others = [name for name in names if namespace.get(name) is not value]
            yield from _values_of(others, vars(value))
