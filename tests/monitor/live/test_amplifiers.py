"""The habits of real amplifiers' programs, on real LSL."""

import time
from contextlib import ExitStack
from functools import partial

import numpy as np
import pytest

from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.core.timing import arrivals
from hypoxia_monitor.monitor.lsl.network import load_lsl
from tests.support.amplifier import (
    Amplifier,
    described_outlet,
    rest_samples,
    side_outlet,
    ticking,
)
from tests.support.waiting import wait_for

REST = rest_samples(30)


def logged(api, session, topic="connection"):
    return " ".join(entry["text"] for entry in api.logged(session, topic))


def first_epoch(api, session, outlet, samples):
    assert outlet.wait_for_consumers(30)
    outlet.push_chunk(samples[:, :1500].T.copy())
    return wait_for(lambda: api.get(f"{session}/history")["epochs"])[0]


def test_descriptions_of_all_kinds_give_the_same_epoch(api, stream_name):
    counts = np.rint(REST * 10)
    microvolts, scaled = (counts / 10).astype(np.float32), {"scaling_factor": "0.1"}
    habits = {
        "plain": (SITES, {}, microvolts),
        "brainamp": (
            [{"label": site, "unit": "microvolts", **scaled} for site in SITES],
            {"kind": "int16"},
            counts.astype(np.int16),
        ),
        "bare": ([{"name": f"{site}A1"} for site in SITES], {"bare": True}, microvolts),
        "nihon": ([f"POL {site}" for site in SITES[::-1]], {}, microvolts[::-1]),
        "short": (SITES[:15], {"n_channels": 16}, microvolts),
    }
    outlets = {n: described_outlet(stream_name + n, h[0], **h[1]) for n, h in habits.items()}
    seats = {name: api.start(stream_name + name) for name in habits}
    epochs = {n: first_epoch(api, seats[n], outlets[n], habits[n][2]) for n in habits}
    for name in ("brainamp", "bare", "nihon"):
        for index in ("pt", "energy"):
            assert epochs[name][index] == pytest.approx(epochs["plain"][index], rel=1e-4), name
    assert api.get(seats["brainamp"])["scale"]["microvolts_per_unit"] == 0.1

    short = api.get(seats["short"])["connection"]
    assert short["ch_names"] == [*SITES[:15], ""]
    [listed] = [s for s in api.get("/api/streams") if s["name"] == f"{stream_name}short"]
    for words in (*short["notes"], *listed["notes"], logged(api, seats["short"])):
        assert "describes 15 channels, but has 16" in words
    assert (len(short["notes"]), len(listed["notes"]), listed["missing"]) == (1, 1, [SITES[15]])


@pytest.mark.parametrize(("content", "unit"), [("EEG", "kΩ"), ("Impedance", "")])
def test_impedances_are_not_offered_or_taken_as_eeg(api, stream_name, content, unit):
    channels = [{"label": site, "unit": unit} for site in SITES]
    impedances = described_outlet(stream_name, channels, content=content)
    assert "impedances" in api.connection(api.start(stream_name), "refused")["detail"]
    [listed] = [stream for stream in api.get("/api/streams") if stream["name"] == stream_name]
    assert (listed["content"], listed["problem"]) == ("other", "It carries impedances, not EEG.")
    assert not impedances.have_consumers()


def test_milliseconds_leaps_and_long_chunks_raise_no_alarm_in_real_time(api, stream_name):
    # The size of a chunk, and its stamps from the true ones and the seconds since the start.
    habits = {
        "ms": (25, lambda stamps, s: stamps * 1e3),
        "ahead": (25, lambda stamps, s: stamps + 7200 * (s > 13)),
        "back": (25, lambda stamps, s: stamps - 7200 * (s > 13)),
        "emotiv": (500, lambda stamps, s: stamps),
    }

    def send(outlet, size, restamp, n, stamp):
        stamps = restamp(stamp + np.arange(1 - size, 1) / 250, n * size / 250)
        chunk = REST.take(range(n * size, (n + 1) * size), axis=1, mode="wrap")
        outlet.push_chunk(chunk.T.copy(), stamps.tolist())

    with ExitStack() as stack:
        for name, (size, restamp) in habits.items():
            outlet = described_outlet(stream_name + name, SITES)
            stack.enter_context(ticking(size / 250, partial(send, outlet, size, restamp)))
        events = stack.enter_context(api.listen())
        seats = {name: api.start(stream_name + name) for name in habits}
        ids = {name: api.get(seat)["id"] for name, seat in seats.items()}
        for each in ids.values():
            assert events.wait("epoch", session=each, start_s=20, timeout_s=60)["valid"]
        alarms = [a for a in events.of("alarm", state="active") if a["priority"] != "low"]
        assert [alarm for alarm in alarms if alarm["time_s"] > 0] == []
        assert not any(api.logged(seat, "gap") for seat in seats.values())
        assert "in milliseconds" in logged(api, seats["ms"])
        assert "step of the clock" in logged(api, seats["ahead"])
        [note] = api.get(seats["emotiv"])["connection"]["notes"]
        assert "up to 2 s later" in note
        axis = api.monitor.session(ids["ms"]).time
        assert axis.stamp_of(axis.now_s()) == pytest.approx(load_lsl().local_clock(), abs=2)


