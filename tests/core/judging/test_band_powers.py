"""What is measured in a second, from sine waves with chosen fields."""

import numpy as np
import pytest

from hypoxia_monitor.core.conditioning.filtering import Filter
from hypoxia_monitor.core.judging.band_powers import (
    ALPHA,
    DELTA,
    DELTA_THETA_NO_EYES,
    DRIFT,
    SITES_BY_SIDE,
    SLOW_DELTA,
    SLOW_DELTA_NO_EYES,
    THETA,
    BandMeter,
)
from hypoxia_monitor.core.judging.measures import BELOW_16_HZ, measure
from hypoxia_monitor.core.judging.over_the_head import PAIRS, quantile, typical, widespread
from hypoxia_monitor.core.judging.second import SecondMeter
from tests.support.seconds import measures, powers

BLINK = [100, 100, 40, 20, 20, 5, 5, 5]


def wave(hz, field=1.0):
    """field: the RMS at each site of a hemisphere, from front to back."""
    sine = np.sqrt(2) * np.sin(2 * np.pi * hz * np.arange(20 * 250) / 250)
    return np.broadcast_to(field, 8)[:, None] * sine


def measured(left, right=None, left_out=()):
    """The mean over the last ten seconds."""
    waves = np.vstack([left, left if right is None else right])
    meter, usable = BandMeter(), ~np.isin(SITES_BY_SIDE, left_out)
    return np.mean([meter.measure(part, usable) for part in np.hsplit(waves, 20)][10:], axis=0)


@pytest.mark.parametrize(
    ("hz", "band"), [(0.4, DRIFT), (1.3, SLOW_DELTA), (3, DELTA), (5.7, THETA), (10, ALPHA)]
)
def test_a_wave_has_its_power_in_its_band_at_electrodes_and_in_pairs(hz, band):
    field = np.arange(10.0, 18)
    found = measured(wave(hz, field), wave(hz, 2 * field), left_out=["C4"])
    left, right = found[band]
    later, earlier = np.tril_indices(8, -1)
    np.testing.assert_allclose(left, np.r_[field, field[later] - field[earlier]] ** 2, rtol=0.15)
    has_c4 = np.r_[np.arange(8) == 4, (later == 4) | (earlier == 4)]
    np.testing.assert_allclose(right, np.where(has_c4, np.nan, 4 * left))
    assert np.delete(found[: ALPHA + 1, 0, 0], band).max() < 10


def test_breathing_hardly_reaches_the_slow_bands():
    assert measured(wave(0.5, 100))[SLOW_DELTA:ALPHA].max() < 5


@pytest.mark.parametrize(("hz", "band"), [(1.3, SLOW_DELTA_NO_EYES), (3, DELTA_THETA_NO_EYES)])
def test_the_eyes_wave_is_taken_out_and_the_brains_is_left(hz, band):
    brain = wave(5.7, [0, 0, 10, -10, 10, 0, 0, 0])
    assert measured(wave(hz, BLINK))[band].max() < 1e-6
    found = measured(wave(hz, BLINK) + brain, left_out=["Fp1", "O2"])
    assert found[DELTA_THETA_NO_EYES, :, 2] == pytest.approx([100, 100], rel=0.2)


def test_a_silent_electrode_or_pair_has_a_power_that_can_be_divided_by():
    assert (measured(wave(5, 0)) > 0).all()
    assert (measured(wave(5, 10)) > 0).all()


def test_channels_are_put_in_order_and_a_site_that_is_absent_or_left_out_has_no_values():
    meter, low = SecondMeter(("O2", "Cz", "F7", "F3")), wave(10, 10)[:4, :250]
    sizes = measures(size=np.arange(16) + 1)[:, :4]
    by_site, found = meter.measure(low, sizes, np.array([False, False, False, True]))
    known = {s: size for s, size in zip(SITES_BY_SIDE, by_site[-1], strict=True) if size > 0}
    assert known == {"F7": 3, "O2": 1}
    assert np.argwhere(found[ALPHA] > 0).tolist() == [[0, 1], [1, 7]]


@pytest.mark.parametrize("share", [0.0, 0.25, 0.5, 1.0])
def test_a_quantile_passes_over_what_is_missing(share):
    rng = np.random.default_rng(0)
    for size in range(60):  # Drawn from few values, so that many are tied.
        values = rng.permutation([3.0, *rng.choice([np.nan, *rng.normal(size=20)], size)])
        assert quantile(values, share) == pytest.approx(np.nanquantile(values, share))
    assert np.isnan(quantile(np.full(3, np.nan), share))


def test_widespread_is_what_three_quarters_of_the_side_with_less_reach():
    values = powers(delta=(50, 10))[DELTA]
    assert (widespread(values, PAIRS), typical(values, PAIRS)) == (20, 60)
    values[1, -20:] = 900
    assert widespread(values, PAIRS) == 20
    values[1, -22:] = 900
    assert widespread(values, PAIRS) == 100
    values[0] = np.nan
    assert widespread(values, PAIRS) == 900


def test_the_measures_of_a_second_are_root_mean_squares():
    low = np.random.default_rng(0).normal(3, 2, (4, 250))
    full = 3 * low

    def rms(values):
        return np.sqrt(np.mean(values**2, axis=1))

    slope = rms(np.diff(low))
    expected = 3 * slope, slope, 8**0.5 * slope, np.sqrt(2) * rms(low), low.std(axis=1)
    np.testing.assert_allclose(measure(full, low), expected)
    assert (measure(0 * full, 0 * low) > 0).all()


def test_the_slow_part_of_a_second_ends_at_16_hz():
    gains = [Filter(BELOW_16_HZ, 8).apply(wave(hz))[0, 500:].std() for hz in (16, 32)]
    assert gains == pytest.approx([0.707, 0.053], abs=0.002)
