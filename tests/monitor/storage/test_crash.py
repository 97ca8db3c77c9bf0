"""kill -9, and what is there afterwards."""

import itertools
import random
import signal
import sqlite3
import threading
import time
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta

import httpx
import mne
import numpy as np
import pytest
import pyxdf

from hypoxia_monitor.monitor import roster
from hypoxia_monitor.monitor.lsl.network import load_lsl
from tests.support.amplifier import Amplifier, rest_samples, streaming
from tests.support.calendar import calendar_off_by
from tests.support.commands import run
from tests.support.service import service_here, service_process
from tests.support.waiting import wait_for

pytestmark = pytest.mark.slow


def streams_of(path):
    streams, _ = pyxdf.load_xdf(path, dejitter_timestamps=False, synchronize_clocks=False)
    return {stream["info"]["type"][0]: stream for stream in reversed(streams)}


def mark_until_killed(api, session, texts, after_s):
    """The markers that the service said it had stored, and the LSL time of its death."""
    stored, killed_at = [], []

    def kill():
        killed_at.append(load_lsl().local_clock())
        api.process.popen.kill()

    timer = threading.Timer(after_s, kill)
    timer.start()
    with suppress(httpx.TransportError):
        for text in texts:
            if api.http.post(f"{session}/markers", json={"text": text}).status_code == 201:
                stored.append(text)
            time.sleep(0.02)  # keeps the recording small
    timer.join()
    return stored, killed_at[0]


@pytest.mark.timeout(480)
def test_twenty_kills_lose_two_seconds_at_most_and_no_acknowledged_write(stream_name, tmp_path):
    rng, texts, stored = random.Random(0), (f"marker {n}" for n in itertools.count()), []
    with streaming(stream_name):
        for round_ in range(20):
            with service_process(tmp_path, "--stream", stream_name, "--subject", "S1") as api:
                [view] = api.get("/api/sessions")
                session = f"/api/sessions/{view['id']}"
                wait_for(lambda: api.get(session)["connection"]["state"] == "connected")  # noqa: B023
                # Markers hurry the recorder, so every other round is without them.
                marks = texts if round_ % 2 else ()
                new, killed_at = mark_until_killed(api, session, marks, rng.uniform(2.1, 3.1))
                stored += new
            path = tmp_path / "recordings" / f"{view['id']}.xdf"
            streams = streams_of(path)
            assert killed_at - streams["EEG"]["time_stamps"][-1] < 2
            if stored:
                assert set(stored) <= {text for [text] in streams["Markers"]["time_series"]}
    with closing(sqlite3.connect(tmp_path / "monitor.sqlite")) as database:
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        logged = database.execute("SELECT text FROM log WHERE topic = 'marker'").fetchall()
    assert len(stored) > 15
    assert set(stored) <= {text for [text] in logged}

    assert run("export", path, "--out", tmp_path / "export.bdf").code == 0
    raw = mne.io.read_raw(tmp_path / "export.bdf", verbose="error")
    assert set(stored) <= set(raw.annotations.description)
    assert raw.n_times >= len(streams["EEG"]["time_stamps"])


def test_a_session_resumes_with_its_threshold_and_latched_alarm(stream_name, tmp_path):
    samples = rest_samples(40)
    with Amplifier(stream_name, speed=2) as amplifier:
        with service_process(tmp_path) as api, api.listen() as events:
            session = api.start(stream_name, subject="S1")
            amplifier.await_listener()
            for step, threshold in enumerate([None, None, 0.6, None], start=1):
                api.patch(session, threshold=threshold)
                amplifier.push(samples)
                events.wait("epoch", count=10 * step)
            events.wait("alarm", kind="presyncope", state="latched")
            before = api.patch(session, phase="exposure", gas="8 % O2")
            seq = events.of("epoch")[-1]["seq"]
        assert before["calibration"]["origin"] == "calibrated"

        with service_process(tmp_path) as api, api.listen(f"?since={seq}") as events:
            snapshot = events.wait("snapshot")
            assert snapshot["seq"] > seq
            assert not snapshot["resumed"]
            wait_for(lambda: api.get(session)["connection"]["state"] == "connected")
            amplifier.push(samples)
            epoch = events.wait("epoch")
            after, log = api.get(session), api.get(f"{session}/history")["log"]
            assert api.alarms(session)["presyncope"]["state"] == "latched"
    assert epoch["start_s"] > 160
    assert epoch["threshold"] == before["calibration"]["threshold"]
    assert (after["phase"], after["gas"]) == ("exposure", "8 % O2")
    [gap] = [event["entry"] for event in log if event["entry"]["topic"] == "gap"]
    assert np.isclose(gap["time_s"], 160)


