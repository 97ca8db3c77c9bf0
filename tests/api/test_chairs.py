"""Chairs, protocols and the course of an exposure, through the API."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime

from tests.dashboard.people import seated
from tests.monitor.storage.test_database import restored
from tests.support.amplifier import side_outlet, streaming
from tests.support.service import service_here
from tests.support.waiting import wait_for

PROTOCOL = {"name": "8/15", "gas": "8 % O2", "exposure_s": 5, "limits": {"longest_exposure_s": 20}}


def test_a_chair_remembers_its_streams_and_no_other_session_takes_it(tmp_path):
    with service_here(tmp_path) as api:
        first = api.start("amp-a", chair=1)
        api.patch(first, vitals_stream="clip-a", channels={"unit": "mV"})
        taken = api.http.post("/api/sessions", json={"stream": "amp-b", "chair": 1})
        assert (taken.status_code, api.http.delete("/api/chairs/1").status_code) == (409, 409)
        api.post(f"{first}/end")
    with service_here(tmp_path) as api:
        assert api.get(api.start("visitor"))["chair"] == 2
        again = api.get(session := api.start("amp-a", chair=1))
        assert (again["vitals_stream"], again["channels"]["unit"]) == ("clip-a", "mV")
        api.post(f"{session}/end")

        assert api.get(api.start("amp-a", chair=5))["vitals_stream"] is None
        assert [(c["number"], c["stream"]) for c in api.get("/api/chairs")] == [
            (1, None),
            (5, "amp-a"),
        ]
        api.http.delete("/api/chairs/1")
        assert [chair["number"] for chair in api.get("/api/chairs")] == [5]


def test_a_session_that_the_released_version_left_open_resumes_in_a_chair(tmp_path):
    with closing(sqlite3.connect(restored(1, tmp_path))) as connection, connection:
        now = datetime.now(UTC).isoformat()
        connection.execute("UPDATE sessions SET record = json_set(record, '$.saved_at', ?)", [now])
    with service_here(tmp_path) as api:
        [view] = api.get("/api/sessions")
        assert (view["chair"], view["phase"], view["ended_at"]) == (1, "exposure", None)
        api.ask("PUT", "/api/protocols", PROTOCOL)
        assert [protocol["name"] for protocol in api.get("/api/protocols")] == ["8/15"]


def test_a_protocol_adds_to_the_limits_and_a_senseless_one_is_refused(tmp_path):
    with service_here(tmp_path, limits={"spo2_low": 55}) as api:
        from_start = api.get(api.start("one", protocol=PROTOCOL))
        later = api.patch(session := api.start("other"), protocol=PROTOCOL)
        for view in (from_start, later):
            assert (view["gas"], view["protocol"]["exposure_s"]) == ("8 % O2", 5)
            assert (view["limits"]["spo2_low"], view["limits"]["longest_exposure_s"]) == (55, 20)
        too_long = PROTOCOL | {"gas": "air", "exposure_s": 21}
        assert "longer than" in api.http.put("/api/protocols", json=too_long).json()["detail"]
        assert api.http.patch(session, json={"protocol": too_long}).status_code == 422
        assert api.get(session)["gas"] == "8 % O2"


def test_time_runs_out_without_eeg_and_a_mistaken_recovery_does_not_restart_it(api, stream_name):
    with seated(stream_name, speed=10):
        session = api.start(stream_name, protocol=PROTOCOL)
        wait_for(lambda: api.get(f"{session}/history")["epochs"], "an epoch")
    started_s = api.patch(session, phase="exposure")["phase_started_s"]
    alarm = wait_for(lambda: api.alarms(session).get("exposure_time"), "the alarm")
    assert alarm["priority"] == "high"
    assert alarm["since_s"] >= started_s + 20

    api.patch(session, phase="recovery", end_reason="planned")
    wait_for(lambda: api.alarms(session)["exposure_time"]["state"] == "latched", "its end")
    back = api.patch(session, phase="exposure")
    assert (back["phase_started_s"], back["end_reason"]) == (started_s, None)
    wait_for(lambda: api.alarms(session)["exposure_time"]["state"] == "active", "it again")
    assert api.post(f"{session}/oxygen")["end_reason"] == "time_limit"


def test_oxygen_answers_a_falling_pulse_but_no_technical_fault(api, stream_name):
    oximeter = side_outlet(f"{stream_name}-vitals", ["SpO2", "Pulse"])
    session = api.start(stream_name, limits={"pulse_drop": 30})
    api.patch(session, phase="exposure")

    def shows(pulse):
        oximeter.push_sample([70, pulse])
        return api.monitor.engine.readings()[0].pulse == pulse

    wait_for(lambda: shows(120), "a high pulse")
    wait_for(lambda: shows(70), "a low one")
    wait_for(lambda: {"pulse_drop", "no_data"} <= api.alarms(session).keys(), "both alarms")
    view, alarms = api.post(f"{session}/oxygen"), api.alarms(session)
    assert (view["phase"], view["end_reason"]) == ("recovery", "vital_signs")
    assert (alarms["pulse_drop"]["state"], alarms["no_data"]["state"]) == ("acknowledged", "active")
    assert [entry["text"] for entry in api.logged(session, "marker")] == ["oxygen on"]


def test_an_exposure_that_begins_before_the_first_sample_counts_from_its_start(api, stream_name):
    session = api.start(stream_name, limits={"longest_exposure_s": 2})
    api.patch(session, phase="exposure")
    raised = wait_for(lambda: api.alarms(session).get("exposure_time"), "the alarm")
    with streaming(stream_name), api.listen() as events:
        events.wait("epoch")
        assert not events.of("alarm", kind="exposure_time")
    assert raised["priority"] == "high"
