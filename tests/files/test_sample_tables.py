from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.recording import ReadOptions
from tests.files import writing
from tests.files.writing import gaps_of, markers_of, samples_of, table_text, write_text

EEG = writing.eeg(20)[:3]
SHORT = EEG[:, :30]
LINES = table_text(SHORT).splitlines()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "a.csv"

    def read(text, sfreq=None, encoding="utf-8"):
        text = text if isinstance(text, str) else "\n".join(text)
        return open_recording(write_text(path, text, encoding), ReadOptions(sfreq))

    return read


def with_line(number, line):
    return [*LINES[: number - 1], line, *LINES[number:]]


@given(
    values=st.lists(st.lists(st.floats(-1e9, 1e9), min_size=3, max_size=3), min_size=12),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Séance 4\n", "# run 2\n\n", "2024\n"]),
)
def test_any_values_come_back_exactly(read, values, marks, encoding, end, title):
    samples = np.array([*values, [0.5, 0.25, 1.5]]).T
    text = title + table_text(samples, None, "time", *marks)
    recording = read(text.replace("\n", end), encoding=encoding)
    np.testing.assert_array_equal(samples_of(recording), samples)
    assert (recording.source.sfreq, recording.source.ch_names) == (250, ("Fp1", "Fp2", "F7"))


@given(
    sfreq=st.sampled_from([125, 128, 160, 250, 256, 300, 500, 512, 1000, 2048]),
    decimals=st.integers(3, 9),
    start_s=st.sampled_from([0, -2, 86_000.5, 1.7e9]),
    at=st.integers(200, 800),
    n_lost=st.just(0) | st.integers(5, 100_000),
)
def test_rounded_times_give_the_exact_rate_and_the_gap(read, sfreq, decimals, start_s, at, n_lost):
    rows = np.arange(3000) + n_lost * (np.arange(3000) >= at)
    times = [f"{start_s + row / sfreq:.{decimals}f}" for row in rows]
    recording = read(table_text(EEG[:1, :3000], times))
    assert recording.source.sfreq == sfreq
    edges = [edge for gap in recording.gaps for edge in (gap.start_s, gap.end_s)]
    assert edges == pytest.approx([at / sfreq, (at + n_lost) / sfreq] if n_lost else [], abs=2e-3)


def test_one_lost_row_is_a_gap_and_a_fractional_rate_is_kept(read):
    recording = read(table_text(EEG[:, :999], np.delete(np.arange(1000), 500) / 173.61))
    assert (recording.source.sfreq, gaps_of(recording)) == (173.61, [(2.88, 2.886)])