def test_a_marker_among_the_first_samples_of_a_fast_sender_keeps_its_time(api, stream_name):
    ahead = load_lsl().local_clock() + 100
    markers = side_outlet(f"{stream_name}-markers", ["marker"], "string")
    with Amplifier(stream_name, speed=25) as amplifier:
        session = api.start(stream_name)
        assert markers.wait_for_consumers(30)
        amplifier.await_listener().outlet.push_chunk(REST[:, :100].T.copy(), ahead)
        wait_for(lambda: api.monitor.session(api.get(session)["id"]).time.has_begun)
        markers.push_sample(["eyes closed"], ahead)
        [marker] = wait_for(lambda: api.logged(session, "marker"))
    assert marker["time_s"] == pytest.approx(0.4, abs=0.1)


@pytest.mark.parametrize(("leap_s", "is_gap"), [(7200, True), (-7200, True), (0, False)])
def test_an_outage_on_one_connection_is_a_gap_unless_the_samples_were_held_up(
    api, stream_name, leap_s, is_gap, monkeypatch
):
    monkeypatch.setattr(arrivals, "_BREAK_AFTER_S", 2.0)
    with api.listen() as events, Amplifier(stream_name, speed=2) as amplifier:
        session = api.start(stream_name)
        amplifier.await_listener().outlet.push_chunk(REST[:, :1500].T.copy(), 1e5)
        events.wait("epoch")
        wait_for(lambda: api.monitor.engine.readings()[0].time_s > 6 + 2 * 2.5)
        amplifier.stamp, resumed_s = 1e5 + leap_s, api.monitor.engine.readings()[0].time_s
        amplifier.push(REST[:, :50])
        wait_for(lambda: api.monitor.sessions[0].eeg.n_samples == 1550)
        amplifier.push(REST[:, 50:3000])
        events.wait("epoch", count=3)
    assert [gap["time_s"] for gap in api.logged(session, "gap")] == [6] * is_gap
    # The samples after an outage stand at the time that has passed, whatever their stamps say.
    start_s = events.of("epoch")[1]["start_s"]
    assert resumed_s - 0.3 < start_s < 1800 if is_gap else start_s == 4


def test_each_event_on_a_trigger_channel_is_one_marker(api, stream_name):
    lines = {"Markers": -1, "DeviceTrigger": -1, "triggerStream": 0, "TRG": 0}
    triggers = np.repeat([[*lines.values()]], 2000, axis=0).T.astype(np.float32)
    triggers[0, 500], triggers[1, 750:760], triggers[2, 1000:1900] = 3, 7, 255
    triggers[3] = np.random.default_rng(0).normal(size=2000)
    twice = described_outlet(f"{stream_name}-Markers", ["code"], 0, "Markers", "int32")
    with Amplifier(stream_name, labels=[*SITES, *lines], speed=2) as amplifier:
        session = api.start(stream_name)
        assert twice.wait_for_consumers(30)
        samples = np.vstack([REST[:, :2000], triggers])
        amplifier.await_listener().push(samples[:, :400], [400])
        wait_for(lambda: "changes too often" in logged(api, session))
        n_noise = len(api.logged(session, "marker"))
        twice.push_sample([3], amplifier.stamp + 101 / 250)
        amplifier.push(samples[:, 400:], [37])
        wait_for(lambda: api.monitor.sessions[0].eeg.n_samples == 2000)
        twice.push_sample([9], amplifier.stamp)
        wait_for(lambda: "9" in logged(api, session, "marker").split())
    markers = sorted((m["time_s"], m["text"]) for m in api.logged(session, "marker")[n_noise:])
    assert n_noise <= 100
    assert [text for _, text in markers] == ["3", "7", "255", "9"]
    assert [time_s for time_s, _ in markers] == pytest.approx([2, 3, 4, 8], abs=0.02)


def test_a_script_that_sends_a_marker_and_exits_is_heard_each_time(api, stream_name):
    session, name = api.start(stream_name), f"{stream_name}-Markers"
    for run, text in enumerate(["oxygen on", "гипоксия"]):
        outlet = described_outlet(
            name, [], 0, "Markers", "string", n_channels=1, source_id=f"{run}"
        )
        assert outlet.wait_for_consumers(30)
        wait_for(lambda: logged(api, session).count("Connected to") > run)  # noqa: B023
        outlet.push_sample([text])
        time.sleep(0.05)
        del outlet
    wait_for(lambda: api.get(session)["phase"] == "exposure")
    assert logged(api, session, "marker") == "oxygen on"


def test_a_sampled_marker_stream_that_is_held_high_is_one_marker(api, stream_name):
    outlet = described_outlet(f"{stream_name} markers", ["line"], 100, "Markers", "int16")
    session = api.start(stream_name)
    assert outlet.wait_for_consumers(30)
    for chunk, expected in [([0, 5, 5], "5"), ([5, 5, -1, 6], "5 6")]:
        outlet.push_chunk([[code] for code in chunk])
        wait_for(lambda: logged(api, session, "marker") == expected)  # noqa: B023
