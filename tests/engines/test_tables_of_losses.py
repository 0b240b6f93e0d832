import numpy as np
import pytest
from cases import FALLING
from scipy import integrate, stats

from fpopt._engines.exact.poisson_stock import stock_time_table
from fpopt._model import poisson

LEVELS = np.array([-3.0, 0, 1, 7, 30, 200])
DEMANDS = np.arange(400)


def losses(mean):
    """Expected stock and backlog at each level."""
    surplus = LEVELS[:, None] - DEMANDS
    return np.stack((surplus.clip(0), (-surplus).clip(0))) @ stats.poisson.pmf(DEMANDS, mean)


def test_tails_are_those_of_the_distribution():
    means = np.array([0, 0.3, 28.5])
    exceeds, short = poisson.tails(means, LEVELS)
    assert exceeds == pytest.approx(stats.poisson.sf(LEVELS, means[:, None]), abs=1e-13)
    assert short == pytest.approx(np.array([losses(mean)[1] for mean in means]), abs=1e-11)


@pytest.mark.parametrize("ends", [[10] * 5, [7] * 5, [2, 4, 4, 9, 12]])
def test_windows_that_share_their_work_integrate_their_own_demand(ends):
    origins = np.array([0, 0.1, 3, 6.4, 6.9])
    table = stock_time_table(FALLING.rate_curve, origins, 0.5, ends, LEVELS)
    for row, (origin, end) in enumerate(zip(origins, ends, strict=True)):
        truth, _ = integrate.fixed_quad(
            lambda times, t=origin: np.dstack(
                [losses(m) for m in FALLING.demand_between(t, times)]
            ),
            origin + 0.5,
            np.clip(end, origin + 0.5, 10),
            n=60,
        )
        assert table[:, row] == pytest.approx(truth, rel=1e-9, abs=1e-9)
