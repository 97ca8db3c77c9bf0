"""Senders that restart, keep another clock, or do not keep the rate that they declare."""

import numpy as np
import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.recording import ReadOptions
from hypoxia_monitor.files.xdf.xdf_reader import read_xdf
from tests.support.xdf import ForeignFile


def second(file, eeg, stamp, sfreq=250):
    file.samples(eeg, stamp + np.arange(sfreq) / sfreq)


def lab(folder, eeg_stamp=lambda s: s, side_stamp=lambda s: s, names=("amp", "amp-vitals")):
    """Half a minute as a recorder writes it: SpO2 falls by 1 a second, and exposure is at 10 s."""
    file = ForeignFile()
    eeg, oximeter = file.stream(names[0]), file.stream(names[1], "Vitals", ["SpO2"], 1)
    cues = file.stream("cues", "Markers", [""], 0, "string")
    for s in range(30):
        file.samples(eeg, eeg_stamp(5000 + s + np.arange(250) / 250))
        file.samples(oximeter, [side_stamp(5000 + s)], [[99 - s]])
        if s in (10, 20):
            file.samples(cues, [side_stamp(5000 + s)], [["exposure" if s == 10 else "recovery"]])
    return read_xdf(file.save(folder))


@pytest.mark.parametrize(
    ("eeg_stamp", "side_stamp", "within_s"),
    [
        (lambda s: s, lambda s: s + 1.7e9, 1),
        (lambda s: s, lambda s: (s + 1.7e9) * 1e3, 1),
        (lambda s: s, lambda s: s - 30, 1),
        (lambda s: (s + 1.7e9) * 1e3, lambda s: s, 1),
        (lambda s: s * 1e3, lambda s: s * 1e3, 1e-3),
    ],
    ids=["Unix time", "Unix ms", "30 s behind", "EEG in Unix ms", "all in ms"],
)
def test_a_stream_on_another_clock_is_timed_by_its_arrival(
    tmp_path, eeg_stamp, side_stamp, within_s
):
    recording = lab(tmp_path, eeg_stamp, side_stamp)
    assert [m.time_s for m in recording.markers] == pytest.approx([10, 20], abs=within_s)
    assert [v.spo2 for v in recording.vitals] == [*range(99, 69, -1)]
    assert [v.time_s for v in recording.vitals] == pytest.approx(range(30), abs=within_s)
    assert ("another clock" in " ".join(recording.notes)) == (within_s == 1)


def test_a_stream_on_another_clock_whose_arrival_is_unknown_sets_no_phase(tmp_path):
    file = ForeignFile()
    second(file, file.stream("amp"), 90_000)
    file.samples(file.stream("cues", "Markers", [""], 0, "string"), [5.0], [["recovery"]])
    recording = read_xdf(file.save(tmp_path))
    assert recording.markers == []
    assert recording.notes == ["'cues' is on another clock than the EEG, and was left out."]


@pytest.mark.parametrize("true_sfreq", [125, 256, 500])
def test_the_stamps_go_before_the_declared_rate_and_the_user_before_both(tmp_path, true_sfreq):
    file = ForeignFile()
    eeg = file.stream("amp")
    for s in range(20):
        second(file, eeg, s, true_sfreq)
    recording = read_xdf(path := file.save(tmp_path))
    assert (recording.source.sfreq, recording.duration_s) == (true_sfreq, 20)
    assert f"{true_sfreq} samples came a second, not the 250" in recording.notes[0]
    assert read_xdf(path, ReadOptions(sfreq=250)).source.sfreq == 250


