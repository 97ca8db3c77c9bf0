"""With no setting at all, nobody is in danger in silence."""

from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from hypoxia_monitor.api.service_settings import load_settings
from hypoxia_monitor.core.settings import DEFAULT_LIMITS, Limits
from hypoxia_monitor.monitor.models.plans import SessionPlan
from tests.support.amplifier import Amplifier, side_outlet, streaming, ticking
from tests.support.piping import collapse, rest
from tests.support.service import service_here
from tests.support.waiting import wait_for


@contextmanager
def oximeter(stream, spo2=98, pulse=70):
    outlet = side_outlet(f"{stream}-vitals", ["SpO2", "Pulse"])
    finger = SimpleNamespace(spo2=spo2, pulse=pulse)
    with ticking(0.5, lambda *_: outlet.push_sample([finger.spo2, finger.pulse])):
        yield finger


def raised(api, session, kind, state="active"):
    def standing():
        return (alarm := api.alarms(session).get(kind)) and alarm["state"] == state and alarm

    return wait_for(standing, f"{kind} {state}")


def test_vital_signs_alarm_and_only_an_oximeter_that_was_there_is_missed(api, stream_name):
    with streaming(stream_name), api.listen() as events:
        session = api.start(stream_name)
        events.wait("epoch", count=2)
        assert not events.of("alarm")
        with oximeter(stream_name, 40, 30):
            assert raised(api, session, "spo2_low")["priority"] == "high"
            raised(api, session, "pulse_low")
        assert raised(api, session, "no_vitals")["sounding"]
    assert api.get(session)["unmeasured"] == []


def test_an_oximeter_that_was_chosen_is_missed_before_it_ever_sent(api, stream_name):
    named = api.start(stream_name, vitals_stream="clip")
    belt = api.start("other", pulse_source={"stream": "belt"})
    assert "no SpO2 or pulse" in raised(api, named, "no_vitals")["detail"]
    assert "no pulse" in raised(api, belt, "no_vitals")["detail"]


def test_a_lab_changes_or_removes_one_limit_and_keeps_the_other_defaults(tmp_path):
    (file := tmp_path / "lab.toml").write_text('[limits]\nspo2_low = 60\npulse_drop = "off"\n')
    plan = load_settings(file).complete(SessionPlan(stream="eeg"))
    assert plan.limits.over(DEFAULT_LIMITS) == Limits(60, 40, 180, None)


def test_a_planned_exposure_that_runs_out_alarms_and_latches(api, stream_name):
    session = api.start(stream_name, protocol={"name": "short", "exposure_s": 1})
    api.patch(session, phase="exposure", limits={"longest_exposure_s": 600})
    assert raised(api, session, "exposure_time")["priority"] == "high"
    api.patch(session, phase="recovery")
    assert raised(api, session, "exposure_time", "latched")["sounding"]


def test_slowing_that_a_threshold_hides_ends_a_pause_and_waits_for_an_answer(api, stream_name):
    with Amplifier(stream_name, speed=2) as amplifier:
        session = api.start(stream_name, threshold=0.013)
        api.post("/api/sound-pause")
        amplifier.await_listener().push(collapse(30, 20).astype("float32"))
        assert raised(api, session, "threshold_low")["priority"] == "high"
        assert api.monitor.sound.paused_s() == 0
        amplifier.push(rest(25).astype("float32"))
        assert raised(api, session, "threshold_low", "latched")["sounding"]


def test_a_falling_spo2_outside_an_exposure_asks_and_arms_its_alarms(api, stream_name):
    with streaming(stream_name), oximeter(stream_name, pulse=110) as finger:
        session = api.start(stream_name)
        wait_for(lambda: not api.get(session)["unmeasured"], "a reading")
        finger.spo2 = 84
        question = raised(api, session, "unmarked_exposure")
        assert (question["priority"], question["sounding"]) == ("medium", True)
        finger.pulse = 70
        raised(api, session, "pulse_drop")
        api.patch(session, phase="exposure")
        wait_for(lambda: "unmarked_exposure" not in api.alarms(session), "the answer")


