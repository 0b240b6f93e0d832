"""What a column's header means, and in which unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from fpopt._analyses.history.timeline import DAYS
from fpopt._support.errors import InputError, shown, suggestion

# The earlier of two synonyms wins when a file has both.
_SYNONYMS = {
    "part": "part number, part no, part nr, part id, part code, partnumber, partno, part, sku, "
    "item number, item no, item id, item code, item, material number, material, article number, "
    "article no, article, artikelnummer, artikel, teilenummer, product id, product code, product, "
    "stock code, stockcode, pn, p n, spare part, code, id, part name, name",
    "date": "date, sale date, sales date, order date, invoice date, transaction date, "
    "posting date, ship date, month, year month, period, week, quarter, day, datum, monat, year",
    "quantity": "quantity, qty, quantity sold, qty sold, units sold, units, demand, sales qty, "
    "sales quantity, order qty, order quantity, sold, usage, sales, count, menge, volume",
    "unit_cost": "unit cost, purchase price, cost price, standard cost, buy price, unit price, "
    "price, cost, piece price, item cost, part cost, part price, preis, prix, precio",
    "lead_time": "lead time, leadtime, supplier lead time, delivery time, lt, lieferzeit",
    "initial_stock": "initial stock, stock on hand, on hand, onhand, on hand stock, on hand qty, "
    "qty on hand, quantity on hand, current stock, in stock, stock level, stock qty, stock, "
    "inventory on hand, inventory, soh, qoh, bestand",
    "on_order": "on order, qty on order, quantity on order, stock on order, open orders",
    "horizon": "horizon, service horizon, planning horizon, remaining service, service life, "
    "remaining life, remaining, left",
    "holding_cost": "holding cost, carrying cost, storage cost, holding",
    "holding_rate": "holding rate, carrying rate, holding cost rate",
    "backorder_cost": "backorder cost, back order cost, backlog cost, shortage cost, penalty cost, "
    "stockout cost, backorder penalty, penalty",
    "setup_cost": "setup cost, set up cost, order cost, ordering cost, fixed order cost, "
    "fixed cost, cost order, setup",
    "last_order_time": "last order time",
    "late_unit_cost": "late unit cost, late price",
    "disposal_cost": "disposal cost, scrap cost",
}
_MEANINGS = {
    synonym: (field, rank)
    for field, synonyms in _SYNONYMS.items()
    for rank, synonym in enumerate(synonyms.split(", "))
}
VALUES = tuple(field for field in _SYNONYMS if field not in ("part", "date", "quantity"))
_DURATIONS = ("lead_time", "horizon", "last_order_time")
_PER_TIME = ("holding_cost", "holding_rate", "backorder_cost")
_UNITS = {
    word: unit
    for unit, words in {
        "day": "day days daily d tage",
        "week": "week weeks weekly wk wks w wochen",
        "month": "month months monthly mo mos mth mths m monate",
        "quarter": "quarter quarters quarterly qtr",
        "year": "year years yearly annual annum yr yrs y pa",
    }.items()
    for word in words.split()
}
_FILLERS = {"in", "per", "a", "each", "ea", "pcs", "unit", "units", "period", "periods", "pct"}
_FILLERS |= {"percent", "eur", "usd", "gbp", "chf", "try"}


@dataclass(frozen=True)
class Column:
    index: int
    header: str

    def scale(self, field: str, period: str) -> tuple[float, str]:
        """What turns the header's unit of time into the history's period, and a word on it."""
        words = _words(self.header.lower().replace("p.a.", "pa"))
        unit = next((_UNITS[word] for word in words if word in _UNITS), period)
        if unit == period or field not in _DURATIONS + _PER_TIME:
            return 1.0, ""
        if period not in DAYS:
            raise InputError(
                f"{shown(self.header)} is in {unit}s and the history's periods have no dates; "
                "set --period"
            )
        ratio = DAYS[unit] / DAYS[period] * (7 / 5 if {"working", "business"} & set(words) else 1)
        return ratio if field in _DURATIONS else 1 / ratio, f", from {unit}s to {period}s"

    @property
    def is_percent(self) -> bool:
        return bool(re.search("%|percent|pct", self.header.lower()))


def check_mapping(mapping: Mapping[str, str]) -> None:
    for field in mapping:
        if field not in _SYNONYMS:
            raise InputError(f"no column can be {shown(field)}; {suggestion(field, _SYNONYMS)}")


def find_columns(headers: list[str], mapping: Mapping[str, str]) -> dict[str, Column]:
    """The column of each field that the user maps or a header names. An empty mapping drops it."""
    mapped = {plain(header): field for field, header in mapping.items() if header}
    ranked = []
    for index, header in enumerate(headers):
        if plain(header) in mapped:
            ranked.append((-1, index, mapped[plain(header)]))
        elif (meaning := _meaning(header)) and meaning[0] not in mapping:
            ranked.append((meaning[1], index, meaning[0]))
    return {field: Column(i, headers[i]) for _, i, field in sorted(ranked, reverse=True)}


def plain(header: str) -> str:
    return " ".join(header.casefold().split())


def _meaning(header: str) -> tuple[str, int] | None:
    """Tries the header whole, then without its brackets, then without units and fillers."""
    bare = _words(re.sub(r"[(\[].*", "", header))
    unitless = [word for word in bare if word not in _UNITS and word not in _FILLERS]
    for words in (_words(header), bare, unitless):
        if meaning := _MEANINGS.get(" ".join(words)):
            is_rate = meaning[0] == "holding_cost" and Column(0, header).is_percent
            return ("holding_rate", meaning[1]) if is_rate else meaning
    return None


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower())
