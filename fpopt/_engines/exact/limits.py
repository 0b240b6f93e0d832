"""How large a problem the exact engine takes on, judged before anything is allocated."""

from fpopt._model.customers import Customers
from fpopt._support.errors import InputError

MAX_STATES = 40_000_000  # Counts times positions, which sets the memory
MAX_WORK = 4e10  # States times steps, which sets the time: some minutes
MAX_CELLS = 12_000_000  # Counts times steps, the size of a table of decisions
MAX_POSITIONS = 2_000_000


def fits(counts: int, positions: int, steps: int) -> bool:
    states = counts * positions
    return states <= MAX_STATES and states * steps <= MAX_WORK and counts * steps <= MAX_CELLS


def check_states(customers: Customers, counts: int, positions: int, steps: int) -> None:
    if fits(counts, positions, steps):
        return
    remedy = f"reduce {_remedies(customers)}"
    if positions > 3 * customers.ceiling:  # More than all demand on either side of 0 explains
        remedy = "bring the backlog closer to 0, or levels closer to initial_stock"
    raise InputError(
        f"the problem is too large to solve exactly: it needs {counts:,} counts of customers by "
        f"{positions:,} stock positions, over {steps:,} steps of time; {remedy}"
    )


def checked_ceiling(customers: Customers) -> int:
    """The highest position worth a single order, which needs no counts."""
    if customers.ceiling > MAX_POSITIONS:
        raise InputError(
            f"demand can reach {customers.ceiling:,} units, and the limit is {MAX_POSITIONS:,}; "
            f"reduce {_remedies(customers)}"
        )
    return customers.ceiling


def _remedies(customers: Customers) -> str:
    fields = ["demand_uncertainty"] if customers.variance else []
    if not customers.sizes.are_single:
        fields.append("demand_size (count in packs)")
    return ", ".join([*fields, "the demand or the horizon"])
