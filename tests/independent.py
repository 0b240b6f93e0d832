"""Costs from an independent solver, as changes to the standard problem.

The optima are good to about 1e-5 relative, and the heuristics' costs to about 0.1%.
"""

OPTIMA = [
    ({}, 48.4754),
    ({"horizon": 20}, 95.3538),
    ({"lead_time": 0.5}, 51.4727),
    ({"backorder_cost": 5}, 46.0698),
    ({"backorder_cost": 10}, 47.5373),
    ({"holding_cost": 0.4}, 54.1291),
    ({"holding_cost": 2}, 83.5415),
    ({"setup_cost": 1}, 58.9995),
    ({"setup_cost": 5}, 76.5352),
    ({"setup_cost": 10}, 90.7409),
    ({"demand": "0.8*(10-t)"}, 48.0805),
    ({"demand": "0.8*(10-t)", "setup_cost": 10}, 86.1385),
    ({"demand": "6-3*t^2/50", "setup_cost": 10}, 87.5961),
    ({"demand": "P|3,6:7,2:10,0", "setup_cost": 5}, 52.0157),
    ({"demand": "0.8*t", "setup_cost": 5}, 77.1303),
    ({"lead_time": 0, "setup_cost": 10}, 86.5807),
    ({"lead_time": 12, "setup_cost": 10}, 118.4663),
    ({"backorder_cost": 0.05, "setup_cost": 10}, 59.9999),
    (
        {"demand": "0.8*(10-t)", "setup_cost": 10, "initial_stock": 12, "first_instalment": False},
        67.6417,
    ),
    ({"demand": "0.8*(10-t)", "setup_cost": 10, "last_order_time": 3}, 99.7296),
    (
        {"demand": "0.8*(10-t)", "setup_cost": 10, "late_unit_cost": 2, "disposal_cost": -0.5},
        91.1583,
    ),
]

# With a = 3.622: LookAhead and Myopic in the text reading, then in the tables reading.
HEURISTICS = [
    ({}, [49.287, 81.452, 49.162, 52.913]),
    ({"setup_cost": 1}, [61.776, 86.019, 61.126, 67.719]),
    ({"setup_cost": 10}, [97.245, 111.918, 116.208, 107.674]),
    ({"demand": "0.8*(10-t)", "setup_cost": 5}, [85.637, 96.171, 83.797, 90.881]),
]
