"""One session with a false alarm, a real collapse and an operator's slips, put right afterwards."""

import csv
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import mne
import numpy as np
import psutil
import pytest

from hypoxia_monitor.analysis.offline.events import Events
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.recording_phases import phase_starts
from hypoxia_monitor.monitor.storage.folder import DataFolder
from tests.dashboard.people import seated
from tests.support.commands import run
from tests.support.reports import Report
from tests.support.service import service_here
from tests.support.waiting import wait_for

TESTS = Path(__file__).parents[1]
PROTOCOL = {"name": "Short <8>", "gas": "8 % O2", "exposure_s": 900}


def log_of(api, session):
    return api.get(f"{session}/history")["log"]


def seq_of(api, session, text, topic=None):
    log = [e for e in log_of(api, session) if topic in (None, e["entry"]["topic"])]
    return [e["seq"] for e in log if e["entry"]["text"].startswith(text)][-1]


def correct(api, session, topic, of, text, **more):
    return api.post(f"{session}/corrections", topic=topic, of=of, text=text, **more)


def collapse(api, seat, while_it_sounds):
    def state():
        return api.alarms(api.session).get("presyncope", {}).get("state")

    seat.is_collapsed = True
    wait_for(lambda: state() == "active", "the alarm")
    raised = seq_of(api, api.session, "presyncope raised")
    while_it_sounds()
    seat.is_collapsed = False
    wait_for(lambda: state() == "latched", "its end")
    api.post(f"{api.session}/acknowledge", kind="presyncope")
    return raised


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = DataFolder(tmp_path_factory.mktemp("lab"))
    with service_here(folder.root) as api:
        api.http.headers["X-Operator"] = "Anna"
        with seated("review-seat", speed=25) as seat:
            api.session = session = api.start(seat.name, subject="P-7", protocol=PROTOCOL)
            api.id = api.get(session)["id"]
            with api.listen(f"?traces={api.id}") as live:
                wait_for(lambda: api.get(session)["calibration"]["baseline"], "a baseline")
                api.patch(session, phase="exposure")
                api.false_alarm = collapse(api, seat, lambda: None)
                api.post(f"{session}/markers", text="fainted")
                api.slip = seq_of(api, session, "fainted", "marker")
                live.wait("epoch", count=len(live.of("epoch")) + 4)
            api.traces = live.of("trace")
        api.post(f"{session}/end")
        api.before = log_of(api, session)
        api.faint_before = api.get("/api/outcomes")[0]["fainted"]
        correct(api, session, "marker", api.slip, None, reason="=a stray key")
        correct(api, session, "alarm", api.false_alarm, "false")
        api.folder, api.recording = folder, folder.recording(api.id)
        yield api


def test_the_recorded_eeg_is_what_was_seen_live_and_is_read_by_a_lesser_process(lab):
    live = {trace["start_s"]: trace for trace in lab.traces}
    start_s = int(max(live)) - 12
    traces = lab.get(f"{lab.session}/eeg?start_s={start_s}&length_s=10")
    assert [trace["start_s"] for trace in traces] == list(range(start_s, start_s + 10))
    for trace in traces:
        assert trace["ch_names"] == live[trace["start_s"]]["ch_names"]
        np.testing.assert_allclose(trace["samples"], live[trace["start_s"]]["samples"], atol=0.11)
    assert lab.get(f"{lab.session}/eeg?start_s=99999") == []
    [reader] = [p for p in psutil.Process().children() if "eeg_excerpts" in " ".join(p.cmdline())]
    assert reader.nice() >= 10
    reader.kill()
    # It shows as a zombie before its threads have ended. Reaping it is left to the service.
    os.waitid(os.P_PID, reader.pid, os.WEXITED | os.WNOWAIT)
    assert len(lab.get(f"{lab.session}/eeg?start_s=0&length_s=3")) == 3


def test_a_correction_only_adds_to_the_log(lab):
    log = log_of(lab, lab.session)
    assert log[: len(lab.before)] == lab.before
    withdrawal, verdict = (event["entry"] for event in log[len(lab.before) :])
    assert withdrawal["text"].endswith("withdrawn")
    assert (verdict["who"], verdict["correction"]["of"]) == ("Anna", lab.false_alarm)
    rows = list(csv.DictReader(lab.http.get(f"{lab.session}/files/log").text.splitlines()))
    assert rows[-2]["reason"] == "'=a stray key"


def test_outcomes_exports_and_study_follow_corrections(lab, tmp_path):
    outcome = next(each for each in lab.get("/api/outcomes") if each["session"] == lab.id)
    assert (lab.faint_before, outcome["fainted"], outcome["presyncope_alarms"]) == (True, False, 0)

    copied = shutil.copy(lab.recording, tmp_path)  # away from the database
    assert run("export", copied, "--out", tmp_path / "a.edf").code == 0
    notes = set(mne.read_annotations(tmp_path / "a.edf").description)
    assert ("false alarm" in notes, "fainted" in notes) == (True, False)
    assert run("study", copied, "--out", tmp_path / "study", "--jobs", 1).code == 0
    [row] = csv.DictReader((tmp_path / "study/recordings.csv").read_text("utf-8-sig").splitlines())
    assert (row["fainted_s"], row["false_alarms"], row["tolerance"] != "low") == ("", "1", True)


