"""Exact optimal ordering of spare parts in a product's final phase.

The names below are the whole public interface; modules that begin with an underscore may change.
"""

# ruff: noqa: F405

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fpopt._public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        """Load the libraries on first use, so that the command can take charge of Ctrl-C first."""
        if name not in __all__:
            raise AttributeError(f"module 'fpopt' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module("fpopt._public"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__version__ = "0.3.0"
__all__ = [
    "Advice",
    "Constant",
    "DecisionTable",
    "Estimate",
    "Evaluation",
    "Exponential",
    "History",
    "InputError",
    "LastTimeBuy",
    "LevelTable",
    "Levels",
    "Linear",
    "LookAhead",
    "Lots",
    "Myopic",
    "Periodic",
    "Policy",
    "PowerApproximation",
    "Problem",
    "ReorderQuantity",
    "Replay",
    "Reproduction",
    "Rule",
    "RuleOfThumb",
    "Simulation",
    "Solution",
    "Stationary",
    "Steps",
    "TeunterHaneveld",
    "Tuning",
    "Verification",
    "advise",
    "backtest",
    "benchmark",
    "cluster",
    "compare",
    "evaluate",
    "explain_gaps",
    "fit_power",
    "lot_sizes",
    "plan",
    "plotting",
    "read_history",
    "replay",
    "reproduce",
    "save_report",
    "simulate",
    "solve",
    "sweep",
    "testbed",
    "tune",
    "verify",
]
