import errno
import itertools
import json
import math
import random
import re
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
import pyxdf
from hypothesis import given
from hypothesis import strategies as st

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Epoch, Gap
from hypoxia_monitor.core.settings import (
    ChannelSettings,
    Control,
    Limits,
    Phase,
    PipelineSettings,
    Recalibrate,
    Rule,
    SetChannels,
    SetLimits,
    SetPhase,
    SetThreshold,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.amendments import Amendment
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import ReadOptions
from hypoxia_monitor.files.recording_phases import phase_starts
from hypoxia_monitor.files.signals import SignalStream
from hypoxia_monitor.files.xdf.filing import filed_code
from hypoxia_monitor.files.xdf.session_file import SessionFile
from hypoxia_monitor.files.xdf.session_format import Filing
from hypoxia_monitor.files.xdf.xdf_reader import read_xdf
from tests.support.xdf import BOUNDARY_ID, HEADER, ForeignFile, all_samples, all_stamps, noise

PAIR = Source(250.0, ("C3", "C4"), ("uV", "uV"))
HOSTILE = ' <a href="x">&amp; ]]> \0\x1b\r\n\ud800 Пульс 💤 '
# All read alike. All but the first hold three corrections, each in the form of its version.
EXAMPLES = ["session-v1.xdf", "session-v1-corrected.xdf", "session-v2.xdf", "session-v3.xdf"]
CONTROLS = [
    TimedControl(0.1 + 0.2, SetPhase(Phase.EXPOSURE)),
    TimedControl(1.0, SetThreshold(0.11)),
    TimedControl(2.0, SetThreshold(None)),
    TimedControl(3.0, Recalibrate()),
    TimedControl(4.0, SetChannels(ChannelSettings(("O1", "-"), "mV", 0.5))),
    TimedControl(5.0, SetLimits(Limits(80.0, None, 150.0))),
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "s1.xdf"


def record(path, blocks, notes=(), header=HEADER, origin=Origin.LIVE):
    with SessionFile(path, header) as file:
        for block in blocks:
            file.write_block(block, origin)
        for note in notes:
            file.write_note(note, 2000 + note.time_s)


def pair(seconds, first_stamp=1000.0, start_s=None, **more):
    return noise(seconds, first_stamp, start_s, PAIR, **more)


def per_sample(blocks):
    """All that blocks say, in a form that does not depend on their chunking."""
    return [
        (
            block.source,
            block.samples.dtype,
            block.samples[:, i].tobytes(),
            None if block.stamps is None else block.stamps[i].tobytes(),
            None if i else block.start_s,
        )
        for block in blocks
        for i in range(block.samples.shape[1])
    ]


def by_name(path, **options):
    streams, _ = pyxdf.load_xdf(path, dejitter_timestamps=False, **options)
    names = [stream["info"]["name"][0] for stream in streams]
    assert len(set(names)) == len(names)
    return dict(zip(names, streams, strict=True))


@st.composite
def any_block(draw):
    source = draw(st.sampled_from([PAIR, PAIR, Source(512.5, (HOSTILE, ""), ("", HOSTILE))]))
    n_samples, width = draw(st.integers(1, 4)), draw(st.sampled_from([32, 32, 64]))
    values = draw(st.lists(st.floats(width=width), min_size=2 * n_samples, max_size=2 * n_samples))
    stamp = st.floats(0, 1000) | st.just(math.nan)
    stamps = draw(st.none() | st.lists(stamp, min_size=n_samples, max_size=n_samples))
    samples = np.array(values, f"float{width}").reshape(2, n_samples)
    return Block(source, samples, stamps and np.array(stamps), draw(st.none() | st.floats(0, 99)))


@given(st.lists(st.lists(any_block(), min_size=1, max_size=4), min_size=1, max_size=3))
def test_blocks_come_back_bit_for_bit_across_restarts(tmp_path_factory, runs):
    path = tmp_path_factory.mktemp("blocks") / "s1.xdf"
    for blocks in runs:
        record(path, blocks)
    assert per_sample(read_xdf(path).blocks()) == per_sample(itertools.chain(*runs))


def test_notes_and_header_come_back_exactly(path):
    settings = PipelineSettings(
        ChannelSettings((HOSTILE,), "V"), 0.1, Rule.PAPER, (1.0, 70.0), subset=("O1",)
    )
    header = replace(HEADER, subject=HOSTILE, stream=HOSTILE, settings=settings, limits=Limits(70))
    markers = [Marker(np.float32(0.25), ""), Marker(1 / 3, HOSTILE, 2.5)]
    vitals = [VitalSigns(1 / 7, 97.1, None), VitalSigns(2.0, None, 61.3)]
    conditions = [Condition(Kind.PRESYNCOPE, True, 3.0, HOSTILE)]
    notes = [*markers, *vitals, *CONTROLS, *conditions]
    record(path, [pair(1)], notes, header, Origin.SIMULATED)

    found = read_xdf(path)

    assert {type(timed.control) for timed in CONTROLS} == set(get_args(Control))
    assert (found.session, found.origin, found.notes) == (header, Origin.SIMULATED, [])
    assert (found.markers, found.vitals) == (markers, vitals)
    assert (found.controls, found.conditions) == (CONTROLS, conditions)
    assert len(by_name(path)) == 5


def test_reanalysis_has_the_live_epochs_gaps_and_duration(path):
    lost_samples = noise(9.3, 1013.0, seed=1)
    reconnected = noise(8.5, 7.0, 30.25, seed=2)
    live_blocks = [
        Block(b.source, b.samples[:, i : i + 77], b.stamps[i : i + 77], None if i else b.start_s)
        for b in (noise(10.1, start_s=0.0), lost_samples, reconnected)
        for i in range(0, len(b.stamps), 77)
    ]
    record(path, live_blocks)
    recording = read_xdf(path)

    def results(blocks):
        pipeline = Pipeline(PipelineSettings())
        found = [*itertools.chain(*map(pipeline.push, blocks)), *pipeline.finish()]
        return [r for r in found if isinstance(r, Epoch | Gap)], pipeline.time_s

    live, end_s = results(live_blocks)
    assert results(recording.blocks()) == (live, end_s)
    assert sum(isinstance(result, Epoch) and result.valid for result in live) >= 6
    assert recording.gaps == [result for result in live if isinstance(result, Gap)]
    assert [gap.end_s for gap in recording.gaps] == pytest.approx([13.0, 30.25])
    assert recording.duration_s == pytest.approx(end_s)


def test_other_programs_see_one_eeg_with_aligned_markers_vitals_and_alarms(path):
    first, second = pair(2, 1000.0, 0.0), pair(2, 1005.0, 5.0, seed=1)
    notes = [
        Marker(0.5, "oxygen on"),
        TimedControl(1.0, SetPhase(Phase.EXPOSURE)),
        TimedControl(1.2, Recalibrate()),
        VitalSigns(1.5, 88.0, None),
        Condition(Kind.PRESYNCOPE, True, 1.75),
    ]
    for block, its_notes in ((first, notes), (second, [])):
        with SessionFile(path, HEADER) as file:
            file.write_clock_offset(block.stamps[0], 1000.0)
            file.write_block(block, Origin.LIVE)
            for note in its_notes:
                file.write_note(note, 2000 + note.time_s)

    streams = by_name(path)

    eeg = streams["amp"]
    assert np.array_equal(eeg["time_series"].T, np.hstack([first.samples, second.samples]))
    assert eeg["time_stamps"][[0, 500]] == pytest.approx([2000, 2005], abs=1e-3)
    assert eeg["info"]["desc"][0]["channels"][0]["channel"][1]["label"] == ["C4"]
    assert eeg["footer"]["info"]["sample_count"] == ["1000"]
    assert eeg["footer"]["info"]["first_timestamp"] == ["1000.0"]
    assert streams["amp-markers"]["time_series"] == [["oxygen on"], ["exposure"]]
    assert streams["amp-markers"]["time_stamps"].tolist() == [2000.5, 2001.0]
    assert streams["amp-markers"]["footer"]["info"]["sample_count"] == ["2"]
    assert streams["amp-alarms"]["time_series"] == [["presyncope present"]]
    np.testing.assert_equal(streams["amp-vitals"]["time_series"], [[88.0, math.nan, 1.5]])
    assert path.read_bytes().count(b"<sample_count>") == 5


def test_a_clock_offset_goes_to_the_stream_that_it_was_measured_for(path):
    with SessionFile(path, HEADER) as file:
        file.write_block(pair(1, 1000.0, 0.0), Origin.LIVE)
        file.write_clock_offset(1001.0, -1.0)
        file.write_clock_offset(50.0, -2.0)
        file.write_block(noise(1, 50.0, 9.0), Origin.LIVE)
        file.write_clock_offset(51.0, -3.0)
    streams, _ = pyxdf.load_xdf(path, synchronize_clocks=False)
    assert [stream["clock_values"] for stream in streams[4:]] == [[-1.0], [-2.0, -3.0]]


def test_a_file_is_read_as_it_stood_while_it_grows(path):
    with SessionFile(path, HEADER) as file:
        assert len(by_name(path)) == 4
        with pytest.raises(InputError, match="holds no EEG"):
            read_xdf(path)
        file.write_block(pair(1), Origin.LIVE)
        recording = read_xdf(path)
        file.write_block(pair(1, 1001.0), Origin.LIVE)
        assert all_samples(recording).shape == (2, 250)
        assert len(by_name(path)["amp"]["time_stamps"]) == 500


WRITER = """
import sys, pathlib
from hypoxia_monitor.files.xdf.session_file import SessionFile
from hypoxia_monitor.files.amendments import Amendment
from hypoxia_monitor.files.signals import SignalStream
from hypoxia_monitor.files.origin import Origin
from tests.support.xdf import HEADER, noise
file, first = SessionFile(pathlib.Path(sys.argv[1]), HEADER), int(sys.argv[2])
for second in range(first, first + 50):
    file.write_block(noise(1, second, second if second == first else None), Origin.LIVE)
    print(second, flush=True)
sys.stdin.read()
"""


@pytest.mark.slow
def test_a_killed_writer_loses_nothing_that_it_had_written(path, pytestconfig):
    confirmed = []
    for first in (0, 100):
        command = [sys.executable, "-c", WRITER, path, str(first)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen(command, cwd=pytestconfig.rootpath, **pipes) as writer:
            lines = [writer.stdout.readline() for _ in range(5)]
            writer.kill()
            confirmed += map(int, [*lines, *writer.stdout])
        assert set(confirmed) <= set(all_stamps(read_xdf(path)))
        assert set(confirmed) <= set(by_name(path)["amp"]["time_stamps"])


def written_in_steps(path):
    """The bytes of a small closed session, and the size and sample count after each write."""
    steps = [(0, 0)]
    with SessionFile(path, HEADER) as file:
        for second in range(3):
            file.write_clock_offset(1000.0 + second, 0.5)
            file.write_block(pair(0.02, 1000.0 + second, float(second)), Origin.LIVE)
            steps.append((path.stat().st_size, 5 * second + 5))
            file.write_note(Marker(float(second), "mark"), 0.0)
    return path.read_bytes(), steps


@pytest.mark.parametrize("zeros", ["none", "to the old size", "beyond it"])
def test_a_session_goes_on_after_its_file_was_cut_anywhere(path, zeros):
    whole, steps = written_in_steps(path)
    first_samples = steps[1][0] - 120
    sizes = [*range(8), *range(8, first_samples, 97), *range(first_samples, steps[-1][0] + 200, 7)]
    before, after = all_samples(read_xdf(path)), pair(0.02, 5000.0, 50.0, seed=9)
    for size in sizes:
        full_size = {"none": size, "to the old size": len(whole), "beyond it": 9000}[zeros]
        path.write_bytes(whole[:size].ljust(full_size, b"\0"))
        file = SessionFile(path, HEADER)
        file.sync = lambda: None
        with file:
            file.write_block(after, Origin.LIVE)
        recording = read_xdf(path)
        n_kept = max(n_samples for end, n_samples in steps if end <= size)
        assert np.array_equal(
            all_samples(recording), np.hstack([before[:, :n_kept], after.samples])
        )
        assert (recording.notes, recording.session) == ([], HEADER)
        assert list(recording.blocks())[-1].start_s == 50.0
    assert len(by_name(path)["amp"]["time_stamps"]) == 20


def test_zeros_within_the_last_chunk_do_not_come_back_as_samples(path):
    whole, steps = written_in_steps(path)
    end = steps[-1][0]
    path.write_bytes(whole[: end - 40].ljust(end, b"\0"))
    assert all_samples(read_xdf(path)).shape[1] == 10
    assert "cut short" in read_xdf(path).notes[0]
    record(path, [])
    assert (all_samples(read_xdf(path)).shape[1], read_xdf(path).notes) == (10, [])


def test_a_flat_last_block_survives_reopening(path):
    record(path, [Block(PAIR, np.zeros((2, 9), np.float32), np.arange(9) / 250)])
    record(path, [])
    assert all_samples(read_xdf(path)).shape == (2, 9)


def test_damage_in_the_middle_costs_only_the_samples_up_to_the_next_boundary(path):
    record(path, [noise(0.5, 1000 + i / 2, seed=i) for i in range(60)])
    data = bytearray(path.read_bytes())
    assert data.count(BOUNDARY_ID) >= 3
    data[180_000:200_000] = bytes(20_000)
    path.write_bytes(data)
    record(path, [noise(1, 2000.0, 100.0)])

    recording = read_xdf(path)

    lost, _ = recording.gaps
    assert 1 < lost.end_s - lost.start_s < 8
    assert recording.duration_s == pytest.approx(101)
    assert "damaged" in recording.notes[0]


class FillingDisk:
    """A file on a disk with room for so many more bytes."""

    def __init__(self, file, can_truncate):
        self._file, self._can_truncate, self.room = file, can_truncate, 0

    def write(self, data):
        if not self.room:
            raise OSError(errno.ENOSPC, "No space left on device")
        n_written = self._file.write(data[: self.room])
        self.room -= n_written
        return n_written

    def truncate(self, size):
        if not self.room and not self._can_truncate:
            raise OSError(errno.ENOSPC, "No space left on device")
        return self._file.truncate(size)


@pytest.mark.parametrize("can_truncate", [True, False])
def test_a_write_that_failed_part_way_can_be_repeated(path, tmp_path, can_truncate):
    def calls(file):
        file.write_clock_offset(1000.0, 0.5)
        yield lambda: file.write_block(pair(1, 1000.0, 0.0), Origin.LIVE)
        yield lambda: file.write_note(Marker(0.5, "mark"), 0.0)
        yield lambda: file.write_block(noise(1, 1005.0, 5.0), Origin.LIVE)

    with SessionFile(tmp_path / "roomy.xdf", HEADER) as file:
        for call in calls(file):
            call()
    with SessionFile(path, HEADER) as file:
        real = file._file
        disk = file._file = FillingDisk(real, can_truncate)
        for call in calls(file):
            before = path.read_bytes()
            for disk.room in (0, 1, 9, 60):
                with pytest.raises(OSError, match="No space"):
                    call()
                assert path.read_bytes() == before or not can_truncate
            disk.room = 10**6
            call()
        file._file = real
    assert path.read_bytes() == (tmp_path / "roomy.xdf").read_bytes()


def test_reopening_reads_little_of_the_file(path, monkeypatch):
    from hypoxia_monitor.files.xdf.chunks import ChunkFile

    record(path, [noise(0.5, 1000 + i / 2) for i in range(200)])
    n_read, read = [], ChunkFile.read
    monkeypatch.setattr(ChunkFile, "read", lambda *given: n_read.append(given[2]) or read(*given))
    record(path, [])
    assert 0 < sum(n_read) < path.stat().st_size / 20


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"my notes", "not an XDF file"),
        (ForeignFile().data, "another recording"),
        (None, "another"),
    ],
    ids=["text", "foreign", "other session"],
)
def test_another_file_is_left_as_it_is(path, content, cause):
    if content is None:
        record(path, [pair(1)], header=replace(HEADER, session_id="s2"))
        content = path.read_bytes()
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        SessionFile(path, HEADER)
    assert path.read_bytes() == content


