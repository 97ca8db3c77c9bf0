import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from hypoxia_monitor.monitor.lsl.network import load_lsl
from hypoxia_monitor.monitor.models.checks import CheckItem
from hypoxia_monitor.simulator.artefacts import with_artefacts
from tests.support.amplifier import endless_rest, rest_samples, side_outlet, streaming, ticking
from tests.support.reports import Report
from tests.support.service import service_process
from tests.support.waiting import wait_for

GUIDE = Path(__file__).parents[3] / "docs/lab/gas.md"


class Valve:
    """What the documented client has done. changes: each state, with when it began."""

    def __init__(self, process):
        self.changes, self.n_commands = [], 0
        threading.Thread(target=self._read, args=[process.stdout], daemon=True).start()

    def _read(self, lines):
        for line in lines:
            if not self.changes or self.changes[-1][0] != line.split()[1]:
                self.changes.append((line.split()[1], time.monotonic()))
            self.n_commands += 1

    @property
    def states(self):
        return " ".join(state for state, _ in self.changes)

    def await_state(self, state):
        return wait_for(lambda: self.states.endswith(state) and self.changes[-1][1], state)

    def await_commands(self, n=3):
        wanted = self.n_commands + n
        wait_for(lambda: self.n_commands >= wanted, "the client's commands")


