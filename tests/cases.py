"""Problems that many tests share."""

import functools

import numpy as np

from fpopt import Problem, reproduce

STANDARD = Problem(
    demand=4, horizon=10, lead_time=0.25, holding_cost=0.2, backorder_cost=20, unit_cost=1
)
FALLING = STANDARD.replace(demand="0.8*(10-t)", setup_cost=10)
FLAGS = [
    *("--demand", "0.8*(10-t)", "--horizon", "10", "--lead-time", "0.25", "--unit-cost", "1"),
    *("--holding-cost", "0.2", "--backorder-cost", "20", "--setup-cost", "10"),
]


def flags_with(*changes):
    """`FLAGS`, with these in place of any of the same name."""
    pairs = zip(FLAGS[::2], FLAGS[1::2], strict=True)
    return [*(word for pair in pairs if pair[0] not in changes for word in pair), *changes]


@functools.cache
def reproduced():
    """Every table of the thesis, computed once for all the tests."""
    return reproduce("all", replications=2000, scatter=20)


def random_problem(seed, time=1.0, money=1.0):
    """One problem a seed, stated in any units of time and money. Corners are common."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    horizon = 10 * time
    rate = rng.uniform(3, 50) / horizon
    price = rng.uniform(0.5, 3) * money
    late = pick(None, None, 2 * price, 0.7 * price)
    return Problem(
        demand=pick(
            rate,
            f"{2 * rate}*(1-t/{horizon})",
            f"{3 * rate}*exp(-3*t/{horizon})",
            f"P|{0.3 * horizon},{2 * rate}:{0.7 * horizon},{rate}:{horizon},0",
            f"{rate}*(1+sin(9*t/{horizon}))",
        ),
        horizon=horizon,
        lead_time=horizon * pick(0, 0.013, 0.04, 0.11, 0.4, 1.2),
        holding_cost=rng.uniform(0.05, 1) * money / time,
        backorder_cost=pick(0, 0.3, 4, 4, 17, 17) * money / time,
        setup_cost=pick(0, 0.7, 6, 30) * money,
        unit_cost=price,
        initial_stock=pick(0, 0, -6, 9, 200),
        first_instalment=pick(True, True, False),
        last_order_time=pick(None, None, None, 0, 0.45 * horizon),
        late_unit_cost=late,
        disposal_cost=pick(0, 0, 0.5, -0.4) * price,
    )


def general_problem(seed):
    """`random_problem` with at least one of sizes, uncertainty and discounting."""
    rng = np.random.default_rng([seed, 1])
    options = {
        "demand_size": [1.4, 3, "1:0.7 2:0.2 6:0.1", {2: 1, 5: 1}],
        "demand_uncertainty": [0.15, 0.4, 0.7],
        "discount_rate": [0.02, 0.15, 0.6],
    }
    used = 1 + seed % 7
    return random_problem(seed).replace(
        **{
            name: values[rng.integers(len(values))]
            for bit, (name, values) in enumerate(options.items())
            if used >> bit & 1
        }
    )


def option_problem(seed):
    """A small problem with a random combination of every field. Corners are common."""
    rng = np.random.default_rng([seed, 2])

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    lead_time, last_order = pick(0, 0, 0.4, 1, 1, 11), pick(None, 0, 3, 3, 4.3)
    fields = {
        "demand": pick(1.2, "0.3*(10-t)", "3*exp(-0.25*t)", "P|3,2:7,0.5:10,0", "1+sin(t)"),
        "horizon": 10,
        "lead_time": lead_time,
        "holding_cost": pick(0.1, 0.4, 0.9),
        "backorder_cost": pick(0, 1, 6, 15),
        "setup_cost": pick(0, 2, 8),
        "unit_cost": 2,
        "initial_stock": pick(0, 0, -4, 6, 30),
        "first_instalment": pick(True, True, False),
        "last_order_time": last_order,
        "late_unit_cost": pick(None, None, 3, "2+0.3*t", "3*exp(-0.1*t)", "P|2,1.5:10,4"),
        "disposal_cost": pick(0, 0.4, -0.9),
        "demand_size": pick(1, 1, 1.8, "1:0.6 3:0.4"),
        "demand_uncertainty": pick(0, 0, 0, 0.4),
        "discount_rate": pick(0, 0, 0.08),
        "review_period": pick(None, None, 1, 0.7, 3),
        "min_order": pick(1, 1, 5),
        "pack_size": pick(1, 1, 3),
        "repair_share": pick(0, 0, 0.35),
        "repair_cost": 0.7,
    }
    if pick(True, True, True, False):
        earliest = 10 if last_order is None else min(last_order + lead_time, 10)
        later = (earliest + 10) / 2
        fields |= {
            "fallback_cost": pick(1, 7, "12*exp(-0.15*t)", "P|6,9:10,3"),
            "fallback_from": pick(None, later, *([0, 0, 2] if lead_time == 0 else [None])),
            "early_disposal": pick(True, False),
            "switch_cost": pick(None, 3, "7*exp(-0.2*t)"),
        }
    return Problem(**fields)