@pytest.mark.parametrize("burst", [1, 12, 125])
@pytest.mark.parametrize("lost_s", [0, 3])
def test_stamps_of_arrival_show_only_true_gaps(read, burst, lost_s):
    rows = np.arange(5000)
    late_s = np.random.default_rng(1).exponential(0.01, 5000)[rows // burst]
    times = np.maximum.accumulate(rows // burst * burst / 250 + late_s) + lost_s * (rows >= 3000)
    recording = read(table_text(EEG, times + 1.7e9))
    assert recording.source.sfreq == 250
    lengths = [gap.end_s - gap.start_s for gap in recording.gaps]
    assert lengths == pytest.approx([lost_s] if lost_s else [], abs=0.1)
    assert recording.started_at.replace(microsecond=0) == datetime.fromtimestamp(1.7e9, UTC)


def test_a_sample_counter_shows_gaps_and_is_no_channel(read):
    recording = read(table_text(SHORT, [*range(10), *range(260, 280)], "Sample"), 250)
    assert (gaps_of(recording), len(recording.source.ch_names)) == ([(0.04, 1.04)], 3)


def test_a_repeated_header_is_a_join(read):
    assert gaps_of(read(table_text(SHORT, heading=None) * 2, 250)) == [(0.12, 0.12)]


@pytest.mark.parametrize(
    "lines",
    [
        LINES[1:],
        [line.partition(",")[2] for line in LINES[1:]],
        [",0,1,2", *(f"{n},{line.partition(',')[2]}" for n, line in enumerate(LINES[1:]))],
    ],
    ids=["times", "bare", "numbered by pandas"],
)
def test_without_labels_only_the_samples_are_channels(read, lines):
    recording = read(lines, 250)
    assert recording.source.ch_names == ("", "", "")
    np.testing.assert_array_equal(samples_of(recording), SHORT)


def test_rs_row_numbers_do_not_shift_the_labels(read):
    recording = read([LINES[0], *(f'"{n}",{line}' for n, line in enumerate(LINES[1:], 1))])
    np.testing.assert_array_equal(samples_of(recording), SHORT)


def test_markers_and_sparse_vital_signs_are_kept(read):
    extra = {0: ",S1,97,61,baseline", 1: ",S1,,,baseline", 260: ',S1,127,64,"mask on, 8 %"'}
    head, *rows = table_text(EEG[:, :500]).splitlines()
    lines = [row + extra.get(at, ",S1") for at, row in enumerate(rows)]
    recording = read([f"{head},Subject,SpO2 (%),Pulse,Event", *lines])
    assert markers_of(recording) == [(0, "baseline"), (1.04, "mask on, 8 %")]
    assert recording.vitals == [VitalSigns(0, 97, 61), VitalSigns(1, None, 64)]
    assert recording.notes == ["Columns that were not read: Subject."]


def with_markers(texts, samples=SHORT):
    head, *rows = table_text(samples).splitlines()
    return [f"{head},marker", *(f"{row},{texts.get(at, '')}" for at, row in enumerate(rows))]


def test_a_marker_may_have_quotes_and_several_lines(read):
    recording = read(with_markers({1: '"mask\n""on"""', 5: '12" screen'}))
    assert markers_of(recording) == [(0.004, 'mask "on"'), (0.02, '12" screen')]
    np.testing.assert_array_equal(samples_of(recording), SHORT)
    with pytest.raises(InputError, match="Line 3: a quote is never closed"):
        read(with_markers({1: '"mask', 5: 'on"'}))


def test_a_code_page_is_found_late_in_a_file_and_is_reported(read):
    recording = read(with_markers({4900: "Обморок"}, EEG), encoding="cp1251")
    assert markers_of(recording) == [(19.6, "Обморок")]
    assert "taken to be cp1251" in recording.notes[0]


def test_a_stray_byte_spoils_only_itself(read):
    lines = with_markers({1: "Übelkeit müde".encode().decode("latin-1"), 2: "\xe9"})
    assert markers_of(read(lines, encoding="latin-1"))[0] == (0.004, "Übelkeit müde")


@pytest.mark.parametrize(("text", "encoding"), [("Übelkeit", "cp1252"), ("фон", "utf-16")])
def test_any_encoding_but_utf_8_is_named(read, text, encoding):
    recording = read(with_markers({4900: text}, EEG), encoding=encoding)
    assert markers_of(recording) == [(19.6, text)]
    assert f"taken to be {encoding}" in recording.notes[0]


@pytest.mark.parametrize("every", [250, 1000])
def test_an_oximeters_column_may_be_filled_only_where_a_reading_came(read, every):
    head, *rows = table_text(EEG).splitlines()
    filled = range(30, len(rows), every)
    lines = [
        row + (f",{99 - at // 250},70" if at in filled else ",,") for at, row in enumerate(rows)
    ]
    recording = read([f"{head},SpO2,Pulse", *lines])
    readings = [VitalSigns(at // 250, 99 - at // 250, 70) for at in filled]
    assert [signs for signs in recording.vitals if signs.spo2] == readings
    assert recording.notes == []


@pytest.mark.parametrize(
    ("date", "day"),
    [("21.03.2024", 21), ("03/21/2024", 21), ("21/03/2024", 21), ("02/03/2024", None)],
)
def test_a_date_is_taken_only_if_it_reads_one_way(read, date, day):
    text = table_text(SHORT, [f"{date} 10:00:00.{4 * row:03}" for row in range(30)])
    assert read(text).started_at == (day and datetime(2024, 3, day, 10))


def test_a_row_of_units_may_be_sparse(read):
    assert read([LINES[0], "s,uV,,", *LINES[1:]]).source.units == ("uV", "", "")
    np.testing.assert_array_equal(samples_of(read([LINES[0], ",-,-,-", *LINES[1:]])), SHORT)


@pytest.mark.parametrize("cell", ["", "NaN", "NA", "#N/A"])
@pytest.mark.parametrize("line", [2, 12])
def test_a_missing_value_is_nan_and_is_reported(read, cell, line):
    recording = read(with_line(line, f"{(line - 2) / 250},{cell},{cell},{cell}"))
    assert np.isnan(samples_of(recording)).nonzero()[1].tolist() == [line - 2] * 3
    assert recording.notes == [f"3 values are missing, the first on line {line}."]


def test_a_last_row_that_was_cut_is_left_out_and_reported(read):
    recording = read([*LINES, "0.120,1.5"])
    np.testing.assert_array_equal(samples_of(recording), SHORT)
    assert "line 32" in recording.notes[0]


@pytest.mark.parametrize("cell", ["1.234,5", "1 234,5", "1'234,5", "1,2345E+03"])
def test_thousands_beside_decimal_commas(read, cell):
    recording = read(f"O1;O2\n0,5;{cell}\n1,5;\u22122\n", 250)
    assert samples_of(recording).tolist() == [[0.5, 1.5], [1234.5, -2]]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (with_line(7, "0.020,1.5,l.5,2"), "Line 7, column Fp2: 'l.5' is not a number"),
        (with_line(2, "0.000,1.5,oops,2"), "Line 2, column Fp2: 'oops'"),
        (with_line(7, "0.020,1.5,2"), "Line 7 .* has 3 cells, where 4"),
        (with_line(7, "0.020,1.5,2,3,4"), "Line 7 .* has 5 cells, where 4"),
        (with_line(7, ",1.5,2,3"), "Line 7: '' is not a time"),
        (with_line(7, '0.020,"1,5",2,3'), "Line 7, column Fp1: '1,5' does not have the decimal"),
        (with_line(7, "-5,1.5,2,3"), "Line 7: the time goes back"),
        (table_text(SHORT, decimal=","), "Line 2 .* save it with semicolons"),
        (["t;O1", "0;1,234", "4;987", "8;1,002"], "Line 2: '1,234' may be a fraction or"),
        (table_text(SHORT, heading=None), "--rate"),
        (table_text(SHORT, range(30)), "milliseconds or a count"),
        (["Rate = 500 Hz", *LINES], "states 500 Hz, but its times show 250 Hz"),
        (LINES[:1], "No rows of numbers"),
        (["O1" + ",1.5" * 2000, "O2" + ",2.5" * 2000], "Transpose"),
        (["O1" + ",1.5" * 50_000], "Line 1 is longer than 100000"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(read, lines, cause):
    with pytest.raises(InputError, match=cause):
        read(lines)
