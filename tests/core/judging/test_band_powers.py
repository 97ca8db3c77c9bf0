"""Band powers, the eyes and the reference, from sine waves with chosen fields."""

import numpy as np
import pytest

from hypoxia_monitor.core.conditioning.filtering import Filter
from hypoxia_monitor.core.judging.band_powers import (
    ALPHA,
    DELTA,
    DRIFT,
    THETA,
    BandMeter,
    of_electrodes,
    of_pairs,
)
from hypoxia_monitor.core.judging.measures import BELOW_16_HZ, measure
from tests.support.seconds import powers

LEFT = ("Fp1", "F7", "F3", "T3", "C3", "T5", "P3", "O1")
RIGHT = ("Fp2", "F8", "F4", "T4", "C4", "T6", "P4", "O2")
BLINK = [100, 100, 40, 20, 20, 5, 5, 5]


def wave(hz, field=1.0, seconds=4):
    """field: the RMS at each site of a hemisphere, from front to back."""
    sine = np.sqrt(2) * np.sin(2 * np.pi * hz * np.arange(seconds * 250) / 250)
    return np.broadcast_to(field, 8)[:, None] * sine


def measured(left, right=None, left_out=(), usual=None):
    waves = np.vstack([left, left if right is None else right])
    meter, out = BandMeter(LEFT + RIGHT), np.isin(LEFT + RIGHT, left_out)
    return [meter.measure(part, out, usual) for part in np.hsplit(waves, waves.shape[1] / 250)][-1]


@pytest.mark.parametrize(("hz", "band"), [(1, DRIFT), (2, DELTA), (5, THETA), (10, ALPHA)])
def test_a_wave_has_its_power_in_its_band_at_electrodes_and_in_pairs(hz, band):
    field = np.arange(10.0, 18)
    left, right = measured(wave(hz, field), wave(hz, 2 * field), left_out=["C4"]).powers
    np.testing.assert_allclose(left[band].diagonal(), field**2, rtol=0.3)
    assert left[band, 7, 2] / left[band, 0, 0] == pytest.approx(5**2 / 10**2)
    assert right[band, 0, 0] == pytest.approx(4 * left[band, 0, 0])
    assert np.delete(left[:, 0, 0], band).max() < 20
    assert np.isnan([*right[band, 4], *right[band, :, 4], left[band, 2, 7]]).all()


@pytest.mark.parametrize(
    ("band", "edges_hz"),
    [(DRIFT, [1.5]), (DELTA, [1.5, 3.5]), (THETA, [3.5, 6.5]), (ALPHA, [8, 13])],
)
def test_a_band_has_half_the_power_at_its_edges(band, edges_hz):
    for hz in edges_hz:
        assert measured(wave(hz, 10)).powers[0, band, 0, 0] == pytest.approx(50, abs=3)


def test_quantiles_pass_over_what_is_missing_and_what_lies_in_front():
    matrix = np.where(np.tri(8), np.random.default_rng(0).normal(size=(8, 8)), np.nan)
    matrix[6] = np.nan
    for share, first in [(0.25, 0), (0.5, 3), (1.0, 0), (0.0, 5)]:
        behind = matrix[first:, first:]
        electrodes, pairs = behind.diagonal(), behind[np.tril_indices(8 - first, -1)]
        assert of_electrodes(matrix, share, first) == pytest.approx(
            np.nanquantile(electrodes, share)
        )
        assert of_pairs(matrix, share, first) == pytest.approx(np.nanquantile(pairs, share))
    assert np.isnan(of_pairs(matrix, 0.5, 7))


@pytest.mark.parametrize("hz", [2, 5])
def test_the_eyes_wave_is_taken_out_of_its_side_and_the_brains_is_left(hz):
    brain = wave(3, [0, 0, 4, 4, 4, 0, 0, 0]) + wave(10, [9, 9, 9, 9, 9, 3, 3, 3])
    found = measured(brain + wave(hz, BLINK), brain + wave(hz, np.arange(50, 90, 5)))
    assert found.eyes.tolist() == [True, False]
    slow = found.powers[0, DELTA] + found.powers[0, THETA]
    np.testing.assert_allclose(slow.diagonal(), [0, 0, 16, 16, 16, 0, 0, 0], atol=9)
    assert found.powers[0, ALPHA, 0, 0] == pytest.approx(81, rel=0.25)


