"""Vital signs and side streams as devices save them, in ../shared/data/more-cases."""

import pytest

from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
from hypoxia_monitor.core.settings import Limits, PipelineSettings
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.recording import ReadOptions

PHASES = [(10, "baseline"), (30, "exposure"), (52, "recovery")]
CODES = list(zip(range(5, 55, 5), "7777788877", strict=True))
LOW, OTHER_CLOCK = {"spo2_low": 35}, "another clock"
# The number of pulse readings, the start of each alarm, the markers, and words of a note.
CASES = {
    "control.xdf": (60, LOW, PHASES, None),
    "finger_off_255.edf": (50, {}, [], "another rate"),
    "oximeter_at_64hz.edf": (50, {}, [], "another rate"),
    "eeg_slower_than_declared.xdf": (0, {}, PHASES, "125 samples came a second, not the 250"),
    "oximeter_declares_100hz.xdf": (60, LOW, [], None),
    "codes_declare_a_rate.xdf": (0, {}, CODES, None),
    "oximeter_restarted.xdf": (55, LOW, [], None),
    "amplifier_restarted.xdf": (60, {"no_data": 27, **LOW}, PHASES, "2 runs were joined"),
    "markers_twice.xdf": (0, {}, PHASES, None),
    "pleth_typed_eeg.xdf": (60, LOW, [], "not read: 2 'finger wave'"),
    "oximeter_on_unix_time.xdf": (60, LOW, PHASES, OTHER_CLOCK),
    "eeg_on_another_clock.xdf": (60, LOW, PHASES, OTHER_CLOCK),
    "slow_catch_up.xdf": (0, {}, [], None),
    "pulse_called_beat.edf": (60, {"pulse_low": 35}, [], "'PULS+' is a waveform"),
    "both_names.edf": (0, {}, [], None),
    "own_ear.edf": (0, {}, [], "different references (A1, A2)"),
    "analogue_event.edf": (0, {}, [], "'Event marker' changes too often"),
}
TEXTS = {"README.md", "ring_log.csv", "encephalan_one_channel.txt"}


@pytest.fixture(scope="module")
def cases(shared):
    return shared / "data" / "more-cases"


def analysed(path, **options):
    recording = open_recording(path, ReadOptions(**options))
    return analyze_recording(recording, PipelineSettings(), Limits(70, 45, 150))


def test_no_case_is_left_out(cases):
    assert {file.name for file in cases.iterdir()} == set(CASES) | TEXTS


@pytest.mark.parametrize("name", CASES)
def test_each_case_has_its_right_values(cases, name):
    n_pulses, alarms, markers, words = CASES[name]
    analysis = analysed(cases / name)
    recording, within_s = analysis.recording, 1 if words == OTHER_CLOCK else 0.01
    is_short = name in ("both_names.edf", "own_ear.edf")
    assert recording.duration_s == pytest.approx(20 if is_short else 60)
    gaps = [(gap.start_s, gap.end_s) for gap in analysis.gaps]
    assert gaps == ([pytest.approx((25, 30))] if "no_data" in alarms else [])
    pulses = [signs.pulse for signs in recording.vitals if signs.pulse]
    assert len(pulses) == n_pulses and set(pulses) <= {38, 72}
    raised = [(a.kind, a.start_s) for a in analysis.alarms if a.priority != "low"]
    assert raised == [(kind, pytest.approx(at_s, abs=within_s)) for kind, at_s in alarms.items()]
    found = [(marker.time_s, marker.text) for marker in recording.markers]
    assert found == [(pytest.approx(at_s, abs=within_s), text) for at_s, text in markers]
    assert words in " ".join(recording.notes) if words else recording.notes == []


@pytest.mark.parametrize("sfreq", [None, 125])
def test_a_slower_eeg_has_its_true_pt(cases, sfreq):
    analysis = analysed(cases / "eeg_slower_than_declared.xdf", sfreq=sfreq)
    pts = [epoch.pt for epoch in analysis.epochs]
    assert sum(pts) / len(pts) == pytest.approx(0.198, abs=0.003)
    assert sfreq or "--rate" in analysis.notes[0]


def test_one_run_of_a_restarted_amplifier_keeps_the_oximeter(cases):
    analysis = analysed(cases / "amplifier_restarted.xdf", stream="2")
    assert analysis.recording.duration_s == 30
    assert [alarm.start_s for alarm in analysis.alarms if alarm.kind == "spo2_low"] == [5]
