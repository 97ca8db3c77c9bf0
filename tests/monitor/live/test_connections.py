"""Streams that are absent, stop, restart or are not what they seem, on real LSL."""

import math

import pytest

from hypoxia_monitor.core.settings import SITES
from tests.support.amplifier import Amplifier, rest_samples, side_outlet, streaming
from tests.support.service import service_here
from tests.support.waiting import wait_for

FAST = {"speed": 50.0}


def test_an_absent_stream_is_waited_for_with_advice(api, stream_name):
    name = f'{stream_name} it\'s "EEG"'
    with api.listen() as events:
        api.start(name)
        alarm = events.wait("alarm", kind="no_data", state="active")
        assert alarm["priority"] == "medium"
        assert "--lab-network" in alarm["detail"]
        with streaming(name):
            events.wait("alarm", kind="no_data", state="cleared")


def test_an_outlet_that_never_sends_or_stops_raises_no_data(api, stream_name):
    with api.listen() as events, Amplifier(stream_name, **FAST) as amplifier:
        session = api.start(stream_name)
        amplifier.await_listener()
        events.wait("alarm", kind="no_data", state="active")
        wait_for(lambda: "sends no samples" in api.alarms(session)["no_data"]["detail"])
        api.patch(session, phase="exposure")
        events.wait("alarm", kind="no_data", state="active", priority="high")
        events.messages.clear()
        amplifier.push(rest_samples(5))
        events.wait("alarm", kind="no_data", state="cleared")
        events.wait("alarm", kind="no_data", state="active", priority="high")
        events.messages.clear()
        [reading] = events.wait("heartbeat")["readings"]
        assert (reading["eeg"], reading["pt"], reading["alarm_pt"]) == ("stale", None, None)


@pytest.mark.parametrize("source_id", ["amp-1", ""])
def test_a_restart_keeps_the_threshold_and_the_alarm(api, stream_name, source_id):
    with api.listen() as events:
        session = api.start(stream_name)
        with Amplifier(stream_name, source_id, **FAST) as amplifier:
            amplifier.await_listener().push(rest_samples(50))
            events.wait("epoch", start_s=44)
            amplifier.push(rest_samples(50))
            events.wait("epoch", start_s=96)
            calibration = api.get(session)["calibration"]
            assert calibration["origin"] == "calibrated"
            api.patch(session, threshold=0.6)
            amplifier.push(rest_samples(20))
            events.wait("alarm", kind="presyncope", state="active")
        api.connection(session, "searching")
        wait_for(lambda: "no_data" in api.alarms(session))
        assert api.alarms(session)["presyncope"]["state"] == "active"

        api.patch(session, threshold=None)
        with Amplifier(stream_name, source_id, SITES[::-1], **FAST) as amplifier:
            amplifier.await_listener().push(rest_samples(40)[::-1])
            events.wait("alarm", kind="presyncope", state="latched")
            assert api.get(session)["calibration"]["threshold"] == calibration["threshold"]
            api.post(f"{session}/acknowledge", kind="presyncope")
            assert "presyncope" not in api.alarms(session)
    assert any(event["entry"]["topic"] == "gap" for event in events.of("log"))


def test_another_amplifier_under_the_same_name_needs_confirming(api, stream_name):
    session = api.start(stream_name)
    with streaming(stream_name, source_id="amp-1"):
        api.connection(session, "connected")
    with streaming(stream_name, source_id="amp-2") as other:
        assert "amp-2" in api.connection(session, "replaced")["detail"]
        assert not other.outlet.have_consumers()
        api.post(f"{session}/confirm-sender")
        api.connection(session, "connected")


def test_two_streams_with_one_name_are_listed_and_one_can_be_chosen(api, stream_name):
    with Amplifier(stream_name, "amp-a") as first, Amplifier(stream_name, "amp-b") as second:
        detail = api.connection(api.start(stream_name), "refused")["detail"]
        assert all(words in detail for words in ("amp-a", "amp-b", "rename"))
        api.start("amp-b")
        second.await_listener()
        assert not first.outlet.have_consumers()


def test_a_marker_stream_with_the_eegs_name_and_id_is_not_mistaken_for_it(api, stream_name):
    markers = side_outlet(stream_name, ["marker"], "string", source_id="amp-1")
    with streaming(stream_name, source_id="amp-1"):
        assert api.connection(api.start(stream_name), "connected")["ch_names"] == list(SITES)
        assert not markers.have_consumers()


def test_an_unlabelled_stream_waits_for_its_channel_order(api, stream_name):
    with api.listen() as events, Amplifier(stream_name, labels=[""] * 16, **FAST) as amplifier:
        session = api.start(stream_name)
        assert "order" in api.connection(session, "refused")["detail"]
        too_few = api.http.patch(session, json={"channels": {"order": ["Fp1", "Fp2"]}})
        assert too_few.status_code == 422
        api.patch(session, channels={"order": SITES})
        amplifier.await_listener().push(rest_samples(5))
        assert events.wait("epoch")["valid"]


def test_samples_that_are_all_old_count_as_no_data(api, stream_name):
    with streaming(stream_name, late_s=30):
        session = api.start(stream_name)
        wait_for(lambda: "old samples" in api.alarms(session).get("no_data", {}).get("detail", ""))


@pytest.mark.slow
def test_a_wrong_rate_is_a_technical_alarm_that_outlasts_a_restart(stream_name, tmp_path):
    with service_here(tmp_path) as api, Amplifier(stream_name, **FAST) as amplifier:
        session = api.start(stream_name)
        amplifier.await_listener().sfreq = 200
        amplifier.push(rest_samples(55), chunk_sizes=[10])
        assert wait_for(lambda: api.alarms(session).get("wrong_rate"))["priority"] == "medium"
    with service_here(tmp_path) as api:
        with api.listen() as events:
            events.wait("heartbeat")
        assert "wrong_rate" in api.alarms(session)


@pytest.mark.parametrize("stamp", [math.inf, math.nan, 1e300])
def test_absurd_stamps_stop_nothing(api, stream_name, stamp):
    with api.listen() as events, Amplifier(stream_name) as amplifier:
        session = api.start(stream_name)
        amplifier.await_listener().push(rest_samples(1))
        amplifier.outlet.push_chunk(rest_samples(8).T.copy(), [stamp] * 2000)
        events.wait("epoch", start_s=4)
        assert api.post(f"{session}/markers", text="now")["time_s"] < 100
    assert api.http.get("/healthz").status_code == 200
