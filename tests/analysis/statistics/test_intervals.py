import numpy as np
import pytest
from scipy import stats

from hypoxia_monitor.analysis.statistics.intervals import median_estimate, proportion, rate


@pytest.mark.parametrize(("hits", "n"), [(0, 3), (4, 4), (7, 9)])
def test_a_proportion_has_scipys_exact_interval(hits, n):
    found = proportion(hits, n)
    assert (found.low, found.high) == pytest.approx(stats.binomtest(hits, n).proportion_ci())


def test_rates_have_the_tabulated_poisson_limits():
    assert rate([0, 0], [0.5, 0.5]).high == pytest.approx(3.689, abs=1e-3)
    spread = rate([1] * 10, [0.2] * 10)
    assert (spread.value, spread.low, spread.high) == pytest.approx((5, 2.398, 9.195), abs=1e-3)


def test_alarms_that_gather_in_one_person_widen_the_interval():
    gathered = rate([10] + [0] * 9, [0.2] * 10)
    assert gathered.value == pytest.approx(5) and gathered.low < 1 and gathered.high > 20


@pytest.mark.parametrize(
    ("n", "low", "high", "level"),
    [(1, 1, 1, 0), (4, 1, 4, 0.875), (6, 1, 6, 0.95), (20, 6, 15, 0.95)],
)
def test_the_median_lies_between_the_tabulated_ranks(n, low, high, level):
    found = median_estimate(np.arange(n, 0, -1).tolist())
    assert (found.low, found.high, found.level) == pytest.approx((low, high, level))


def test_nothing_observed_is_no_estimate():
    assert proportion(0, 0) is rate([0], [0.0]) is median_estimate([]) is None
