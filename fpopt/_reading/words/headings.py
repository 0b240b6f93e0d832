"""What each column's header means."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fpopt._reading.words.vocabulary import FIELDS, HEADERS, UNITS, WORDS, has, key, words

VALUES = FIELDS[FIELDS.index("unit_cost") : FIELDS.index("price_unit")]
QUALIFIERS = FIELDS[FIELDS.index("price_unit") :]
_BESIDE_A_NAME = WORDS["fillers"] | WORDS["pieces"] | WORDS["currencies"] | UNITS.keys()
_PACKS = WORDS["packs"] | WORDS["dozens"] | {"of"}
PER_PACK = r"(?i:per|je|pro|par|por|/) ?(1[,.]?0+)\b"
_LOOSE = 1000  # The rank of a header that only holds a telling word


@dataclass(frozen=True)
class Column:
    """added: further columns, whose numbers the user has asked to add to its own."""

    index: int
    header: str
    added: tuple[int, ...] = ()

    @property
    def indices(self) -> tuple[int, ...]:
        return (self.index, *self.added)


def find_columns(headers: Sequence[str], mapping: Mapping[str, str]) -> dict[str, Column]:
    """The column of each field that the user maps or a header names. An empty mapping drops it."""
    mapped = {plain(header): field for field, header in mapping.items() if header}
    ranked = []
    for index, header in enumerate(headers):
        if plain(header) in mapped:
            ranked.append((-1, index, mapped[plain(header)]))
        elif (found := meaning(header)) and found[0] not in mapping:
            ranked.append((found[1], index, found[0]))
    if sum(rank == _LOOSE for rank, _, _ in ranked) > 1:
        ranked = [each for each in ranked if each[0] != _LOOSE]
    columns = {field: Column(i, headers[i]) for _, i, field in sorted(ranked, reverse=True)}
    places = {plain(header): index for index, header in enumerate(headers)}
    for field, header in mapping.items():  # Such as "Stock North + Stock South"
        terms = [places.get(plain(term), -1) for term in header.split("+")]
        if field in VALUES and field not in columns and len(terms) > 1 and min(terms) >= 0:
            columns[field] = Column(terms[0], header, tuple(terms[1:]))
    if "price_unit" in columns and "unit_cost" not in (*columns, *mapping):
        column = columns.pop("price_unit")
        if "price" in words(column.header):  # Alone, it is the price of a unit.
            columns["unit_cost"] = column
    is_bare_y = "quantity" in columns and columns["quantity"].header == "Y"
    if is_bare_y and "part" not in columns and "quantity" not in mapping:  # As in X, Y and Z
        del columns["quantity"]
    return columns


def meaning(header: str) -> tuple[str, int] | None:
    """A field and the header's rank among its names.

    Tries the header whole, then without its brackets, then without units and fillers.
    """
    whole, bare = words(header), words(re.sub(rf"[(\[].*|{PER_PACK}.*", "", header))
    if whole[-1:] == ("in",):  # Qty in, beside Qty out
        return None
    unitless = tuple(word for word in bare if word not in _BESIDE_A_NAME)
    if has(header, "packs") or has(header, "dozens"):  # Stock in boxes of 12
        unitless = tuple(word for word in unitless if word not in _PACKS and not word.isdecimal())
    has_unit = unit_of(header) is not None
    for name in (whole, bare, unitless):
        match HEADERS.get("".join(name)):
            case ("holding_cost", rank) if is_percent(header):
                return "holding_rate", rank
            case ("quantity" | "initial_stock" | "on_order" | "backlog" | "reserved", _) if (
                is_money(header)
            ):
                return None
            case ("initial_stock" | "backlog", _) if has_unit:  # Weeks of cover
                return None
            case ("horizon", _) if name in (("remaining",), ("left",)) and not has_unit:
                return None
            case ("price_unit", _) if len(name) > 1 and re.search(r"[/(\[]", header):
                return HEADERS["price"]
            case (field, rank) if field not in QUALIFIERS or name != unitless or name == bare:
                return field, rank
    if has(header, "quantity") and not has(header, "not_sold") and not is_money(header):
        return None if re.search(r"\d", header) else ("quantity", _LOOSE)
    return None


def unit_of(header: str) -> str | None:
    """The first unit of time that the header names."""
    return next((UNITS[word] for word in words(header.replace("p.a", "pa")) if word in UNITS), None)


def is_money(header: str) -> bool:
    return bool(re.search("[£$€¥₺₹]", header)) or has(header, "money") or has(header, "currencies")


def is_percent(header: str) -> bool:
    return bool(re.search("%|percent|pct", header.lower()))


def is_unit(text: str) -> bool:
    return key(text) in _BESIDE_A_NAME or text.strip("([])") in tuple("£$€¥₺₹%")


def plain(header: str) -> str:
    return " ".join(header.casefold().split())
