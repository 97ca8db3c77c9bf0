"""What devices write beside the EEG is read, or named in a note."""

import edfio
import numpy as np
import pytest

from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.core.signal.units import microvolts_per
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.xdf.xdf_headers import decode_stream_header
from tests.files import writing
from tests.files.writing import epochs_of, gaps_of, markers_of, samples_of, table_text, write_text
from tests.support.xdf import ForeignFile

EEG = writing.eeg()
WAVE = 128 + 90 * np.sin(np.arange(EEG.shape[1]) / 250 * 7)


def test_an_emotiv_export_gives_its_markers_and_names_the_other_columns(tmp_path):
    sites = [f"EEG.{site}" for site in SITES]
    head = ["Timestamp", "OriginalTimestamp", "EEG.Counter", *sites, "CQ.Fp1"]
    lines = [
        "title:a, start timestamp:1700000000.1, headset type:EPOCX, sampling rate:eeg_128;mot_32",
        ",".join([*head, "MarkerIndex", "MarkerType", "MarkerValueInt"]),
    ]
    for row in (*range(600), *range(610, 1000)):
        time, marker = f"{1.7e9 + row / 128:.6f}", "1,1,22" if row == 256 else ",,"
        lines.append(",".join(map(str, [time, time, row % 128, *EEG[:, row], 4, marker])))
    recording = open_recording(write_text(tmp_path / "a.csv", "\n".join(lines)))
    assert (recording.source.sfreq, markers_of(recording)) == (128, [(2, "22")])
    assert gaps_of(recording) == [(4.688, 4.766)]
    assert recording.notes == [
        "Columns that were not read: OriginalTimestamp, MarkerIndex, MarkerType."
    ]


def test_labels_may_repeat_among_the_channels_that_are_not_used(tmp_path):
    text = table_text(np.vstack([EEG, EEG[:2]]), labels=[*SITES, "Other", "Other"])
    recording = open_recording(write_text(tmp_path / "a.csv", text))
    assert (len(recording.source.ch_names), len(epochs_of(recording))) == (18, 2)


def test_row_numbers_do_not_hide_a_gap_and_summer_time_makes_none(tmp_path):
    rows = np.arange(2000)
    times = rows / 250 + 2 * (rows >= 500) - 3600 * (rows >= 1500) + 9000
    text = table_text(np.vstack([EEG[:, rows], rows]), times.round(3), labels=[*SITES, "index"])
    recording = open_recording(write_text(tmp_path / "a.csv", text))
    assert gaps_of(recording) == [(2, 4)]
    assert recording.notes == ["The clock was changed by -1 h, which is not taken for a gap."]


@pytest.mark.parametrize("n_cut", [1, 3, 7, 12, 13])
def test_a_file_cut_within_its_last_time_loses_that_row_only(tmp_path, n_cut):
    rows = [f"{a},{b},10:00:{n / 250:06.3f}" for n, (a, b) in enumerate(EEG[:2, :500].T)]
    text = "\n".join(["O1,O2,time", *rows])[:-n_cut]
    recording = open_recording(write_text(tmp_path / "a.csv", text))
    np.testing.assert_array_equal(samples_of(recording), EEG[:2, :499])
    assert "line 501" in recording.notes[0]


def test_a_waveform_alone_gives_no_pulse(tmp_path):
    path = writing.write_edf(tmp_path / "a.edf", EEG, [edfio.EdfSignal(WAVE, 250, label="Pulse")])
    file = ForeignFile()
    stream = file.stream("amp", labels=["C3", "Pulse"])
    file.samples(stream, np.arange(len(WAVE)) / 250, np.c_[EEG[0], WAVE].tolist())
    for recording in map(open_recording, (path, file.save(tmp_path))):
        assert recording.vitals == []
        assert recording.notes == ["Channel 'Pulse' is a waveform, and was not read as pulse."]