def test_the_report_shows_what_sounded_and_names_re_analysis_as_such(lab, tmp_path):
    out = tmp_path / "report.html"
    # At this threshold re-analysis finds nothing, which must not hide what sounded.
    assert run("report", lab.recording, "--threshold", 0.001, "--out", out).code == 0
    report = Report(out)
    [alarm] = [row for row in report.rows("Answered by") if row["Alarm"] == "Pre-syncope"]
    assert (alarm["Answered by"], alarm["Judged"]) == ("Anna", "false alarm")
    assert (report.tiles["Pre-syncope sounded"], report.tiles["Pre-syncope alarms"]) == (
        "1",
        "None",
    )
    for words in ("No faint is marked", "Short <8>", "8 % O2", "differs from what sounded"):
        assert words in report.text.partition("All that follows is re-analysis")[0]
    assert run("report", shutil.copy(lab.recording, tmp_path), "--out", out).code == 0
    assert "in its data folder" in Report(out).text


def test_corrections_that_make_no_sense_are_refused(lab):
    phase = seq_of(lab, lab.session, "exposure")
    for body, words in [
        ({"topic": "marker", "of": phase, "text": "x"}, "no such entry"),
        ({"topic": "alarm", "of": phase, "text": "true"}, "No alarm was raised"),
        ({"topic": "phase", "of": phase, "text": "lunch"}, "baseline, exposure, recovery"),
        ({"topic": "phase", "of": phase, "text": "exposure", "time_s": 1e6}, "earlier time"),
        ({"topic": "phase", "of": phase, "text": "exposure"}, "says so already"),
        ({"topic": "marker", "of": lab.slip, "text": None}, "says so already"),
        ({"topic": "marker", "text": "when?"}, "no time"),
    ]:
        assert words in lab.http.post(f"{lab.session}/corrections", json=body).json()["detail"]


def test_a_running_chair_follows_its_corrected_phases(api, stream_name):
    with seated(stream_name, speed=20):
        session = api.start(stream_name, limits={"longest_exposure_s": 3000})
        wait_for(lambda: len(api.get(f"{session}/history")["epochs"]) > 2, "epochs")
        api.patch(session, phase="exposure")
        api.patch(session, phase="recovery", end_reason="planned")
        exposure, recovery = (seq_of(api, session, name) for name in ("exposure", "recovery"))
        body = {"topic": "phase", "of": recovery, "text": "recovery", "time_s": 1}
        refusal = api.http.post(f"{session}/corrections", json=body).json()["detail"]
        assert "would pass the start of exposure" in refusal
        assert (api.get(session)["phase"], api.get(session)["end_reason"]) == (
            "recovery",
            "planned",
        )
        correct(api, session, "phase", recovery, None)
        correct(api, session, "phase", exposure, "exposure", time_s=2)
        correct(api, session, "marker", None, "symptom", time_s=3)
        correct(api, session, "marker", seq_of(api, session, "Marker"), "symptoms", time_s=4)
        view = api.get(session)
        assert (view["phase"], view["phase_started_s"], view["end_reason"]) == ("exposure", 2, None)
        api.patch(session, phase="recovery", end_reason="technical")
    api.post(f"{session}/end")
    correct(api, session, "end_reason", None, "subject_asked")
    recording = open_recording(api.monitor.archive.folder.recording(view["id"]))
    assert [phase for _, phase in phase_starts(recording)] == ["exposure", "recovery"]
    assert phase_starts(recording)[0][0] == 2
    symptoms, ending = recording.markers
    assert (symptoms.time_s, symptoms.text) == (4, "symptoms")
    assert Events.of(recording).stops == [ending.time_s]
    assert recording.notes == []


def test_a_person_in_alarm_does_not_end_as_planned(api, stream_name):
    with seated(stream_name, speed=25) as seat:
        api.session = api.start(stream_name, protocol={"name": "Study", "threshold": 0.15})
        calibration = api.patch(api.session, phase="exposure")["calibration"]
        assert (calibration["threshold"], calibration["origin"]) == (0.15, "manual")
        collapse(api, seat, lambda: api.patch(api.session, phase="recovery", end_reason="planned"))
    assert api.get(api.session)["end_reason"] == "eeg_alarm"


def test_a_session_of_the_released_version_can_be_corrected(tmp_path):
    folder = DataFolder(tmp_path)
    with closing(sqlite3.connect(folder.database)) as connection:
        connection.executescript(
            (TESTS / "monitor/storage/examples/version-1.sql").read_text("utf-8")
        )
    with service_here(tmp_path) as api:  # it ends the session, which was left open long ago
        session = f"/api/sessions/{api.get('/api/sessions')[0]['id']}"
        assert api.get("/api/outcomes")[0]["presyncope_alarms"] == 1
        correct(api, session, "marker", seq_of(api, session, "symptoms"), "fainted")
        correct(api, session, "end_reason", None, "symptoms")
    with service_here(tmp_path) as api:
        [outcome] = api.get("/api/outcomes")
        assert (outcome["fainted"], outcome["end_reason"]) == (True, "symptoms")
        correct(api, session, "alarm", seq_of(api, session, "presyncope raised"), "false")
        assert api.get("/api/outcomes")[0]["presyncope_alarms"] == 0
