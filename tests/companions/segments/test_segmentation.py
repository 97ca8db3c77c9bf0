import numpy as np
import pytest

from hypoxia_monitor.companions.segments.maths.boundaries import (
    ALPHA_BAND,
    MIN_RATIO,
    RATE,
    find_boundaries,
)
from hypoxia_monitor.companions.segments.maths.channel_summary import class_means, pieces, summarise
from hypoxia_monitor.companions.segments.maths.segment_measures import measure, segment
from tests.support.planted import SFREQ, amplitude_steps


def segmented(samples, sfreq=SFREQ):
    return segment(samples, sfreq, ALPHA_BAND, MIN_RATIO, np.random.default_rng(0))


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"apart_s": (0.4, 0.4)},
        {"alpha_hz": 8.5},
        {"alpha_hz": 12},
        {"ratio": 4},
        {"sfreq": 500},
    ],
    ids=str,
)
def test_planted_steps_are_found_within_100_ms_and_little_else_is(case):
    samples, steps_s = amplitude_steps(np.random.default_rng(1), **case)
    real = segmented(samples, case.get("sfreq", SFREQ)).real
    boundaries_s = np.append(real.start_s, real.start_s[-1] + real.duration_s[-1])
    near = np.abs(boundaries_s[:, None] - steps_s) <= 0.1
    assert near.any(axis=0).mean() >= 0.9
    assert near.any(axis=1).mean() >= 0.85


def test_a_steady_rhythm_has_no_segments():
    times_s = np.arange(30 * SFREQ) / SFREQ
    noise = 0.2 * np.random.default_rng(0).standard_normal(times_s.size)
    assert len(segmented(np.sin(2 * np.pi * 10 * times_s) + noise).real) == 0


@pytest.mark.parametrize("size", [0, 5, 40, 1000])
def test_a_short_or_silent_envelope_has_no_boundaries(size):
    assert find_boundaries(np.zeros(size)).size == 0


def test_the_scale_changes_amplitudes_only():
    samples, _ = amplitude_steps(np.random.default_rng(2))
    microvolts, volts = segmented(samples).real, segmented(samples * 1e-6).real
    np.testing.assert_array_equal(volts.start_s, microvolts.start_s)
    np.testing.assert_allclose(volts.amplitude, microvolts.amplitude * 1e-6)


def test_the_measures_follow_their_definitions():
    envelope = np.concatenate([[1] * 20, [3, 5] * 32, [1] * 128, [2] * 20]).astype(float)
    found = measure(envelope, np.array([20, 84, 212]), start_s=10)
    np.testing.assert_allclose(found.start_s, [10 + 20 / RATE, 10 + 84 / RATE])
    np.testing.assert_allclose(found.duration_s, [0.5, 1])
    np.testing.assert_allclose(found.amplitude, [4, 1])
    np.testing.assert_allclose(found.cv_pct, [25, 0])
    np.testing.assert_allclose(found.step_pct, [np.nan, 300])
    np.testing.assert_allclose(found.steepness_pct, [300, 300])


def test_the_classes_are_the_quarters_by_amplitude():
    envelope = np.repeat([5.0, 1, 8, 3, 2, 7, 4, 6, 9, 9], 20)
    means = class_means(measure(envelope, np.arange(20, 181, 20)))
    assert [each.amplitude for each in means.values()] == [1.5, 5, 8.5]


def test_both_controls_keep_the_durations_and_lose_the_structure():
    found = segmented(amplitude_steps(np.random.default_rng(3))[0])
    assert sorted(found.random.duration_s) == sorted(found.real.duration_s)
    assert list(found.shuffled.duration_s) == list(found.real.duration_s)
    summary = summarise(found)
    assert summary.step_pct > 1.5 * summary.random_step_pct
    assert summary.steepness_pct > 3 * summary.random_steepness_pct
    assert summary.shuffled_cv_pct > 3 * summary.cv_pct


def test_pieces_share_out_all_segments_evenly():
    real = segmented(amplitude_steps(np.random.default_rng(4))[0]).real
    parts = pieces(real, 15)
    assert sum(map(len, parts)) == len(real)
    assert all(13 < part.duration_s.sum() < 18 for part in parts)