def test_a_lone_unlabelled_channel_goes_by_its_stream_and_other_streams_are_named(tmp_path):
    file = ForeignFile()
    file.samples(file.stream("amp"), np.arange(750) / 250)
    file.samples(file.stream("HeartRate", "Polar", [""], 0), [1.0], [[66]])
    file.samples(file.stream("amp impedances", "Impedance"), np.arange(750) / 250)
    recording = open_recording(file.save(tmp_path))
    assert [signs.pulse for signs in recording.vitals] == [66]
    assert recording.notes[0].startswith("Streams that were not read: 3 'amp impedances'")


def test_a_description_gives_its_scaling_factor_and_tells_of_a_missing_label():
    channel = "<channel><label>{}</label><unit>microvolts</unit>{}</channel>"
    channels = (channel.format(site, "<scaling_factor>0.1</scaling_factor>") for site in SITES[:15])
    header = decode_stream_header(
        "<info><name>amp</name><channel_count>16</channel_count><nominal_srate>250</nominal_srate>"
        f"<channel_format>int16</channel_format><desc><channels>{''.join(channels)}</channels>"
        "</desc></info>".encode()
    )
    assert microvolts_per(header.source.units[0]) == 0.1
    assert header.source.ch_names == (*SITES[:15], "")
    assert "describes 15 channels, but has 16" in header.notes[0]


def test_bids_tables_are_read_and_other_companions_are_named(tmp_path):
    path = writing.write_edf(tmp_path / "sub-1_eeg.edf", EEG)
    events = (
        "onset\tduration\ttrial_type\tvalue\thand\n1.000\t2\tBAD_move\t1\tleft\n4\tn/a\tn/a\t9\t"
    )
    write_text(tmp_path / "sub-1_events.tsv", events)
    write_text(tmp_path / "sub-1_channels.tsv", "name\tstatus\nFp1\tgood\nT3\tbad\n")
    write_text(tmp_path / "sub-1_eeg.evt", "1")
    recording = open_recording(path)
    assert markers_of(recording) == [(1, "BAD_move"), (4, "9")]
    assert (recording.bad_spans, recording.bad_channels) == ([(1, 3)], ("T3",))
    assert recording.notes[1:3] == [
        "Columns of sub-1_events.tsv that were not used: hand.",
        "Files beside it that were not read: sub-1_eeg.evt.",
    ]
    write_text(tmp_path / "sub-1_events.tsv", "onset\nsoon")
    assert "Not read: sub-1_events.tsv, line 2" in open_recording(path).notes[0]


@pytest.mark.parametrize("time_passed", [False, True])
def test_a_leap_of_an_hour_is_a_gap_only_if_the_recorder_saw_the_time_pass(tmp_path, time_passed):
    file, stamps = ForeignFile(), np.arange(2500) / 250
    stream = file.stream("amp")
    file.samples(stream, stamps)
    for stamp in (5, 1800, 3615) if time_passed else (5, 3615):
        file.offset(stream, stamp, 0.0)
    file.samples(stream, stamps + 3610)
    recording = open_recording(file.save(tmp_path))
    assert gaps_of(recording) == [(10, 3610)] * time_passed
    assert ["step of the clock" in note for note in recording.notes] == [True] * (not time_passed)


def test_a_header_with_no_break_spaces_is_still_openbcis(tmp_path):
    text = writing.openbci_text(EEG[:4]).replace(" ", "\xa0")
    np.testing.assert_array_equal(
        samples_of(open_recording(write_text(tmp_path / "a", text))), EEG[:4]
    )


@pytest.mark.parametrize("zero", ["0.0", '"0"', "0.00E+00"])
def test_openbcis_row_of_zeros_is_no_sample_however_a_spreadsheet_saved_it(shared, tmp_path, zero):
    lines = (shared / "data/cases/gui_v5.txt").read_text().splitlines()[:304]
    lines[3] = lines[3].replace("0.0", zero)
    assert open_recording(write_text(tmp_path / "a", "\n".join(lines))).duration_s == 1.2
