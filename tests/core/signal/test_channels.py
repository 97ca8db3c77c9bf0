import numpy as np
import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import SITES, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import ChannelKind, is_waveform, kind_of, vital_channels
from hypoxia_monitor.core.signal.montage import plan_montage
from hypoxia_monitor.core.signal.triggers import TriggerLine

LABELS = {
    "SITE": ["Fp1A1", "POL Fp1", "O2Ref", "RAW_TP9", "EEG.AF3"],
    "PULSE": ["HR", "heart_rate", "HeartRate", "Pulse", "PR", "SpO2 pulse rate", "ЧСС"],
    "SPO2": ["SpO2", "SaO2", "sp02", "SpO2 (%)"],
    "TRIGGER": ["Markers", "DeviceTrigger", "triggerStream", "STI 014", "Status", "MarkerValueInt"],
    "COUNTER": ["Counter", "EEG.Counter", "Sample Index", "SampleCounter", "package_num"],
    "IMPEDANCE": ["Fp1 impedance"],
    "OTHER": ["", "ECG", "Pulse wave", "HRV", "SpO2 status", "CQ.AF3", "AF3_CQ", "Event Date"],
}
TIMES = np.arange(2500) / 250


@pytest.mark.parametrize("kind", LABELS)
def test_a_label_tells_the_kind(kind):
    assert {label: kind_of(label).name for label in LABELS[kind]} == dict.fromkeys(
        LABELS[kind], kind
    )


def test_unit_and_type_tell_what_the_label_does_not():
    assert kind_of("Fp1", "kΩ") is ChannelKind.IMPEDANCE
    assert kind_of("", "", "HeartRate") is ChannelKind.PULSE
    assert kind_of("AUX 1", "", "stim") is ChannelKind.TRIGGER
    assert kind_of("RR", "", "HR") is ChannelKind.OTHER


def test_a_channel_called_a_rate_comes_before_one_called_pulse():
    assert vital_channels(["Pulse", "SpO2", "HR"]) == (1, 2)


@pytest.mark.parametrize("bpm", [40, 60, 150])
@pytest.mark.parametrize(("level", "size"), [(128, 100), (80, 5), (0, 1e-3)])
def test_what_swings_with_each_beat_is_a_waveform(bpm, level, size):
    assert is_waveform(level + size * np.sin(2 * np.pi * bpm / 60 * TIMES), 250)


@pytest.mark.parametrize(
    "values",
    [
        np.full(2500, 70.0),
        np.repeat(np.random.default_rng(0).integers(40, 120, 20), 125),
        np.where(TIMES % 1 == 0, 70, 0),
        np.where(TIMES % 1 == 0, 70, np.nan),
        120 - 8 * TIMES,
        70 + np.random.default_rng(0).normal(0, 0.1, 2500),
    ],
    ids=["steady", "beat by beat", "zeros between", "NaN between", "a collapse", "analogue"],
)
def test_a_reading_is_no_waveform(values):
    assert not is_waveform(values, 250)


@pytest.mark.parametrize("idle", [0, -1, np.nan])
def test_a_trigger_line_gives_one_marker_for_each_event_across_chunks(idle):
    line = TriggerLine("Markers")
    assert line.push(np.array([idle, 3, 3])) == [(1, "3")]
    assert line.push(np.array([3, idle, 0, idle, 3, 7])) == [(4, "3"), (5, "7")]


def test_impedances_are_not_taken_for_the_eeg():
    with pytest.raises(InputError, match="impedances, in kOhm"):
        plan_montage(Source(250, SITES, ("kOhm",) * 16), PipelineSettings())
    both = Source(250, SITES * 2, ("kOhm",) * 16 + ("uV",) * 16)
    assert plan_montage(both, PipelineSettings()).indices == tuple(range(16, 32))
