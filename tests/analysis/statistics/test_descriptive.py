import numpy as np
import pytest
from scipy.signal import lfilter

from hypoxia_monitor.analysis.statistics.cloud import Cloud
from hypoxia_monitor.analysis.statistics.descriptive import (
    describe,
    plane_histogram,
    serial_correlation,
)
from hypoxia_monitor.core.results import Epoch


def test_a_cloud_holds_valid_epochs_and_gives_each_to_one_span():
    cloud = Cloud.of(Epoch(4.0 * i, 0.2, None, 20, None, None, valid=i != 1) for i in range(5))
    assert cloud.within([(0, 9)], 4).start_s.tolist() == [0]
    assert cloud.within([(9, 20)], 4).start_s.tolist() == [8, 12, 16]
    assert np.isnan(cloud.ps).all()


def test_describes_with_the_papers_bins():
    found = describe(np.array([0.32, 0.34, 0.33, 0.41, np.nan]))
    assert (found.n, found.mode, found.mean, found.median) == pytest.approx((4, 0.33, 0.35, 0.335))
    assert (found.sd, found.cv) == pytest.approx((0.04082, 0.11664), abs=1e-5)
    assert describe(np.array([0.3, np.nan])) is None


def test_the_histogram_keeps_every_epoch_and_finds_the_commonest_pair():
    histogram = plane_histogram(np.array([0.32, 0.34, 0.1, 0.9]), np.array([0.41, 0.43, 0.7, 0.2]))
    assert histogram.mode == pytest.approx((0.33, 0.42))
    assert (histogram.shares.sum(), histogram.shares.max()) == pytest.approx((1, 0.5))


def test_serial_correlation_ignores_differences_between_groups():
    series = lfilter([1], [1, -0.6], np.random.default_rng(0).normal(size=6000))
    assert serial_correlation([series[:3000], series[3000:] + 50]) == pytest.approx(0.6, abs=0.03)
