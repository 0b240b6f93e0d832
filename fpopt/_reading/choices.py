"""What the user may settle about a file, and the question that asks for it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from fpopt._support.errors import InputError

DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}


class Answer(NamedTuple):
    """`keywords` go to `read_history`, beside those that it was given."""

    label: str
    keywords: dict[str, Any]


class Question(InputError):
    """A file can be read in several ways. The message names the flag that settles it."""

    def __init__(self, message: str, answers: Iterable[Answer] = ()):
        super().__init__(message)
        self.answers = list(answers)


@dataclass(frozen=True)
class Choices:
    """The keywords of `read_history`, checked."""

    columns: Mapping[str, str]
    where: Mapping[str, list[str]]
    units: Mapping[str, str]
    period: str | None
    end: str | None
    fiscal_start: int | None
    day_first: bool | None
    blank: str | None
    negative: str | None
    repeats: str | None
    decimal: str | None


def column_answers(field: str, headers: Iterable[str]) -> list[Answer]:
    return [Answer(header, {"columns": {field: header}}) for header in headers if header]


def column_flag(field: str, headers: Sequence[str]) -> str:
    """The flag that maps a field. It is ready to paste, unless there are several headers."""
    if len(headers) > 1:
        return f"--column {field}=HEADER"
    header = "".join(headers)
    return (
        f"--column {field}={header}"
        if re.fullmatch(r"[\w.-]*", header)
        else f'--column {field}="{header}"'
    )
