"""What a catalogue's own past says of the surprises that no slow part's sales can show.

Silent parts wake, and whole markets rise or fall. So the forecast is first made without the last
third of the history, and compared with it. Two corrections are fitted to that trial, and then
applied to the real forecast. A part with many customers has felt such things itself, and is spared.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import special

from fpopt._planning.forecasting.level import Level, level_of, unproven
from fpopt._support.compiled import Floats

_PULLS = (0.0, 0.03, 0.06, 0.1, 0.15, 0.22, 0.3, 0.45, 0.6)
_SHOCKS = (0.0, 0.03, 0.1, 0.2, 0.4, 0.8)
_PULL_SO_FAR = 0.35  # The share of the pull that already shows in the coming periods
_MOST_PULL = 0.8
_TRIAL_PARTS, _FEWEST_PARTS = 1000, 10


class Surprise(NamedTuple):
    """pull: the share of a part's demand that comes as if it were any part of the catalogue.

    shock: the variance that is added to its level.
    """

    pull: float
    shock: float


def calibrated_level(customers: Floats, season: Floats, horizons: Floats) -> Level:
    horizon = float(np.median(horizons))
    trial = max(int(min(horizon, customers.shape[1] / 3)), 1)
    pull, shock = _fitted_surprise(customers, season, trial)
    longer = (1 + min(horizon / trial, 4)) / 2  # Surprises add up, from a start already in doubt.
    surprise = Surprise(min(longer * pull, _MOST_PULL), longer * shock)
    level = level_of(customers, season, horizons)
    overall = _corrected(level, customers, surprise)
    # A busy part loses its demand by degrees, so it starts higher than its mean and falls faster.
    soon = _corrected(level, customers, Surprise(_PULL_SO_FAR * surprise.pull, 0.0))
    rate = np.maximum(soon.rate, overall.rate)
    return Level(
        rate, _decay_to(overall.expected(horizons), rate, level.decay, horizons), overall.doubt
    )


def _decay_to(expected: Floats, rate: Floats, decay: Floats, horizons: Floats) -> Floats:
    """The decay, from `decay` up, at which this rate gives these customers by the horizon."""
    for _ in range(30):  # Newton's method, with a slope that is never too flat
        excess = np.log(rate * horizons * special.exprel(-decay * horizons) / expected)
        decay = decay + np.maximum(2 / horizons, decay) * excess.clip(min=0)
    return decay


def _corrected(level: Level, customers: Floats, surprise: Surprise) -> Level:
    reach = unproven(customers)
    pull = surprise.pull * reach
    own, others = (1 - pull) * level.rate, pull * np.average(level.rate, weights=reach)
    # The level of an unknown part is as uncertain as it is large.
    doubt = (own**2 * level.doubt + others**2) / (own + others) ** 2
    return Level(own + others, level.decay, (1 + doubt) * (1 + surprise.shock * reach) - 1)


def _fitted_surprise(customers: Floats, season: Floats, trial: int) -> Surprise:
    """The mean of the candidates, each weighted by the chance that it gave to what then came."""
    is_known = np.isfinite(customers)
    usable = np.flatnonzero(is_known[:, :-trial].any(axis=1) & is_known[:, -trial:].all(axis=1))
    if len(usable) < _FEWEST_PARTS or customers.shape[1] - trial < 3:
        return Surprise(0.0, 0.0)
    sample = usable[:: 1 + len(usable) // (_TRIAL_PARTS + 1)]
    past, came = customers[sample, :-trial], customers[sample, -trial:].sum(axis=1)
    level = level_of(past, season[sample, :-trial], np.full(len(sample), float(trial)))
    candidates, scores = list(itertools.starmap(Surprise, itertools.product(_PULLS, _SHOCKS))), []
    for surprise in candidates:
        corrected = _corrected(level, past, surprise)
        mean = corrected.expected(trial) * season[sample, -trial:].mean(axis=1)
        is_calm = (surprise.pull == 0) + (surprise.shock == 0)  # With no evidence, expect none.
        scores.append(_log_chance(came, mean, 1 / corrected.doubt) + 3 * is_calm)
    return Surprise(*(special.softmax(scores) @ np.array(candidates)).tolist())


def _log_chance(came: Floats, mean: Floats, shape: Floats) -> float:
    """Under the negative binomial distribution, less a constant."""
    odds = mean / shape
    chances = special.gammaln(shape + came) - special.gammaln(shape) + special.xlogy(came, odds)
    return float((chances - (shape + came) * np.log1p(odds)).sum())
