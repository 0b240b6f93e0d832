"""What may be decided when, and at what price, from the problem's raw fields."""

import math

import numpy as np

from fpopt._model.prices import Price
from fpopt._model.problem import Problem
from fpopt._support.compiled import Floats

MOMENT = 1e-9  # As a share of the horizon: times that are closer differ only by rounding


class Rules:
    """The supplier's terms, and the options after the supplier.

    fallback_from: F, or H if there is no fallback.
    last_order: the time of the last order that may fill a backlog; negative if there is none.
    last_decision: the time after which nothing is decided, or F if that is later.
    smallest_order: the least whole number of packs that reaches `min_order`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, horizon = problem, problem.horizon

        def price(field: str, default: float) -> Price:
            value = getattr(problem, field)
            return Price.read(field, default if value is None else value, horizon)

        self.late_price = price("late_unit_cost", problem.unit_cost)
        self.fallback_price = price("fallback_cost", 0.0)
        self.switch_price = price("switch_cost", 0.0)
        self.smallest_order = problem.pack_size * math.ceil(problem.min_order / problem.pack_size)

        self.has_fallback = problem.fallback_cost is not None
        self.fallback_from = horizon
        if problem.fallback_from is not None:
            self.fallback_from = problem.fallback_from
        elif self.has_fallback and problem.last_order_time is not None:
            self.fallback_from = min(problem.last_order_time + problem.lead_time, horizon)
        self.last_order = min(problem.deadline, self.fallback_from)
        self.last_decision = problem.deadline
        if problem.early_disposal or problem.switch_cost is not None:
            self.last_decision = horizon
        elif self.has_fallback:
            self.last_decision = max(problem.deadline, self.fallback_from)

    @property
    def price_edges(self) -> Floats:
        """The times at which some price may jump or bend."""
        prices = self.late_price, self.fallback_price, self.switch_price
        return np.concatenate([price.edges for price in prices])

    def reviews(self) -> Floats:
        """0, R, 2R, …, where one that misses a limit only by rounding is moved onto it."""
        period, moment = self.problem.review_period, MOMENT * self.problem.horizon
        assert period is not None
        times = period * np.arange((self.last_decision + moment) // period + 1)
        for limit in (self.problem.deadline, self.fallback_from):
            times[(np.abs(times - limit) <= moment) & (times > 0)] = limit
        return times
