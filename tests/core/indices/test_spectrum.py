import numpy as np
import pytest
from pytest import approx

from hypoxia_monitor.core.indices.spectrum import FREQUENCIES, MinuteCollector, minute_spectrum
from hypoxia_monitor.core.indices.structure import UNDEFINED, parameters
from hypoxia_monitor.core.results import Trace
from tests.support.epochs import autoregressive, exact_curve

NAMES = ("O1", "O2", "P3", "P4")


def rhythm(hz, duration_s, sfreq=250):
    n_samples = duration_s * sfreq
    wave = np.sin(2 * np.pi * hz * np.arange(n_samples) / sfreq + np.arange(4)[:, None])
    return wave + autoregressive(0.5, 4, n_samples)


def traces(samples, start_s=0.0, sfreq=250, left_out=None):
    for second, piece in enumerate(np.split(samples, samples.shape[1] // sfreq, axis=1)):
        yield Trace(start_s + second, sfreq, NAMES, piece, (left_out or {}).get(second, ()))


def spectra(*stretches):
    collector = MinuteCollector()
    minutes = [collector.push(trace) for stretch in stretches for trace in stretch]
    return [minute_spectrum(minute) for minute in [*minutes, collector.finish()] if minute]


@pytest.mark.parametrize(("hz", "sfreq"), [(2, 250), (10, 250), (21, 250), (10, 160)])
def test_the_peak_is_at_the_rhythm(hz, sfreq):
    (spectrum,) = spectra(traces(rhythm(hz, 30, sfreq), sfreq=sfreq))
    assert FREQUENCIES[spectrum.amplitudes.argmax()] == approx(hz, abs=0.13)


def test_amplitudes_are_those_of_2048_lags_past_the_radius():
    samples = rhythm(10, 20)
    (spectrum,) = spectra(traces(samples))
    curve, asymptote = exact_curve(samples)
    first = np.argmax(curve >= 0.7 * asymptote)
    expected = np.abs(np.fft.rfft(curve[first : first + 2048] / asymptote - 1)) / 1024
    assert spectrum.amplitudes == approx(expected[1 : len(FREQUENCIES) + 1], abs=1e-6)


def test_a_minute_is_handed_over_with_its_last_second():
    collector = MinuteCollector()
    ends = [trace.start_s + 1 for trace in traces(rhythm(10, 130)) if collector.push(trace)]
    assert ends == [60, 120]
    assert collector.finish() is None


def test_no_pair_of_samples_spans_a_gap():
    before, after = rhythm(3, 22), rhythm(10, 30)
    (spectrum,) = spectra(traces(before), traces(after + 500, start_s=25.3))
    assert spectrum.start_s == 0
    assert spectrum.parameters == approx(parameters(after))


def test_minutes_keep_their_place_after_a_long_gap_and_short_ones_are_dropped():
    found = spectra(traces(rhythm(10, 25)), traces(rhythm(10, 50), start_s=170.5))
    assert [spectrum.start_s for spectrum in found] == [0, 180]


def test_a_channel_that_was_left_out_has_no_part():
    samples = rhythm(10, 25)
    samples[1, 1300] = 1e6
    (spectrum,) = spectra(traces(samples, left_out={5: ("O2",)}))
    assert spectrum.left_out == ("O2",)
    assert spectrum.parameters == parameters(samples[[0, 2, 3]])


def test_a_second_without_most_channels_is_cut_out_and_costs_no_channel():
    samples = rhythm(10, 30)
    (spectrum,) = spectra(traces(samples, left_out={5: NAMES[:3]}))
    assert spectrum.left_out == ()
    assert spectrum.parameters == parameters(samples[:, 1500:])


def test_a_flat_minute_or_one_without_two_channels_has_no_spectrum():
    (flat,) = spectra(traces(np.zeros((4, 5000))))
    (lost,) = spectra(traces(rhythm(10, 20), left_out={1: NAMES[:2], 2: NAMES[2:3]}))
    assert flat.parameters == lost.parameters == UNDEFINED
    assert flat.amplitudes is lost.amplitudes is None


def test_a_radius_too_long_for_the_lags_gives_no_spectrum():
    (spectrum,) = spectra(traces(rhythm(10, 20) + np.arange(5000)))
    assert spectrum.parameters.rsf_ms > 2000
    assert spectrum.amplitudes is None