@contextmanager
def relay(api, stream, *options):
    [script] = re.findall(r"```python\n(.*?)```", GUIDE.read_text("utf-8"), re.S)
    command = [sys.executable, "-c", script, stream, f"--url=ws{api.url[4:]}/ws", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            (valve := Valve(process)).await_commands()
            yield valve
        finally:
            process.kill()
            process.wait()


def permit(api, session):
    """As an operator does: acknowledge what is over, until the gas can be permitted."""

    def attempt():
        api.post(f"{session}/acknowledge")
        return api.http.post(f"{session}/gas", json={"permitted": True}).is_success

    wait_for(attempt, "the permission", 60)


def slow_waves():
    blocks = with_artefacts(endless_rest(), ["delta@0"]).blocks()
    return next(block.samples for n, block in enumerate(blocks) if n >= 8).astype("float32")


@pytest.mark.slow
def test_the_documented_client_shuts_the_gas_and_never_opens_it_by_itself(tmp_path, stream_name):
    rest = rest_samples(20)
    samples = rest.copy()
    with ExitStack() as stack:
        amplifier = stack.enter_context(ExitStack())
        amplifier.enter_context(streaming(stream_name, samples))
        api = stack.enter_context(service_process(tmp_path))
        events, session = stack.enter_context(api.listen()), api.start(stream_name)
        events.wait("epoch", 2)
        rehearsal = stack.enter_context(relay(api, stream_name, "--rehearse"))
        valve = stack.enter_context(relay(api, stream_name))
        api.patch(session, phase="exposure")
        valve.await_state("on")

        late = stack.enter_context(relay(api, stream_name))
        assert late.states == "off"

        waves = slow_waves()
        samples[:] = waves.take(range(samples.shape[1]), axis=1, mode="wrap")
        events.wait("alarm", kind="presyncope", state="active", timeout_s=60)
        alarmed_at = time.monotonic()
        assert valve.await_state("off") - alarmed_at < 3
        assert api.http.post(f"{session}/gas", json={"permitted": True}).status_code == 409
        samples[:] = rest
        api.post(f"{session}/acknowledge")
        wait_for(lambda: api.post(f"{session}/acknowledge")["alarms"] == [], "its end", 60)
        valve.await_commands()
        assert (valve.states, late.states) == ("off on off", "off")
        permit(api, session)
        valve.await_state("on")
        late.await_state("on")

        events.messages.clear()
        amplifier.close()
        events.wait("alarm", kind="no_data", state="active")
        alarmed_at = time.monotonic()
        assert valve.await_state("off") - alarmed_at < 3
        amplifier.enter_context(streaming(stream_name, samples))
        events.wait("alarm", kind="no_data", state="cleared")
        valve.await_commands()
        assert valve.states == "off on off on off"
        permit(api, session)
        valve.await_state("on")

        api.process.popen.send_signal(signal.SIGSTOP)
        valve.await_state("off")
        api.process.popen.send_signal(signal.SIGCONT)
        valve.await_commands(5)
        assert valve.states == "off on off on off on off"
        api.post(f"{session}/gas", permitted=False)
        valve.await_commands()
        permit(api, session)
        valve.await_state("on")

        api.process.kill()
        killed_at = time.monotonic()
        assert valve.await_state("off") - killed_at < 3
        again = stack.enter_context(service_process(tmp_path, port=api.url.rpartition(":")[2]))
        stack.enter_context(again.listen()).wait("epoch")
        valve.await_commands()
        assert valve.states == "off on off on off on off on off"
        view = again.get(session)
        assert (view["phase"], view["gas_permitted"]) == ("exposure", False)
        assert view["gas_withheld"] == "restart"
        assert rehearsal.states == "off"


@pytest.fixture
def chair(api, stream_name):
    with streaming(stream_name), api.listen() as events:
        session = api.start(stream_name)
        events.wait("epoch")
        yield session


def gas_of(api, session):
    view = api.get(session)
    return view["gas_permitted"], view["gas_withheld"]


def test_only_an_operator_undoes_what_withheld_the_gas(api, chair, stream_name):
    def cycle():
        api.patch(chair, phase="recovery")
        assert not gas_of(api, chair)[0]
        api.patch(chair, phase="exposure")
        return gas_of(api, chair)

    assert gas_of(api, chair) == (False, None)
    assert cycle() == cycle() == (True, None)
    api.post(f"{chair}/oxygen")
    assert cycle() == (False, "oxygen")
    api.post(f"{chair}/gas", permitted=True)
    assert gas_of(api, chair) == (True, None)
    api.post(f"{chair}/gas", permitted=False)
    assert cycle() == (False, "operator")
    api.post(f"{chair}/gas", permitted=True)
    api.patch(chair, phase="recovery", end_reason="symptoms")
    assert cycle() == (False, "operator")
    api.patch(chair, phase="recovery")
    api.patch(chair, phase="exposure", despite=list(CheckItem))
    assert gas_of(api, chair) == (True, None)

    api.patch(chair, phase="recovery")
    last = [e for e in api.get(f"{chair}/history")["log"] if e["entry"]["topic"] == "phase"][-1]
    api.post(f"{chair}/corrections", topic="phase", of=last["seq"], text=None)
    assert (api.get(chair)["phase"], gas_of(api, chair)) == ("exposure", (False, "correction"))
    api.post(f"{chair}/gas", permitted=True)
    assert api.post(f"{chair}/end")["gas_permitted"] is False


def test_a_high_alarm_before_the_exposure_withholds_the_gas_from_a_marker(api, chair, stream_name):
    oximeter, spo2 = side_outlet(f"{stream_name}-vitals", ["SpO2", "Pulse"]), [50]
    markers = side_outlet(f"{stream_name}-markers", ["Marker"], "string")
    with ticking(0.5, lambda _, stamp: oximeter.push_sample([*spo2, 70], stamp)):
        wait_for(lambda: "spo2_low" in api.alarms(chair))
        spo2[0] = 98
        wait_for(lambda: api.post(f"{chair}/acknowledge")["alarms"] == [])
        assert markers.wait_for_consumers(30)
        markers.push_sample(["exposure"])
        wait_for(lambda: api.get(chair)["phase"] == "exposure")
        assert gas_of(api, chair) == (False, "spo2_low")
        permit(api, chair)
        assert gas_of(api, chair) == (True, None)
    assert wait_for(lambda: gas_of(api, chair)[1]) == "no_vitals"


def test_markers_cycle_the_gas_until_an_operator_ends_an_exposure(api, chair, stream_name):
    markers = side_outlet(f"{stream_name}-markers", ["Marker"], "string")
    assert markers.wait_for_consumers(30)

    def mark(phase):
        markers.push_sample([phase])
        wait_for(lambda: api.get(chair)["phase"] == phase)
        return gas_of(api, chair)

    cycled = [mark(phase) for phase in ("exposure", "recovery", "exposure")]
    assert cycled == [(True, None), (False, None), (True, None)]
    api.patch(chair, phase="recovery")
    assert mark("exposure") == (False, "operator")
    api.post(f"{chair}/end")
    report = Report(api.http.get(f"{chair}/files/report").text)
    assert "Gas is not permitted: an operator withheld it" in report.text


def test_there_is_no_gas_without_eeg_even_before_its_alarm(api, stream_name):
    session = api.start(stream_name)
    api.patch(session, phase="exposure", despite=list(CheckItem))
    assert gas_of(api, session) == (False, "no_data")
    assert api.http.post(f"{session}/gas", json={"permitted": True}).status_code == 409


def test_a_relay_that_joins_lsl_late_is_told_each_second(api, chair, stream_name):
    lsl = load_lsl()
    api.patch(chair, phase="exposure")
    api.post(f"{chair}/test-alarm")
    [found] = lsl.resolve_byprop("name", f"{stream_name}-gas-permitted", timeout=30)
    inlet = lsl.StreamInlet(found, recover=False)
    assert [inlet.pull_sample(30)[0] for _ in range(2)] == [[0], [0]]
    permit(api, chair)
    wait_for(lambda: inlet.pull_sample(30)[0] == [1])
    assert inlet.pull_sample(30)[0] == [1]
