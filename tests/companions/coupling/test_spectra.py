import numpy as np
import pytest
from scipy import signal

from hypoxia_monitor.companions.coupling.maths import spectra
from hypoxia_monitor.companions.coupling.maths.surrogates import Surrogates, critical_level, p_value
from hypoxia_monitor.companions.shared.narrowband import Band
from hypoxia_monitor.core.errors import InputError

SFREQ = 50
WINDOWS = {"fs": SFREQ, "window": "bartlett", "nperseg": 100 * SFREQ}


@pytest.fixture
def pair():
    rng = np.random.default_rng(0)
    return rng.standard_normal((2, 420 * SFREQ)) + rng.standard_normal(420 * SFREQ) + 300


def test_coherence_is_the_root_of_scipys(pair):
    found = spectra.welch_spectra([pair], SFREQ, 100, 14)
    frequencies, squared = signal.coherence(*pair, **WINDOWS)
    np.testing.assert_allclose(found.frequencies, frequencies[1:1401])
    np.testing.assert_allclose(found.coherence, np.sqrt(squared[1:1401]), atol=1e-9)
    assert found.n_windows == 7


def test_power_is_scipys_welch_averaged_over_three_bins(pair):
    _, power = signal.welch(pair, **WINDOWS)
    daniell = (power[:, 1:1399] + power[:, 2:1400] + power[:, 3:1401]) / 3
    np.testing.assert_allclose(
        spectra.welch_spectra([pair], SFREQ, 100, 14).power[:, 1:-1], daniell
    )


def test_no_window_spans_a_gap(pair):
    stretches = np.split(pair, [160 * SFREQ, 250 * SFREQ], axis=1)
    assert spectra.welch_spectra(stretches, SFREQ, 100, 14).n_windows == 2 + 0 + 2


def test_chance_exceeds_the_level_at_one_frequency_in_twenty_and_a_shared_source_is_found(pair):
    rng = np.random.default_rng(1)
    shares, p_values = [], []
    for samples in (rng.standard_normal(pair.shape), pair):
        found = spectra.welch_spectra([samples], SFREQ, 100, 14)
        chance = spectra.chance_coherence([samples], SFREQ, 100, found, 39, rng)
        levels = spectra.coherence_levels(chance)
        assert levels.pointwise < levels.overall < 1
        shares.append(np.mean(found.coherence > levels.pointwise))
        p_values.append(spectra.band_spectrum(found, chance, Band(1, 4)).coherence_p)
    assert 0.035 < shares[0] < 0.065 < 0.2 < shares[1]
    assert p_values[0] > 0.05 > p_values[1]


def test_too_short_a_recording_is_refused_with_the_length_needed():
    spectra.check_length([150], 100)
    spectra.check_length([100, 100], 100)
    with pytest.raises(InputError, match=r"need 150 s .* has 149 s"):
        spectra.check_length([149.9, 99], 100)


def test_a_surrogate_keeps_the_values_and_the_autocorrelation_but_not_the_course():
    rng = np.random.default_rng(0)
    samples = np.exp(0.2 * signal.lfilter([1], [1, -0.9], rng.standard_normal(20_000)))
    surrogate = Surrogates(samples, rng).draw()
    np.testing.assert_array_equal(np.sort(surrogate), np.sort(samples))
    own, kept = (np.corrcoef(x[:-3], x[3:])[0, 1] for x in (samples, surrogate))
    assert kept == pytest.approx(own, abs=0.03)
    assert abs(np.corrcoef(samples, surrogate)[0, 1]) < 0.1


@pytest.mark.parametrize("count", [19, 30, 99, 200])
def test_the_level_and_the_p_value_agree(count):
    chance = np.arange(float(count))
    level = critical_level(chance)
    assert p_value(level + 0.5, chance) <= 0.05 < p_value(level, chance)
