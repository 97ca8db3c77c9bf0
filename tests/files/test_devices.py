"""The text exports of Encephalan and of the OpenBCI GUI."""

from datetime import datetime

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.unbroken import load_segments
from tests.files import writing
from tests.files.writing import (
    encephalan_text,
    gaps_of,
    markers_of,
    openbci_text,
    samples_of,
    write_text,
)

EEG = writing.eeg(8)[:4]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("devices") / "a.txt"
    return lambda text, encoding="cp1251": open_recording(write_text(path, text, encoding))


def radio_break(time, duration):
    return f"{time}\tP\tP\tРазрыв\t\t{duration}"  # noqa: RUF001


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8", "utf-16"])
def test_encephalans_breaks_and_markers_past_midnight(read, encoding):
    events = [
        radio_break("23:59:58.000", "00:13:00.000"),
        radio_break("23:59:58.996", "00:00:01.999"),
        "\t".join(["00:00:02.000", "A", "B", "Закрыть  глаза", "0"]),
        radio_break("00:00:02.996", "00:00:00.399"),
    ]
    recording = read(encephalan_text(EEG, events, start="23:59:58.000"), encoding)
    assert gaps_of(recording) == [(1, 3), (5, 5.4)]
    assert markers_of(recording) == [(4, "Закрыть глаза")]
    assert recording.started_at == datetime(2024, 3, 21, 23, 59, 58)
    np.testing.assert_allclose(samples_of(recording), EEG)
    assert [f"taken to be {encoding}" in n for n in recording.notes] == [True] * (
        encoding != "utf-8"
    )


def test_an_encephalan_export_of_one_channel(shared):
    recording = open_recording(shared / "data/more-cases/encephalan_one_channel.txt")
    assert (recording.source.ch_names, recording.source.sfreq) == (("O1",), 250)
    assert recording.duration_s == 12
    assert samples_of(recording)[0, :2].tolist() == [157 / 8, 153 / 8]


def test_encephalans_fragments_keep_the_time_between_them(read):
    fragments = [("10:00:00.000", 500), ("10:01:00.000", 1500)]
    events = [radio_break("10:01:00.000", "00:00:58.000")]
    assert gaps_of(read(encephalan_text(EEG, events, fragments))) == [(2, 60)]


def test_encephalans_missing_values_are_reported(read):
    lines = encephalan_text(EEG).splitlines()
    lines[99] = "NaN" + lines[99][lines[99].index("\t") :]
    notes = read("\n".join(lines), "utf-8").notes
    assert notes == ["1 values are missing, the first on line 100."]


def test_encephalan_cut_short_says_that_its_breaks_are_lost(read):
    recording = read("\n".join(encephalan_text(EEG).splitlines()[:1008]))
    assert recording.duration_s == 4
    assert "promises 2000 samples, and there are 1000" in recording.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("250.\t", "0\t", "Line 2: '0' cannot be"),
        ("250.\t", "9999999\t", "at most 100000 Hz"),
        ("\n4\t<", "\n999999999\t<", "does not fit its 4 labels"),
        ("10:00:00.000", "noon", "start time"),
    ],
)
def test_encephalans_absurd_headers_are_refused(read, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(encephalan_text(EEG).replace(old, new, 1))


def test_a_packet_that_comes_twice_is_no_gap_at_a_high_rate(read, monkeypatch):
    samples = writing.eeg(40)[:4]
    monkeypatch.setattr(writing, "SFREQ", 2000)
    assert read(openbci_text(samples, [*range(5001), *range(5000, 10_000)])).gaps == []


@given(at=st.integers(300, 900), n_lost=st.integers(1, 600))
@example(at=300, n_lost=255)  # The counter then repeats itself.
@example(at=512, n_lost=1)  # It then seems to begin at 1.
def test_openbcis_lost_packets_are_one_gap_however_many(read, at, n_lost):
    kept = [*range(at), *range(at + n_lost, 2000)]
    before, after = load_segments(read(openbci_text(EEG, kept)))
    np.testing.assert_array_equal(before.samples, EEG[:, :at])
    assert after.start_s == pytest.approx(
        (at + n_lost) / 250, abs=0.1 if n_lost % 256 == 0 else 1e-9
    )


def test_openbcis_markers_are_kept_and_its_other_columns_are_not_eeg(read):
    recording = read(openbci_text(EEG, markers={500: 3.0}))
    assert markers_of(recording) == [(2, "3")]
    assert (recording.source.ch_names, recording.source.units) == (("",) * 4, ("uV",) * 4)


@pytest.mark.parametrize("count", ["%Number of channels = 4\n", ""])
@pytest.mark.parametrize("index", [int, float])
def test_openbcis_older_files_have_no_header_row(read, count, index):
    head = f"%OpenBCI Raw EEG Data\n{count}%Sample Rate = 250.0 Hz\n%First Column = SampleIndex\n"
    rows = [
        f"{index(row % 256)}, {', '.join(map(str, values))}, 0.0, 0.0, 0.0, "
        f"18:51:{row / 250:06.3f}\n"
        for row, values in enumerate(EEG.T)
    ]
    recording = read(head + "".join(rows))
    np.testing.assert_array_equal(samples_of(recording), EEG)
    assert (recording.source.sfreq, recording.gaps) == (250, [])
