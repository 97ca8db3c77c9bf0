import re
import subprocess
import sys
import tracemalloc

import edfio
import numpy as np
import pytest
from scipy.signal import resample_poly

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.recording import ReadOptions
from tests.files import writing
from tests.files.writing import gaps_of, markers_of, patch, samples_of, write_edf

EEG = writing.eeg()
STEP_UV = 2 * writing.RANGE_UV / 2**16
VARIANT, N_RECORDS, RECORD_S, N_SIGNALS, LABELS = 192, 236, 244, 252, 256
UNITS, PHYSICAL_MIN, PER_RECORD = (256 + 16 * width for width in (96, 104, 216))


@pytest.fixture
def path(tmp_path):
    return write_edf(tmp_path / "a.edf", EEG)


def with_onsets(path, onsets, variant=b"EDF+D", annotations=()):
    """Onsets must be as long as those that they replace, which are 0 to 3."""
    data = write_edf(path, EEG[:, :1000], annotations=annotations).read_bytes()
    parts = re.split(rb"\+\d\x14\x14\x00", data)
    marks = [b"+%b\x14\x14\x00" % onset for onset in onsets]
    path.write_bytes(b"".join(a + b for a, b in zip(parts, [*marks, b""], strict=True)))
    return patch(path, VARIANT, variant)


@pytest.mark.parametrize("count", [b"-1      ", b"0       ", b"4       "])
def test_a_count_that_was_never_finished_is_taken_from_the_size(path, count):
    recording = open_recording(patch(path, N_RECORDS, count))
    np.testing.assert_allclose(samples_of(recording), EEG, atol=STEP_UV)
    assert "All 9 in the file" in recording.notes[0]


def test_a_file_cut_short_gives_its_whole_records_and_reports_the_loss(path):
    path.write_bytes(path.read_bytes()[:-9000])
    recording = open_recording(path)
    np.testing.assert_allclose(samples_of(recording), EEG[:, :1750], atol=STEP_UV)
    assert recording.notes == ["The file is cut short: 7 s were read, and the last 2 s are lost."]


def test_bytes_after_the_last_record_are_not_samples(path):
    path.write_bytes(path.read_bytes() + b"x" * 9000)
    recording = open_recording(path)
    assert (recording.duration_s, len(recording.notes)) == (9, 1)


def test_a_file_that_shrinks_after_opening_is_refused(path):
    recording = open_recording(path)
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(InputError, match="became shorter"):
        samples_of(recording)


@pytest.mark.parametrize("variant", [b"EDF+D", b"EDF+C"])
def test_gaps_are_kept_and_times_count_from_the_first_record(tmp_path, variant):
    notes = [edfio.EdfAnnotation(3.5, 0.25, "fainted")]
    path = with_onsets(tmp_path / "a.edf", [b"1", b"2", b"7", b"8"], variant, notes)
    recording = open_recording(path)
    assert (gaps_of(recording), recording.duration_s) == ([(2, 6)], 8)
    assert [block.start_s for block in recording.blocks()] == [None, 6]
    assert recording.markers == [Marker(2.5, "fainted", 0.25)]


def test_onsets_that_run_backwards_are_reported(tmp_path):
    recording = open_recording(with_onsets(tmp_path / "a.edf", [b"0"] * 4))
    assert (recording.gaps, recording.duration_s) == ([], 4)
    assert "3 data records" in recording.notes[0]


def test_filler_is_a_gap_and_not_a_flat_eeg(tmp_path):
    spans = [(0, 1), (3, 2), (8.5, 0.5)]
    notes = [edfio.EdfAnnotation(*span, "BAD_ACQ_SKIP") for span in spans]
    notes.append(edfio.EdfAnnotation(6, None, "exposure"))
    recording = open_recording(write_edf(tmp_path / "a.edf", EEG, annotations=notes))
    assert (gaps_of(recording), recording.duration_s) == ([(2, 4)], 7.5)
    assert markers_of(recording) == [(5, "exposure")]
    kept = np.hstack([EEG[:, 250:750], EEG[:, 1250:2125]])
    np.testing.assert_allclose(samples_of(recording), kept, atol=STEP_UV)


@pytest.mark.parametrize(
    ("unit", "encoding"),
    [("", "ascii"), ("µV", "latin-1"), ("µV", "utf-8"), ("мкВ", "cp1251"), ("мкВ", "utf-8")],
)
def test_units_are_given_as_found(path, unit, encoding):
    recording = open_recording(patch(path, UNITS, unit.encode(encoding).ljust(8) * 16))
    assert set(recording.source.units) == {unit}
    np.testing.assert_allclose(samples_of(recording), EEG, atol=STEP_UV)


def test_one_cyrillic_letter_is_enough_to_tell_the_code_page(path):
    patch(path, LABELS + 14 * 16, "\u041e1".encode("cp1251"))
    assert site_of(open_recording(path).source.ch_names[14]) == "O1"


@pytest.mark.parametrize(("text", "encoding"), [("Обморок", "cp1251"), ("Übelkeit", "latin-1")])
def test_annotations_in_old_code_pages(tmp_path, text, encoding):
    blank = "?" * len(text)
    path = write_edf(tmp_path / "a.edf", EEG, annotations=[edfio.EdfAnnotation(1, None, blank)])
    path.write_bytes(path.read_bytes().replace(blank.encode(), text.encode(encoding)))
    assert markers_of(open_recording(path)) == [(1, text)]


