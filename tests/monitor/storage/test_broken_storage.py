"""Monitoring starts and goes on, whatever has become of the data folder."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.monitor.storage import recorder
from tests.support.amplifier import Amplifier, rest_samples, streaming
from tests.support.service import service_here, service_process
from tests.support.waiting import wait_for

pytestmark = pytest.mark.slow


def stored(folder, query):
    with closing(sqlite3.connect(folder / "monitor.sqlite")) as database:
        return [row[0] for row in database.execute(query)]


def n_recorded(folder, session):
    recording = open_recording(folder / "recordings" / f"{session.rpartition('/')[2]}.xdf")
    return sum(block.samples.shape[1] for block in recording.blocks())


def failure_of(api, session):
    return wait_for(lambda: api.alarms(session).get("recording_failed"), "the alarm")["detail"]


@pytest.mark.parametrize("has_run_before", [False, True])
def test_serve_starts_on_a_full_disk(disk, stream_name, has_run_before):
    if has_run_before:
        with service_here(disk.path) as api:
            api.start(stream_name, subject="S1")
    disk.fill()
    arguments = "--stream", stream_name, "--threshold", 0.6
    with (
        Amplifier(stream_name, speed=2) as amplifier,
        service_process(disk.path, *arguments) as api,
    ):
        [view] = api.get("/api/sessions")
        session = f"/api/sessions/{view['id']}"
        assert view["subject"] == ("S1" if has_run_before else None)
        amplifier.await_listener().push(rest_samples(20))
        wait_for(lambda: "presyncope" in api.alarms(session))
        assert "Free some space" in failure_of(api, session)
        assert api.logged(session, "alarm")
        disk.free()
        wait_for(lambda: "recording_failed" not in api.alarms(session))
        api.post(f"{session}/end")
    assert "Traceback" not in api.process.output
    assert n_recorded(disk.path, session) == 5000
    assert stored(disk.path, "SELECT count(*) FROM epochs") == [5]


def test_a_session_ended_on_a_full_disk_does_not_resume_on_the_next_person(disk, stream_name):
    with streaming(stream_name):
        with service_process(disk.path) as api:
            first = api.start(stream_name, subject="S1")
            api.connection(first, "connected")
            disk.fill()
            failure_of(api, first)
            assert api.http.post(f"{first}/end").status_code == 202
            api.start(stream_name, subject="S2")
        disk.free()
        with service_here(disk.path) as api:
            assert [session.view.subject for session in api.monitor.sessions] == ["S2"]
            assert api.get(first)["ended_at"]


def spoil(path, table):
    [page] = stored(path.parent, f"SELECT rootpage FROM sqlite_schema WHERE name = '{table}'")
    with path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)
    return path.read_bytes()


@pytest.mark.parametrize("table", ["sessions", "epochs"])
def test_a_damaged_database_is_set_aside_untouched(table, stream_name, tmp_path):
    with service_here(tmp_path) as api:
        earlier = api.start(f"{stream_name}-earlier", subject="S1")
    damaged = spoil(tmp_path / "monitor.sqlite", table)
    with service_here(tmp_path) as api, Amplifier(stream_name, speed=50) as amplifier:
        session = api.start(stream_name, subject="S2")
        amplifier.await_listener().push(rest_samples(9))
        [aside] = wait_for(lambda: list(tmp_path.glob("*damaged*.sqlite")), timeout_s=5)
        assert aside.name in failure_of(api, session)
        wait_for(lambda: stored(tmp_path, "SELECT count(*) FROM epochs") == [2])
        assert api.http.get(earlier).is_success == (table != "sessions")
    assert stored(tmp_path, "SELECT code FROM subjects ORDER BY code") == ["S1", "S2"]
    assert aside.read_bytes() == damaged


def test_a_running_session_that_the_database_has_lost_is_heard_of(stream_name, tmp_path):
    with service_here(tmp_path) as api:
        session_id = api.get(api.start(stream_name))["id"]
    with service_here(tmp_path) as api:
        assert [session.id for session in api.monitor.sessions] == [session_id]
    (tmp_path / "monitor.sqlite").write_bytes(b"")
    with service_here(tmp_path) as api:
        [stand_in] = [f"/api/sessions/{session.id}" for session in api.monitor.sessions]
        alarm = wait_for(lambda: api.alarms(stand_in).get("unmarked_exposure"), "the alarm")
        api.post(f"{stand_in}/end")
    assert alarm["sounding"]
    assert f"Session {session_id} was running, but its record is lost" in alarm["detail"]
    with service_here(tmp_path) as api:
        assert not api.monitor.sessions


def test_a_session_whose_memory_is_damaged_gets_another_on_its_stream(stream_name, tmp_path):
    with service_here(tmp_path) as api:
        damaged = api.start(stream_name, subject="S1")
    with closing(sqlite3.connect(tmp_path / "monitor.sqlite")) as database, database:
        database.execute("UPDATE sessions SET record = json_remove(record, '$.pipeline.known')")
    with service_here(tmp_path) as api:
        [view] = [session.view for session in api.monitor.sessions]
        wait_for(lambda: "unmarked_exposure" in api.alarms(f"/api/sessions/{view.id}"))
        assert api.get(damaged)["ended_at"]
    assert (view.stream, view.subject) == (stream_name, "S1")


def test_what_was_done_on_a_full_disk_outlasts_a_crash(disk, stream_name):
    with streaming(stream_name):
        with service_process(disk.path) as api:
            first = api.start(stream_name, subject="S1")
            wait_for(lambda: api.get(f"{first}/history")["epochs"], "recorded EEG")
            disk.fill()
            failure_of(api, first)
            second = api.start("absent", subject="S2", limits={"spo2_low": 70})
            assert api.http.patch(first, json={"phase": "exposure"}).status_code == 202
        disk.free()
        with service_here(disk.path) as api:
            assert (api.get(first)["phase"], api.get(first)["ended_at"]) == ("exposure", None)
            assert (api.get(second)["limits"]["spo2_low"], api.get(second)["ended_at"]) == (
                70,
                None,
            )
            assert [entry["text"] for entry in api.logged(first, "phase")] == ["exposure"]
            assert any("missing from the recording" in e["text"] for e in api.logged(first, "gap"))
            api.post(f"{first}/end")
    recording = open_recording(disk.path / "recordings" / f"{first.rpartition('/')[2]}.xdf")
    assert "exposure" in [getattr(timed.control, "phase", None) for timed in recording.controls]
    assert not any((disk.path / "monitor.reserve-1").read_bytes())


def test_the_log_states_the_samples_that_a_full_disk_has_lost(disk, stream_name, monkeypatch):
    monkeypatch.setattr(recorder, "_CAPACITY_BYTES", 100_000)
    with service_here(disk.path) as api, Amplifier(stream_name, speed=2) as amplifier:
        session = api.start(stream_name)
        amplifier.await_listener().push(rest_samples(1))
        api.post(f"{session}/markers", text="before")
        disk.fill()
        amplifier.push(rest_samples(2))
        failure_of(api, session)
        amplifier.push(rest_samples(20))
        wait_for(lambda: api.monitor.sessions[0].eeg.n_samples == 23 * 250)
        disk.free()
        api.post(f"{session}/end")
        coded = [entry["text_coded"] for entry in api.logged(session, "gap")]
    [stated_s] = [c["values"]["seconds"] for c in coded if c["code"] == "samples_not_recorded"]
    assert stated_s == pytest.approx(23 - n_recorded(disk.path, session) / 250, abs=1)
    assert stated_s > 10


def test_damage_that_is_met_while_saving_does_not_block_it(api, stream_name, tmp_path):
    folder = tmp_path / "data"
    with Amplifier(stream_name, speed=50) as amplifier:
        session = api.start(stream_name)
        wait_for(lambda: stored(folder, "PRAGMA wal_checkpoint(TRUNCATE)") == [0])
        spoil(folder / "monitor.sqlite", "epochs")
        amplifier.await_listener().push(rest_samples(9))
        assert "damaged" in failure_of(api, session)
        wait_for(lambda: stored(folder, "SELECT count(*) FROM epochs") == [2])


def test_a_deleted_data_folder_is_noticed_and_the_recording_restored(api, stream_name, tmp_path):
    folder, samples = tmp_path / "data", rest_samples(10)
    with api.listen() as events, Amplifier(stream_name, speed=2) as amplifier:
        session = api.start(stream_name)
        amplifier.await_listener().push(samples[:, :1000])
        events.wait("epoch")
        api.post(f"{session}/markers", text="before")
        shutil.rmtree(folder, ignore_errors=True)
        amplifier.push(samples[:, 1000:2000])
        events.wait("epoch", count=2)
        assert "deleted" in failure_of(api, session)
        api.post(f"{session}/end")
    assert n_recorded(folder, session) == 2000
    assert stored(folder, "SELECT count(ended_at) FROM sessions") == [1]


def test_a_disk_that_goes_and_comes_back_loses_nothing(disk, stream_name):
    samples = rest_samples(8)
    with service_here(disk.path) as api, Amplifier(stream_name, speed=2) as amplifier:
        session = api.start(stream_name)
        amplifier.await_listener().push(samples[:, :1000])
        api.post(f"{session}/markers", text="before")
        disk.detach()
        amplifier.push(samples[:, 1000:])
        assert "disconnected" in failure_of(api, session)
        assert not list(disk.path.rglob("*.xdf"))
        disk.attach()
        wait_for(lambda: "recording_failed" not in api.alarms(session))
        api.post(f"{session}/end")
    assert n_recorded(disk.path, session) == 2000
    assert stored(disk.path, "SELECT count(*) FROM epochs") == [2]


def test_a_resumed_sessions_damaged_recording_is_set_aside_untouched(stream_name, tmp_path):
    with streaming(stream_name):
        with service_here(tmp_path) as api:
            session = api.start(stream_name)
            path = api.monitor.archive.folder.recording(api.get(session)["id"])
            wait_for(lambda: api.monitor.sessions[0].eeg.n_samples)
        path.write_bytes(damaged := b"rubbish" + path.read_bytes()[7:])
        with service_here(tmp_path) as api:
            alarm = wait_for(lambda: api.alarms(session).get("recording_failed"))
            wait_for(lambda: api.monitor.sessions[0].eeg.n_samples)
    [aside] = path.parent.glob("*-damaged-*.xdf")
    assert aside.name in alarm["detail"]
    assert aside.read_bytes() == damaged
    assert open_recording(path).duration_s > 0
