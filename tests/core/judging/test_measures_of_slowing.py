"""What one second is found to show, from chosen measures."""

import numpy as np
import pytest

from hypoxia_monitor.core.judging.band_powers import (
    ALPHA,
    DELTA,
    POSTERIOR,
    BandMeter,
    amplitude,
    slowest_sites,
)
from hypoxia_monitor.core.judging.clean_pt import Profile, clean_pt
from hypoxia_monitor.core.judging.movement import MovementWatch
from hypoxia_monitor.core.judging.passband import PassbandWatch
from hypoxia_monitor.core.judging.slowing import (
    broadband_rise,
    resting_powers,
    slow_to_alpha,
    slowing_index,
)
from hypoxia_monitor.core.settings import SITES
from tests.support.seconds import measures, powers, second

IS_POSTERIOR = np.isin(SITES, POSTERIOR)
JOLT = {"muscle": 2, "drift": 400}


@pytest.mark.parametrize(
    ("muscle", "expected"), [(1.2, 0.12), (3, 0.14), (5, 0.14), (5.1, 0.1)], ids=str
)
def test_muscle_raises_pt_by_40_percent_at_most_and_noise_not_at_all(muscle, expected):
    assert clean_pt(second(pt=0.1, muscle=muscle), None) == pytest.approx(expected)


def test_no_channel_counts_for_much_more_than_the_median_one():
    found = clean_pt(second(pt=[0.9] * 4 + [0.1] * 12), None)
    assert found == pytest.approx(np.sqrt((4 * 0.12**2 + 12 * 0.1**2) / 16))


def test_behind_both_eyes_pt_is_that_of_the_posterior_sites():
    pts = np.where(IS_POSTERIOR, 0.2, 0.05)
    assert clean_pt(second(pt=pts, eyes=1, left_out=["O1"]), None) == pytest.approx(0.2)
    assert clean_pt(second(pt=pts, eyes=(1, 0)), None) < 0.06


@pytest.mark.parametrize("n_left", [1, 6, 15])
def test_pt_is_corrected_for_the_channels_that_are_left_out(n_left):
    pts = np.linspace(0.18, 0.21, 16)
    profile = Profile(dict(zip(SITES, measures(pts).T.tolist(), strict=True)), 0.1)
    found = clean_pt(second(pt=pts / 2, left_out=SITES[n_left:]), profile)
    assert found == pytest.approx(clean_pt(second(pt=pts), None) / 2)


def test_a_profile_of_other_channels_corrects_nothing():
    profile = Profile({"O2": measures(0.4)[:, 0].tolist()}, 0.1)
    assert clean_pt(second(left_out=["O2"]), profile) == pytest.approx(0.2)


def test_the_index_is_the_rise_of_slow_amplitude_times_that_of_slow_to_alpha():
    slowed = second(delta=40, theta=40, alpha=20)
    assert slowing_index(second().bands, powers()) == pytest.approx(1)
    assert slowing_index(slowed.bands, powers()) == pytest.approx(2 * 4)
    assert slowing_index(second(delta=(900, 10)).bands, powers()) == pytest.approx(1)


def test_without_a_baseline_slow_amplitude_must_be_3_3_times_alpha():
    plainly = second(alpha=20 / 3.3**2)
    assert slowing_index(plainly.bands, None) == pytest.approx(1.75)


def test_a_broadband_rise_counts_only_in_clean_eeg():
    risen = {"drift": 140}
    assert broadband_rise(second(**risen).bands, powers()) == pytest.approx(2)
    assert broadband_rise(second(**risen, eyes=(0, 1)).bands, powers()) == 0
    assert broadband_rise(second(**risen, reference=(1, 0)).bands, powers()) == 0
    assert broadband_rise(second(**risen).bands, powers(drift=31)) == 0
    assert broadband_rise(second(drift=501).bands, powers()) == 0


def test_resting_powers_are_the_quieter_slow_seconds_and_the_median_alpha():
    found = resting_powers([powers(n, n, n, n) for n in (8, 1, 7, 2, 6, 3, 5, 4)])
    lower = np.tri(8, dtype=bool)
    np.testing.assert_array_equal(found[..., lower], powers(3, 3, 3, 5)[..., lower])


@pytest.mark.parametrize("delta", [(10, 30), (30, 10)])
def test_a_site_without_a_baseline_is_taken_to_be_like_the_quieter_side(delta):
    seconds = powers(delta=delta) * np.arange(1, 9)[:, None]
    seconds[:, :, 7] = np.nan
    found = resting_powers([seconds])[:, DELTA, 7]
    assert found[:, 7].tolist() == [40, 40]
    assert found[:, 0].tolist() == [120, 120]
    np.testing.assert_array_equal(resting_powers([seconds])[..., :7, 0], seconds[..., :7, 0])


def test_the_amplitude_is_the_median_electrodes_without_drift():
    assert amplitude(powers(drift=900)) == 10


def test_the_slowest_sites_have_most_delta_for_their_alpha():
    found = powers()
    found[0, DELTA, 0, 0], found[1, ALPHA, 7, 7], found[1, DELTA, 0, 0] = 20, 20, np.nan
    assert slowest_sites(found)[:2] == ["O2", "Fp1"]
    assert "Fp2" not in slowest_sites(found)