@pytest.mark.parametrize(
    ("field", "left_out", "expected"),
    [
        ([36, 36, 0, -90, 90, 10, 10, 10], (), True),
        ([34, 34, 0, -90, 90, 10, 10, 10], (), False),
        ([44, 0, 0, -90, 90, 10, 10, 10], ("F7",), True),
        ([41, 0, 0, -90, 90, 10, 10, 10], ("F7",), False),
        ([0, 36, 0, -90, 90, 10, 10, 10], ("Fp1",), True),
        ([146, 146, 0, 120, 80, 110, 90, 100], ("T3", "C3"), True),
        ([144, 144, 0, 120, 80, 110, 90, 100], ("T3", "C3"), False),
        ([146, 146, 0, 120, 80, 110, 90, 100], (), False),
        (BLINK, ("Fp1", "F7"), False),
        (BLINK, ("T5", "P3", "O1"), False),
    ],
)
def test_the_eyes_wave_far_exceeds_the_electrodes_or_the_pairs_behind(field, left_out, expected):
    assert measured(wave(2, field), left_out=left_out).eyes[0] == expected


@pytest.mark.parametrize(("resting_uv", "expected"), [(50, True), (53, False)])
def test_the_eyes_wave_also_exceeds_the_resting_eeg_behind(resting_uv, expected):
    usual = powers(9e9, *[resting_uv**2 / 3] * 3)
    usual[:, :, :5] = 0
    assert measured(wave(2, BLINK), usual=usual).eyes.tolist() == [expected] * 2


@pytest.mark.parametrize("hz", [0.5, 2, 5])
@pytest.mark.parametrize(
    ("field", "left_out", "expected"),
    [
        ([109, 91] * 4, (), True),
        ([111, 89] * 4, (), False),
        ([107, 107, 100, 100, 107, 93, 93, 93], (), True),
        ([108, 108, 100, 100, 108, 92, 92, 92], (), False),
        ([100] * 7 + [900], ("O1",), True),
        ([100] * 8, ("Fp1", "F7"), True),
        ([100] * 8, ("T5", "P3", "O1"), True),
    ],
)
def test_a_wave_from_the_reference_is_the_same_everywhere(hz, field, left_out, expected):
    found = measured(wave(hz, field), wave(hz, np.arange(8)), left_out)
    assert found.reference.tolist() == [expected, False]


def test_a_wave_from_the_reference_shows_behind_drift_and_takes_three_seconds():
    field = np.array([1, -1] * 4)
    assert measured(wave(2, 100) + wave(0.25, 100 * field + 100)).reference.all()
    for ends_s, expected in [(0.5, True), (2, False)]:
        uneven = wave(5, 100 * field) * (np.arange(1000) < 250 * ends_s)
        assert measured(wave(5, 100) + uneven).reference[0] == expected


def test_the_measures_of_a_second_are_root_mean_squares():
    full, low = np.random.default_rng(0).normal(3, 2, (2, 4, 250))

    def rms(values):
        return np.sqrt(np.mean(values**2, axis=1))

    expected = rms(np.diff(full)), rms(np.diff(low)), np.sqrt(2) * rms(low), low.std(axis=1)
    np.testing.assert_allclose(measure(full, low), expected)
    assert (measure(0 * full, 0 * low) > 0).all()


def test_the_slow_part_of_a_second_ends_at_16_hz():
    gains = [Filter(BELOW_16_HZ, 8).apply(wave(hz))[0, 500:].std() for hz in (16, 32)]
    assert gains == pytest.approx([0.707, 0.053], abs=0.002)


@pytest.mark.parametrize("share", [0.25, 0.5, 0.75, 0.99, 1.0])
def test_quantiles_take_the_whole_of_a_hemisphere_by_default(share):
    matrix = np.random.default_rng(1).normal(size=(8, 8))
    assert of_electrodes(matrix, share) == pytest.approx(np.quantile(matrix.diagonal(), share))
    pairs = matrix[np.tril_indices(8, -1)]
    assert of_pairs(matrix, share) == pytest.approx(np.quantile(pairs, share))


def test_a_silent_electrode_or_pair_has_a_power_that_can_be_divided_by():
    for uv in (0, 1e4):  # the second: bridged electrodes
        assert (measured(wave(2, uv)).powers[..., np.tri(8, dtype=bool)] > 0).all()


def test_a_wave_from_the_reference_is_known_however_small():
    assert measured(wave(2, 0.01)).reference.all()


@pytest.mark.parametrize(("uneven_s", "expected"), [(1, True), (3, False), (4, False), (5, False)])
def test_the_reference_is_judged_on_each_of_the_last_three_seconds(uneven_s, expected):
    uneven = wave(5, [45, -45] * 4, 6) * (np.arange(1500) // 250 == uneven_s)
    assert measured(wave(5, 100, 6) + uneven).reference[0] == expected
