import math
import random
import struct
import tracemalloc
from datetime import UTC, datetime

import numpy as np
import pytest
import pyxdf
from hypothesis import given
from hypothesis import strategies as st

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import ReadOptions
from hypoxia_monitor.files.xdf import index, xdf_events
from hypoxia_monitor.files.xdf.session_file import SessionFile
from hypoxia_monitor.files.xdf.xdf_reader import read_xdf
from tests.support.xdf import HEADER, ForeignFile, all_samples, all_stamps, noise


@pytest.fixture(params=["whole", "in pieces"])
def _pieces(request, monkeypatch):
    if request.param == "in pieces":
        monkeypatch.setattr(index, "_PIECE_VALUES", 1)


def seconds_of_eeg(file, eeg, first_stamp, n_seconds, true_sfreq=250):
    for second in range(n_seconds):
        file.samples(eeg, first_stamp + np.arange(250 * second, 250 * second + 250) / true_sfreq)


def marker_stream(file, name="cues"):
    return file.stream(name, "Markers", [""], 0, "string")


def times_of(recording):
    return {marker.text: marker.time_s for marker in recording.markers}


@pytest.mark.parametrize(
    ("name", "stream", "n_markers"),
    [
        ("minimal", "SendDataC", 9),
        ("empty_streams", "Data stream: test stream 0 counter", 1),
        ("clock_resets", "BioSemi", 175),
        ("unicorn9_markers", "UnicornRecorderLSLStream", 7),
    ],
)
def test_real_files_agree_with_pyxdf(shared, name, stream, n_markers):
    path = shared / "data" / "formats" / f"{name}.xdf"

    def load(synchronise):
        streams, _ = pyxdf.load_xdf(path, synchronize_clocks=synchronise, dejitter_timestamps=False)
        (eeg,) = [found for found in streams if found["info"]["name"] == [stream]]
        return eeg, np.concatenate([found["time_stamps"] for found in streams if found is not eeg])

    recording, (raw, _), (eeg, marker_stamps) = read_xdf(path), load(False), load(True)

    assert np.array_equal(all_samples(recording), raw["time_series"].T)
    np.testing.assert_allclose(all_stamps(recording), raw["time_stamps"], rtol=0, atol=1e-7)
    assert len(recording.markers) == n_markers
    times_s = np.arange(len(eeg["time_stamps"])) / recording.source.sfreq
    for gap in recording.gaps:
        times_s[times_s >= gap.start_s - 1e-9] += gap.end_s - gap.start_s
    nearest = np.abs(eeg["time_stamps"] - marker_stamps[:, None]).argmin(axis=1)
    expected = times_s[nearest] + marker_stamps - eeg["time_stamps"][nearest]
    found = [marker.time_s for marker in recording.markers]
    assert found == pytest.approx(expected, abs=1.01 / recording.source.sfreq)
    assert np.median(np.abs(found - expected)) < 1e-3
    assert len(recording.gaps) == (name == "clock_resets")
    for gap in recording.gaps:
        assert gap.end_s - gap.start_s == pytest.approx(np.diff(eeg["time_stamps"]).max(), abs=0.02)


@given(
    st.sampled_from(["int8", "int16", "int32", "int64", "float32", "double64"]),
    st.lists(st.lists(st.none() | st.floats(0, 1), max_size=300), min_size=1, max_size=3),
)
def test_omitted_stamps_and_every_value_type_agree_with_pyxdf(tmp_path_factory, format, chunks):
    file = ForeignFile()
    eeg = file.stream("amp", format=format)
    for stamps in [*chunks, [0.5, None]]:
        file.samples(eeg, stamps, [(i % 9, -8) for i in range(len(stamps))])
    path = file.save(tmp_path_factory.mktemp("types"))
    (expected,), _ = pyxdf.load_xdf(path, dejitter_timestamps=False)
    recording = read_xdf(path)
    assert np.array_equal(all_samples(recording), expected["time_series"].T)
    np.testing.assert_allclose(all_stamps(recording), expected["time_stamps"], atol=1e-9)


def test_32_bit_counts_are_exact(tmp_path):
    file = ForeignFile()
    file.samples(file.stream("amp", format="int32"), [1.0], [(2**31 - 1, 2**24 + 1)])
    assert all_samples(read_xdf(file.save(tmp_path))).tolist() == [[2**31 - 1], [2**24 + 1]]


