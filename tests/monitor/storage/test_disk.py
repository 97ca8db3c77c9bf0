"""A full or stalled disk raises an alarm, and stops nothing else."""

import os
import sqlite3
import sys
import threading
from contextlib import closing

import pytest

from hypoxia_monitor.files.opening import open_recording
from tests.support.amplifier import Amplifier, rest_samples
from tests.support.service import service_process


def go_through_trouble(api, name, data_dir, break_disk, mend_disk):
    samples = rest_samples(28)
    with api.listen() as events, Amplifier(name, speed=2) as amplifier:
        session = api.start(name, threshold=0.6)
        amplifier.await_listener().push(samples[:, :250])
        api.post(f"{session}/markers", text="before")
        break_disk()
        amplifier.push(samples[:, 250:3000])
        failure = events.wait("alarm", kind="recording_failed", state="active")
        amplifier.push(samples[:, 3000:])
        events.wait("alarm", kind="presyncope", state="active")
        events.wait("epoch", count=7)
        assert api.http.post(f"{session}/markers", json={"text": "during"}).status_code == 202
        assert len(api.get(f"{session}/history")["epochs"]) == 7

        mend_disk()
        events.wait("alarm", kind="recording_failed", state="cleared")
        session_id = api.post(f"{session}/end")["id"]
    recording = open_recording(data_dir / "recordings" / f"{session_id}.xdf")
    assert sum(block.samples.shape[1] for block in recording.blocks()) == 7000
    assert [marker.text for marker in recording.markers] == ["before", "during"]
    with closing(sqlite3.connect(data_dir / "monitor.sqlite")) as database:
        assert database.execute("SELECT count(*) FROM epochs").fetchone() == (7,)
    return failure["detail"]


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
@pytest.mark.slow
def test_a_full_disk(stream_name, tmp_path):
    import resource

    with service_process(tmp_path) as api:

        def allow(size):
            resource.prlimit(api.process.popen.pid, resource.RLIMIT_FSIZE, (size, -1))

        detail = go_through_trouble(
            api, stream_name, tmp_path, lambda: allow(30_000), lambda: allow(-1)
        )
    assert "Free some space" in detail
    assert "Traceback" not in api.process.output


def test_a_stalled_disk(api, stream_name, tmp_path, monkeypatch):
    answers, fsync = threading.Event(), os.fsync
    with closing(sqlite3.connect(tmp_path / "data/monitor.sqlite", timeout=30)) as other:

        def stall():
            monkeypatch.setattr(os, "fsync", lambda file: answers.wait(60) and fsync(file))
            other.execute("BEGIN IMMEDIATE")

        def answer():
            answers.set()
            other.rollback()

        assert "not reaching the disk" in go_through_trouble(
            api, stream_name, tmp_path / "data", stall, answer
        )
