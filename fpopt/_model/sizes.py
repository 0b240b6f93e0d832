"""The units that one customer takes."""

import math
import numbers
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from fpopt._support.compiled import Floats, Ints
from fpopt._support.errors import InputError, number, shown, whole

MAX_SIZE = 25_000
_FORMS = 'a mean of 1 or more, or sizes and their weights, as in "1:0.7 2:0.2 6:0.1"'


class SizeTable(Mapping[int, float]):
    """Sizes and their weights. It cannot change, and prints as a problem file holds it."""

    def __init__(self, weights: Mapping[int, float]) -> None:
        self._weights = dict(sorted(weights.items()))

    def __getitem__(self, size: int) -> float:
        return self._weights[size]

    def __iter__(self) -> Iterator[int]:
        return iter(self._weights)

    def __len__(self) -> int:
        return len(self._weights)

    def __hash__(self) -> int:
        return hash(tuple(self.items()))

    def __repr__(self) -> str:
        return repr(self._weights)

    def __str__(self) -> str:
        return sizes_text(self)


def sizes_text(weights: Mapping[Any, Any]) -> str:
    return " ".join(f"{size}:{weight}" for size, weight in weights.items())


DemandSize = float | str | Mapping[int, float]


class Sizes(NamedTuple):
    """A size as kernels read it: a table of `units` and their `chances`, or geometric.

    ratio: a geometric size's chance of going on to one more unit; 0 for a table.
    """

    units: Ints
    chances: Floats
    ratio: float
    mean: float

    @classmethod
    def of(cls, size: Any) -> "Sizes":
        """From a checked `demand_size`."""
        if not isinstance(size, Mapping):
            return cls(np.ones(1, dtype=np.int64), np.ones(1), 1 - 1 / size, size)
        units = np.array([units for units in size if size[units]], dtype=np.int64)
        chances = np.array([weight for weight in size.values() if weight], dtype=float)
        chances /= chances.sum()
        return cls(units, chances, 0.0, float(units @ chances))

    @property
    def are_single(self) -> bool:
        return self.ratio == 0 and self.units[-1] == 1

    def largest(self, tail: float) -> int:
        """A size that is exceeded with a probability under `tail`."""
        if self.ratio:
            return 1 + int(math.log(tail) / math.log(self.ratio))
        return int(self.units[-1])

    def growth(self, s: Floats) -> Floats:
        """E exp(s J) − 1, which is inf where it diverges."""
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            if self.ratio:
                room = 1 - self.ratio * np.exp(s)
                return np.where(room > 0, np.expm1(s) / room, np.inf)
            return np.expm1(np.outer(s, self.units)) @ self.chances

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        if self.ratio:
            return generator.geometric(1 / self.mean, count).astype(float)
        return generator.choice(self.units, count, p=self.chances).astype(float)


def checked_size(field: str, size: Any) -> float | SizeTable:
    if isinstance(size, numbers.Real) or (isinstance(size, str) and _is_numeral(size)):
        return number(field, size, 1, MAX_SIZE)
    weights: dict[int, float] = {}
    for units, weight in _pairs(field, size):
        units = whole(f"a size in {field}", units, 1, MAX_SIZE)
        if units in weights:
            raise InputError(f"{field} is {shown(size)}; it must list the size {units} only once")
        weights[units] = number(f"the weight of size {units} in {field}", weight)
    if not any(weights.values()):
        raise InputError(f"{field} is {shown(size)}; it must give some size a weight above 0")
    return SizeTable(weights)


def _is_numeral(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _pairs(field: str, size: Any) -> list[Any]:
    if hasattr(size, "items"):
        return list(size.items())
    if isinstance(size, str):
        words = re.findall(r"[^\s,;{}]+", re.sub(r"\s*:\s*", ":", size))
        if all(word.count(":") == 1 for word in words):
            return [word.split(":") for word in words]
    raise InputError(f"{field} is {shown(size)}; it must be {_FORMS}")
