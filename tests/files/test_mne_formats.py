import os
import subprocess
import sys
from datetime import datetime

import numpy as np
import pytest

from hypoxia_monitor import analyze
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.unbroken import load_segments
from tests.files import writing
from tests.files.writing import gaps_of, markers_of, samples_of, write_brainvision

EEG = writing.eeg()


def cut(path, n_bytes):
    path.write_bytes(path.read_bytes()[:-n_bytes])


def test_brainvisions_pause_is_a_gap_that_moves_later_markers(tmp_path):
    marks = [
        "New Segment,,1,1,0,20240321100000000000",
        "Stimulus,S  1,251,1,0",
        "New Segment,,1001,1,0,20240321100030000000",
        "Comment,exposure,1251,1,0",
    ]
    recording = open_recording(write_brainvision(tmp_path / "a.vhdr", EEG, marks))
    assert gaps_of(recording) == [(4, 30)]
    assert markers_of(recording) == [(1, "Stimulus/S  1"), (31, "exposure")]
    assert recording.started_at == datetime(2024, 3, 21, 10)


def test_spo2_is_not_scaled_as_if_it_were_a_voltage(tmp_path):
    samples = np.vstack([EEG, np.full(EEG.shape[1], 93)])
    path = write_brainvision(tmp_path / "a.vhdr", samples, labels=[*SITES, "SpO2"])
    assert {signs.spo2 for signs in open_recording(path).vitals} == {93}


@pytest.mark.parametrize("suffix", [".eeg", ".vmrk"])
def test_any_of_brainvisions_files_opens_it(tmp_path, suffix):
    path = write_brainvision(tmp_path / "a.vhdr", EEG)
    assert open_recording(path.with_suffix(suffix)).duration_s == 9
    path.unlink()
    with pytest.raises(InputError, match=r"without a\.vhdr"):
        open_recording(path.with_suffix(suffix))


def test_a_missing_data_file_is_named(tmp_path):
    write_brainvision(tmp_path / "a.vhdr", EEG).with_suffix(".eeg").unlink()
    with pytest.raises(InputError, match=r"missing .*a\.eeg"):
        open_recording(tmp_path / "a.vhdr")


def test_brainvision_cut_short_is_read_unless_its_channels_would_shift(tmp_path):
    cut(write_brainvision(tmp_path / "a.vhdr", EEG).with_suffix(".eeg"), 40)
    recording = open_recording(tmp_path / "a.vhdr")
    np.testing.assert_allclose(samples_of(recording), EEG[:, :-2], atol=1e-4)
    assert "cut short" in recording.notes[0]
    path = write_brainvision(tmp_path / "b.vhdr", EEG, orientation="VECTORIZED")
    cut(path.with_suffix(".eeg"), 40)
    with pytest.raises(InputError, match="cut short"):
        open_recording(path)


def test_eeglabs_boundary_is_a_gap_as_long_as_what_was_cut(tmp_path):
    events = [("boundary", 1000.5, 5000.0), ("fainted", 1251.0, 0.0), ("boundary", 2000.5, np.nan)]
    recording = open_recording(writing.write_eeglab(tmp_path / "a.set", EEG, events))
    assert gaps_of(recording) == [(4, 24), (28, 28)]
    assert markers_of(recording) == [(25, "fainted")]
    assert [segment.samples.shape[1] for segment in load_segments(recording)] == [1000, 1000, 250]


def test_eeglab_cut_short_is_refused(tmp_path):
    cut(writing.write_eeglab(tmp_path / "a.set", EEG).with_suffix(".fdt"), 400)
    with pytest.raises(InputError, match=r"a\.fdt has 143600 of its 144000 bytes"):
        open_recording(tmp_path / "a.set")


def test_fif_cut_short_gives_what_is_whole_and_reports_the_loss(tmp_path):
    cut(writing.write_fif(tmp_path / "a.fif", EEG), 20_000)
    recording = open_recording(tmp_path / "a.fif")
    np.testing.assert_allclose(samples_of(recording) * 1e6, EEG[:, :1750], atol=1e-4)
    assert "cut short" in recording.notes[-1]


@pytest.mark.parametrize("name", ["a.vhdr", "a.set", "a.fif"])
def test_a_damaged_file_is_refused(tmp_path, name):
    (tmp_path / name).write_bytes(b"not what its name says\n" * 20)
    with pytest.raises(InputError, match="cannot be read as a continuous"):
        open_recording(tmp_path / name)


