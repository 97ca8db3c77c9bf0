"""Markers and vital signs in, indices and alarms out, on real LSL."""

import json

import numpy as np
import pytest

from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.monitor.lsl.network import load_lsl
from tests.support.amplifier import Amplifier, rest_samples, side_outlet, streaming
from tests.support.waiting import wait_for


def test_markers_and_phases_are_placed_by_their_stamps(api, stream_name):
    markers = side_outlet("lab-events", ["marker"], "string")
    with api.listen() as events, Amplifier(stream_name, speed=2) as amplifier:
        session = api.start(stream_name, marker_stream="lab-events")
        amplifier.await_listener().push(rest_samples(8))
        assert markers.wait_for_consumers(30)
        events.wait("epoch", count=2)
        markers.push_sample(["Phase: exposure"], amplifier.stamp - 3)
        markers.push_sample(["symptoms\n\x1b"], amplifier.stamp - 1)
        [marker] = wait_for(lambda: api.logged(session, "marker"))
    assert (marker["text"], marker["who"]) == ("symptoms", "LSL stream lab-events")
    assert marker["time_s"] == pytest.approx(7, abs=0.05)
    view = api.get(session)
    assert (view["phase"], view["phase_started_s"]) == ("exposure", pytest.approx(5, abs=0.05))


def test_an_oximeter_alarms_without_any_eeg_and_goes_stale(api, stream_name):
    oximeter = side_outlet(f"{stream_name}-vitals", ["Pulse", "SpO2"])
    with api.listen() as events:
        session = api.start(stream_name, limits={"spo2_low": 60, "pulse_high": 130})
        assert oximeter.wait_for_consumers(30)
        oximeter.push_sample([90, 55])
        assert events.wait("alarm", kind="spo2_low", state="active")["priority"] == "high"

        def latest():
            return events.of("heartbeat")[-1]["readings"][0]

        readings = wait_for(
            lambda: [r for m in events.of("heartbeat") for r in m["readings"] if r["spo2"]]
        )
        assert (readings[0]["spo2"], readings[0]["pulse"], readings[0]["vitals"]) == (
            55,
            90,
            "live",
        )
        wait_for(lambda: latest()["vitals"] == "stale")
        assert latest()["spo2"] is None
        wait_for(lambda: "no_vitals" in api.alarms(session))
    assert api.alarms(session)["spo2_low"]["state"] == "active"
    assert "pulse_high" not in api.alarms(session)


def test_vital_signs_come_from_channels_beside_the_eeg(api, stream_name):
    samples = np.vstack([rest_samples(8), np.full((2, 2000), [[88], [35]], np.float32)])
    with api.listen() as events, streaming(stream_name, samples, labels=[*SITES, "SpO2", "HR"]):
        api.patch(api.start(stream_name), limits={"pulse_low": 40})
        events.wait("alarm", kind="pulse_low", state="active")
        epoch = events.wait("epoch")
    assert (epoch["spo2"], epoch["pulse"]) == (88, 35)


def test_indices_and_alarms_are_published_on_lsl(api, stream_name):
    lsl = load_lsl()

    def inlet_of(suffix):
        inlet = lsl.StreamInlet(lsl.resolve_byprop("name", stream_name + suffix, 1, 30)[0])
        inlet.open_stream(30)
        return inlet

    with api.listen() as events, Amplifier(stream_name, speed=50) as amplifier:
        api.start(stream_name, threshold=0.6, rule="paper")
        indices, alarms = inlet_of("-indices"), inlet_of("-alarms")
        amplifier.await_listener().push(rest_samples(4))
        epoch = events.wait("epoch")
        values, stamp = indices.pull_sample(30)
        assert [*values[:2], values[3]] == [epoch["pt"], epoch["ps"], 0.6]
        assert stamp == pytest.approx(amplifier.stamp, abs=0.05)
        wait_for(lambda: json.loads(alarms.pull_sample(30)[0][0])["kind"] == "presyncope")


def test_a_restarted_senders_baseline_marker_does_not_end_an_exposure(api, stream_name):
    markers = side_outlet(f"{stream_name}-markers", ["marker"], "string")
    session = api.start(stream_name)
    api.patch(session, phase="exposure")
    assert markers.wait_for_consumers(30)
    for text in ("baseline", "last"):
        markers.push_sample([text])
    wait_for(lambda: "last" in [entry["text"] for entry in api.logged(session, "marker")])
    assert api.get(session)["phase"] == "exposure"
    assert "not obeyed" in api.logged(session, "marker")[0]["text"]
    assert wait_for(lambda: api.alarms(session).get("no_data"))["priority"] == "high"
    markers.push_sample(["recovery"])
    wait_for(lambda: api.get(session)["phase"] == "recovery")