@pytest.mark.usefixtures("_pieces")
def test_markers_stay_on_their_samples_through_offsets_drift_and_lost_samples(tmp_path):
    file = ForeignFile()
    eeg, cues = file.stream("amp"), marker_stream(file)
    file.offset(eeg, 100, 400)
    file.offset(cues, 9000, -8500)
    seconds_of_eeg(file, eeg, 100, 20, true_sfreq=250.2)
    seconds_of_eeg(file, eeg, 125, 5, true_sfreq=250.2)
    stamps = {"early": 8999, "on 4504": 9000 + 4504 / 250.2, "in gap": 9024, "on 5000": 9025}
    file.samples(cues, [*stamps.values(), math.nan], [[text] for text in [*stamps, "untimed"]])

    recording = read_xdf(file.save(tmp_path))

    (gap,) = recording.gaps
    assert (gap.start_s, gap.end_s) == pytest.approx((20, 25.016), abs=0.002)
    assert recording.duration_s == pytest.approx(gap.end_s + 5)
    expected = {"early": -1, "on 4504": 4504 / 250, "in gap": gap.end_s - 1, "on 5000": gap.end_s}
    assert times_of(recording) == pytest.approx(expected)
    assert "1 marker(s) have no usable" in recording.notes[0]
    assert "1 marker(s) lie before" in recording.notes[1]


@pytest.mark.usefixtures("_pieces")
@pytest.mark.parametrize("restarts_at", [3.0, 101.0, 90_000.0])
def test_a_restart_of_the_senders_clock_is_a_gap_of_its_true_length(tmp_path, restarts_at):
    file = ForeignFile()
    eeg, cues = file.stream("amp"), marker_stream(file)
    for first_stamp, offset in ((100.0, 0.0), (restarts_at, 160 - restarts_at)):
        for second in range(0, 12, 3):
            seconds_of_eeg(file, eeg, first_stamp + second, 3)
            file.offset(eeg, first_stamp + second + 3, offset)
    file.samples(cues, [102.0, 162.0], [["before"], ["after"]])

    recording = read_xdf(file.save(tmp_path))

    assert [(gap.start_s, gap.end_s) for gap in recording.gaps] == [pytest.approx((12, 60))]
    assert times_of(recording) == pytest.approx({"before": 2, "after": 62})
    (after,) = [block for block in recording.blocks() if block.start_s is not None]
    assert (after.start_s, after.stamps[0]) == pytest.approx((60, restarts_at))


@pytest.mark.usefixtures("_pieces")
def test_the_rubbish_that_a_closing_outlet_leaves_is_no_gap(tmp_path):
    file = ForeignFile()
    eeg, cues = file.stream("amp"), marker_stream(file)
    seconds_of_eeg(file, eeg, 100, 6)
    for stamp, offset in ((101, 5), (103, 5), (105, -77_000)):
        file.offset(eeg, stamp, offset)
    file.samples(eeg, [750_000.0])
    file.samples(cues, [110.5], [["late"]])
    recording = read_xdf(file.save(tmp_path))
    assert (recording.duration_s, recording.gaps, all_samples(recording).shape) == (
        6,
        [],
        (2, 1500),
    )
    assert times_of(recording) == pytest.approx({"late": 5.5})
    assert "stray time stamp" in recording.notes[0]