def test_what_is_marked_bad_is_exposed_and_counted(tmp_path):
    raw = writing.as_raw(EEG)
    raw.info["bads"] = ["T3"]
    raw.annotations.append([1, 4, 6], [2, 0.5, 1], ["BAD_move", "BAD_blink", "rest"])
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    analysis = analyze(tmp_path / "a_raw.fif", threshold=0.125)
    assert (analysis.bad_spans, analysis.bad_channels) == ([(1, 3), (4, 4.5)], ("T3",))
    assert analysis.notes == ["Marked as bad: 2 stretch(es) of 2.5 s in all; 1 channel(s), T3."]
    assert [epoch.valid for epoch in analysis.epochs] == [False, False]


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.gdf", writing.write_gdf),
        ("a.cnt", writing.write_cnt),
        ("A.EEG", writing.write_nihon_kohden),
    ],
)
def test_other_formats_are_read_through_mne(tmp_path, name, write):
    recording = open_recording(write(tmp_path / name, EEG))
    assert tuple(map(site_of, recording.source.ch_names)) == SITES
    assert (recording.source.sfreq, recording.source.units[0]) == (250, "V")
    np.testing.assert_allclose(samples_of(recording) * 1e6, EEG, atol=0.1)


def test_a_v_amps_files_are_read(tmp_path):
    path = write_brainvision(tmp_path / "a.vhdr", np.vstack([EEG, EEG[0]]), ["Comment,go,251,1,0"])
    path.with_suffix(".vmrk").rename(path.with_suffix(".amrk"))
    path.with_suffix(".ahdr").write_bytes(path.read_bytes().replace(b".vmrk", b".amrk"))
    path.unlink()
    recording = open_recording(tmp_path / "a.eeg")
    np.testing.assert_allclose(samples_of(recording), EEG, atol=1e-4)
    assert (markers_of(recording), recording.notes) == ([(1, "go")], [])


def test_a_package_that_a_format_needs_is_named(tmp_path, monkeypatch):
    for package in ("pymatreader", "h5py", "mffpy", "defusedxml", "antio"):
        monkeypatch.setitem(sys.modules, package, None)
    (tmp_path / "a.set").write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(512))
    (tmp_path / "a.cnt").write_bytes(b"RIFF" + bytes(512))
    (tmp_path / "a.mff").mkdir()
    (tmp_path / "a.mff" / "signal1.bin").write_bytes(bytes(8))
    for name, package in {
        "a.set": "pymatreader|h5py",
        "a.cnt": "antio",
        "a.mff": "mffpy|defusedxml",
    }.items():
        with pytest.raises(InputError, match=f"pip install ({package})"):
            open_recording(tmp_path / name)


def test_brainvisions_markers_may_be_in_cp1251_or_missing(tmp_path):
    path = write_brainvision(tmp_path / "a.vhdr", EEG, ["Comment,гипоксия,251,1,0"])
    marks = path.with_suffix(".vmrk")
    marks.write_bytes(marks.read_text("utf-8").replace("UTF-8", "ANSI").encode("cp1251"))
    recording = open_recording(path)
    assert markers_of(recording) == [(1, "гипоксия")]
    assert recording.notes[0].startswith("a.vmrk was taken to be cp1251")
    marks.unlink()
    assert open_recording(path).notes == ["a.vmrk is missing or empty: no markers or pauses."]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1251", "utf-16"])
def test_brainvisions_header_may_be_as_windows_saves_it(tmp_path, encoding):
    path = write_brainvision(tmp_path / "запись.vhdr", EEG, labels=[*SITES[:15], "\u041e2"])
    text = path.read_text("utf-8").replace("\n", "\r\n")
    path.write_bytes(text.encode(encoding) + b"\r\n[Comment]\r\n\x98\xff" * (encoding != "utf-16"))
    recording = open_recording(path)
    assert tuple(map(site_of, recording.source.ch_names)) == SITES
    assert set(recording.source.units) == {"uV"}
    assert [encoding in note for note in recording.notes] == [True] * ("utf-8" not in encoding)
    np.testing.assert_allclose(samples_of(recording), EEG, atol=1e-4)


@pytest.mark.slow
def test_brainvisions_markers_do_not_depend_on_the_computers_code_page(tmp_path):
    path = write_brainvision(tmp_path / "a.vhdr", EEG, ["Comment,гипоксия,251,1,0"])
    program = (
        "import sys; from hypoxia_monitor.files.opening import open_recording;"
        "print(ascii(open_recording(sys.argv[1]).markers[0].text))"
    )
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    said = subprocess.check_output([sys.executable, "-c", program, path], env=plain, text=True)
    assert said.strip() == ascii("гипоксия")
