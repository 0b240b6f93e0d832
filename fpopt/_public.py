"""Where each public name is defined. The package loads this file when one is first used."""

# ruff: noqa: F401

import fpopt.plotting as plotting
from fpopt._engines.breakdown import Evaluation
from fpopt._engines.exact.solve import Solution, solve
from fpopt._engines.simulation.replay import Replay
from fpopt._engines.simulation.simulate import Estimate, Simulation
from fpopt._model.decision_table import DecisionTable
from fpopt._model.decisions import LevelTable, Policy
from fpopt._model.demand import Constant, Exponential, Linear, Steps
from fpopt._model.problem import Problem
from fpopt._planning.backtest import backtest
from fpopt._planning.plan import plan
from fpopt._policies.last_time_buy import LastTimeBuy
from fpopt._policies.levels import Levels
from fpopt._policies.look_ahead import LookAhead
from fpopt._policies.lot_sizing import Lots, lot_sizes
from fpopt._policies.myopic import Myopic
from fpopt._policies.periodic import Periodic
from fpopt._policies.reorder_quantity import ReorderQuantity
from fpopt._policies.rule import Rule
from fpopt._policies.rule_of_thumb import RuleOfThumb
from fpopt._policies.stationary import Stationary
from fpopt._policies.teunter_haneveld import TeunterHaneveld
from fpopt._reading.read import History, read_history
from fpopt._reports.save_report import save_report
from fpopt._research.advice import Advice, advise
from fpopt._research.benchmark import benchmark, testbed
from fpopt._research.by_name import evaluate, replay, simulate
from fpopt._research.compare import compare
from fpopt._research.power import PowerApproximation, fit_power
from fpopt._research.reasons import explain_gaps
from fpopt._research.reproduce import Reproduction, reproduce
from fpopt._research.sweep import sweep
from fpopt._research.tune import tune
from fpopt._research.tuning import Tuning
from fpopt._research.verify import Verification, verify
from fpopt._support.cluster import cluster
from fpopt._support.errors import InputError