def test_lost_samples_are_not_taken_for_a_lower_rate(tmp_path):
    file = ForeignFile()
    eeg = file.stream("amp")
    for s in range(60):
        second(file, eeg, s + s // 3 * 0.4)
    recording = read_xdf(file.save(tmp_path))
    assert (recording.source.sfreq, len(recording.gaps)) == (250, 19)


@pytest.mark.parametrize("pause_s", [5, 3600])
@pytest.mark.parametrize("has_reconnected", [False, True])
def test_a_restarted_amplifier_is_one_recording(tmp_path, pause_s, has_reconnected):
    file = ForeignFile()
    first, again = file.stream("amp", source_id="7"), file.stream("amp", source_id="7")
    for s in range(6):
        second(file, first, s)
    if not has_reconnected:
        file.samples(first, [750_000.0])
    for s in range(6 + pause_s, 12 + pause_s):
        for run in [again, first][: 1 + has_reconnected]:
            second(file, run, s)
    file.offset(first, 3 + pause_s / 2, 0)
    recording = read_xdf(file.save(tmp_path))
    assert [(g.start_s, g.end_s) for g in recording.gaps] == [pytest.approx((6, 6 + pause_s))]
    assert sum(block.samples.shape[1] for block in recording.blocks()) == 12 * 250


@pytest.mark.parametrize(("pause_s", "hostname"), [(600, ""), (5, "other")])
def test_another_device_of_the_same_name_is_no_restart(tmp_path, pause_s, hostname):
    file = ForeignFile()
    second(file, file.stream("amp", source_id="7"), 0)
    second(file, file.stream("amp", source_id="8", hostname=hostname), pause_s)
    with pytest.raises(InputError, match="several streams that could be the EEG"):
        read_xdf(file.save(tmp_path))


def test_an_oximeter_that_restarts_its_own_clock_keeps_both_runs(tmp_path):
    file = ForeignFile()
    eeg = file.stream("amp")
    runs = [file.stream("amp-vitals", "", labels, 1) for labels in (["SpO2", "HR"], ["HR", "SpO2"])]
    for s in range(30):
        second(file, eeg, 5000 + s)
        if s % 15 < 12:
            file.samples(runs[s // 15], [s % 15], [(96, 70) if s < 15 else (70, 50)])
    assert [v.spo2 for v in read_xdf(file.save(tmp_path)).vitals] == [96] * 12 + [50] * 12


@pytest.mark.parametrize(("ours", "theirs"), [("chair1", "chair2"), ("seatA-EEG", "seatB")])
def test_the_streams_of_a_chair_whose_eeg_was_not_recorded_are_not_taken(tmp_path, ours, theirs):
    file = ForeignFile()
    second(file, file.stream(ours), 0)
    file.samples(file.stream(f"{theirs}-vitals", "", ["SpO2"], 1), [0.5], [[50]])
    file.samples(file.stream(f"{theirs}-markers", "Markers", [""], 0, "string"), [0.5], [["x"]])
    recording = read_xdf(file.save(tmp_path))
    assert (recording.vitals, recording.markers) == ([], [])
    assert f"'{theirs}-vitals'" in recording.notes[0]


def test_a_belts_pulse_is_not_judged_by_another_devices_finger(tmp_path):
    file = ForeignFile()
    second(file, file.stream("amp"), 0)
    file.samples(file.stream("finger", "SpO2", [""], 0), [0.1], [[0]])
    file.samples(file.stream("belt", "HR", [""], 0), [0.4], [[210]])
    assert read_xdf(file.save(tmp_path)).vitals[-1].pulse == 210


def test_namesakes_that_ran_together_are_never_joined(tmp_path):
    file = ForeignFile()
    for start, stamps in [(0, range(5)), (0.3, range(5)), (0, range(9, 12))]:
        eeg = file.stream("amp")
        for s in stamps:
            second(file, eeg, s + start)
    with pytest.raises(InputError, match="several streams that could be the EEG"):
        read_xdf(file.save(tmp_path))


@pytest.mark.parametrize("sfreq", [2, 4, 10, 100])
def test_an_oximeter_that_is_0_between_readings_is_read(tmp_path, sfreq):
    file = ForeignFile()
    eeg, oximeter = file.stream("amp"), file.stream("amp-vitals", "", ["SpO2", "H.R."], sfreq)
    for s in range(8):
        second(file, eeg, s)
        rows = [(90 - s, 70) if at == 1 else (0, 0) for at in range(sfreq)]
        file.samples(oximeter, s + np.arange(sfreq) / sfreq, rows)
    readings = [(v.spo2, v.pulse) for v in read_xdf(file.save(tmp_path)).vitals if v.spo2]
    assert readings == [(90 - s, 70) for s in range(8)]


def test_side_streams_follow_the_name_of_an_eeg_without_its_suffix(tmp_path):
    file = ForeignFile()
    for name in ("one", "two"):
        second(file, file.stream(f"{name}-EEG"), 0)
        file.samples(file.stream(f"{name}-Markers", "Markers", [""], 0, "string"), [0.5], [[name]])
    recording = read_xdf(file.save(tmp_path), ReadOptions(stream="two-EEG"))
    assert [marker.text for marker in recording.markers] == ["two"]


def test_the_annotations_of_mne_lsl_are_markers_with_their_texts_and_durations(tmp_path):
    file = ForeignFile()
    second(file, file.stream("amp"), 0)
    cues = file.stream("amp-annotations", "annotations", ["BAD_move", "exposure"], 0, "double64")
    file.samples(cues, [0.2, 0.4], [(0, -1), (0.25, 0)])
    markers = [(m.time_s, m.text, m.duration_s) for m in read_xdf(file.save(tmp_path)).markers]
    assert markers == [(0.2, "exposure", 0), (0.4, "BAD_move", 0.25)]


def test_labels_and_markers_in_cp1251_are_read(tmp_path):
    file = ForeignFile()
    second(file, file.stream("amp", labels=["Q1", "QQQ"]), 0)
    file.samples(file.stream("cues", "Markers", [""], 0, "string"), [0.5], [["WWWWWWWW"]])
    for stand_in, text in {"Q1<": "\u041e1<", "QQQ": "ЧСС", "WWWWWWWW": "гипоксия"}.items():
        file.data = file.data.replace(stand_in.encode(), text.encode("cp1251"))
    recording = read_xdf(file.save(tmp_path))
    assert (recording.source.ch_names, recording.markers[0].text) == (
        ("\u041e1", "ЧСС"),
        "гипоксия",
    )
