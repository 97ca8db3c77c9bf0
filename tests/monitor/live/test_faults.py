"""A defect in the monitor itself becomes an alarm, and stays in its own seat."""

import threading

import pytest

from hypoxia_monitor.monitor.live.task import Task
from tests.support.amplifier import streaming
from tests.support.waiting import wait_for


@pytest.fixture
def seats(api, stream_name):
    with streaming(f"{stream_name}-1"), streaming(f"{stream_name}-2"):
        for number in (1, 2):
            api.start(f"{stream_name}-{number}", threshold=0.111)
        wait_for(lambda: all(each.acquisition.n_samples for each in api.monitor.sessions))
        assert api.http.get("/healthz").status_code == 200
        yield api.monitor.sessions


def test_a_worker_that_throws_alarms_and_starts_again(api, seats):
    broken, other = seats
    with api.listen() as events:
        broken.worker.pipeline.push = lambda block: 1 / 0
        alarm = events.wait("alarm", kind="monitor_fault", state="active", session=broken.id)
        assert alarm["priority"] == "high"
        assert api.http.get("/healthz").status_code == 503
        events.messages.clear()
        assert events.wait("epoch", session=broken.id)["threshold"] == 0.111
        events.wait("epoch", session=other.id)
    assert "monitor_fault" not in api.alarms(f"/api/sessions/{other.id}")


def test_a_worker_that_hangs_alarms_while_recording_goes_on(api, seats):
    broken, other = seats
    release, push = threading.Event(), broken.worker.pipeline.push
    with api.listen() as events:
        broken.worker.pipeline.push = lambda block: release.wait(60) and push(block)
        events.wait("alarm", kind="monitor_fault", state="active", session=broken.id)
        assert api.http.get("/healthz").status_code == 503
        recording = api.monitor.archive.folder.recording(broken.id)
        size = recording.stat().st_size
        wait_for(lambda: recording.stat().st_size > size)
        events.wait("epoch", session=other.id)
        release.set()
        events.wait("alarm", kind="monitor_fault", state="cleared", session=broken.id)
    assert api.http.get("/healthz").status_code == 200


def test_a_failure_while_raising_an_alarm_does_not_lose_it(api, seats, monkeypatch):
    status, report = seats[0].status, seats[0].status.report

    def fail_once(condition):
        if condition.kind == "presyncope" and condition.present:
            monkeypatch.undo()
            raise RuntimeError
        return report(condition)

    monkeypatch.setattr(status, "report", fail_once)
    with api.listen() as events:
        api.patch(f"/api/sessions/{seats[0].id}", threshold=0.6)
        events.wait("alarm", kind="monitor_fault")
        events.wait("alarm", kind="presyncope", state="active")


def test_a_failure_is_forgiven_after_a_minute():
    now, failures = [0.0], [ValueError()]

    def run(stop):
        if failures:
            raise failures.pop()
        stop.wait()

    task = Task("fails once", run, lambda: now[0])
    task.start()
    assert wait_for(task.failures.recent) == "ValueError"
    now[0] = 61.0
    assert task.failures.recent() is None
    task.stop()


@pytest.mark.parametrize("part", ["vitals.unwatched", "vitals.supply"])
def test_a_check_that_throws_stops_no_other_check_or_seat(api, stream_name, part):
    paths = [api.start(f"{stream_name}-{number}") for number in (1, 2)]
    owner, name = part.split(".")
    setattr(getattr(api.monitor.sessions[0], owner), name, lambda: 1 / 0)
    wait_for(lambda: all("no_data" in api.alarms(path) for path in paths), timeout_s=20)
    assert ["monitor_fault" in api.alarms(path) for path in paths] == [True, False]
    assert api.http.get("/healthz").status_code == 503


def test_the_heartbeat_stops_while_a_seat_cannot_raise_any_alarm(api, stream_name):
    paths = [api.start(f"{stream_name}-{number}") for number in (1, 2)]
    broken, failed = api.monitor.sessions[0], threading.Event()
    broken.watch = lambda: failed.set() or 1 / 0
    assert failed.wait(30)
    with api.listen() as events:
        wait_for(lambda: "no_data" in api.alarms(paths[1]), timeout_s=20)
        assert not events.of("heartbeat")
        del broken.watch
        events.wait("heartbeat")
