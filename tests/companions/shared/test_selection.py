"""Which channels and stretches are analysed."""

import numpy as np
import pytest

from hypoxia_monitor.companions.shared.named_channels import Channels
from hypoxia_monitor.companions.shared.usable_signals import Signals
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import ChannelSettings
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.memory import recording_from_array
from hypoxia_monitor.files.opening import open_recording

ALL = [(0, np.inf)]


def channels(*labels, order=None):
    return Channels(Source(250, labels, ("",) * len(labels)), order)


def signals(samples, reference=(), unit="uV", **more):
    recording = recording_from_array(samples, 100, ["a", "b"], unit, **more)
    return Signals(recording, ChannelSettings(), ["a", "b"], reference)


@pytest.fixture
def noise():
    return np.random.default_rng(0).standard_normal((2, 6000))


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (("EEG O1-LE", "EEG T7-LE", "EEG A2-A1", "ECG"), ["O1", "T3"]),
        (("left", "right", "Trigger", "SpO2"), ["left", "right"]),
        (("", ""), ["ch1", "ch2"]),
        (("Fp1-F7", "Fp1-F3", "F7-T3"), ["Fp1-F7", "Fp1-F3", "F7-T3"]),
        (("x", "x"), ["x #1", "x #2"]),
    ],
)
def test_the_default_channels(labels, expected):
    assert channels(*labels).eeg == expected


def test_a_channel_is_found_by_name_label_or_site():
    found = channels("EEG O1-LE", "EEG T7-LE", "EEG A1-LE", "ECG")
    assert found.pick(["eeg o1-le", "T7", "t3", "A1", "ecg"]) == ["O1", "T3", "EEG A1-LE", "ECG"]
    with pytest.raises(InputError, match="Choose among O1, T3"):
        found.find("Oz")


def test_given_labels_replace_the_files():
    assert channels("", "", "", order=["left", "-"]).eeg == ["left"]


def test_lost_flat_and_marked_stretches_are_cut_out_and_single_lost_values_bridged(noise):
    noise[0, 100::97] = np.nan
    noise[0, 1000:1100] = np.inf
    noise[1, 3000:3200] = 7
    found = signals(noise, markers=[Marker(45, "BAD_blink", 2), Marker(50, "note", 2)])

    def edges(*names):
        stretches = found.stretches(names, ALL)
        assert all(np.isfinite(each.samples).all() for each in stretches)
        return [(round(each.start_s, 1), round(each.end_s, 1)) for each in stretches]

    assert edges("a") == [(0, 10), (11, 45), (47, 60)]
    assert edges("a", "b") == [(0, 10), (11, 30), (32, 45), (47, 60)]


def test_samples_are_in_microvolts_against_the_reference(noise):
    (stretch,) = signals(noise, ["b"], "mV").stretches(["a"], [(10, 20)])
    np.testing.assert_allclose(stretch.samples[0], 1000 * (noise[0] - noise[1])[1000:2000])


def test_a_flat_channel_does_not_pass_for_its_reference(noise):
    noise[0] = 0
    assert signals(noise, ["b"]).stretches(["a"], ALL) == []


def test_a_files_gaps_are_kept(shared):
    recording = open_recording(shared / "data/formats/edfPlusD.edf")
    name = Channels(recording.source, None).find("sine 8 Hz")
    stretches = Signals(recording, ChannelSettings(), [name]).stretches([name], ALL)
    assert len(stretches) == len(recording.gaps) + 1 > 1
