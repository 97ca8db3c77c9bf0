import numpy as np
import pytest

from hypoxia_monitor.companions.photic.maths.response import respond
from hypoxia_monitor.companions.photic.maths.stimulus import Train
from tests.support.planted import PAPER_ORDERS, SFREQ, flash_response, pink_noise

TIMES_S = np.arange(12 * SFREQ) / SFREQ


def locked(samples, train):
    lockings = respond(samples, SFREQ, 0, train).lockings
    return {each.order: each for each in lockings if each.episodes}


@pytest.mark.parametrize("duration_s", [4, 6.3])
@pytest.mark.parametrize(("n", "m", "rate_hz"), PAPER_ORDERS)
def test_each_order_is_recovered_with_its_duration(n, m, rate_hz, duration_s):
    samples = flash_response(np.random.default_rng([n, m]), rate_hz * m / n, 3, duration_s)
    found = locked(samples, Train.regular(rate_hz, 2, 8))
    assert list(found) == [(n, m)]
    assert found[n, m].duration_s == pytest.approx(duration_s, abs=0.5)
    assert found[n, m].longest.start_s == pytest.approx(3, abs=0.35)
    assert found[n, m].longest.ratio == pytest.approx(m / n, abs=0.01)


def test_the_brief_locking_of_the_papers_healthy_people_is_found():
    found = locked(flash_response(np.random.default_rng(0), 12, 5.8, 1.7), Train.regular(12, 2, 8))
    assert found[1, 1].duration_s == pytest.approx(1.7, abs=0.3)


def test_two_ridges_lock_at_once_even_in_volts():
    rng = np.random.default_rng(0)
    samples = flash_response(rng, 4, 2, 4, noise=0.2) + flash_response(rng, 8, 2, 7, noise=0.2)
    found = locked(samples * 1e-6, Train.regular(4, 2, 8))
    durations = {order: each.duration_s for order, each in found.items()}
    assert durations == pytest.approx({(1, 1): 4, (1, 2): 7}, abs=0.5)


@pytest.mark.parametrize("rate_hz", [4, 6, 10, 12, 16, 18])
def test_noise_gives_no_locking(rate_hz):
    rng = np.random.default_rng(rate_hz)
    for _ in range(5):
        assert not locked(pink_noise(rng, TIMES_S.size), Train.regular(rate_hz, 2, 8))


def test_a_rhythm_within_the_frequency_tolerance_whose_phase_drifts_is_not_locked():
    samples = flash_response(np.random.default_rng(0), 10.25, 0, 12, noise=0.1)
    assert not locked(samples, Train.regular(10, 2, 8))


def test_locking_is_counted_only_during_the_train_and_energy_peaks_at_the_response():
    samples = flash_response(np.random.default_rng(0), 10, 0, 12)
    response = respond(samples, SFREQ, 100, Train.regular(10, 104, 5))
    (episode,) = response.lockings[0].episodes
    assert episode[:2] == pytest.approx((104, 109), abs=0.02)
    assert response.transform.frequencies[response.energy.argmax()] == pytest.approx(10, rel=0.02)
    assert (1, 3) not in response.curves  # 30 Hz lies outside the band


def test_the_phase_follows_flashes_whose_rate_wanders():
    cycles = 10 * TIMES_S + 0.5 * np.sin(2 * np.pi * TIMES_S / 5)
    flashes_s = np.interp(np.arange(21, 100), cycles, TIMES_S)
    samples = np.cos(2 * np.pi * cycles) + 0.1 * pink_noise(np.random.default_rng(0), TIMES_S.size)
    response = respond(samples, SFREQ, 0, Train(flashes_s, 10))
    regular = respond(samples, SFREQ, 0, Train.regular(10, flashes_s[0], 7.9))
    assert response.lockings[0].mean_index > 0.97 > 0.85 > regular.lockings[0].mean_index