def test_a_site_that_the_source_lacks_has_no_powers():
    waves = np.random.default_rng(0).normal(size=(15, 250))
    found = BandMeter(SITES[1:]).measure(waves, np.zeros(15, bool), None).powers
    assert set(slowest_sites(found)) == set(SITES[1:])


def moving(*seconds):
    watch = MovementWatch()
    return [watch.is_moving(second(**{"muscle": 1.25} | each)) for each in seconds]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        # At 1.25 the slope above 16 Hz is 0.75, and at 1.505 half as much again.
        ({"muscle": 1.51}, True),
        ({"muscle": 1.50}, False),
        ({"muscle": [9] * 9 + [1.25] * 7, "left_out": SITES[:4]}, False),
        ({"drift": 321}, True),
        ({"drift": 319}, False),
        ({"drift": (900, 20)}, False),
        ({"drift": (20, 900)}, False),
        ({"delta": 2490}, True),
        ({"delta": 2510}, False),
    ],
)
def test_a_movement_is_a_leap_of_muscle_and_of_drift_on_both_sides(change, expected):
    assert moving({}, {}, {}, JOLT | change)[-1] is expected


def test_a_movement_is_a_leap_from_the_last_three_still_seconds():
    tense = {"muscle": 2}
    assert not any(moving({}, {}, JOLT))
    assert moving({}, tense, tense, JOLT)[-1]
    assert not moving({}, tense, tense, tense, JOLT)[-1]


def test_each_movement_may_last_five_seconds():
    history = [{}] * 3 + [JOLT] * 5 + [{}] + [JOLT] * 9
    assert moving(*history) == [False] * 3 + [True] * 5 + [False] + [True] * 5 + [False] * 4
    assert moving(*[{}] * 3, *[JOLT] * 6)[-2:] == [True, False]


def narrow(ratios, was_narrow):
    watch = PassbandWatch()
    drifts = (10 * np.square(ratio) for ratio in ratios)
    return [watch.is_narrow(second(drift=drift).bands, was_narrow) for drift in drifts]


def test_a_narrow_band_begins_after_15_s_without_drift_on_either_side():
    assert narrow([0.149] * 15, False) == [False] * 14 + [True]
    assert narrow([1] * 40 + [0.1] * 8, False)[-2:] == [False, True]
    for ratio in (0.151, (0.1, 1), (1, 0.1)):
        assert not any(narrow([ratio] * 15, False))


def test_a_narrow_band_ends_on_a_minute_that_is_well_clear():
    assert narrow([0.226] * 60, True) == [True] * 59 + [False]
    assert all(narrow([0.224] * 60, True))
    assert narrow([0.1] * 90 + [1] * 31, True)[-1] is False


FOURFOLD = {"delta": 40, "theta": 40}


@pytest.mark.parametrize(
    ("now", "rest_drift", "expected"),
    [
        ({"delta": 70, "drift": 80}, 20, 4),
        ({"theta": 70, "drift": 80}, 20, 4),
        (FOURFOLD | {"drift": 80 * 16}, 20, 4 / 2**0.25),
        (FOURFOLD | {"drift": 80 * 16}, 5, 4 / 2**0.25),
        (FOURFOLD | {"drift": 80 * 4}, 5, 4),
        (FOURFOLD | {"drift": 80 * 16}, 80, 4 / 8**0.25),
        (FOURFOLD | {"drift": 80 * 16}, 900, 2),
    ],
)
def test_drift_lowers_the_index_if_it_was_there_at_rest_or_is_vast(now, rest_drift, expected):
    assert slowing_index(second(**now).bands, powers(rest_drift)) == pytest.approx(expected)


@pytest.mark.parametrize(("drift", "expected"), [(0, 2**0.5), (5, 2**0.5), (320, 0.5)])
def test_without_a_baseline_drift_lowers_the_ratio_and_its_lack_raises_it(drift, expected):
    assert slow_to_alpha(second(alpha=20, drift=drift).bands) == pytest.approx(expected)


@pytest.mark.parametrize(("reference", "index", "ratio"), [(0, 8, 2**0.5), ((0, 1), 2, 0.5**0.5)])
def test_a_wave_on_all_electrodes_counts_unless_it_is_the_references(reference, index, ratio):
    bands = second(alpha=40, reference=reference).bands
    bands.powers[:, DELTA:ALPHA] *= np.where(np.eye(8), 16, 1)
    assert slowing_index(bands, powers(alpha=160)) == pytest.approx(index)
    assert slow_to_alpha(bands) == pytest.approx(ratio)


@pytest.mark.parametrize("side", [0, 1])
def test_a_hemisphere_without_electrodes_has_no_say(side):
    bands = second(**FOURFOLD, drift=80).bands
    bands.powers[side] = np.nan
    found = slowing_index(bands, powers()), broadband_rise(bands, powers()), slow_to_alpha(bands)
    assert found == pytest.approx((4, 2, 1))


def test_a_broadband_rise_is_that_of_three_quarters_of_the_electrodes_of_both_sides():
    bands = second(drift=(500, 140)).bands
    assert broadband_rise(bands, powers()) == pytest.approx(2)
    assert broadband_rise(second(drift=500).bands, powers(drift=30)) == pytest.approx(10.4**0.5)
    bands.powers[0, :, :3] = powers()[0, :, :3]
    assert broadband_rise(bands, powers()) == 1
