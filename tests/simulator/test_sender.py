"""Over real LSL."""

import math
import threading
from dataclasses import replace

import numpy as np
import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.lsl.network import load_lsl
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.sender import send
from hypoxia_monitor.simulator.subject import simulate
from tests.simulator.listening import Listener, find, listen_to_all, sending
from tests.simulator.signals import counting, samples_of
from tests.support.waiting import wait_for

pytestmark = pytest.mark.slow

ENDLESS = simulate("rest", 0, Timeline(recovery_s=math.inf))


def test_everything_arrives_exactly_on_one_time_base_and_never_early(stream_name):
    recording = counting(
        6,
        np.float64,
        markers=[Marker(0, "baseline"), Marker(3.5, "жалобы <b>")],
        vitals=[VitalSigns(1, 97, 60), VitalSigns(2, None, 61)],
    )
    sent_at = {}

    def note_progress(time_s):
        sent_at[time_s] = load_lsl().local_clock()

    with sending(recording, stream_name, speed=10, on_progress=note_progress) as sent:
        markers, vitals, eeg = listen_to_all(stream_name)
        wait_for(sent.done)
        assert np.array_equal(eeg.first(1500), samples_of(recording))
        assert markers.first(2).tolist() == [["baseline", "жалобы <b>"]]
        np.testing.assert_array_equal(vitals.first(2), [[97, np.nan], [60, 61]])
    zero = eeg.stamps[0]
    times = np.array(eeg.stamps) - zero
    assert times == pytest.approx(np.arange(1500) / 250, abs=1e-6)
    assert np.array(markers.stamps + vitals.stamps) - zero == pytest.approx([0, 3.5, 1, 2])
    assert all(clock - zero >= time_s / 10 - 1e-6 for time_s, clock in sent_at.items())
    assert max(sent_at) == pytest.approx(6, abs=0.01)
    assert eeg.info.get_channel_labels() == ["O1", "O2"]
    assert vitals.info.get_channel_labels() == ["SpO2", "Pulse"]
    assert (eeg.described("origin"), eeg.described("speed")) == ("replayed", "10")


@pytest.mark.parametrize("speed", [20, 137])
def test_a_subject_is_the_same_at_any_speed(stream_name, speed):
    with sending(ENDLESS, stream_name, speed=speed):
        *_, eeg = listen_to_all(stream_name)
        assert np.array_equal(eeg.first(1000), samples_of(ENDLESS, until_s=4))


def test_a_sender_can_be_stopped_while_it_waits(stream_name):
    done = []
    with sending(ENDLESS, stream_name, on_progress=done.append) as sent:
        assert find(stream_name)
    assert sent.done()
    assert done == []
    assert find(stream_name, timeout_s=0.3) == []


def test_a_sender_need_not_wait(stream_name):
    done = []
    with sending(ENDLESS, stream_name, wait_for_listener=False, on_progress=done.append):
        assert wait_for(lambda: done)


@pytest.mark.parametrize(("kind", "has_id"), [("restart", True), ("restart-no-id", False)])
def test_a_restart_is_a_new_outlet_with_the_same_id_or_none(stream_name, kind, has_id):
    with sending(counting(600), stream_name, speed=10, faults=[f"{kind}@2+1"]):
        before = Listener(stream_name, recover=False)
        wait_for(before.has_ended)
        after = Listener(stream_name, recover=False)
        assert after.first(1)[0] >= 750
    assert all(index < 500 for index, _ in before.values)
    assert before.info.uid() != after.info.uid()
    assert before.info.source_id() == after.info.source_id()
    assert bool(after.info.source_id()) is has_id


def test_an_amplifier_that_was_set_anew_is_a_new_outlet(stream_name):
    first, other = counting(1), Source(500.0, ("Cz",), ("uV",))
    blocks = [*first.blocks(), Block(other, np.ones((1, 300_000)), start_s=2)]
    with sending(replace(first, blocks=lambda: iter(blocks)), stream_name, speed=10):
        wait_for(Listener(stream_name, recover=False).has_ended)
        after = Listener(stream_name)
        assert after.first(1).tolist() == [[1]]
    assert after.info.nominal_srate() == 500


def test_a_duplicate_has_the_name_and_a_marker_stream_can_have_the_id(stream_name):
    recording = counting(600, markers=[Marker(0, "start")])
    faults = ["duplicate", "shared-id"]
    with sending(recording, stream_name, faults=faults, wait_for_listener=False):
        twins = sorted(map(Listener, find(stream_name, 2)), key=lambda t: t.info.source_id())
        assert find(stream_name + "-markers")[0].source_id() == twins[0].info.source_id()
        assert [np.sign(twin.first(1)[1, 0]) for twin in twins] == [1, -1]


def test_a_silent_outlet_sends_nothing_and_artefacts_reach_the_stream(stream_name):
    with sending(counting(2), stream_name, speed=20, faults=["silent@0+1", "railed:O2=5"]):
        samples = Listener(stream_name).first(250)
    assert samples.tolist() == [list(range(250, 500)), [5] * 250]


def test_outlets_close_when_the_recording_fails(stream_name):
    def blocks():
        yield from counting(1).blocks()
        raise OSError("the disk is gone")

    with pytest.raises(OSError, match="gone") as caught:
        broken = replace(counting(2), blocks=blocks)
        with sending(broken, stream_name, speed=20, wait_for_listener=False) as sent:
            wait_for(sent.done)
    assert caught.traceback  # which keeps every frame of the sender alive
    assert find(stream_name, timeout_s=0.3) == []


@pytest.mark.parametrize(
    ("recording", "name", "speed", "words"),
    [
        *((ENDLESS, "x", speed, "1 is real time") for speed in (0, -1, math.nan, math.inf)),
        *((ENDLESS, name, 1, "printable") for name in ("", " x", "a\nb", "x" * 201)),
        (counting(0), "x", 1, "holds no samples"),
    ],
)
def test_what_cannot_be_sent_is_refused(recording, name, speed, words):
    with pytest.raises(InputError, match=words):
        send(recording, name, origin=Origin.SIMULATED, speed=speed, stop=threading.Event())


@pytest.mark.parametrize("kind", ["shared-id", "oximeter-off", "oximeter-silent"])
def test_a_fault_of_a_stream_that_is_not_sent_is_refused(kind):
    with pytest.raises(InputError, match="needs a recording with"):
        send(counting(1), "x", origin=Origin.REPLAYED, stop=threading.Event(), faults=[kind])