def test_a_newer_format_is_refused_by_reader_and_writer(path):
    record(path, [pair(1)])
    newer = path.read_bytes().replace(b"<format_version>4<", b"<format_version>5<")
    path.write_bytes(newer)
    for opening in (read_xdf, lambda path: SessionFile(path, HEADER)):
        with pytest.raises(InputError, match=r"version '5'.*Upgrade"):
            opening(path)
    assert path.read_bytes() == newer


def test_a_session_with_any_simulated_signal_is_not_called_live(path):
    record(path, [pair(1)])
    record(path, [pair(1, 1001.0)], origin=Origin.SIMULATED)
    recording = read_xdf(path)
    assert recording.origin is Origin.SIMULATED
    assert "mixed origin: live, simulated" in recording.notes[0]


def test_options_are_not_silently_ignored(path):
    record(path, [pair(1)])
    assert "rate was not used" in read_xdf(path, ReadOptions(sfreq=500)).notes[0]
    with pytest.raises(InputError, match="stream 'amp'"):
        read_xdf(path, ReadOptions(stream="other"))


def test_random_damage_is_read_around_or_refused_cleanly(path):
    whole, _ = written_in_steps(path)
    chance, n_read = random.Random(1), 0
    for _ in range(400):
        data = bytearray(whole)
        for _ in range(chance.randint(1, 3)):
            data[chance.randrange(len(data))] = chance.choice(b"\0\1\4\x08\x7f\xff0123456789-")
        path.write_bytes(data)
        for opening in (
            lambda: all_samples(read_xdf(path)),
            lambda: SessionFile(path, HEADER)._file.close(),
        ):
            try:
                opening()
                n_read += 1
            except InputError:
                continue
    assert 100 < n_read < 800


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_stored_example_of_each_version_opens(name):
    recording = read_xdf(Path(__file__).with_name(name))

    assert recording.session.subject == "P01"
    assert recording.session.settings == PipelineSettings(threshold=0.1)
    assert recording.started_at == datetime(2025, 3, 4, 5, 6, 7, tzinfo=UTC)
    assert (recording.source, recording.origin, recording.notes) == (PAIR, Origin.SIMULATED, [])
    assert all_samples(recording).tolist() == [[1, 2, 3, 7, 8, 9], [4, 5, 6, 10, 11, 12]]
    assert all_stamps(recording).tolist() == [1000.0, 1000.004, 1000.008, 7.0, 7.004, 7.008]
    assert recording.gaps == [Gap(0.012, 6.0)]
    assert recording.markers == [Marker(1.5, "fainted", 2.0)]
    assert recording.vitals == [VitalSigns(1.0, 88.0, None)]
    assert recording.controls == CONTROLS
    assert recording.conditions == [Condition(Kind.PRESYNCOPE, True, 3.0, "Pt is low")]


