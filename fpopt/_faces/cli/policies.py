"""From flags to policies."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from fpopt._analyses.compare import built_in_policies, policy_name
from fpopt._faces.cli.options import Number, option
from fpopt._policies.decisions import LevelTable, Policy
from fpopt._policies.levels import Levels
from fpopt._support.errors import InputError, number, shown, suggestion

OPTIMAL = "Optimal"
_NAMES = ("optimal", "rule-of-thumb", "look-ahead", "myopic", "teunter-haneveld", "last-time-buy")
PolicyNames = Annotated[
    list[str] | None,
    option(
        f"One of {', '.join(_NAMES)}; look-ahead:tables or myopic:tables for that reading; "
        "levels:s,S; or a CSV file that solve saved. Repeat it for several.  [default: all]",
        "NAME",
    ),
]


@dataclass(frozen=True)
class Catalogue:
    """The built-in policies under the user's settings."""

    built_in: dict[str, Policy]
    reading: str | None

    def choose(self, names: list[str] | None) -> dict[str, Policy | None]:
        """None stands for the optimal policy, which the caller has to solve for."""
        if names:
            return dict(map(self.find, names))
        other = {"text": "(tables)", "tables": "(text)"}.get(self.reading or "", "(neither)")
        return {OPTIMAL: None} | {n: p for n, p in self.built_in.items() if other not in n}

    def find(self, text: str) -> tuple[str, Policy | None]:
        if text.lower().endswith(".csv") or Path(text[:200]).is_file():
            return text, LevelTable.load(text)
        kind, _, detail = text.partition(":")
        if _key(kind) == "levels" and detail.count(",") == 1:
            return f"Levels({detail})", Levels(
                *(number("a level", v, -1e6) for v in detail.split(","))
            )
        wanted = _key(text).replace("thm", "teunterhaneveld")
        for name, policy in ({OPTIMAL: None} | self.built_in).items():
            if _key(name) in (wanted, wanted + (self.reading or "text")):
                return name, policy
        way_out = suggestion(text, [*_NAMES, "levels:s,S", "FILE.csv"])
        raise InputError(f"policy is {shown(text)}, which is not known; {way_out}")


def policy_flags(
    reading: Annotated[
        str | None, option("Follow the thesis's prose, or what its tables ran.", "text|tables")
    ] = None,
    adjustment: Annotated[
        str | None, option("The heuristics' a, or none.  [default: 0.05 H^1.86]")
    ] = None,
    service_type: Annotated[int, option("1: chance of no stock-out. 2: fill rate.", "1|2")] = 2,
    service_level: Annotated[Number, option("Its target.  [default: b / (b + h)]")] = None,
    reorder_offset: Annotated[int, option("Units added to r(t).", "INTEGER")] = 0,
    periods: Annotated[str | None, option("Myopic's candidates, as 0.5,1,2.", "LIST")] = None,
) -> Catalogue:
    if reading not in (None, "text", "tables"):
        raise InputError(f"reading is {shown(reading)}; it must be text or tables")
    settings: dict[str, Any] = {
        "service_type": service_type,
        "service_level": service_level,
        "reorder_offset": reorder_offset,
    }
    if adjustment is not None:
        settings["adjustment"] = None if adjustment.lower() == "none" else adjustment
    policies = built_in_policies(periods.split(",") if periods else None, **settings)
    return Catalogue({policy_name(policy): policy for policy in policies}, reading)


def _key(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower())