@pytest.mark.usefixtures("_pieces")
def test_extra_channels_give_vital_signs_and_triggers(tmp_path):
    file = ForeignFile()
    eeg = file.stream("amp", labels=["C3", "SpO2", "HR", "TRIGGER"])
    rows = [(0, 97 - i // 250, 0 if i >= 500 else 70, 5 * (90 <= i < 120)) for i in range(750)]
    for first in range(0, 750, 100):
        chunk = rows[first : first + 100]
        file.samples(eeg, 10 + (first + np.arange(len(chunk))) / 250, chunk)
    recording = read_xdf(file.save(tmp_path))
    assert recording.vitals == [
        VitalSigns(0, 97, 70),
        VitalSigns(1, 96, 70),
        VitalSigns(2, 95, None),
    ]
    assert [(marker.time_s, marker.text) for marker in recording.markers] == [(0.36, "5")]


def test_spo2_and_pulse_from_two_streams_hold_until_they_are_stale(tmp_path):
    file = ForeignFile()
    seconds_of_eeg(file, file.stream("amp"), 0, 10)
    file.samples(file.stream("finger", "SpO2", [""], 0), [-5.0, 1.0, 8.0], [[99], [95], [90]])
    file.samples(file.stream("belt", "HR", [""], 0), [2.0], [[80]])
    expected = [VitalSigns(1, 95, None), VitalSigns(2, 95, 80), VitalSigns(8, 90, None)]
    assert read_xdf(file.save(tmp_path)).vitals == expected


def two_seats(folder, names=("seat1", "seat2"), oximeters=("seat1-vitals", "seat2-vitals")):
    file = ForeignFile()
    for spo2, name, oximeter in zip((91, 92), names, oximeters, strict=True):
        seconds_of_eeg(file, file.stream(name), 0, spo2 - 89)
        file.samples(marker_stream(file, f"{name}-markers"), [1.0], [[f"of {name}"]])
        file.samples(file.stream(oximeter, "Vitals", ["SpO2"], 1), [1.0], [[spo2]])
    file.samples(marker_stream(file, "chamber"), [1.5], [["exposure"]])
    return file.save(folder)


def test_of_several_people_each_gets_only_their_own_markers_and_vitals(tmp_path):
    path = two_seats(tmp_path)
    with pytest.raises(InputError, match=r"1 'seat1'.*4 'seat2'.*--stream"):
        read_xdf(path)
    with pytest.raises(InputError, match=r"no signal stream called 'seat3'.*'seat2'"):
        read_xdf(path, ReadOptions(stream="seat3"))
    recording = read_xdf(path, ReadOptions(stream="seat2"))
    assert list(times_of(recording)) == ["of seat2", "exposure"]
    assert (recording.vitals, recording.duration_s) == ([VitalSigns(1, 92, None)], 3)


def test_namesakes_are_told_apart_by_number_and_no_oximeter_is_guessed(tmp_path):
    path = two_seats(tmp_path, ("amp", "amp"), ("left", "right"))
    with pytest.raises(InputError, match="several streams of that name"):
        read_xdf(path, ReadOptions(stream="amp"))
    recording = read_xdf(path, ReadOptions(stream="4"))
    assert (recording.duration_s, recording.vitals) == (3, [])
    assert "No SpO2 was taken" in recording.notes[0]


def test_the_eeg_is_found_without_its_type_and_beside_an_empty_one(tmp_path):
    file = ForeignFile("<info><datetime>2025-03-04T05:06:07+0000</datetime></info>")
    file.stream("unused")
    file.samples(file.stream("tilt", "Accelerometer", sfreq=25), [0.0])
    ours = "<hypoxia_monitor><origin>simulated</origin></hypoxia_monitor>"
    seconds_of_eeg(file, file.stream("amp", "", desc=ours), 0, 1)
    recording = read_xdf(file.save(tmp_path))
    assert (recording.source.sfreq, recording.origin) == (250, Origin.SIMULATED)
    assert recording.started_at == datetime(2025, 3, 4, 5, 6, 7, tzinfo=UTC)


def test_an_irregular_stream_needs_its_rate(tmp_path):
    file = ForeignFile()
    seconds_of_eeg(file, file.stream("amp", sfreq=0), 0, 2)
    with pytest.raises(InputError, match="--rate"):
        read_xdf(file.save(tmp_path))
    assert read_xdf(file.save(tmp_path), ReadOptions(sfreq=250)).duration_s == 2


def test_a_flood_of_events_is_left_out_with_a_note(tmp_path, monkeypatch):
    monkeypatch.setattr(xdf_events, "MAX_MARKERS", 2)
    file = ForeignFile()
    seconds_of_eeg(file, file.stream("amp"), 0, 1)
    file.samples(marker_stream(file, "gaze"), [0.1] * 3, [["x"]] * 3)
    file.samples(marker_stream(file), [0.2], [["kept"]])
    recording = read_xdf(file.save(tmp_path))
    assert list(times_of(recording)) == ["kept"]
    assert "'gaze' has over 2 events" in recording.notes[0]


def small_file():
    """A file with chunks of every kind, and its size and sample count after each of them."""
    file = ForeignFile()
    eeg, cues = file.stream("amp"), marker_stream(file)
    oximeter, codes = (
        file.stream("ox", "", ["SpO2"], 1),
        file.stream("t", "Markers", [""], 9, "int8"),
    )
    steps = {}
    for i in range(3):
        file.samples(eeg, [i * 0.012, None, i * 0.012 + 0.008])
        for more in (
            lambda: None,
            lambda: file.samples(cues, [0.0], [["mark"]]),
            lambda: file.samples(oximeter, [0.0], [[95]]),
            lambda: file.samples(codes, [0.0], [[1]]),
            lambda: file.offset(eeg, 0.0, 0.0),
            file.boundary,
            lambda: file.chunk(6, struct.pack("<I", cues) + b"<info/>"),
        ):
            more()
            steps[len(file.data)] = 3 * i + 3
    return file.data, steps


def test_a_file_cut_at_any_byte_gives_all_that_is_whole_and_reports_the_loss(tmp_path):
    whole, steps = small_file()
    path = tmp_path / "cut.xdf"
    for size in range(len(whole) + 1):
        path.write_bytes(whole[:size])
        n_whole = max((n_samples for end, n_samples in steps.items() if end <= size), default=0)
        if not n_whole:
            with pytest.raises(InputError, match=r"cut\.xdf has no"):
                read_xdf(path)
            continue
        recording = read_xdf(path)
        assert all_samples(recording)[0].tolist() == [0, 1, 2] * (n_whole // 3)
        assert ("cut short" in "".join(recording.notes)) == (size not in steps)


def test_fuzzed_files_are_read_or_refused_cleanly(tmp_path):
    whole, steps = small_file()
    path, chance, n_read = tmp_path / "fuzzed.xdf", random.Random(2), 0
    for _ in range(800):
        data = bytearray(whole)
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(chance.choice([0, min(steps) - 60]), len(data))
            new = bytes(chance.choices(b"\0\1\4\x08\x7f\xf0\xff9<", k=chance.choice([1, 1, 8])))
            data[at : at + chance.choice([len(new), len(new), 0])] = new
        path.write_bytes(data)
        try:
            recording = read_xdf(path)
        except InputError:
            continue
        n_read += 1
        assert 0 < all_samples(recording).shape[1] <= 9
        assert all(math.isfinite(marker.time_s) for marker in recording.markers)
    assert 200 < n_read < 700


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        (
            '<!DOCTYPE i [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><info>&b;</info>',
            "document type",
        ),
        ("<info><channel_count>4000000000</channel_count></info>", "channel_count is '4000000000'"),
        (
            "<info><channel_count>1</channel_count><nominal_srate>inf</nominal_srate></info>",
            "srate",
        ),
        ("<info>" + "<a>" * 100_000 + "</a>" * 100_000 + "</info>", "channel_count"),
        ("<info>" + " " * 5_000_000 + "</info>", "longer than 4 MiB"),
        ("<info><name>", "XML is broken"),
    ],
    ids=["entities", "channels", "rate", "depth", "length", "unclosed"],
)
def test_absurd_headers_are_refused(tmp_path, xml, cause):
    file = ForeignFile()
    file.chunk(2, struct.pack("<I", 1) + xml.encode())
    with pytest.raises(InputError, match=cause):
        read_xdf(file.save(tmp_path))


def test_absurd_counts_and_lengths_allocate_nothing(tmp_path):
    file = ForeignFile()
    eeg = file.stream("amp")
    file.chunk(3, struct.pack("<IBQ", eeg, 8, 2**60) + bytes(9))
    file.data += struct.pack("<BQHI", 8, 2**62, 3, eeg)
    file.boundary()
    seconds_of_eeg(file, eeg, 0, 1)
    recording = read_xdf(file.save(tmp_path))
    assert recording.duration_s == 1
    assert "damaged in 2 place(s)" in recording.notes[0]


@pytest.mark.parametrize(
    ("start", "cause"), [(b"\x1f\x8b\x08\0", "Unpack"), (b"time", "not begin")]
)
def test_other_formats_are_named(tmp_path, start, cause):
    (tmp_path / "x.xdf").write_bytes(start)
    with pytest.raises(InputError, match=cause):
        read_xdf(tmp_path / "x.xdf")


def test_memory_does_not_grow_with_the_length(tmp_path):
    def peak_bytes(n_minutes):
        path = tmp_path / f"{n_minutes}.xdf"
        block = noise(60, None)
        with SessionFile(path, HEADER) as file:
            for _ in range(n_minutes):
                file.write_block(block, Origin.LIVE)
        tracemalloc.start()
        try:
            assert sum(b.samples.shape[1] for b in read_xdf(path).blocks()) == n_minutes * 15_000
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak_bytes(30) < 1.2 * peak_bytes(6)
