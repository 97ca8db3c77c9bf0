import pytest

from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.monitor.storage.folder import DataFolder
from tests.support.amplifier import rest_samples, streaming
from tests.support.oximeters import Device
from tests.support.reports import Report
from tests.support.waiting import wait_for


def amiss(api):
    [check] = api.get("/api/checks")
    return {each["item"]: each["text"] for each in check["findings"] if each["is_amiss"]}


def await_amiss(api, *items):
    return wait_for(lambda: list(found := amiss(api)) == list(items) and [found], str(items))[0]


@pytest.fixture
def chair(api, stream_name):
    with streaming(stream_name), api.listen() as events:
        session = api.start(stream_name)
        events.wait("epoch")
        yield session


def test_each_thing_that_is_amiss_is_named_until_it_is_put_right(api, stream_name):
    samples = rest_samples(20)
    healthy, samples[0] = samples[0].copy(), 0
    session = api.start(stream_name, signal_streams=["ecg"], limits={"pulse_drop": None})
    assert list(amiss(api)) == [
        *("eeg", "threshold", "electrodes", "oximeter", "limits", "sound", "signals")
    ]
    with (
        streaming(stream_name, samples),
        Device("contec") as device,
        api.socket(max_queue=None) as page,
    ):
        wait_for(lambda: amiss(api).get("electrodes") == "Bad electrodes: Fp1.")
        samples[0] = healthy
        oximeter = {"port": device.port, "protocol": "contec"}
        api.patch(session, threshold=0.12, limits={"pulse_drop": 30}, serial_oximeter=oximeter)
        assert await_amiss(api, "sound", "signals")["signals"] == "Not being recorded: ecg."
        api.patch(session, signal_streams=[])
        page.send("sound_heard")
        wait_for(lambda: page.send("can_sound") or amiss(api) == {})
        api.patch(session, threshold=0.06)
        assert amiss(api)["threshold"] == "The threshold 0.060 is unusual."
        api.post("/api/sound-pause")
        device.frame = device.model.finger_off
        assert amiss(api)["sound"] == "The sound is paused."
        wait_for(lambda: "on the finger" in amiss(api).get("oximeter", ""))


def test_an_operator_is_asked_and_a_program_is_only_logged(api, chair):
    refused = api.http.patch(chair, json={"phase": "exposure", "despite": ["sound", "threshold"]})
    assert (refused.status_code, "No oximeter" in refused.text) == (409, True)
    assert api.get(chair)["phase"] == "baseline"
    api.http.headers["X-Operator"] = "A. Operator"
    api.patch(chair, phase="exposure", despite=list(amiss(api)))
    del api.http.headers["X-Operator"]
    api.patch(chair, phase="recovery")
    assert api.patch(chair, phase="exposure")["gas_permitted"]
    asked, unasked = api.logged(chair, "check")
    assert asked["who"] == "A. Operator"
    assert asked["text"].startswith("The operator chose to start despite this: The threshold is")
    assert unasked["text"].startswith("Started without a question, despite this: The threshold")
    api.post(f"{chair}/end")
    report = Report(api.http.get(f"{chair}/files/report").text)
    assert f"{asked['text']} A. Operator" in report.text
    assert unasked["text"] in report.text


def test_a_test_alarm_goes_the_whole_way_and_is_never_the_persons(api, chair, tmp_path):
    assert api.http.post(f"{chair}/test-alarm/heard").status_code == 409
    with api.listen() as events:
        api.post(f"{chair}/test-alarm")
        assert events.wait("alarm", kind="test", state="active")["priority"] == "high"
        wait_for(lambda: api.monitor.sound.signal == "high")
        assert amiss(api)["alarms"] == "Alarms stand: test."
        api.post(f"{chair}/test-alarm/heard")
        events.wait("alarm", kind="test", state="cleared")
    assert "sound" in amiss(api)  # This computer has no loudspeaker.
    assert api.patch(chair, phase="exposure")["gas_permitted"]
    assert api.post(f"{chair}/test-alarm")["gas_withheld"] == "test"
    assert "test" not in str(api.post(f"{chair}/acknowledge")["alarms"])
    view = api.post(f"{chair}/end")
    assert (view["gas_permitted"], view["end_reason"]) == (False, None)

    report = Report(api.http.get(f"{chair}/files/report").text)
    assert "Test alarm heard" in report.text
    assert "high" not in [cell for row in report.tables[0] for cell in row]
    assert report.tiles["Slowest answer"] == "\N{EN DASH}"
    recording = open_recording(DataFolder(tmp_path / "data").recording(view["id"]))
    assert "test" not in [condition.kind for condition in recording.conditions]
