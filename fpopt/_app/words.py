"""What the page says about itself, about each field and about each policy."""

from typing import NamedTuple

PURPOSE = (
    "How many spare parts should you order, and when, until their service ends?  \n"
    "Plan a catalogue from its sales, or compare policies for one part."
)


class Field(NamedTuple):
    label: str
    help: str
    trials: str = ""  # What a sweep tries if the field's own value gives no scale


FIELDS = {
    "demand": Field(
        "Demand rate λ(t)",
        "Units per unit of time, at time t. Keep to one unit of time, such as the month, in every "
        "field. Example: `4`, `0.8*(10-t)`, or `P|3,6:10,2` for 6 until time 3 and 2 until 10.",
        "2, 4, 8",
    ),
    "horizon": Field("Horizon H", "Units of time from time 0 until service ends. Example: `10`."),
    "lead_time": Field(
        "Lead time L", "Units of time from an order to its arrival. Example: `0.25`.", "0, 0.5, 1"
    ),
    "holding_cost": Field(
        "Holding cost h", "Money per unit in stock, per unit of time. Example: `0.2`.", "0.1, 0.2"
    ),
    "backorder_cost": Field(
        "Backorder cost b",
        "Money per unit that a customer waits for, per unit of time. Example: `20`.",
        "5, 10, 20",
    ),
    "setup_cost": Field(
        "Setup cost K", "Money per order, whatever its size. Example: `10`.", "0, 5, 10"
    ),
    "unit_cost": Field("Unit cost u", "Money per unit bought. Example: `1`.", "0, 1, 2"),
    "demand_size": Field(
        "Demand size m",
        "Units that one customer takes. Example: a mean, `2.5`, or sizes with their weights, "
        "`1:0.7 2:0.2 6:0.1`. The demand rate stays in units.",
        "1, 2, 4",
    ),
    "demand_uncertainty": Field(
        "Uncertainty c",
        "How far off the demand rate may be: its standard deviation as a share of it. Example: "
        "`0.5` for 50%. Above 0, the optimal policy learns from the customers so far.",
        "0, 0.25, 0.5",
    ),
    "discount_rate": Field(
        "Discount rate α",
        "Continuous interest per unit of time. Example: `0.01` for 1%.",
        "0, 0.01, 0.1",
    ),
    "initial_stock": Field(
        "Initial stock", "Units before any order; negative is a backlog. Example: `12`.", "0, 5, 10"
    ),
    "last_order_time": Field(
        "Last order time",
        "Units of time after which the supplier takes no order; empty for no limit. Example: `6`.",
        "0, 2, 4",
    ),
    "late_unit_cost": Field(
        "Late unit cost",
        "Money per unit bought after time 0; empty for the unit cost. Example: `1.5`, or a formula "
        "in t, `1+0.2*t`.",
        "1, 2, 4",
    ),
    "disposal_cost": Field(
        "Disposal cost",
        "Money per unit left at the horizon or given up earlier; negative is salvage. "
        "Example: `0.3`.",
        "0, 0.5, 1",
    ),
    "first_instalment": Field(
        "An order can arrive at time 0",
        "The first instalment, ordered one lead time before time 0. Example: leave it off if time "
        "0 is today and nothing can arrive before the lead time has passed.",
        "true, false",
    ),
    "review_period": Field(
        "Review period R",
        "Units of time between decisions; empty to watch the stock all the time. Example: `1`.",
        "0.5, 1, 2",
    ),
    "min_order": Field(
        "Minimum order", "The fewest units in an order. Example: `10`.", "1, 10, 20"
    ),
    "pack_size": Field(
        "Pack size", "Units in a pack; every order is in whole packs. Example: `4`.", "1, 4, 12"
    ),
    "fallback_cost": Field(
        "Fallback cost",
        "Money per unit that stock cannot supply, once nobody waits: a lost sale, or another "
        "source. Empty if customers always wait. Example: `8`, or `12*exp(-0.2*t)`.",
        "4, 8, 16",
    ),
    "fallback_from": Field(
        "Fallback from F",
        "The time from which nobody waits; empty for that of the last possible delivery. With a "
        "lead time it cannot be earlier than that. Example: `5`.",
        "none, 5, 8",
    ),
    "early_disposal": Field(
        "Stock may be given up early",
        "From F on, at the disposal cost. It needs a fallback cost. Example: tick it if surplus "
        "stock can be scrapped to save its holding cost.",
        "false, true",
    ),
    "switch_cost": Field(
        "Switch cost",
        "Money per unit demanded after service from stock is ended for good, which is allowed "
        "from F on; empty for no such option. It needs a fallback cost. Example: `6*exp(-0.2*t)`.",
        "none, 2, 4",
    ),
    "repair_share": Field(
        "Repair share",
        "The chance that a customer is served by repair, and takes no stock. Example: `0.3`.",
        "0, 0.25, 0.5",
    ),
    "repair_cost": Field("Repair cost", "Money per unit repaired. Example: `0.5`.", "0, 0.5, 1"),
}

SETTINGS = {
    "reading": "The thesis's text and its tables describe each heuristic differently. Example: "
    "`text` shows only the versions that follow the text.",
    "service_type": "What the reorder level aims at, as a share b / (b + h). Type 1 is the chance "
    "of no stock-out, and Type 2 the share of demand met at once. Example: Type 2 at 99%.",
    "adjustment": "An exponent, with no unit: the smaller it is, the sooner the reorder level "
    "falls toward the end. Example: `3.6`, or `none`. Empty is the thesis's 0.05 H^1.86.",
    "periods": "The units of time that one order of Myopic may cover. Example: `0.5, 1, 2`. "
    "Empty is 1, 2, 4, 8 and 16 lead times, each at least H / 100.",
}

POLICIES = {
    "Optimal": "The cheapest policy there is. Usually: at a reorder level s, order up to S, both "
    "of which move with time. Not in the thesis.",
    "RuleOfThumb": "Levels from a few formulas that fit on a worksheet. Not in the thesis.",
    "LookAhead (text)": "Plans the remaining orders as if demand were certain, and places the "
    "first. The thesis's Heuristic 1, as its text describes it.",
    "LookAhead (tables)": "Plans ahead likewise, but always for two orders or more. The thesis's "
    "Heuristic 1, as its tables imply.",
    "Myopic (text)": "At each review, buys for the period that is cheapest per unit of time, if "
    "stock is low. The thesis's Heuristic 2, as its text describes it.",
    "Myopic (tables)": "Buys for the cheapest period at every review, however much is in stock. "
    "The thesis's Heuristic 2, as its tables imply.",
    "TeunterHaneveld": "Replaces each unit sold, up to a level that falls in steps; for a constant "
    "rate only. The thesis's benchmark, THM.",
    "LastTimeBuy": "The best single order, with none after it. Not among the thesis's policies.",
}

COSTS = (
    "Costs are exact expectations over the horizon. The gap is the cost above the optimal one, and "
    "the fill rate the share of demand met at once. Orders include one for a backlog at the end."
)
RISKS = (
    "The run-out chance is that of a customer whom neither stock nor repair serves, after the last "
    "possible delivery. Leftover is the units disposed of."
)
REPLICATIONS = "The number of random paths of demand. Example: `10000`."
SEED = "A whole number that fixes the paths, for every policy alike. Example: `0`."
