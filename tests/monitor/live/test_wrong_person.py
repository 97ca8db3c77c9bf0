"""No seat takes a sender that may be another person's, on real LSL."""

import json

import pytest
import pyxdf

from hypoxia_monitor.monitor.lsl import selection
from hypoxia_monitor.monitor.task import uptime
from tests.support.amplifier import Amplifier, rest_samples, side_outlet, streaming
from tests.support.service import service_here
from tests.support.waiting import wait_for

pytestmark = pytest.mark.slow


def pass_searches(api):
    """Until the sessions have seen three more."""
    for _ in range(3):
        api.monitor.discovery.find()
        for _ in range(2):  # The first may end a step that began before the search did.
            api.monitor.engine.call(lambda: None)


def test_a_twin_is_refused_after_its_own_restart_and_the_monitors(stream_name, tmp_path):
    with service_here(tmp_path) as api:
        session = api.start(stream_name)
        with streaming(stream_name, source_id=""):
            api.connection(session, "connected")
            twin = Amplifier(stream_name, "")
            pass_searches(api)
        twin.close()
        api.connection(session, "searching")
        twin = Amplifier(stream_name, "")
        api.connection(session, "replaced")
        wait_for(lambda: "confirm" in api.alarms(session).get("no_data", {}).get("detail", ""))
    with twin, service_here(tmp_path) as api:
        api.connection(session, "replaced")
        assert not twin.outlet.have_consumers()
        assert "no_data" in api.alarms(session)
        api.patch(session, phase="exposure")
        markers = side_outlet(f"{stream_name}-markers", ["marker"], "string")
        assert markers.wait_for_consumers(30)
        markers.push_sample(["recovery"])
        assert "not obeyed" in wait_for(lambda: api.logged(session, "marker"))[0]["text"]
        assert api.get(session)["phase"] == "exposure"
        api.post(f"{session}/confirm-sender")
        twin.await_listener()


def test_a_restart_of_the_monitor_forgets_no_sender_and_no_vital_alarm(stream_name, tmp_path):
    vitals = f"{stream_name}-vitals"
    oximeter = side_outlet(vitals, ["SpO2"], source_id="oximeter-1")
    with service_here(tmp_path) as api, Amplifier(stream_name, "123456789012345"):
        session = api.start(stream_name, limits={"spo2_low": 60})
        api.connection(session, "connected")
        assert oximeter.wait_for_consumers(30)
        oximeter.push_sample([55])
        wait_for(lambda: "spo2_low" in api.alarms(session))
    oximeter = side_outlet(vitals, ["SpO2"], source_id="oximeter-2")
    with (
        service_here(tmp_path) as api,
        streaming(stream_name, source_id="123456789012346") as other,
    ):
        api.connection(session, "replaced")
        api.connection(session, "replaced", of="vitals_connection")
        assert not other.outlet.have_consumers()
        assert not oximeter.have_consumers()
        assert api.alarms(session)["spo2_low"]["state"] == "active"

        api.post(f"{session}/confirm-sender")
        assert oximeter.wait_for_consumers(30)

        def has_recovered():
            oximeter.push_sample([97])
            return api.alarms(session)["spo2_low"]["state"] == "latched"

        wait_for(has_recovered)


def test_two_chairs_do_not_share_an_oximeter(api, stream_name):
    oximeter = side_outlet(name := f"{stream_name}-oximeter", ["SpO2"])
    plan = {"vitals_stream": name, "limits": {"spo2_low": 60}}
    first = api.start(f"{stream_name}-1", **plan)
    assert oximeter.wait_for_consumers(30)
    second = api.start(f"{stream_name}-2", **plan)
    wait_for(lambda: any("Another chair" in e["text"] for e in api.logged(second, "connection")))
    oximeter.push_sample([55])
    wait_for(lambda: "spo2_low" in api.alarms(first))
    assert "spo2_low" not in api.alarms(second)


def test_a_stream_that_returns_after_hours_needs_confirming(api, stream_name, monkeypatch):
    with api.listen() as events, Amplifier(stream_name, speed=50) as amplifier:
        session = api.start(stream_name)
        amplifier.await_listener().push(rest_samples(5))
        eeg = api.monitor.sessions[0].eeg
        wait_for(lambda: eeg.n_samples == 1250)
        monkeypatch.setattr(selection, "uptime", lambda: uptime() + 12 * 3600)
        amplifier.push(rest_samples(5))
        assert "another person" in api.connection(session, "replaced")["detail"]
        assert eeg.n_samples == 1250
        api.post(f"{session}/confirm-sender")
        api.connection(session, "connected")
        amplifier.push(rest_samples(9))
        events.wait("epoch", count=2)


def test_the_log_and_the_recording_name_the_sender(api, stream_name):
    with api.listen() as events, Amplifier(stream_name, "serial-7", speed=50) as amplifier:
        session = api.start(stream_name)
        amplifier.await_listener().push(rest_samples(5))
        events.wait("epoch")
        uid = amplifier.outlet.get_info().uid()
        path = api.monitor.archive.folder.recording(api.post(f"{session}/end")["id"])
    [log], _ = pyxdf.load_xdf(path, select_streams=[{"type": "Log"}], synchronize_clocks=False)
    [stretch] = [e for [text] in log["time_series"] if (e := json.loads(text))["type"] == "stretch"]
    logged = " ".join(entry["text"] for entry in api.logged(session, "connection"))
    for words in (logged, stretch["sender"]):
        assert "serial-7" in words
        assert uid in words
