"""The guard's news reaches the operator, and what an alarm rests on outlives the service."""

import numpy as np
import pytest

from tests.support.amplifier import Amplifier
from tests.support.piping import band, collapse, rest
from tests.support.service import service_here, service_process
from tests.support.waiting import wait_for

pytestmark = pytest.mark.slow


def samples(*parts):
    return np.hstack(parts).astype(np.float32)


def test_a_flat_eeg_without_a_unit_is_still_an_alarm_after_a_kill(stream_name, tmp_path):
    flat = band(1, 120, 0.7, 24)
    with Amplifier(stream_name, speed=2, unit="") as amplifier:
        with service_process(tmp_path) as api, api.listen() as events:
            session = api.start(stream_name)
            amplifier.await_listener().push(45 * samples(collapse(28, 20), flat))
            events.wait("epoch", count=12)
            before = api.patch(session, gas="8 % O2")  # which waits for the disk
            api.process.kill()
        with service_here(tmp_path) as api, api.listen() as events:
            api.connection(session, "connected")
            amplifier.await_listener().push(45 * samples(flat))
            events.wait("epoch", count=5)
            alarms, scale = api.alarms(session), api.get(session)["scale"]
    assert [alarms[kind]["state"] for kind in ("flat_eeg", "presyncope")] == ["active"] * 2
    assert scale["microvolts_per_unit"] == before["scale"]["microvolts_per_unit"]


def test_slowing_that_returns_ends_the_quiet_of_an_answered_alarm(stream_name, tmp_path):
    with (
        Amplifier(stream_name, speed=2) as amplifier,
        service_here(tmp_path) as api,
        api.listen() as events,
    ):
        session = api.start(stream_name)
        amplifier.await_listener().push(samples(collapse(30, 20)))
        events.wait("alarm", kind="presyncope", state="active")
        api.post(f"{session}/acknowledge")
        assert not api.alarms(session)["presyncope"]["sounding"]
        amplifier.push(samples(rest(7), collapse(10, 0)))
        events.wait("alarm", count=2, kind="presyncope", state="active")
        assert api.alarms(session)["presyncope"]["sounding"]
        assert not events.of("alarm", kind="presyncope", state="cleared")


def test_a_mistyped_threshold_makes_a_collapse_sound_all_the_same(stream_name, tmp_path):
    with (
        Amplifier(stream_name, speed=2) as amplifier,
        service_here(tmp_path) as api,
        api.listen() as events,
    ):
        session = api.start(stream_name, threshold=0.013)
        amplifier.await_listener().push(samples(collapse(30, 20)))
        events.wait("alarm", kind="threshold_low", state="active")
        assert api.alarms(session)["threshold_low"]["sounding"]


def test_a_missing_oximeter_is_still_an_alarm_after_a_restart(stream_name, tmp_path):
    with service_here(tmp_path) as api:
        session = api.start(stream_name, limits={"spo2_low": 60})
        before = wait_for(lambda: api.alarms(session).get("no_vitals"), "the alarm")
    with service_here(tmp_path) as api, api.listen() as events:
        events.wait("heartbeat", count=2)
        assert api.alarms(session)["no_vitals"]["since_s"] == before["since_s"]
