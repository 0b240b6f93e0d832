"""python -m studies.timings: fpopt's running times beside its peers', in one run."""

from collections.abc import Callable
from functools import partial

import pandas as pd

import fpopt
from studies import peers
from studies.benchmark.timing import FALLING, UNCERTAIN, problem, timed
from studies.study import Row, write

_PERIOD_MEANS, _PULSE = [20, 40, 60, 40], 1e-4
_FEW, _MANY = 2000, 400_000  # Replications


def _beside(
    task: str, ours: Callable[[], float], peer: str, theirs: Callable[[], float], truth: float
) -> Row:
    errors = ours() / truth - 1, theirs() / truth - 1
    seconds = timed(ours, theirs, rounds=1)
    return {
        "task": task,
        "seconds": seconds[0],
        "error": errors[0],
        "peer": peer,
        "peer_seconds": seconds[1],
        "peer_error": errors[1],
    }


def _solving(task: str, fields: Row, peer: str, theirs: Callable[[fpopt.Problem], float]) -> Row:
    def ours(tolerance: float = 1e-4) -> float:
        return fpopt.solve(problem(**fields), tolerance).cost

    return _beside(task, ours, peer, partial(theirs, problem(**fields)), ours(1e-6))


def _four_periods() -> Row:
    """Each period has its demand in a narrow pulse just after its review."""
    pulses = (f"{k + _PULSE},{m / _PULSE}:{k + 1},0" for k, m in enumerate(_PERIOD_MEANS))
    fields: Row = {"demand": "P|" + ":".join(pulses), "horizon": 4, "lead_time": 0}
    fields |= {"review_period": 1, "fallback_cost": 0, "unit_cost": 0}
    fields |= {"holding_cost": 1, "backorder_cost": 10, "setup_cost": 100}

    def theirs(_: fpopt.Problem) -> float:
        return peers.stockpyl_periodic_cost(_PERIOD_MEANS, holding=1, backorder=10, setup=100)

    return _solving("Optimum, four periods", fields, "stockpyl", theirs)


def _simulating() -> Row:
    """SimPy runs fewer replications, and its time is scaled up. Sampling errors are left out."""
    rule = fpopt.Levels(1, 21)
    row = _beside(
        f"Simulation, {_MANY:,} runs",
        lambda: fpopt.simulate(problem(), rule, _MANY, n_jobs=1).mean,
        "SimPy",
        lambda: peers.simpy_mean(problem(), 1, 21, _FEW),
        fpopt.evaluate(problem(), rule).cost,
    )
    scaled = row["peer_seconds"] * _MANY / _FEW
    return row | {"peer_seconds": scaled, "error": None, "peer_error": None}


def main() -> None:
    constant, learning = {"lead_time": 0}, FALLING | UNCERTAIN
    rows = [
        _solving("Optimum, constant rate", constant, "QuantEcon", peers.quantecon_cost),
        _solving("Optimum, constant rate", constant, "stockpyl", peers.stockpyl_cost),
        _solving("Optimum, with learning", learning, "QuantEcon", peers.quantecon_learning_cost),
        _four_periods(),
        _simulating(),
    ]
    write("timings", table := pd.DataFrame(rows), None)
    print(table.to_string(index=False))


if __name__ == "__main__":
    main()
