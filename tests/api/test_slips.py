"""Slips that any client could make are refused, and the refusal changes nothing."""

import pytest

from hypoxia_monitor.core.settings import SITES
from tests.support.amplifier import side_outlet, ticking
from tests.support.service import service_here
from tests.support.waiting import wait_for


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with service_here(tmp_path_factory.mktemp("lab")) as api:
        yield api


def refusal(api, method, path, **body):
    answer = api.http.request(method, path, json=body)
    assert answer.is_client_error, answer.text
    return answer.status_code, answer.json()["detail_coded"]["code"]


def codes(api, session):
    return [entry["text_coded"] for entry in api.logged(session, "setting")]


@pytest.mark.parametrize(
    ("slip", "code"),
    [
        ({"limits": {"spo2_low": 8}}, "impossible_limit"),
        ({"limits": {"pulse_low": 4}}, "impossible_limit"),
        ({"protocol": {"name": "p", "limits": {"spo2_low": 8}}}, "impossible_limit"),
        ({"channels": {"order": ["Fp1", "Fp2", "F7F3", *SITES[4:]]}}, "comma_missing"),
        ({"spo2_source": {"stream": "clip", "channel": "Pulse"}}, "vitals_swapped"),
        ({"pulse_source": {"stream": "clip", "channel": "SpO2"}}, "vitals_swapped"),
    ],
)
def test_a_slip_is_refused_at_the_start_and_later(lab, stream_name, slip, code):
    assert refusal(lab, "POST", "/api/sessions", stream=stream_name, **slip) == (422, code)
    session = lab.start(stream_name)
    assert refusal(lab, "PATCH", session, gas="air", **slip) == (422, code)
    assert lab.post(f"{session}/end")["gas"] is None


def test_a_pulse_that_is_chosen_as_spo2_by_its_number_is_not_read(lab, stream_name):
    clip = side_outlet(f"{stream_name}-clip", ["SpO2", "Pulse"])
    session = lab.start(stream_name, spo2_source={"stream": f"{stream_name}-clip", "channel": 2})

    def cause():
        return lab.alarms(session).get("no_vitals", {}).get("detail", "")

    with ticking(0.5, lambda *_: clip.push_sample([50, 95])):
        wait_for(lambda: "carries the other vital sign" in cause())
    lab.post(f"{session}/end")


def test_a_stale_save_is_refused_and_one_that_turns_alarms_off_names_them(lab, stream_name):
    session = lab.start(stream_name, gas="8 % O2")
    lab.patch(session, limits={"spo2_low": 70}, was={"limits": {"spo2_low": 55}})
    stale = {"limits": {"spo2_low": 50}, "was": {"limits": {"spo2_low": 55}}}
    assert refusal(lab, "PATCH", session, **stale) == (409, "saved_meanwhile")
    was = {"limits": {"pulse_low": 40}, "threshold": None, "protocol": None, "gas": "8 % O2"}
    view = lab.patch(session, protocol={"name": "p", "exposure_s": 600}, was=was)
    assert (view["gas"], view["limits"]["spo2_low"]) == ("8 % O2", 70)
    assert "alarms_turned_off" not in [each["code"] for each in codes(lab, session)]
    lab.patch(
        session, protocol=None, limits={"pulse_low": None}, was={"protocol": view["protocol"]}
    )
    assert codes(lab, session)[-1]["values"] == {"kinds": ["exposure_time", "pulse_low"]}


def test_a_session_that_starts_without_a_limit_names_that_alarm(lab, stream_name):
    [words] = codes(lab, lab.start(stream_name, limits={"spo2_low": None}))
    assert (words["code"], words["values"]) == ("alarms_turned_off", {"kinds": ["spo2_low"]})


def test_back_to_exposure_does_not_override_oxygen_given_meanwhile(lab, stream_name):
    session = lab.start(stream_name)
    lab.patch(session, phase="exposure")
    seen = {"oxygen_given_s": lab.patch(session, phase="recovery")["oxygen_given_s"]}
    lab.post(f"{session}/oxygen")
    assert refusal(lab, "PATCH", session, phase="exposure", was=seen) == (409, "oxygen_meanwhile")
    assert lab.post(f"{session}/end")["phase"] == "recovery"


def test_stale_notes_and_protocols_are_refused(lab):
    subject = f"/api/subjects/{lab.post('/api/subjects', code='N1', notes='first')['id']}"
    lab.patch(subject, notes="fainted in May", was="first")
    assert refusal(lab, "PATCH", subject, notes="first, again", was="first")[0] == 409
    assert lab.get(subject)["notes"] == "fainted in May"

    first = lab.ask("PUT", "/api/protocols", {"name": "p", "was": None})
    second = lab.ask("PUT", "/api/protocols", {"name": "p", "exposure_s": 60, "was": first})
    for was in (None, first):
        assert refusal(lab, "PUT", "/api/protocols", name="p", gas="air", was=was)[0] == 409
    assert lab.get("/api/protocols") == [second]


def test_one_subject_is_in_two_chairs_only_on_purpose(lab):
    lab.start("first cap", subject="S-01")
    again = {"stream": "second cap", "subject": "s-01"}
    assert refusal(lab, "POST", "/api/sessions", **again) == (409, "subject_seated")
    assert lab.post("/api/sessions?second_amplifier=true", **again)["subject"] == "S-01"


def test_another_chairs_oximeter_is_marked_and_refused(lab, stream_name):
    clip = side_outlet(f"{stream_name}-vitals", ["SpO2"], source_id="serial-9")
    chair, other = lab.get(lab.start(stream_name))["chair"], lab.start(f"{stream_name}-next")
    assert clip.wait_for_consumers(30)
    listed = {stream["name"]: stream["chair"] for stream in lab.get("/api/streams")}
    assert listed[f"{stream_name}-vitals"] == chair
    for choice in (
        {"vitals_stream": f"{stream_name}-vitals"},
        {"spo2_source": {"stream": "serial-9"}},
    ):
        assert refusal(lab, "PATCH", other, **choice) == (409, "oximeter_taken")