def test_the_stored_example_of_a_moved_session_opens():
    moved, before = (read_xdf(Path(__file__).with_name(f"session-v{n}.xdf")) for n in (4, 3))
    assert moved.session == replace(before.session, subject="Иванов 02")
    assert phase_starts(moved)[-1] == (5.5, Phase.RECOVERY)
    assert moved.markers == [*before.markers, Marker(5.5, "exposure ended: symptoms")]


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_moved_session_names_only_its_last_subject(path, name):
    path.write_bytes(Path(__file__).with_name(name).read_bytes())
    original = read_xdf(path)
    assert filed_code(path) == "P01"
    for code in ('Wrong "one" \\ <Ж>', "P02"):
        record(path, [], [Filing(9.0, code), Marker(9.0, '"subject": "kept"')], original.session)
        assert filed_code(path) == read_xdf(path).session.subject == code
    assert not re.search(rb"P01|Wrong|u0416", path.read_bytes())
    assert read_xdf(path).markers[-1].text == '"subject": "kept"'
    assert all_samples(read_xdf(path)).tolist() == all_samples(original).tolist()
    assert pyxdf.load_xdf(path, select_streams=1, synchronize_clocks=False)[0]


def test_a_signal_goes_on_in_its_stream_after_a_restart(path):
    path.write_bytes(Path(__file__).with_name("session-v3.xdf").read_bytes())
    stored = read_xdf(path)
    [signal] = stored.signals
    assert signal.stream == SignalStream("gas", "Gas", Source(0.0, ("FiO2",), ("%",)))
    with SessionFile(path, stored.session) as file:
        file.write_signal(signal.stream, np.array([3.0]), np.array([[21]], np.float32), 5.0)
        file.write_block(pair(1, 20.0, 19.0), stored.origin)
    [signal] = (resumed := read_xdf(path)).signals
    [(times_s, samples)] = signal.pieces()
    assert (times_s.tolist(), samples.tolist()) == ([0.5, 1.5, 8.0], [[20.5, 8, 21]])
    assert all_samples(resumed).shape == (2, 6 + 250)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_stored_example_takes_a_correction_and_keeps_all_else(tmp_path, name):
    original = read_xdf(example := Path(__file__).with_name(name))
    (path := tmp_path / "corrected.xdf").write_bytes(example.read_bytes())
    with SessionFile(path, original.session) as file:
        note = Amendment(9.0, "corrected", False, original.markers[0], Marker(2.0, "dizzy"))
        file.write_note(note, file.last_note_stamp)
    corrected = read_xdf(path)
    assert (corrected.markers, corrected.notes) == ([Marker(2.0, "dizzy")], [])
    assert all_stamps(corrected).tolist() == all_stamps(original).tolist()
    assert (corrected.controls, corrected.vitals) == (original.controls, original.vitals)


def test_a_session_of_version_1_goes_on_as_todays(path):
    path.write_bytes(old := Path(__file__).with_name("session-v1-corrected.xdf").read_bytes())
    original = read_xdf(path)
    assert path.read_bytes() == old
    note = Amendment(10.0, "Added: pale", False, None, Marker(4.0, "pale"))
    record(path, [pair(1, 20.0, 19.0)], [note], original.session, original.origin)

    resumed = read_xdf(path)
    assert (resumed.markers, resumed.notes) == ([*original.markers, note.now], [])
    assert (resumed.session, resumed.controls) == (original.session, original.controls)
    assert all_samples(resumed).shape == (2, 6 + 250)
    streams, header = pyxdf.load_xdf(path, select_streams=1, synchronize_clocks=False)
    assert header["info"]["hypoxia_monitor"][0]["format_version"] == ["4"]
    entries = [json.loads(text) for (text,) in streams[0]["time_series"]]
    assert [entry["type"] for entry in entries if "was" in entry] == [*["marker"] * 3, "correction"]
