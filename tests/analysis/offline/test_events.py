from dataclasses import replace
from pathlib import Path

import pytest

from hypoxia_monitor.analysis.offline.alarm_spans import AlarmSpan
from hypoxia_monitor.analysis.offline.event_table import read_events
from hypoxia_monitor.analysis.offline.events import (
    AlarmClass,
    Event,
    Events,
    classify_alarms,
    event_of,
)
from hypoxia_monitor.analysis.offline.recording_analysis import RecordingAnalysis
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.results import Judgement
from hypoxia_monitor.core.settings import PipelineSettings
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.recording_phases import phase_spans
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate

SESSION = simulate("high", 0, Timeline(200, 400, 200))


def classes(spans, *markers):
    recording = replace(SESSION, markers=[*SESSION.markers, *markers])
    alarms = [AlarmSpan(*span, Kind.PRESYNCOPE, Priority.HIGH, "") for span in spans]
    slow = [Judgement(at, 0.1, 0.125) for start_s, end_s in spans for at in range(start_s, end_s)]
    analysis = RecordingAnalysis(
        recording, PipelineSettings(), [], slow, alarms, phases=phase_spans(recording)
    )
    return list(classify_alarms(analysis, Events.of(recording)).values())


def test_which_markers_are_events():
    faints = ["Fainted", " syncope", "faint", "subject fainted, mask off", "Обморок"]
    assert set(map(event_of, faints)) == {Event.FAINTED}
    assert set(map(event_of, ["False_alarm", "false alarm: cough"])) == {Event.FALSE_ALARM}
    others = ["pre-syncope", "feels faint", "faint smell", "fainted?", "not a false alarm"]
    others += ["Syncope ruled out by physician", "syncope: none", "false alarm ruled out"]
    assert not any(map(event_of, others))


def test_a_marker_that_only_speaks_of_a_faint_is_noted():
    recording = replace(SESSION, markers=[Marker(70, "Fainted at the door"), Marker(9, "fainted")])
    (note,) = RecordingAnalysis(recording, PipelineSettings()).notes
    assert note.startswith("“Fainted at the door” at 1:10 is not taken for a faint")


def test_a_faint_marked_twice_is_one():
    markers = [Marker(at, "fainted") for at in (500, 300, 302)]
    assert Events.of(replace(SESSION, markers=markers)).faints == [300, 500]


@pytest.mark.parametrize(
    ("span", "marker", "expected"),
    [
        ((100, 120), Marker(0, ""), AlarmClass.IN_BASELINE),
        ((100, 120), Marker(90, "BAD_move", 40), AlarmClass.IN_BASELINE),
        ((100, 120), Marker(110, "fainted"), AlarmClass.WARNING),
        ((300, 320), Marker(330, "fainted"), AlarmClass.NEAR_FAINT),
        ((300, 320), Marker(500, "fainted"), AlarmClass.IN_EXPOSURE),
        ((300, 320), Marker(350, "false alarm"), AlarmClass.MARKED_FALSE),
        ((300, 320), Marker(260, "false alarm"), AlarmClass.IN_EXPOSURE),
        ((300, 320), Marker(290, "BAD_move", 25), AlarmClass.IN_BAD_STRETCH),
        ((300, 360), Marker(290, "BAD_move", 25), AlarmClass.IN_EXPOSURE),
        ((620, 640), Marker(0, ""), AlarmClass.IN_EXPOSURE),
        ((700, 720), Marker(0, ""), AlarmClass.IN_RECOVERY),
    ],
)
def test_the_class_of_an_alarm(span, marker, expected):
    assert classes([span], marker) == [expected]


def test_a_mark_dismisses_one_alarm_and_never_that_of_a_faint():
    spans, mark = [(300, 310), (330, 340)], Marker(345, "false alarm")
    assert classes(spans, mark) == [AlarmClass.IN_EXPOSURE, AlarmClass.MARKED_FALSE]
    assert classes(spans, mark, Marker(335, "fainted"))[1] is AlarmClass.WARNING


def table(tmp_path, text):
    (tmp_path / "events.csv").write_text(text, encoding="utf-8")
    return read_events(tmp_path / "events.csv")


def test_listed_events_correct_the_markers_of_their_own_file(tmp_path):
    events = table(
        tmp_path, "файл;событие;время\nday1\\S1;обморок;5:00\nday1/s1.edf;recovery;310,5\n"
    )
    marked = replace(SESSION, markers=[*SESSION.markers, Marker(500, "fainted")])
    own, other = (events.applied_to(marked, Path(day, "S1.edf")) for day in ("day1", "day2"))
    assert (Events.of(own).faints, Events.of(other).faints) == ([300], [500])
    assert [span.start_s for span in phase_spans(own)] == [0, 200, 310.5]


@pytest.mark.parametrize(
    ("duration_s", "starts"), [(300, [0, 100, 400]), (1, [0, 100]), (700, [0, 100])]
)
def test_an_exposure_with_a_duration_ends_then(duration_s, starts, tmp_path):
    events = table(tmp_path, f"subject,event,onset,duration\nS1,exposure,100,{duration_s}\n")
    listed = events.applied_to(replace(SESSION, markers=[]), Path("S1.edf"))
    marked = replace(SESSION, markers=[Marker(100, "exposure", duration_s)])
    for recording in (listed, marked):
        assert [span.start_s for span in phase_spans(recording)] == starts


def test_a_row_that_fits_no_file_or_two_is_not_passed_over(tmp_path):
    events = table(tmp_path, "file,event,time_s\nS1.edf,fainted,300\n")
    assert "not given: S1.edf" in events.check([Path("S01.edf")])[0]
    with pytest.raises(InputError, match="fits both"):
        events.check([Path("a/S1.edf"), Path("b/S1.edf")])


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("", "lists no events"),
        ("S1,feinted,300", "line 2: 'feinted' is not an event. Choose from baseline"),
        (",fainted,300", "the file is missing"),
        ("S1,fainted,", "time_s must be"),
        ("S1,BAD_move,300", "needs its length"),
    ],
)
def test_a_faulty_row_is_refused(row, words, tmp_path):
    with pytest.raises(InputError, match=words):
        table(tmp_path, f"file,event,time_s\n{row}\n")


def test_an_event_past_the_end_is_noted(tmp_path):
    events = table(tmp_path, "file,event,time_s,duration_s\nS1,BAD_cable,05:10:00,20\n")
    assert "“BAD_cable” is listed at 18600 s" in events.applied_to(SESSION, Path("S1")).notes[-1]
