"""The error for bad input, and the checks that raise it."""

import difflib
import math
import numbers
from collections.abc import Iterable

LARGEST = 1e15  # Products of a few such numbers stay far from overflow.


class InputError(ValueError):
    """Bad input. The message names the field, the value and the way out."""


def shown(value: object) -> str:
    """A value as a message quotes it, cut short if it is long."""
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(value) if abs(int(value)) < 10**40 else "a number of over 40 digits"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number(field: str, value: object, least: float = 0, most: float = LARGEST) -> float:
    """`value` as a finite float from `least` to `most`."""
    try:
        if isinstance(value, bool):
            raise TypeError
        result = float(value)  # type: ignore[arg-type]
    except OverflowError:
        result = math.inf
    except (TypeError, ValueError):
        raise InputError(f"{field} is {shown(value)}; it must be a number, such as 2.5") from None
    if not math.isfinite(result):
        raise InputError(f"{field} is {shown(value)}; it must be a finite number")
    if result < least:
        raise InputError(f"{field} is {shown(result)}; it must be {least:,.12g} or more")
    if result > most:
        raise InputError(f"{field} is {shown(result)}; it must be {most:,.12g} or less")
    return result


def positive(field: str, value: object, most: float = LARGEST) -> float:
    result = number(field, value, -math.inf, most)
    if result <= 0:
        raise InputError(f"{field} is {shown(result)}; it must be more than 0")
    return result


def whole(field: str, value: object, least: float = 0, most: float = LARGEST) -> int:
    if value is None:
        raise InputError(f"{field} is None; it must be a whole number")
    result = number(field, value, least, most)
    if not result.is_integer():
        raise InputError(f"{field} is {shown(result)}; it must be a whole number")
    return int(value) if isinstance(value, numbers.Integral) else int(result)


def one_of(field: str, value: object, choices: Iterable[object]) -> None:
    choices = list(choices)
    if value not in choices:
        raise InputError(
            f"{field} is {shown(value)}; it must be one of {', '.join(map(str, choices))}"
        )


def suggestion(name: str, known: Iterable[str]) -> str:
    """The way out of a misspelt name."""
    known = list(known)
    by_lower = {each.lower(): each for each in known}
    close = difflib.get_close_matches(name[:100].lower(), by_lower, n=1)
    return f"did you mean {by_lower[close[0]]}?" if close else f"use one of {', '.join(known)}"
