import numpy as np
import pytest

from hypoxia_monitor.analysis.statistics.periods import PERIODS, Finding, scan_periods


def visits(seed, amplitude=0.0, n=41, span=540):
    """The paper's design: 41 days in a year and a half, scattered by 13 %."""
    random = np.random.default_rng(seed)
    days = np.sort(random.choice(span, n, replace=False)).astype(float)
    means = 5 + amplitude * np.sin(2 * np.pi * days / 21 + 1) + random.normal(0, 0.65, n)
    return days, means, random.uniform(0.05, 0.3, n)


@pytest.mark.parametrize("seed", range(5))
def test_finds_a_planted_21_day_cycle(seed):
    scan = scan_periods(*visits(seed, amplitude=1.3))
    assert (scan.finding, scan.best.period) == (Finding.CYCLE, 21)


def test_a_cycle_without_noise_is_recovered_exactly():
    days, _, errors = visits(0)
    means = 5 + 1.3 * np.sin(2 * np.pi * days / 21 + 1)
    best = scan_periods(days, means, errors).best
    assert (best.period, best.level, best.amplitude, best.phase) == pytest.approx((21, 5, 1.3, 1))
    assert best.at(days) == pytest.approx(means)


def test_noise_gives_a_cycle_no_more_often_than_the_level_of_the_test():
    scans = [scan_periods(*visits(seed)) for seed in range(60)]
    # The 99th percentile of a binomial count with 60 draws at 5 %.
    assert sum(scan.finding is not Finding.CHANCE for scan in scans) <= 7
    assert np.mean([scan.p for scan in scans]) == pytest.approx(0.5, abs=0.1)


def test_each_share_is_that_of_plain_least_squares():
    days, means, _ = visits(0, amplitude=1)
    scan = scan_periods(days, means, np.zeros(41))
    for period, explained in zip(PERIODS, scan.explained, strict=True):
        angle = 2 * np.pi * days / period
        design = np.column_stack([np.ones(41), np.sin(angle), np.cos(angle)])
        fitted = design @ np.linalg.lstsq(design, means, rcond=1e-8)[0]
        assert explained == pytest.approx(fitted.var() / means.var(), abs=1e-8)


def test_an_uncertain_day_counts_for_less():
    days, means, errors = visits(0, amplitude=1.3)
    means[7] += 12
    trusted = scan_periods(days, means, errors)
    errors[7] = 11
    assert scan_periods(days, means, errors).explained[20] > trusted.explained[20] + 0.3


def test_a_drift_is_not_called_a_cycle():
    days, means, errors = visits(0, n=25, span=40)
    assert scan_periods(days, means + days / 6, errors).finding is Finding.DRIFT


def test_weekly_visits_name_the_period_that_looks_alike():
    days = 7.0 * np.arange(30)
    means = np.sin(2 * np.pi * days / 21) + np.random.default_rng(0).normal(5, 0.3, 30)
    scan = scan_periods(days, means, np.full(30, 0.1))
    assert (scan.best.period, scan.rivals) == (21, [3])


def test_too_little_gives_no_scan():
    assert scan_periods(*visits(0, n=9)) is None
    assert scan_periods(np.arange(20.0), np.full(20, 0.1), np.ones(20)) is None
