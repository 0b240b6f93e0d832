"""The words in vocabulary.toml, and the plain form in which text is compared with them."""

import functools
import re
import tomllib
import unicodedata
from importlib import resources

_DATA = tomllib.loads((resources.files(__package__) / "vocabulary.toml").read_text("utf-8"))
_LETTERS = str.maketrans({"ı": "i", "ł": "l", "ø": "o", "æ": "ae"})
_SHORTEST_MONTH = 3


def folded(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@functools.lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", text))))


def key(text: str) -> str:
    """The same for "Part No.", "PartNo" and "PART_NO"."""
    return "".join(words(text))


def has(text: str, group: str) -> bool:
    """Whether the text holds a word of the group."""
    return not WORDS[group].isdisjoint(words(text))


def may_be_total(name: str) -> bool:
    return bool(_SUMMARY.search(folded(name)))


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(key(label)))


def _keys(entries: str) -> list[str]:
    return [key(entry) for entry in entries.split(",")]


def _groups(table: str) -> dict[str, str]:
    return {entry: group for group, entries in _DATA[table].items() for entry in _keys(entries)}


def _months() -> dict[str, int]:
    names = {name: n for n, line in enumerate(_DATA["months"], 1) for name in words(line)}
    fits: dict[str, set[int]] = {}
    for name, month in names.items():
        for length in range(_SHORTEST_MONTH, len(name)):
            fits.setdefault(name[:length], set()).add(month)
    return {start: min(months) for start, months in fits.items() if len(months) == 1} | names


FIELDS = tuple(_DATA["headers"])
HEADERS = {
    entry: (field, rank)
    for field, entries in reversed(_DATA["headers"].items())
    for rank, entry in reversed([*enumerate(_keys(entries))])
}
WORDS = {group: frozenset(_keys(entries)) for group, entries in _DATA["words"].items()}
UNITS, KINDS, CODES, MONTHS = _groups("units"), _groups("kinds"), _groups("codes"), _months()
_SUMMARY = re.compile(f"{'|'.join(WORDS['summary'])}|^(all|sum|{'|'.join(WORDS['mean'])}|)$")
_AROUND = "|".join(WORDS["around_total"])
_TOTAL = re.compile(f"({_AROUND})?({'|'.join(WORDS['total'])})({_AROUND})?")
