import os
from contextlib import ExitStack

import pytest

from tests.support.amplifier import side_outlet, streaming, ticking
from tests.support.oximeters import MODELS, Device
from tests.support.service import Process, service_here
from tests.support.waiting import wait_for

pytestmark = pytest.mark.slow


def await_spo2(events, session, spo2):
    def is_shown():
        latest = (events.of("heartbeat") or [{"readings": []}])[-1]["readings"]
        return any(session.endswith(each["session"]) and each["spo2"] == spo2 for each in latest)

    wait_for(is_shown, f"an SpO2 of {spo2}", 60)


@pytest.mark.parametrize("through", ["the service", "the command"])
def test_each_protocol_reaches_an_alarm_on_the_websocket(api, stream_name, through):
    with ExitStack() as stack:
        events, chairs = stack.enter_context(api.listen()), []
        for protocol in MODELS:
            name, device = f"{stream_name}-{protocol}", stack.enter_context(Device(protocol))
            stack.enter_context(streaming(name, source_id=name))
            own = {"serial_oximeter": {"port": device.port, "protocol": protocol}}
            if through == "the command":
                arguments = ("oximeter", device.port, "--protocol", protocol, "--name", name)
                stack.enter_context(Process(*arguments)).expect("70 to 100 %")
                own = {}
            chairs.append((api.start(name, **own), device))
        for session, device in chairs:
            await_spo2(events, session, 97)
            assert "spo2_low" not in api.alarms(session)
            device.show(52, 131)
        for session, device in chairs:
            of_it = {"session": session.rpartition("/")[2], "state": "active"}
            assert events.wait("alarm", kind="spo2_low", **of_it)["priority"] == "high"
            device.frame = device.model.finger_off
        for session, _ in chairs:
            cause = "on the finger" if through == "the service" else "Check the oximeter"
            wait_for(lambda s=session, c=cause: c in str(api.alarms(s).get("no_vitals")), cause)
    readings = [each for beat in events.of("heartbeat") for each in beat["readings"]]
    assert {(r["spo2"], r["pulse"]) for r in readings} == {(None, None), (97, 70), (52, 131)}


def test_a_chair_remembers_its_oximeter_until_another_takes_it(tmp_path, stream_name):
    with Device("contec") as device:
        own = {"port": device.port, "protocol": "contec", "device": None}
        with service_here(tmp_path) as api:
            api.post(f"{api.start(stream_name, serial_oximeter=own)}/end")
            first = api.start(stream_name)
        with service_here(tmp_path) as api, api.listen() as events:
            await_spo2(events, first, 97)
            second = api.start("other", chair=2)
            (link := tmp_path / "by-id").symlink_to(device.port)
            for refused in (
                api.http.patch(second, json={"serial_oximeter": own | {"port": f" {link} "}}),
                api.http.patch(second, json={"serial_oximeter": own}),
                api.http.post("/api/sessions", json={"stream": "third", "serial_oximeter": own}),
            ):
                assert (refused.status_code, "chair 1" in refused.text) == (409, True)
            api.post(f"{first}/end")
            api.patch(second, serial_oximeter=own)
            await_spo2(events, second, 97)
            remembered = wait_for(lambda: (c := api.get("/api/chairs"))[1]["serial_oximeter"] and c)
            assert [chair["serial_oximeter"] for chair in remembered] == [None, own]


def test_a_port_goes_before_a_stream_that_was_only_found_and_is_not_replayed(api, stream_name):
    found = side_outlet(f"{stream_name}-vitals", ["SpO2", "Pulse"])
    with (
        streaming(stream_name),
        ticking(0.5, lambda _, stamp: found.push_sample([99, 60], stamp)),
        Device("contec", spo2=80) as device,
        api.listen() as events,
    ):
        session = api.start(
            stream_name, serial_oximeter={"port": device.port, "protocol": "contec"}
        )
        api.connection(session, "connected", "vitals_connection")
        await_spo2(events, session, 80)
        events.wait("epoch")
        assert {r["spo2"] for b in events.of("heartbeat") for r in b["readings"]} <= {None, 80}
        assert api.post(f"{session}/replay")["serial_oximeter"] is None
        api.patch(session, serial_oximeter=None)
        await_spo2(events, session, 99)


def test_an_oximeter_is_read_by_a_service_with_more_files_open_than_is_usual(tmp_path):
    import resource  # not on Windows, which must be able to collect this file

    usual = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (1024, usual[1]))
    with ExitStack() as stack:
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, usual)
        api = stack.enter_context(service_here(tmp_path))
        events, device = stack.enter_context(api.listen()), stack.enter_context(Device("contec-v7"))
        for _ in range(1100):
            stack.callback(os.close, os.open(os.devnull, os.O_RDONLY))
        own = {"port": device.port, "protocol": "contec-v7"}
        await_spo2(events, api.start("absent", serial_oximeter=own), 97)


def test_the_simulator_plays_an_oximeter_for_a_rehearsal(api, stream_name):
    with Process("simulate", "--name", stream_name, "--oximeter", "nonin-2") as simulator:
        port = simulator.expect(r"speaks nonin-2 on (\S+)\n")[1]
        api.start(stream_name, serial_oximeter={"port": port, "protocol": "nonin-2"})
        with api.listen() as events:
            epoch = wait_for(lambda: next((e for e in events.of("epoch") if e["spo2"]), None))
        assert 95 <= epoch["spo2"] <= 100
        assert f"{stream_name}-vitals" not in [each["name"] for each in api.get("/api/streams")]
