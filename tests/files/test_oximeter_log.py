"""An oximeter's own log, joined to a recording."""

from datetime import UTC, date, datetime, time, timedelta

import edfio
import numpy as np
import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.recording import ReadOptions
from tests.files import writing
from tests.files.writing import write_text

START = datetime(2024, 2, 1, 23, 59, 50)
EEG = writing.eeg(20)[:2]
# The header, the form of a row, and that of a row without a reading.
LOGS = {
    "O2 Insight": (
        "Time,SpO2(%),Pulse Rate(bpm),Motion,SpO2 Reminder,PR Reminder,",
        '"{t:%I:%M:%S%p %b %d, %Y}",{spo2},{pulse},0,0,0,',
        (255, 65535),
    ),
    "ViHealth": (
        "Time,Oxygen Level,Pulse Rate,Motion,O2 Reminder,PR Reminder",
        "{t:%H:%M:%S %b %d %Y},{spo2},{pulse},3,0,0",
        ("--", "--"),
    ),
    "ViHealth in Russian": (
        "Время;Уровень кислорода;Частота пульса;Движение",
        "{t:%H:%M:%S %d/%m/%Y};{spo2};{pulse};3",
        ("--", "--"),
    ),
    "EMAY": (
        "Date,Time,SpO2(%),PR(bpm)",
        "{t.month}/{t.day}/{t:%Y,%I:%M:%S %p},{spo2},{pulse}",
        ("", ""),
    ),
    "MightySat": (
        "Session,Index,Timestamp,Date,Time,O2 Saturation,Beats / min,Breaths / min",
        "0,1,{unix:.0f},{t.month}/{t.day}/{t:%y,%I:%M:%S %p},{spo2},{pulse},15",
        ("--", "--"),
    ),
    "parts of a date": (
        "year,month,day,hour,minute,second,pulse,spo2",
        "{t.year},{t.month},{t.day},{t.hour},{t.minute},{t.second},{pulse},{spo2}",
        (500, 500),
    ),
    "time of day": ("Subject 3\n\nTime, PULSE, SPO2", "{t:%H:%M:%S}, {pulse}, {spo2}", (127, 255)),
    "Unix milliseconds": ("timestamp\tSpO₂\tHR", "{unix:.0f}000\t{spo2}%\t{pulse} bpm", (0, 0)),
    "seconds": ("time_s,SpO2,Pulse,PI", "{s},{spo2},{pulse},1.5", ("NaN", "NaN")),
}
# Readings every 4 s from 2 s before the recording. The third is missing.
EXPECTED = [(96, 70)] * 2 + [(95, 71)] * 4 + [(None, None)] * 4 + [(93, 73)] * 4 + [(92, 74)] * 4


def log_text(name="O2 Insight", late_s=-2, step_s=4):
    header, form, missing = LOGS[name]
    lines = [header]
    for at in range(5):
        spo2, pulse = missing if at == 2 else (96 - at, 70 + at)
        t = START + timedelta(seconds=(s := late_s + step_s * at))
        lines.append(form.format(t=t, s=s, unix=t.timestamp(), spo2=spo2, pulse=pulse))
    return "\n".join(lines) + "\n"


def values(recording):
    return [(signs.spo2, signs.pulse) for signs in recording.vitals]


@pytest.fixture
def edf(tmp_path):
    started = {"recording": edfio.Recording(startdate=START.date()), "starttime": START.time()}
    edfio.Edf(writing.edf_signals(EEG), **started).write(tmp_path / "a.edf")
    return tmp_path / "a.edf"


def join(path, text, offset_s=None):
    log = write_text(path.with_name("log.csv"), text)
    return open_recording(path, ReadOptions(vitals=log, vitals_offset_s=offset_s))


@pytest.mark.parametrize("name", LOGS)
def test_each_form_of_log_gives_a_reading_a_second_past_midnight(edf, name):
    recording = join(edf, log_text(name))
    assert values(recording) == EXPECTED
    assert [signs.time_s for signs in recording.vitals] == list(range(18))
    assert "begins at -2 s, has a reading every 4 s, and covers 14 of the 20" in recording.notes[0]


@pytest.mark.parametrize("name", LOGS)
def test_a_log_alone_has_no_eeg(tmp_path, name):
    with pytest.raises(InputError, match=r"has no EEG.*--vitals"):
        open_recording(write_text(tmp_path / "a.csv", log_text(name)))


@pytest.mark.parametrize("labels", [("O1", "SpO2"), ("Ch1", "SpO2")])
def test_an_eeg_with_an_oximeters_column_is_no_log(tmp_path, labels):
    text = writing.table_text(EEG, [4 * row for row in range(5000)], labels=labels)
    assert open_recording(write_text(tmp_path / "a.csv", text)).source.sfreq == 250


@pytest.mark.parametrize("name", ["a-vitals.csv", "a_vitals.csv"])
def test_a_log_beside_the_recording_needs_no_option(edf, name):
    write_text(edf.with_name(name), log_text())
    assert values(open_recording(edf)) == EXPECTED


