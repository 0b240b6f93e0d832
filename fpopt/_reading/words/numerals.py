"""Numbers as people write them: 1,234.5, 1.234,5, £12, 2%, (3) and a dash for nothing."""

import re
import unicodedata
from collections.abc import Iterable

from fpopt._reading.choices import Answer, Question

_UNKNOWN = {"na", "n/a", "#n/a", "nan", "null", "none"}
_DECORATION = re.compile(
    r"R\$|[\s'’£$€¥₺₹]|EUR|USD|GBP|CHF|TRY|TL|PLN|CZK|Kč|SEK|"
    r"NOK|DKK|kr\.?|zł|(pcs?|stk|szt)\.?|ea\b",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_MARK = {
    ".": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?(e[-+]?\d+)?", re.IGNORECASE),
    ",": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?(e[-+]?\d+)?", re.IGNORECASE),
}


def is_unknown(text: str) -> bool:
    return text.lower() in _UNKNOWN


def is_number(text: str) -> bool:
    return read_number(text, ".") is not None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that the cells use where it can be nothing else, if they agree."""
    marks = set()
    for text in map(_bare, cells):
        fitting = [mark for mark, form in _WITH_MARK.items() if form.fullmatch(text)]
        if len(fitting) == 1:
            marks.add(fitting[0])
    return marks.pop() if len(marks) == 1 else None


def read_number(text: str, decimal: str | None) -> float | None:
    """None if the text is not a number."""
    if _PLAIN.fullmatch(text) and (decimal == "." or "." not in text):
        return float(text)
    bare = _bare(text)
    if bare == "-":
        return 0.0
    if _EITHER_WAY.fullmatch(bare) and decimal is None:
        raise Question(
            f"{text} could have a decimal mark or a thousands separator; "
            "set --decimal point or --decimal comma",
            [Answer(f"Decimal {mark}", {"decimal": mark}) for mark in ("point", "comma")],
        )
    for mark in (decimal or ".", ".", ","):
        if _WITH_MARK[mark].fullmatch(bare):
            try:
                value = float(bare.replace("," if mark == "." else ".", "").replace(",", "."))
            except ValueError:
                return None
            return value / 100 if text.endswith("%") else value
    return None


def _bare(text: str) -> str:
    text = unicodedata.normalize("NFKC", text)
    if re.search(r"\d\s+(?!\d{3}(\D|$))\d", text):  # Two numbers, not one with spaced thousands
        return text
    bare = _DECORATION.sub("", re.sub("[−–—]", "-", text)).removesuffix("%")
    return re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", bare)
