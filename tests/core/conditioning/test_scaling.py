import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.results import Scale, Trace
from hypoxia_monitor.core.settings import SITES, ChannelSettings
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.units import microvolts_per
from tests.support.piping import band, collapse, during, rest, run, source


@pytest.mark.parametrize(
    ("units", "factor"),
    [
        (["V", "volts", "0"], 1e6),
        (["mV", "millivolts", "-3"], 1e3),
        (["uV", "\u00b5V", "\u03bcV", "microvolts", "Micro Volt", "-6", "[uV] ", "мкВ"], 1.0),
        (["nV", "-9"], 1e-3),
        (["", "counts", "%", "n/a", "mmHg", "dev"], None),
    ],
)
def test_units_are_read_however_they_are_written(units, factor):
    assert [microvolts_per(unit) for unit in units] == [factor] * len(units)


@pytest.mark.parametrize(
    ("unit", "factor", "words"),
    [
        ("V", 1e6, "declares volts."),
        ("mV", 1e3, "declares millivolts."),
        ("-6", 1, "declares microvolts."),
        ("", 1e6, "no known unit; by their size the values are volts"),
        ("uV", 1e6, "declares microvolts; by their size the values are volts"),
        ("V", 1, "declares volts; by their size the values are microvolts"),
    ],
)
def test_any_unit_right_or_wrong_gives_the_same_results(unit, factor, words):
    eeg = collapse(24, 12)
    results, expected = run(eeg / factor, source(unit=unit)), run(eeg)
    (scale,) = results.of(Scale)
    assert scale.microvolts_per_unit == factor
    assert words in scale.reason
    np.testing.assert_allclose(results.pts, expected.pts, rtol=1e-5)
    assert results.starts(Kind.PRESYNCOPE) == expected.starts(Kind.PRESYNCOPE) != []


@pytest.mark.parametrize("sfreq", [250, 256])
def test_integer_counts_with_large_offsets_give_the_same_pt(sfreq):
    eeg = rest(12, sfreq)
    counts = (eeg / 0.022 + np.linspace(-8e6, 8e6, 16)[:, None]).astype(np.int32)
    results = run(counts, source(sfreq, unit="counts"))
    assert "counts" in results.of(Scale)[-1].reason
    np.testing.assert_allclose(results.pts, run(eeg, source(sfreq)).pts, rtol=1e-3)
    assert not results.loud


def test_a_scale_given_by_hand_wins():
    results = run(rest(4) / 20, source(unit="V"), channels=ChannelSettings(unit="mV", scale=0.02))
    assert results.of(Scale)[0].microvolts_per_unit == 20
    np.testing.assert_allclose(results.of(Trace)[2].samples, run(rest(4)).of(Trace)[2].samples)


def test_channels_in_different_units_are_brought_to_one():
    eeg = rest(8)
    mixed = Source(250.0, SITES, ("mV",) * 5 + ("uV",) * 11)
    in_own_units = eeg / np.array([1e3] * 5 + [1] * 11)[:, None]
    np.testing.assert_allclose(run(in_own_units, mixed).pts, run(eeg).pts, rtol=1e-5)


def test_zeros_at_the_start_do_not_decide_the_scale():
    results = run(np.hstack([np.zeros((16, 1750)), rest(12) / 1e6]), source(unit=""))
    assert results.of(Scale)[-1].microvolts_per_unit == 1e6
    assert Kind.FLAT_EEG not in results.loud


@pytest.mark.parametrize("unit", ["uV", ""])
def test_the_scale_recovers_from_a_cap_that_was_still_being_put_on(unit):
    results = run(rest(40) * np.where(during(40, 15), 1, 1000), source(unit=unit))
    assert [scale.microvolts_per_unit for scale in results.of(Scale)] == [1e-3, 1]
    assert Kind.FLAT_EEG not in results.loud


def test_a_flat_eeg_is_not_blown_up_into_a_healthy_one():
    results = run(band(1, 30, 0.6, 12))
    assert results.of(Scale)[-1].microvolts_per_unit == 1
    assert results.loud == {Kind.POOR_SIGNAL}