def test_a_log_beside_it_that_does_not_fit_costs_a_note(edf):
    write_text(edf.with_name("a-vitals.csv"), log_text(late_s=3600))
    recording = open_recording(edf)
    assert recording.vitals == []
    assert "Not read: a-vitals.csv: It begins at 2024-02-02 00:59:50" in recording.notes[0]


def test_an_offset_replaces_the_clock(edf):
    assert values(join(edf, log_text(late_s=3600), -2)) == EXPECTED


def test_a_log_without_times_has_a_row_a_second(edf):
    recording = join(edf, "PULSE,SPO2\n70,96\n71,95\n", 5)
    assert [(signs.time_s, signs.spo2) for signs in recording.vitals] == [(5, 96), (6, 95)]
    assert "taken to be 1 s apart" in recording.notes[0]


def test_a_recording_in_unix_time_meets_a_log_in_local_time(tmp_path):
    times = [f"{START.timestamp() + row / 250:.3f}" for row in range(5000)]
    recording = join(write_text(tmp_path / "a.csv", writing.table_text(EEG, times)), log_text())
    assert (values(recording), recording.started_at.tzinfo) == (EXPECTED, UTC)
    assert "this computer's zone" in recording.notes[0]


def test_a_date_that_reads_both_ways_must_be_the_recordings_in_one(edf):
    def on(day):
        start = datetime.combine(day, time(23, 59, 50))
        return log_text("EMAY", (start - START).total_seconds(), step_s=1)

    assert values(join(edf, on(date(2024, 1, 2))))[0] == (96, 70)
    with pytest.raises(InputError, match="does not overlap"):
        join(edf, on(date(2024, 2, 3)))


def test_the_newest_row_may_come_first(edf):
    header, *rows = log_text().splitlines()
    assert values(join(edf, "\n".join([header, *rows[::-1]]))) == EXPECTED


@pytest.mark.parametrize("end", ['"12:00:08AM Feb 02, 2024",9', "Mean,94,72,0,0,0"])
def test_a_cut_row_or_a_summary_is_no_reading(edf, end):
    recording = join(edf, log_text() + end)
    assert values(recording) == EXPECTED
    assert "Line 7 of log.csv was left out." in recording.notes


def test_no_reading_is_held_for_over_10_s(edf):
    assert values(join(edf, log_text(late_s=0, step_s=60))) == [(96, 70)] * 10


@pytest.mark.parametrize(
    ("text", "offset_s", "cause"),
    [
        (log_text(late_s=3600), None, "does not overlap.*2024-02-01 23:59:50.*--vitals-offset"),
        (log_text(), 500, "no reading within the recording's 20 s"),
        (log_text(), float("nan"), "Give a number"),
        ("SpO2,Pulse\n96,70\n", None, "has no times.*--vitals-offset"),
        ("Time,SpO2\n", None, "has no readings"),
        ("Time,Steps\n10:00:00,3\n", None, "no row names the columns SpO2 or pulse"),
        (log_text().replace(",95,", ",9S,"), None, "line 3: SpO2 '9S' is not a number"),
        (log_text().replace("11:59:52PM", "noon"), None, "line 3: .* is not a time"),
        (log_text().replace("11:59:52", "11:59:42"), None, "line 3: the time goes back"),
        ("Date,Time,SpO2\n45323,23:59:50,96\n", None, "line 2: '45323 23:59:50' is not a time"),
        ("Time,SpO2\n" + "01.02.2024 23:59,96\n" * 9, 0, "times without seconds"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_log_that_does_not_fit_is_refused(edf, text, offset_s, cause):
    with pytest.raises(InputError, match=cause):
        join(edf, text, offset_s)


def test_a_recording_without_a_start_needs_the_offset(tmp_path):
    path = write_text(tmp_path / "a.csv", writing.table_text(EEG))
    with pytest.raises(InputError, match=r"does not say when it began.*--vitals-offset"):
        join(path, log_text())
    assert values(join(path, log_text(), -2)) == EXPECTED


def test_a_log_of_one_sign_leaves_the_recording_its_other(tmp_path):
    table = writing.table_text(
        np.vstack([EEG[0], [72] * 5000]), range(0, 20_000, 4), labels=("O1", "HR")
    )
    recording = join(write_text(tmp_path / "a.csv", table), "time_s,SpO2\n0,90\n10,80\n")
    assert values(recording) == [(90, 72)] * 10 + [(80, 72)] * 10
    assert "SpO2 is from log.csv, placed" in recording.notes[-1]


@pytest.mark.parametrize("day", [45_323, 0])
def test_times_that_a_spreadsheet_counts_in_days_are_clock_times(edf, day):
    rows = [f"{day + (86_390 + s) / 86_400:.8f},{96 - s},70" for s in (0, 4, 8)]
    recording = join(edf, "\n".join(["Time,SpO2,Pulse", *rows]))
    assert [spo2 for spo2, _ in values(recording)] == [96] * 4 + [92] * 4 + [88] * 4