@pytest.mark.slow
def test_after_a_restart_someone_must_say_whether_the_gas_is_on(tmp_path, stream_name):
    with service_here(tmp_path) as api:
        api.patch(session := api.start(stream_name), phase="exposure")
        api.patch(session, phase="recovery")
    with service_here(tmp_path) as api:
        assert "was off" in raised(api, session, "unmarked_exposure")["detail"]
        wait_for(lambda: api.alarms(session).get("no_data", {}).get("priority") == "high")
        api.post(f"{session}/acknowledge", kind="unmarked_exposure")
        wait_for(lambda: "unmarked_exposure" not in api.alarms(session), "the answer")


def test_a_faint_sounds_until_oxygen_is_given_or_the_marker_is_withdrawn(api, stream_name):
    session = api.start(stream_name)
    api.patch(session, phase="exposure")
    api.post(f"{session}/markers", text="fainted last year")
    assert api.get(session)["fainted_s"] is None
    api.post(f"{session}/markers", text="fainted")
    assert raised(api, session, "fainted")["danger"]
    seq = [
        e["seq"] for e in api.get(f"{session}/history")["log"] if e["entry"]["text"] == "fainted"
    ]
    api.post(f"{session}/corrections", topic="marker", of=seq[0], text=None)
    wait_for(lambda: "fainted" not in api.alarms(session), "its end")
    api.post(f"{session}/markers", text="Обморок")
    raised(api, session, "fainted")
    assert api.post(f"{session}/oxygen")["end_reason"] == "fainted"
    wait_for(lambda: "fainted" not in api.alarms(session), "its end")


@pytest.mark.parametrize(
    ("before", "after"),
    [("baseline", "exposure"), ("exposure", "recovery"), ("recovery", "recovery")],
)
def test_in_every_phase_a_faint_sounds_until_someone_answers(api, stream_name, before, after):
    with api.listen() as events:
        api.patch(session := api.start(stream_name), phase=before)
        api.post(f"{session}/markers", text="fainted")
        api.patch(session, phase=after)
        events.wait("heartbeat", count=len(events.of("heartbeat")) + 1)
        assert api.alarms(session)["fainted"]["sounding"]
        api.post(f"{session}/oxygen")
        events.wait("alarm", kind="fainted", state="cleared")


def test_a_marker_stream_that_returns_without_a_marker_may_have_lost_one(api, stream_name):
    with streaming(stream_name), api.listen() as events:
        session = api.start(stream_name)
        for count, text in enumerate(["first", "second"], 1):  # Each run waits for the monitor.
            markers = side_outlet(f"{stream_name}-markers", ["Marker"], "string")
            assert markers.wait_for_consumers(30)
            markers.push_sample([text])
            wait_for(lambda: len(api.logged(session, "marker")) == count)  # noqa: B023
            del markers
        events.wait("epoch", count=len(events.of("epoch")) + 2)
        assert not events.of("alarm")
        hasty = side_outlet(f"{stream_name}-markers", ["Marker"], "string")
        hasty.push_sample(["exposure"])
        assert "marker stream was away" in raised(api, session, "unmarked_exposure")["detail"]


def test_no_marker_takes_a_person_on_oxygen_out_of_recovery(api, stream_name):
    markers = side_outlet(f"{stream_name}-markers", ["Marker"], "string")
    session = api.start(stream_name)
    api.patch(session, phase="exposure")
    api.post(f"{session}/oxygen")
    assert markers.wait_for_consumers(30)
    for text in ("baseline", "exposure"):
        markers.push_sample([text])
    assert "after oxygen" in raised(api, session, "unmarked_exposure")["detail"]
    assert api.get(session)["phase"] == "recovery"
    assert sum("not obeyed" in entry["text"] for entry in api.logged(session, "marker")) == 2
