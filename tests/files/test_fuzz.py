"""Damaged files are read into something sound, or refused. Nothing else may happen."""

import math
import os
import random
import re

import edfio
import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.text.small_table import read_table
from hypoxia_monitor.files.unbroken import load_segments
from tests.files import writing

N_RUNS = int(os.environ.get("FUZZ_RUNS", "400"))
EEG = writing.eeg(1)[:3]
FEW = EEG[:, :12]
PIECES = [
    *b', ; " # % < > - + . : e 0 1 -1 nan inf 1e308 -1e308 1e-320 99999999 12:00 1,234'.split(),
    *(b"", b" ", b"\t", b"\n", b"\r", b"\0", b"\x14", b"\x15", b"\xff", b"\xc2\xb2", b"9" * 400),
    *(b"time", b"marker", b"Sample", b"SpO2", b"0001-01-01 00:00", b"9999-12-31T23:59:59+23:00"),
]
EVENTS = ["10:00:00.020\tP\tP\tРазрыв\t\t00:00:01.0", "10:00:01.030\tA\tB\tx\t0"]  # noqa: RUF001
CLOCK = [f"2024-03-21 10:00:00.{4 * row:03}" for row in range(12)]
TEXTS = {
    "csv": writing.table_text(FEW, labels=["O1", "SpO2", "Marker"]),
    "clock": "Rate: 250\n" + writing.table_text(FEW, CLOCK, "time", ";", ","),
    "bare": "fs=250\n" + writing.table_text(FEW, range(12), "Sample", " "),
    "encephalan": writing.encephalan_text(FEW, EVENTS),
    "openbci": writing.openbci_text(writing.eeg(2)[:2], range(250, 262)),
}


def damaged(data, generator, keeps_places=False):
    """keeps_places: overwrite only, and mostly in an EDF file's header and annotations."""
    for _ in range(generator.randint(1, 4)):
        piece = generator.choice(PIECES)
        words = list(re.finditer(rb"[\w.:+-]+", data)) or [re.match(b"", data)]
        start, end = generator.choice(words).span()
        if keeps_places:
            piece = piece[:8].ljust(end - start)
            end = start + len(piece)
        elif generator.random() < 0.5:
            start = generator.randint(0, len(data))
            end = start + generator.choice([0, 0, 1, 5, 60])
        data = data[:start] + piece + data[end:]
    return data[: generator.randint(0, len(data))] if generator.random() < 0.2 else data


def check_recording(path):
    recording = open_recording(path)
    assert 0 < recording.source.sfreq < math.inf
    assert 0 < recording.duration_s < math.inf
    assert all(math.isfinite(marker.time_s + marker.duration_s) for marker in recording.markers)
    assert all(0 < gap.start_s <= gap.end_s <= recording.duration_s for gap in recording.gaps)
    last = load_segments(recording)[-1]
    assert len(last.samples) == len(recording.source.ch_names) == len(recording.source.units)
    end_s = last.start_s + last.samples.shape[1] / last.source.sfreq
    assert end_s == pytest.approx(recording.duration_s)


def fuzz(path, data, check, keeps_places=False):
    generator, n_refused = random.Random(6), 0
    for _ in range(N_RUNS):
        path.write_bytes(damaged(data, generator, keeps_places))
        try:
            check(path)
        except InputError as refusal:
            assert path.name in str(refusal)
            n_refused += 1
    assert 0 < n_refused < N_RUNS


@pytest.mark.parametrize("name", TEXTS)
def test_text_readers(tmp_path, name):
    fuzz(tmp_path / "a.txt", TEXTS[name].encode("cp1251"), check_recording)


@pytest.mark.parametrize("suffix", ["edf", "bdf"])
def test_edf_headers_and_annotations(tmp_path, suffix):
    kind = edfio.EdfSignal if suffix == "edf" else edfio.BdfSignal
    write = writing.write_edf if suffix == "edf" else writing.write_bdf
    flat = writing.eeg(3)[:2] * 0
    extra = [kind(flat[0, :3], 1, label="SpO2"), kind(flat[0, :300], 100, label="Trigger")]
    notes = [edfio.EdfAnnotation(1, 0.5, "BAD_ACQ_SKIP"), edfio.EdfAnnotation(2, 1, "x")]
    path = writing.patch(write(tmp_path / f"a.{suffix}", flat, extra, notes), 196, b"D")
    fuzz(path, path.read_bytes(), check_recording, keeps_places=True)


def test_small_tables(tmp_path):
    def check(path):
        for row in read_table(path, {"phase": (), "start_s": ()}):
            assert math.isfinite(row.seconds("start_s") or 0)

    fuzz(tmp_path / "a.csv", b"phase;start_s\nbaseline;0,5\nexposure;15:00\nrecovery;1200\n", check)
