import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import SITES, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import ChannelKind, kind_of, vital_channels
from hypoxia_monitor.core.signal.montage import plan_montage

LABELS = {
    "SITE": ["Fp1A1", "POL Fp1", "O2Ref", "RAW_TP9", "EEG.AF3"],
    "PULSE": [
        "HR",
        "heart_rate",
        "HeartRate",
        "Pulse",
        "PR",
        "SpO2 pulse rate",
        "ЧСС",
        "H.R.",
        "BEAT+",
    ],
    "SPO2": ["SpO2", "SaO2", "sp02", "SpO2 (%)"],
    "TRIGGER": ["Markers", "DeviceTrigger", "triggerStream", "STI 014", "Status", "MarkerValueInt"],
    "COUNTER": ["Counter", "EEG.Counter", "Sample Index", "SampleCounter", "package_num"],
    "IMPEDANCE": ["Fp1 impedance"],
    "OTHER": ["", "ECG", "Pulse wave", "HRV", "SpO2 status", "CQ.AF3", "AF3_CQ", "Event Date"],
}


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


def test_impedances_are_not_taken_for_the_eeg():
    with pytest.raises(InputError, match="impedances, in kOhm"):
        plan_montage(Source(250, SITES, ("kOhm",) * 16), PipelineSettings())
    both = Source(250, SITES * 2, ("kOhm",) * 16 + ("uV",) * 16)
    assert plan_montage(both, PipelineSettings()).indices == tuple(range(16, 32))
