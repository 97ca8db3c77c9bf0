"""A defect in the monitor itself becomes an alarm, and stays in its own chair."""

import threading
from contextlib import ExitStack

import pytest

from hypoxia_monitor.monitor.task import Task
from tests.support.amplifier import streaming
from tests.support.waiting import wait_for


@pytest.fixture
def sessions(api, stream_name):
    with streaming(f"{stream_name}-1"), streaming(f"{stream_name}-2"):
        for number in (1, 2):
            api.start(f"{stream_name}-{number}", threshold=0.111)
        wait_for(lambda: all(each.eeg.n_samples for each in api.monitor.sessions))
        assert api.http.get("/healthz").status_code == 200
        yield api.monitor.sessions


def test_an_analysis_that_throws_alarms_and_starts_again(api, sessions):
    broken, other = sessions
    with api.listen() as events:
        broken.analyser.pipeline.push = lambda block: 1 / 0
        alarm = events.wait("alarm", kind="monitor_fault", state="active", session=broken.id)
        assert alarm["priority"] == "high"
        assert api.http.get("/healthz").status_code == 503
        events.messages.clear()
        assert events.wait("epoch", session=broken.id)["threshold"] == 0.111
        events.wait("epoch", session=other.id)
    assert "monitor_fault" not in api.alarms(f"/api/sessions/{other.id}")


def test_a_loop_that_hangs_alarms_for_all_and_then_loses_no_sample(api, sessions):
    release, push = threading.Event(), sessions[0].analyser.pipeline.push

    def hang(block):
        if not release.is_set():  # The step that hangs goes on to check the alarms.
            api.monitor.engine._watch_at = 0
        return release.wait(60) and push(block)

    with api.listen() as events:
        for session in sessions:
            events.wait("epoch", session=session.id)
        sessions[0].analyser.pipeline.push = hang
        for session in sessions:
            alarm = events.wait("alarm", kind="monitor_fault", state="active", session=session.id)
            assert "hangs" in alarm["detail"]
            wait_for(lambda s=session: "monitor_fault" in api.alarms(f"/api/sessions/{s.id}"))
        assert api.http.get("/healthz").status_code == 503
        events.messages.clear()
        refused = api.http.post(f"/api/sessions/{sessions[1].id}/markers", json={"text": "late"})
        assert (refused.status_code, "hangs" in refused.json()["detail"]) == (503, True)
        assert not events.of("heartbeat")
        release.set()
        for session in sessions:
            events.wait("alarm", kind="monitor_fault", state="cleared", session=session.id)
            events.wait("epoch", session=session.id, count=2)
    assert api.http.get("/healthz").status_code == 200
    for path in (f"/api/sessions/{session.id}" for session in sessions):
        assert not api.logged(path, "gap") + api.logged(path, "marker")
        assert sum("monitor_fault raised" in e["text"] for e in api.logged(path, "alarm")) == 1


def test_a_reader_that_throws_alarms_and_connects_again(api, sessions):
    broken, other = sessions
    with api.listen() as events:
        broken.eeg.connector.inlet.pull = lambda: 1 / 0
        events.wait("alarm", kind="monitor_fault", state="active", session=broken.id)
        events.messages.clear()
        events.wait("epoch", session=broken.id)
    assert "monitor_fault" not in api.alarms(f"/api/sessions/{other.id}")


def test_a_chair_adds_no_thread(api, stream_name):
    def threads():
        """Those that answer requests come and go."""
        return {each for each in threading.enumerate() if "AnyIO" not in each.name}

    with ExitStack() as stack:
        names = [f"{stream_name}-{number}" for number in range(4)]
        for name in names:
            stack.enter_context(streaming(name))
        before = threads()
        for path in [api.start(name) for name in names]:
            api.connection(path, "connected")
        wait_for(lambda: threads() <= before, "the threads that opened the streams to end")


def test_a_failure_while_raising_an_alarm_does_not_lose_it(api, sessions, monkeypatch):
    status, report = sessions[0].status, sessions[0].status.report

    def fail_once(condition):
        if condition.kind == "presyncope" and condition.present:
            monkeypatch.undo()
            raise RuntimeError
        return report(condition)

    monkeypatch.setattr(status, "report", fail_once)
    with api.listen() as events:
        api.patch(f"/api/sessions/{sessions[0].id}", threshold=0.6)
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
def test_a_check_that_throws_stops_no_other_check_or_chair(api, stream_name, part):
    paths = [api.start(f"{stream_name}-{number}") for number in (1, 2)]
    owner, name = part.split(".")
    setattr(getattr(api.monitor.sessions[0], owner), name, lambda: 1 / 0)
    wait_for(lambda: all("no_data" in api.alarms(path) for path in paths), timeout_s=20)
    assert ["monitor_fault" in api.alarms(path) for path in paths] == [True, False]
    assert api.http.get("/healthz").status_code == 503


def test_the_heartbeat_stops_while_a_session_cannot_raise_any_alarm(api, stream_name):
    paths = [api.start(f"{stream_name}-{number}") for number in (1, 2)]
    broken, failed = api.monitor.sessions[0], threading.Event()
    broken.watch = lambda now: failed.set() or 1 / 0
    assert failed.wait(30)
    with api.listen() as events:
        wait_for(lambda: "no_data" in api.alarms(paths[1]), timeout_s=20)
        assert not events.of("heartbeat")
        del broken.watch
        events.wait("heartbeat")