def test_a_channel_without_a_range_is_counts_and_has_no_unit(path):
    recording = open_recording(patch(path, PHYSICAL_MIN, b"400     "))
    assert (recording.source.units[:2], len(recording.notes)) == (("", "uV"), 1)


def test_mixed_rates_come_at_the_rate_of_most_sites_without_seams(tmp_path):
    eeg = writing.eeg(130)
    fast = resample_poly(eeg[15], 2, 1)
    extra = [
        edfio.EdfSignal(fast, 500, label="O2"),
        edfio.EdfSignal(np.linspace(100, 70, 130), 1, label="SpO2"),
        edfio.EdfSignal(np.repeat([0.0, 72.0], 130), 2, label="Pulse"),
    ]
    recording = open_recording(write_edf(tmp_path / "a.edf", eeg[:15], extra))
    assert recording.source.sfreq == 250
    assert len(list(recording.blocks())) > 1
    whole = resample_poly(fast, 1, 2)
    np.testing.assert_allclose(samples_of(recording)[15, 20:-20], whole[20:-20], atol=0.02)
    assert [signs.time_s for signs in recording.vitals] == list(range(130))
    assert [s.spo2 for s in recording.vitals] == pytest.approx(np.linspace(100, 70, 130), abs=0.01)
    assert [signs.pulse for signs in recording.vitals] == [None] * 65 + [72] * 65
    assert "O2 (500 Hz)" in recording.notes[0]


def test_biosemis_status_bits_are_not_events(tmp_path):
    status = np.full(EEG.shape[1], -(2**23))
    status[500:510] += 7
    status[1000:] += 2**20
    status[1500:1510] += 300
    span = (-(2**23), 2**23 - 1)
    line = edfio.BdfSignal(status * 1.0, 250, label="Status", physical_range=span)
    recording = open_recording(writing.write_bdf(tmp_path / "a.bdf", EEG, [line]))
    assert markers_of(recording) == [(2, "7"), (6, "300")]
    np.testing.assert_allclose(samples_of(recording)[:16], EEG, atol=STEP_UV / 256)


def test_noise_on_a_trigger_line_is_not_markers(tmp_path):
    line = edfio.EdfSignal(EEG[0], 250, label="Trigger")
    recording = open_recording(write_edf(tmp_path / "a.edf", EEG, [line]))
    assert recording.markers == []
    assert "changes too often" in recording.notes[0]


def test_a_given_rate_replaces_a_wrong_one_and_markers_stay_on_their_samples(tmp_path):
    path = write_edf(tmp_path / "a.edf", EEG, annotations=[edfio.EdfAnnotation(4, None, "x")])
    recording = open_recording(path, ReadOptions(sfreq=500))
    assert (recording.source.sfreq, recording.duration_s) == (500, 4.5)
    assert markers_of(recording) == [(2, "x")]
    assert "replaces the file's own 250 Hz" in recording.notes[0]


@pytest.mark.parametrize(
    ("offset", "field", "cause"),
    [
        (N_SIGNALS, b"9999", "9999 channels, and 1 to 1024"),
        (N_SIGNALS, b"17  ", "17 signals need 4608"),
        (N_SIGNALS, b"x   ", "'x' for the number of signals"),
        (PER_RECORD, b"99999999", "limit is 64 MiB"),
        (PER_RECORD, b"-250    ", "-250 samples per record"),
        (PER_RECORD, b"999999  ", "before its first data record"),
        (RECORD_S, b"0       ", "records of 0 s"),
        (RECORD_S, b"0.000001", "at most 100000 Hz"),
        (RECORD_S, b"99999999", "the limit is 31"),
        (PHYSICAL_MIN, b"nan     ", "physical minimum of 'Fp1'"),
    ],
)
def test_absurd_headers_are_refused(path, offset, field, cause):
    with pytest.raises(InputError, match=cause):
        open_recording(patch(path, offset, field))


def test_a_file_of_annotations_only_is_refused(tmp_path):
    edfio.Edf([], annotations=[edfio.EdfAnnotation(1, 1, "x")]).write(tmp_path / "a.edf")
    with pytest.raises(InputError, match="annotations only"):
        open_recording(tmp_path / "a.edf")


@pytest.mark.parametrize("write", [write_edf, writing.write_bdf])
def test_memory_does_not_grow_with_length(tmp_path, write):
    def peak(n_copies):
        path = write(tmp_path / f"{n_copies}.edf", np.tile(EEG, n_copies), annotations=[])
        tracemalloc.start()
        n_samples = sum(block.samples.shape[1] for block in open_recording(path).blocks())
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert n_samples == n_copies * EEG.shape[1]
        return most

    assert peak(200) < 1.1 * peak(20)


@pytest.mark.slow
def test_edf_is_read_without_importing_mne(path):
    program = (
        "import sys; from hypoxia_monitor.files.opening import open_recording;"
        "list(open_recording(sys.argv[1]).blocks()); print('mne' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program, path]).strip() == b"False"
