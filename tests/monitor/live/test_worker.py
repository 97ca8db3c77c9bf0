from hypoxia_monitor.monitor.turns import turns
from tests.support.amplifier import Amplifier
from tests.support.piping import collapse
from tests.support.waiting import wait_for


def test_a_seat_asks_to_go_first_before_it_alarms_and_not_at_rest(api, stream_name, monkeypatch):
    take, asked = turns.take, {}

    def noting(job, is_urgent=False):
        if is_urgent:
            asked.setdefault("at_s", session.worker.pipeline.time_s)
        return take(job, is_urgent=is_urgent)

    monkeypatch.setattr(turns, "take", noting)
    eeg = collapse(30, 20).astype("float32")
    with Amplifier(stream_name, speed=50) as amplifier, api.listen() as events:
        api.start(stream_name)
        (session,) = api.monitor.sessions
        amplifier.await_listener()
        for end_s in range(1, 31):
            amplifier.push(eeg[:, (end_s - 1) * 250 : end_s * 250])
            wait_for(lambda s=end_s: session.worker.pipeline.time_s >= s, "the second")
        alarm = events.wait("alarm", kind="presyncope", state="active")
    assert 20 < asked["at_s"] < alarm["time_s"]
