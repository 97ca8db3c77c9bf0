"""The habits of real oximeters' programs, and the operator's choice of channels, on real LSL."""

from contextlib import ExitStack
from functools import partial

import numpy as np
import pytest

from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.monitor.lsl.outlet import open_outlet
from tests.support.amplifier import (
    Amplifier,
    described_outlet,
    rest_samples,
    side_outlet,
    streaming,
    ticking,
)
from tests.support.service import service_here
from tests.support.waiting import wait_for

LIMITS = {"spo2_low": 80, "pulse_low": 45, "pulse_high": 130}


def pleth(times_s):
    return 110 + 90 * np.sin(2 * np.pi * 1.2 * times_s)


def sending(outlet, row, late_s=0.0):
    return ticking(0.5, lambda n, stamp: outlet.push_sample(row, stamp - late_s))


def reading(api, session):
    [own] = [each for each in api.monitor.engine.readings() if session.endswith(each.session)]
    return own.spo2, own.pulse, own.vitals


def lack(api, session):
    return api.alarms(session).get("no_vitals", {}).get("detail", "")


def test_a_waveform_called_pulse_is_never_read_as_a_rate(api, stream_name):
    def send(outlet, per_second, n, stamp):
        """From 6 s on the probe is off the finger, and the waveform stands still."""
        times_s = (5 * n + np.arange(5)) / 50
        wave = np.where(times_s < 6, pleth(times_s), 200)
        rows = np.column_stack([wave, np.full(5, 97), np.full(5, 70)])[:, : outlet.channel_count]
        outlet.push_chunk(rows.tolist(), ((stamp + np.arange(-4, 1) / 50) * per_second).tolist())

    habits = {"beside": (3, 50, 1), "alone": (2, 50, 1), "irregular": (2, 0, 1), "ms": (2, 0, 1e3)}
    samples = np.vstack([rest_samples(5), pleth(np.arange(1250) / 250)]).astype(np.float32)
    with ExitStack() as stack:
        events = stack.enter_context(api.listen())
        stack.enter_context(streaming(f"{stream_name}eeg", samples, labels=[*SITES, "Pulse"]))
        seats = {name: api.start(stream_name + name, limits=LIMITS) for name in [*habits, "eeg"]}
        labels = ["Pulse", "SpO2", "HR"]
        outlets = {
            name: described_outlet(f"{stream_name}{name}-vitals", labels[:n], sfreq, "PPG")
            for name, (n, sfreq, _) in habits.items()
        }
        assert all(outlet.wait_for_consumers(30) for outlet in outlets.values())
        for name, outlet in outlets.items():
            stack.enter_context(ticking(0.1, partial(send, outlet, habits[name][2])))
        events.wait("heartbeat", count=len(events.of("heartbeat")) + 11)
        assert reading(api, seats.pop("beside")) == (97, 70, "live")
        assert reading(api, seats["alone"]) == (97, None, "live")
        for name, session in seats.items():
            assert "'Pulse'" in lack(api, session), name
            assert "is a waveform" in lack(api, session), name
    assert not [alarm for alarm in events.of("alarm") if alarm["kind"].startswith("pulse")]
    assert {r["pulse"] for beat in events.of("heartbeat") for r in beat["readings"]} == {None, 70}


@pytest.mark.slow
def test_any_channel_of_any_stream_can_be_chosen_and_is_kept(stream_name, tmp_path):
    polar = described_outlet("HeartRate", [], 0, "Markers", n_channels=1)
    nonin = described_outlet("Nonin", ["status", "value"], 2, "SpO2")
    ten = described_outlet("belt", [*(f"acc{i}" for i in range(9)), "heart_rate"], 2, "Misc")
    samples = np.vstack([rest_samples(5), np.full((2, 1250), [[93], [55]], np.float32)])
    with ExitStack() as stack:
        for outlet, row in [(polar, [61]), (nonin, [1, 78]), (ten, [9] * 9 + [140])]:
            stack.enter_context(sending(outlet, row))
        stack.enter_context(streaming(stream_name, samples, labels=[*SITES, "SpO2", "AUX"]))
        with service_here(tmp_path) as api:
            listed = {
                s["name"]: (s["content"], s["side_channels"][:1]) for s in api.get("/api/streams")
            }
            assert listed["HeartRate"] == ("vitals", ["1"])
            assert listed["belt"] == ("vitals", ["heart_rate"])
            assert listed[stream_name] == ("eeg", ["SpO2"])

            session = api.start(stream_name, limits=LIMITS, vitals_stream="HeartRate")
            wait_for(lambda: reading(api, session) == (93, 61, "live"))
            api.patch(session, pulse_source={"stream": stream_name, "channel": "AUX"})
            wait_for(lambda: reading(api, session) == (93, 55, "live"))
            sources = {"spo2_source": {"stream": "Nonin", "channel": 2}}
            api.patch(session, **sources, pulse_source={"stream": "belt"})
            wait_for(lambda: {"spo2_low", "pulse_high"} <= api.alarms(session).keys())
        with service_here(tmp_path) as api:
            wait_for(lambda: reading(api, session) == (78, 140, "live"))
            api.patch(session, pulse_source={"stream": "belt", "channel": "hart_rate"})
            wait_for(lambda: "'belt' has no such channel" in lack(api, session))
            assert api.alarms(session)["pulse_high"]["state"] == "active"


def test_old_values_are_stale_and_those_on_a_clock_of_their_own_are_not(api, stream_name):
    names = {late_s: f"{stream_name}-{late_s}" for late_s in (45, -1.7e9)}
    old, foreign = (api.start(name, limits=LIMITS) for name in names.values())
    with ExitStack() as stack:
        for late_s, name in names.items():
            outlet = side_outlet(f"{name}-vitals", ["SpO2", "HR"])
            stack.enter_context(sending(outlet, [97, 70], late_s))
        wait_for(lambda: "too old" in lack(api, old))
        assert reading(api, old) == (None, None, "stale")
        wait_for(lambda: reading(api, foreign) == (97, 70, "live"))


def test_a_real_spo2_that_hovers_at_its_limit_is_one_alarm(api, shared, stream_name):
    rows = np.loadtxt(shared / "data/oximetry/hoffman-100003.csv", delimiter=",", skiprows=1)
    source, name = Source(1, ("SpO2", "Pulse"), ("%", "")), f"{stream_name}-vitals"
    oximeter = open_outlet(name, "Vitals", source, source_id=name, speed=200)
    with api.listen() as events, Amplifier(stream_name, speed=200) as amplifier:
        api.start(stream_name, limits={"spo2_low": 76, "pulse_high": 200})
        assert oximeter.wait_for_consumers(30)
        amplifier.await_listener().push(rest_samples(5))
        events.wait("epoch")
        oximeter.push_chunk(rows[:, 1:].tolist(), (amplifier.stamp + rows[:, 0]).tolist())
        oximeter.push_sample([97, 250], amplifier.stamp + rows[-1, 0] + 1)
        events.wait("alarm", kind="pulse_high")
    assert [alarm["state"] for alarm in events.of("alarm", kind="spo2_low")] == [
        "active",
        "latched",
    ]
