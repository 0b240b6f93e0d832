"""The flags that choose policies and set them."""

from typing import Annotated

from fpopt._cli.options import Number, option
from fpopt._cli.own_policies import WithOwnPolicies
from fpopt._policies.names import NAMES
from fpopt._research.catalogue import Catalogue, catalogue

PolicyNames = Annotated[
    list[str] | None,
    option(
        f"One of {', '.join(NAMES)}; look-ahead:tables or myopic:tables for that reading; "
        "levels:s,S; reorder-quantity:r,Q; a CSV file that solve saved; or your own, as "
        "FILE.py:Name. Repeat it for several.  [default: all]",
        "NAME",
    ),
]


def policy_flags(
    reading: Annotated[
        str | None, option("Follow the thesis's prose, or what its tables ran.", "text|tables")
    ] = None,
    adjustment: Annotated[
        str | None, option("The heuristics' a, or none.  [default: 0.05 H^1.86]")
    ] = None,
    service_type: Annotated[int, option("1: chance of no stock-out. 2: fill rate.", "1|2")] = 2,
    service_level: Annotated[Number, option("Target service.  [default: b / (b + h)]")] = None,
    reorder_offset: Annotated[int, option("Units added to r(t).", "INTEGER")] = 0,
    periods: Annotated[str | None, option("Myopic's candidates, as 0.5,1,2.", "LIST")] = None,
) -> Catalogue:
    service = {"service_type": service_type, "service_level": service_level}
    known = catalogue(reading, adjustment, periods, reorder_offset=reorder_offset, **service)
    return WithOwnPolicies(known.built_in, known.reading)