def test_a_session_left_for_long_is_ended_rather_than_resumed(stream_name, tmp_path, monkeypatch):
    with service_here(tmp_path) as api:
        session = api.start(stream_name, threshold=0.2)
    monkeypatch.setattr(roster, "SAME_PERSON_WITHIN", timedelta(0))
    restarted_at = datetime.now(UTC)
    with service_here(tmp_path) as api:
        assert datetime.fromisoformat(api.get(session)["ended_at"]) < restarted_at
        assert not api.monitor.sessions


def test_a_person_in_exposure_is_heard_of_however_long_the_monitor_was_off(
    stream_name, tmp_path, monkeypatch
):
    with streaming(stream_name):
        with service_here(tmp_path) as api, api.listen() as events:
            session = api.start(stream_name)
            events.wait("epoch")
            api.patch(session, phase="exposure")
        with calendar_off_by(31 * 60, monkeypatch), service_here(tmp_path) as api:
            api.connection(session, "replaced")
            wait_for(lambda: api.monitor.sound.signal == "high", "the sound")


def test_a_step_of_the_calendar_stops_no_judging_and_reorders_no_log(
    stream_name, tmp_path, monkeypatch
):
    with streaming(stream_name), service_here(tmp_path) as api, api.listen() as events:
        session = api.start(stream_name)
        events.wait("epoch")
        with calendar_off_by(3600, monkeypatch):
            events.wait("epoch", count=2)
        assert not events.of("alarm", kind="no_data")
        api.post(f"{session}/markers", text="fainted")
        api.post(f"{session}/end")
        [marker] = [
            e["seq"]
            for e in api.get(f"{session}/history")["log"]
            if e["entry"]["topic"] == "marker"
        ]
        api.post(f"{session}/corrections", topic="marker", of=marker, text=None)
        assert not api.get("/api/outcomes")[0]["fainted"]
    with calendar_off_by(-3600, monkeypatch), service_here(tmp_path) as api:
        assert not api.get("/api/outcomes")[0]["fainted"]
        api.post(f"{session}/corrections", topic="marker", of=marker, text="fainted", time_s=1)
        assert api.get("/api/outcomes")[0]["fainted"]
    with service_here(tmp_path) as api:
        assert api.get("/api/outcomes")[0]["fainted"]


def test_a_freeze_is_logged_and_sounded_as_the_monitors_own(stream_name, tmp_path):
    with streaming(stream_name), service_process(tmp_path) as api, api.listen() as events:
        session = api.start(stream_name)
        events.wait("epoch")
        api.process.popen.send_signal(signal.SIGSTOP)
        time.sleep(5)  # the freeze itself
        api.process.popen.send_signal(signal.SIGCONT)
        alarm = events.wait("alarm", kind="monitor_fault", state="active")
        events.wait("epoch", count=3)
        assert not events.of("alarm", kind="no_data")
        assert alarm["detail"] in [entry["text"] for entry in api.logged(session, "session")]
    assert alarm["detail_coded"]["code"] == "monitor_stood_still"
    assert alarm["detail_coded"]["values"]["seconds"] >= 5


def test_a_second_service_on_the_folder_is_refused_even_without_the_lock_file(api, tmp_path):
    (tmp_path / "data" / "monitor.lock").unlink()
    outcome = run("serve", "--port", 0, "--data-dir", tmp_path / "data")
    assert outcome.code == 1
    assert "Another hypoxia-monitor" in outcome.err


@pytest.mark.parametrize("is_shared", [False, True])
def test_no_other_user_can_read_the_data_folder(tmp_path, stream_name, is_shared):
    def open_to_others():
        return {path for path in (tmp_path, *tmp_path.rglob("*")) if path.stat().st_mode & 0o077}

    foreign = {tmp_path, tmp_path / "thesis.txt"} if is_shared else set()
    for path in foreign:
        path.touch()
        path.chmod(0o755)
    with service_here(tmp_path) as api:
        api.post(f"{api.start(stream_name, subject='S1')}/markers", text="stored")
        assert open_to_others() == foreign
    for path in (tmp_path, *tmp_path.iterdir()):  # as an earlier release left them
        path.chmod(0o755)
    with service_here(tmp_path):
        assert open_to_others() == foreign
