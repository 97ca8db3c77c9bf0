import numpy as np
import pytest

from hypoxia_monitor.companions.shared.narrowband import Band, analytic_band
from hypoxia_monitor.core.errors import InputError


@pytest.mark.parametrize("sfreq", [128, 185, 250, 256, 499.97, 2048])
def test_a_wave_in_the_band_keeps_its_amplitude_and_phase_at_the_new_rate(sfreq):
    times_s = np.arange(round(60 * sfreq)) / sfreq
    others = 5e4 + 30 * times_s + 9 * np.sin(2 * np.pi * 50 * times_s) + 9 * np.sin(20 * times_s)
    samples = 3 * np.cos(2 * np.pi * 10 * times_s + 1) + others

    analytic = analytic_band(samples, sfreq, Band(7.5, 13), 128)

    expected = 3 * np.exp(1j * (2 * np.pi * 10 * np.arange(60 * 128) / 128 + 1))
    assert np.abs(analytic - expected)[256:-256].max() < 0.1
    assert np.abs(analytic).max() < 6  # the offset makes no burst at the ends


@pytest.mark.parametrize(("band", "words"), [((13, 7), "empty"), ((7, 60), "above 120 Hz")])
def test_an_impossible_band_is_refused(band, words):
    with pytest.raises(InputError, match=words):
        analytic_band(np.zeros(1000), 100, Band(*band), 128)
