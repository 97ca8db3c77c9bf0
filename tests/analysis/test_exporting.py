import csv
import math
import time
from dataclasses import replace
from datetime import UTC, timedelta

import edfio
import mne
import numpy as np
import pytest

from hypoxia_monitor.analysis.exporting import export
from hypoxia_monitor.analysis.offline.overrides import settings_for
from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
from hypoxia_monitor.analysis.session.trends import trends_of
from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.settings import (
    SITES,
    ChannelSettings,
    Phase,
    PipelineSettings,
    SetChannels,
    SetPhase,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.memory import recording_from_array
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.signals import Signal, SignalPiece, SignalStream
from hypoxia_monitor.files.xdf.session_file import SessionFile
from tests.support.commands import run
from tests.support.xdf import CAP, HEADER, all_samples, noise

# Lost samples from 9 s to 12 s, then a reconnection from 21 s to 25.
BLOCKS = [noise(9, 1000.0, 0.0), noise(9, 1012.0, seed=1), noise(8.5, 3.0, 25.0, seed=2)]
NOTES = [
    Marker(2.0, "exposure"),
    TimedControl(2.0, SetPhase(Phase.EXPOSURE)),
    Marker(4.5, '=cmd|"симптомы"', 1.5),
    Condition(Kind.PRESYNCOPE, True, 14.0, "Pt is low"),
    Condition(Kind.PRESYNCOPE, True, 15.0, "Pt is lower"),
    Condition(Kind.PRESYNCOPE, False, 17.0),
    Condition(Kind.BAD_CHANNEL, True, 30.0),
    VitalSigns(1.0, 97.0, 70.0),
    VitalSigns(2.0, 88.0, None),
    VitalSigns(26.0, 75.0, 110.0),
]
# MNE takes the header's local time for UTC.
START_IN_MNE = HEADER.started_at.astimezone().replace(tzinfo=UTC)


def store(path, blocks=BLOCKS, notes=NOTES, header=HEADER):
    with SessionFile(path, header) as file:
        for block in blocks:
            file.write_block(block, Origin.SIMULATED)
        for note in notes:
            file.write_note(note, 0.0)
    return open_recording(path)


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    return store(tmp_path_factory.mktemp("session") / "s1.xdf")


def exported(recording, path, **options):
    notes = []
    assert export(recording, path, on_note=notes.append, **options) == [path]
    return " ".join(notes)


def in_mne(path, infer_types=True):
    read = mne.io.read_raw_edf if path.suffix == ".edf" else mne.io.read_raw_bdf
    return read(path, infer_types=infer_types, preload=True, verbose="warning")


def annotations(raw):
    return [
        (str(found["description"]), round(found["onset"], 4), round(found["duration"], 4))
        for found in raw.annotations
    ]


def eeg_of(samples, sfreq=250.0, labels=SITES, units="uV", **more):
    return recording_from_array(samples, sfreq, labels[: len(samples)], units, **more)


def epochs_of(recording):
    epochs = analyze_recording(recording, settings_for(recording)).epochs
    return np.array([(epoch.start_s, epoch.pt) for epoch in epochs if epoch.valid])


@pytest.mark.parametrize(("format", "microvolts"), [("edf", 2e-3), ("bdf", 1e-5)])
def test_mne_finds_each_value_and_event_at_its_time(session, tmp_path, format, microvolts):
    path = tmp_path / f"out.{format}"
    assert exported(session, path) == ""

    raw = in_mne(path)

    assert (raw.ch_names, raw.info["sfreq"]) == ([*SITES, "SpO2", "Pulse"], 250)
    assert raw.get_channel_types()[-3:] == ["eeg", "bio", "bio"]
    assert raw.info["meas_date"] == START_IN_MNE
    assert raw.info["subject_info"]["his_id"] == "P01"
    assert b"origin=simulated" in path.read_bytes()[:256]
    for block, start_s in zip(BLOCKS, (0, 12, 25), strict=True):
        found = raw.get_data(SITES, 250 * start_s, 250 * start_s + len(block.stamps))
        np.testing.assert_allclose(found * 1e6, block.samples, rtol=0, atol=microvolts)
    assert annotations(raw) == [
        ("exposure", 2, 0),
        ('=cmd|"симптомы"', 4.5, 1.5),
        ("BAD_ACQ_SKIP", 9, 3),
        ("Alarm: presyncope", 14, 3),
        ("BAD_ACQ_SKIP", 21, 4),
        ("Alarm: bad_channel", 30, 3.5),
        ("BAD_ACQ_SKIP", 33.5, 0.5),
    ]
    vitals = raw.get_data(["SpO2", "Pulse"])[:, [249, 250, 500, 1750, 1751, 6500]]
    assert vitals.T.tolist() == [[0, 0], [97, 70], [88, 0], [88, 0], [0, 0], [75, 110]]


@pytest.mark.parametrize("format", ["edf", "bdf", "csv", "xdf"])
def test_an_export_reads_back_with_the_same_pt_gaps_phases_and_vitals(session, tmp_path, format):
    shares = []
    export(session, tmp_path / f"out.{format}", format, shares.append)

    again = open_recording(tmp_path / f"out.{format}")

    assert len(epochs_of(session)) == 6
    np.testing.assert_allclose(epochs_of(again), epochs_of(session), rtol=1e-4, atol=1e-9)
    assert [gap.end_s for gap in again.gaps] == pytest.approx([12, 25])
    assert again.duration_s == pytest.approx(33.5)
    exposure = analyze_recording(again, settings_for(again)).phases[-1]
    assert (exposure.phase, exposure.start_s) == (Phase.EXPOSURE, pytest.approx(2))
    assert VitalSigns(26.0, 75.0, 110.0) in again.vitals
    assert (shares, shares[-1]) == (sorted(shares), 1)


@pytest.mark.parametrize("format", ["edf", "csv", "xdf"])
def test_a_real_recording_keeps_its_pt(shared, tmp_path, format):
    whole = open_recording(next(iter(sorted((shared / "data" / "rest-closed").glob("mumtaz*")))))
    source = whole.source
    recording = eeg_of(all_samples(whole)[:, : 256 * 12], 256.0, source.ch_names, source.units)
    exported(recording, tmp_path / f"out.{format}")
    again = epochs_of(open_recording(tmp_path / f"out.{format}"))
    assert len(again) == 3
    np.testing.assert_allclose(again, epochs_of(recording), rtol=1e-3)


def test_a_files_phase_markers_become_a_sessions_phases_in_xdf(tmp_path):
    markers = [Marker(1.0, "Phase: exposure"), Marker(2.0, "fainted")]
    exported(eeg_of(noise(3).samples, markers=markers), tmp_path / "out.xdf")
    again = open_recording(tmp_path / "out.xdf")
    assert again.controls == [TimedControl(1.0, SetPhase(Phase.EXPOSURE))]
    assert again.markers == markers[1:]


def test_csv_has_exact_values_a_leap_at_each_gap_and_harmless_text(session, tmp_path):
    exported(session, tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        head, *rows = csv.reader(file)

    assert head[:2] + head[-3:] == ["time_s", "Fp1 (uV)", "SpO2 (%)", "Pulse (bpm)", "marker"]
    samples = np.array([row[1:17] for row in rows], np.float32).T
    assert np.array_equal(samples, all_samples(session))
    assert [float(row[0]) for row in rows[2249:2251]] == [8.996, 12]
    assert [rows[i][17:19] for i in (0, 250, 500)] == [["", ""], ["97", "70"], ["88", ""]]
    assert [(float(row[0]), row[-1]) for row in rows if row[-1]] == [
        (0, "Origin: simulated"),
        (2, "exposure"),
        (4.5, '\'=cmd|"симптомы"'),
        (14, "Alarm: presyncope"),
        (17, "Alarm: presyncope ended"),
        (30, "Alarm: bad_channel"),
        (33.496, "Alarm: bad_channel ended"),
    ]


def test_csv_loses_no_marker_that_shares_a_row_or_lies_outside(tmp_path):
    markers = [Marker(-3, "early"), Marker(0, "financial"), Marker(9, "late"), Marker(9, "later")]
    recording = eeg_of([[1, math.nan, math.inf]], labels=["@nan"], markers=markers)
    assert "3 marker(s) lay before" in exported(recording, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text(encoding="utf-8").splitlines() == [
        '"time_s","\'@nan (uV)","marker"',
        '0.000000,1,"early"',
        '0.004000,,"financial"',
        '0.008000,,"late; later"',
    ]


@pytest.mark.parametrize(
    ("sfreq", "seconds"), [(250.5, 7), (1000 / 3, 7), (256.0347, 7), (16000, 1), (1.0347, 36_011)]
)
def test_any_rate_keeps_its_times(tmp_path, sfreq, seconds):
    samples = np.random.default_rng(0).normal(0, 20, (2, round(seconds * sfreq)))
    last_s = (samples.shape[1] - 1) / sfreq
    exported(eeg_of(samples, sfreq, markers=[Marker(last_s, "last")]), tmp_path / "out.edf")
    raw = in_mne(tmp_path / "out.edf")
    assert raw.info["sfreq"] == pytest.approx(sfreq, rel=1e-7)
    assert mne.events_from_annotations(raw, verbose=False)[0][0, 0] == samples.shape[1] - 1
    np.testing.assert_allclose(raw.get_data(stop=samples.shape[1]) * 1e6, samples, atol=2e-3)
    header = edfio.read_edf(tmp_path / "out.edf")
    assert (tmp_path / "out.edf").stat().st_size / header.num_data_records <= 61_440 + 1024


@pytest.mark.parametrize(
    ("unit", "per_microvolt", "offset"),
    [("V", 1e-6, 0), ("mV", 1e-3, 0), ("µV", 1, -187_000.3), ("uV", 1, 3e9)],
)
def test_any_voltage_unit_and_offset_is_kept_finely(tmp_path, unit, per_microvolt, offset):
    microvolts = noise(2).samples.astype(float) + offset
    assert not exported(eeg_of(microvolts * per_microvolt, units=unit), tmp_path / "out.bdf")
    found = in_mne(tmp_path / "out.bdf").get_data() * 1e6
    np.testing.assert_allclose(found, microvolts, rtol=0, atol=1e-3)


@pytest.mark.parametrize("size", [1e-6, 1, 1e9])
def test_values_without_a_unit_are_kept_with_a_note(tmp_path, size):
    samples = noise(2).samples.astype(float) * size
    notes = exported(eeg_of(samples, units=""), tmp_path / "out.edf")
    assert "Give --unit" in notes
    assert ("divided: Fp1 by 1e+06" in notes or "Fp1 by 1000" in notes) == (size > 1)
    signal = edfio.read_edf(tmp_path / "out.edf").signals[0]
    divisor = float(signal.physical_dimension.removeprefix("x") or 1)
    np.testing.assert_allclose(signal.data * divisor / size, samples[0] / size, atol=5e-3)


@pytest.mark.parametrize("format", ["edf", "bdf"])
def test_counts_and_trigger_codes_are_exact(tmp_path, format):
    counts = np.array([np.rint(noise(1).samples[0]) + 9_000_000, np.arange(250) // 50 * 3.0])
    recording = eeg_of(counts, labels=["C3", "Trigger"], units=["uV", ""])
    assert not exported(recording, tmp_path / f"out.{format}")
    assert np.array_equal(all_samples(open_recording(tmp_path / f"out.{format}")), counts)
    assert np.array_equal(in_mne(tmp_path / f"out.{format}").get_data("Trigger")[0], counts[1])


def test_a_huge_artefact_is_not_clipped_and_its_cost_is_told(tmp_path):
    samples = noise(2).samples
    samples[2, 100] = 900_000
    notes = exported(eeg_of(samples), tmp_path / "out.edf")
    assert "coarse: F7 (14 uV). Export as BDF" in notes
    assert in_mne(tmp_path / "out.edf").get_data().max() == pytest.approx(0.9, rel=1e-4)
    assert not exported(eeg_of(samples), tmp_path / "out.bdf")


def test_steps_that_a_huge_offset_makes_coarse_are_told(tmp_path):
    samples = noise(2).samples.astype(float) / 1000 + 3e12 + 5e5
    assert "coarse: Fp1 (15 uV)" in exported(eeg_of(samples), tmp_path / "out.edf")


def test_what_is_not_a_number_is_filled_annotated_and_told(tmp_path):
    samples = noise(6).samples
    samples[0, 0] = samples[0, 10] = math.nan
    samples[1, 250:500] = math.inf
    samples[:, 750:1000] = samples[3] = math.nan
    notes = exported(eeg_of(samples), tmp_path / "out.edf")

    raw = in_mne(tmp_path / "out.edf")

    assert f"{np.count_nonzero(~np.isfinite(samples))} values were not numbers" in notes
    assert "'F3' has no values" in notes
    assert annotations(raw) == [("BAD_NAN Fp2", 1, 1), ("BAD_ACQ_SKIP", 3, 1)]
    found = raw.get_data() * 1e6
    assert found[0, [0, 10]] == pytest.approx([samples[0, 1], samples[0, [9, 11]].mean()], abs=0.01)
    assert found[1, 250:500] == pytest.approx(samples[1, 249], abs=0.01)
    assert found[3] == pytest.approx(0, abs=1e-6)


def test_a_signal_keeps_its_steps_and_its_holes_in_edf(tmp_path):
    times_s = np.arange(2000) / 100
    values = np.array([np.where((times_s > 8) & (times_s < 12), np.nan, 60 + 20 * (times_s > 4))])
    stream = SignalStream("doppler", "", Source(100.0, ("Кровоток",), ("\u0441\u043c/\u0441",)))
    signal = Signal(stream, lambda: iter([SignalPiece(times_s, values)]))
    exported(replace(eeg_of(noise(20).samples), signals=[signal]), path := tmp_path / "out.edf")
    raw = in_mne(path)
    flow = raw.get_data("Krovotok")[0]
    assert (flow.min(), flow.max()) == pytest.approx((0, 80), abs=0.01)
    [span] = [span for text, *span in annotations(raw) if text == "No signal: MISC Krovotok"]
    assert span == pytest.approx([8, 4], abs=0.02)
    [trend] = trends_of(open_recording(path))
    assert (trend.unit, trend.values.min()) == ("sm/s", pytest.approx(60, abs=0.1))


def test_long_and_foreign_text_keeps_its_meaning(tmp_path):
    labels = {
        "\u041e1-\u04101": "O1-A1",
        "EEG Fp1 against the linked ears": "Fp1",
        "EEG electrode number one": "EEG electrode nu",
        "EEG electrode number two": "EEG elect #4",
        "Дыхание": "Resp Dykhanie",
        "Пульс": "BIO Pulse",
        "EDF Annotations": "EDF Annot #7",
    }
    markers = [Marker(0.1, "two\nlines\x14\0\ud800"), Marker(0.2, "я" * 300)]
    recording = eeg_of(noise(1).samples[:7], labels=list(labels), markers=markers)
    notes = exported(recording, tmp_path / "out.edf")
    raw = in_mne(tmp_path / "out.edf", infer_types=False)
    assert raw.ch_names == list(labels.values())
    assert list(raw.annotations.description) == ["two lines ?", "я" * 256]
    assert "'Дыхание' is 'Dykhanie'" in notes
    assert "1 marker(s) were cut" in notes


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="needs a time zone that can be set")
def test_the_header_has_local_time_and_a_changed_code_is_told(tmp_path, monkeypatch):
    session = store(tmp_path / "s.xdf", header=replace(HEADER, subject="Иванов 01"))
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "HST10")
        time.tzset()
        notes = exported(session, tmp_path / "out.edf")
    time.tzset()
    header = (tmp_path / "out.edf").read_bytes()[:256]
    assert (header[8:18], header[168:184]) == (b"Ivanov_01 ", b"03.03.2519.06.07")
    assert "'Иванов 01' is 'Ivanov_01'" in notes


def test_a_break_of_no_length_stays_a_break(tmp_path):
    recording = store(tmp_path / "s1.xdf", [noise(1), noise(0.996, 5.0, 0.9)], [])
    exported(recording, tmp_path / "out.edf")
    assert annotations(in_mne(tmp_path / "out.edf")) == [("BAD_ACQ_SKIP", 1, 0.004)]
    exported(recording, tmp_path / "out.csv")
    (gap,) = open_recording(tmp_path / "out.csv").gaps
    assert (gap.start_s, gap.end_s) == pytest.approx((1, 1.004))


def test_a_session_is_written_with_the_labels_and_scale_that_its_operator_gave(tmp_path):
    block = noise(1, source=Source(250.0, ("", "Cz", "", "SpO2"), ("",) * 4))
    header = replace(HEADER, settings=PipelineSettings(ChannelSettings(("F3", "F4"))))
    corrected = TimedControl(0.5, SetChannels(ChannelSettings(("O1", "-", "O2"), scale=0.5)))
    recording = store(tmp_path / "s1.xdf", [block], [corrected], header)
    exported(recording, tmp_path / "out.bdf")
    again = open_recording(tmp_path / "out.bdf")
    assert again.source == Source(250.0, ("O1", "Ch2", "O2", "SaO2 SpO2"), ("uV", "", "uV", ""))
    np.testing.assert_allclose(
        all_samples(again), block.samples * [[0.5], [1], [0.5], [1]], atol=1e-4
    )


def test_other_channels_or_a_long_pause_begin_another_file(tmp_path):
    faster = replace(CAP, sfreq=500.0)
    blocks = [noise(3), noise(2, 0.0, 10.0, faster), noise(1, 0.0, 50_000.0, faster)]
    relabelled = TimedControl(2.0, SetChannels(ChannelSettings(SITES[::-1])))
    recording = store(tmp_path / "s1.xdf", blocks, [NOTES[1], relabelled, Marker(11.0, "fainted")])
    notes = []

    paths = export(recording, tmp_path / "out.edf", on_note=notes.append)

    assert [path.name for path in paths] == ["out.edf", "out-2.edf", "out-3.edf"]
    assert "From 10.0 s on the recording is in out-2.edf" in notes[0]
    second = in_mne(paths[1])
    assert (in_mne(paths[0]).ch_names[0], second.ch_names[0]) == ("Fp1", "O2")
    assert second.info["meas_date"] == START_IN_MNE + timedelta(seconds=10)
    assert annotations(second) == [("exposure", 0, 0), ("fainted", 1, 0)]
    np.testing.assert_allclose(second.get_data() * 1e6, blocks[1].samples, atol=2e-3)


@pytest.mark.parametrize("format", ["edf", "csv", "xdf"])
def test_a_failed_export_leaves_the_older_file_and_nothing_else(session, tmp_path, format):
    def interrupt(_share):
        raise KeyboardInterrupt

    (tmp_path / f"out.{format}").write_text("older")
    with pytest.raises(KeyboardInterrupt):
        export(session, tmp_path / f"out.{format}", format, interrupt)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["older"]


def test_a_recording_without_samples_is_refused(session, tmp_path):
    empty = replace(session, blocks=lambda: iter([Block(CAP, np.empty((16, 0)))]))
    with pytest.raises(InputError, match="holds no samples"):
        export(empty, tmp_path / "out.edf")


def test_the_command_takes_a_stored_sessions_id(tmp_path):
    store(tmp_path / "data" / "recordings" / "s1.xdf")
    target = tmp_path / "new folder" / "[bold]out.bdf"
    outcome = run("export", "s1", "--out", target, "--data-dir", tmp_path / "data")
    assert outcome == (0, f"Wrote {target}\n", "")
    assert in_mne(target).n_times == 34 * 250


def test_the_command_labels_a_file_that_has_no_labels(shared, tmp_path):
    source = shared / "data" / "formats" / "unicorn9_markers.xdf"
    order = "Fz,C3,Cz,C4,Pz,PO7,Oz,PO8"
    outcome = run(
        "export", source, "--out", tmp_path / "out.edf", "--channels", order, "--unit", "uV"
    )
    raw = in_mne(tmp_path / "out.edf")
    assert (outcome.code, raw.ch_names) == (0, [*order.split(","), "Ch9"])
    assert annotations(raw)[0] == ("768", pytest.approx(5.286, abs=1e-3), 0)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--out", "in.xdf", "--overwrite"], "is the recording itself"),
        (["--out", "recordings/s2.xdf", "--overwrite"], "is a stored session"),
        (["--out", "old.edf"], "add --overwrite"),
        (["--out", "out.mat"], "names no format"),
        (["--out", "out", "--format", "fif"], "'fif' is not a format"),
        (["--out", "out.edf", "--format", "csv"], "End its name in .csv"),
        (["--out", "recordings", "--format", "csv"], "is a folder"),
        (["--out", "out.edf", "--unit", "furlong"], "not a unit"),
        (["--out", "out.xdf", "--unit", "furlong"], "not a unit"),
        (["--out", "out.csv", "--channels", "C3," * 20], "21 labels"),
    ],
)
def test_the_command_refuses_and_changes_nothing(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    for name in ("in.xdf", "recordings/s2.xdf"):
        store(tmp_path / name, [noise(1)], [])
    (tmp_path / "old.edf").write_text("older")

    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    before = files()
    outcome = run("export", "in.xdf", "--data-dir", ".", *arguments)
    assert (outcome.code, files()) == (1, before)
    assert cause in outcome.err


@pytest.mark.parametrize("suffix", ["edf", "bdf"])
def test_the_file_does_not_depend_on_where_the_writers_windows_fall(suffix, tmp_path, monkeypatch):
    random, blocks = np.random.default_rng(0), [noise(20, 0.0, 0.0), noise(9, 50.0, 27.5, seed=1)]
    for _ in range(60):
        first, channel = random.integers(5000), random.integers(-2, 16)
        rows = slice(None) if channel < 0 else channel
        blocks[0].samples[rows, first : first + random.choice([1, 30, 62, 63, 700])] = np.nan
    recording = store(tmp_path / "s.xdf", blocks)
    paths = [tmp_path / f"{name}.{suffix}" for name in ("whole", "windows")]
    notes = exported(recording, paths[0])
    monkeypatch.setattr("hypoxia_monitor.files.writers.edf_grid._WINDOW_BYTES", 1)
    assert exported(recording, paths[1]) == notes
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_a_table_of_a_simulated_signal_is_read_back_as_simulated(tmp_path):
    recording = replace(eeg_of(np.ones((2, 500)), labels=["C3", "C4"]), origin=Origin.SIMULATED)
    exported(recording, tmp_path / "out.csv")
    back = open_recording(tmp_path / "out.csv")
    assert (back.origin, back.markers) == (Origin.SIMULATED, [])
