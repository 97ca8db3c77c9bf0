import itertools
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hypoxia_monitor.monitor.oximeters.frames import Frames
from hypoxia_monitor.monitor.oximeters.protocols import OximeterProtocol
from hypoxia_monitor.simulator.serial_oximeter import ENCODERS
from tests.support.oximeters import MODELS, contec, contec_v7, nonin_2

each_protocol = pytest.mark.parametrize("protocol", MODELS)
spo2s, pulses = st.integers(2, 100), st.integers(18, 254)


def readings(protocol, seconds, chunk_size=10**6):
    """The reading after each piece of each second's bytes."""
    frames, found = Frames(OximeterProtocol(protocol)), []
    for now, data in enumerate(seconds):
        for first in range(0, max(len(data), 1), chunk_size):
            frames.push(data[first : first + chunk_size], now)
            found.append(frames.reading(now))
    return found


def steady(protocol, frame, seconds=5):
    return [frame * MODELS[protocol].per_s] * seconds


@each_protocol
@given(spo2s, pulses, st.integers(1, 300))
def test_every_value_is_read_however_the_bytes_are_split(protocol, spo2, pulse, chunk_size):
    found = readings(protocol, steady(protocol, MODELS[protocol].frame(spo2, pulse), 3), chunk_size)
    assert found[-1] == (spo2, pulse, "")
    assert {reading[:2] for reading in found} <= {(spo2, pulse), (None, None)}


@each_protocol
@given(st.none() | spo2s, st.none() | pulses)
def test_what_the_simulator_plays_is_read(protocol, spo2, pulse):
    played = steady(protocol, ENCODERS[protocol](spo2, pulse))
    assert readings(protocol, played)[-1][:2] == (spo2, pulse)


def damaged(data, rng, other):
    """One cut, one burst of wrong bytes, one byte too many, or a join with the rest of another."""
    at, length = rng.randrange(len(data)), rng.choice([1, 1, 2, 5, 9, 17])
    return rng.choice(
        [
            data[:at] + data[at + length :],
            data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :],
            data[:at] + rng.randbytes(length) + data[at + length :],
            data[:at] + rng.randbytes(1) + data[at:],
            data[:at] + other[rng.randrange(len(other)) :],
        ]
    )


@each_protocol
@pytest.mark.parametrize("seed", range(8))
def test_no_reading_appears_that_was_not_sent(protocol, seed):
    """Up to every third frame is damaged. The pulse crosses 128, where both its bytes change."""
    rng, model = random.Random(seed), MODELS[protocol]
    sent = [(rng.randint(40, 100), rng.choice([127, 128, rng.randint(30, 250)])) for _ in range(12)]
    frames = [model.frame(*pair) for pair in sent for _ in range(6 * model.per_s)]
    n_between = 0
    for at, frame in enumerate(frames):
        is_settled = 2 * model.per_s <= at % (6 * model.per_s) < 4 * model.per_s
        n_between += 1
        # Between two values that differ, a median can only promise to lie between them.
        if n_between > 2 and is_settled and rng.random() < 0.8:
            frames[at], n_between = damaged(frame, rng, model.frame(*rng.choice(sent))), 0
    seconds = [b"".join(frames[at : at + model.per_s]) for at in range(0, len(frames), model.per_s)]
    found = readings(protocol, seconds, rng.randint(20, 400))
    assert {reading.spo2 for reading in found} - {None} == {spo2 for spo2, _ in sent}
    assert {reading.pulse for reading in found} - {None} == {pulse for _, pulse in sent}


@each_protocol
@given(st.randoms(use_true_random=True), spo2s, pulses)
def test_a_damaged_frame_at_a_change_gives_nothing_beyond_its_neighbours(
    protocol, rng, spo2, pulse
):
    model = MODELS[protocol]
    before, after = model.frame(97, 127), model.frame(spo2, pulse)
    seconds = [*steady(protocol, before), damaged(after, rng, before), *steady(protocol, after)]
    for reading in readings(protocol, seconds, 50):
        assert reading.spo2 is None or min(97, spo2) <= reading.spo2 <= max(97, spo2)
        assert reading.pulse is None or min(127, pulse) <= reading.pulse <= max(127, pulse)


@each_protocol
def test_noise_is_no_reading(protocol):
    rng = random.Random(0)
    found = readings(protocol, [rng.randbytes(rng.randint(17, 2000)) for _ in range(300)])
    assert {reading[:2] for reading in found} == {(None, None)}


@pytest.mark.parametrize(("spoken", "chosen"), list(itertools.permutations(MODELS, 2)))
@given(spo2s, pulses)
def test_another_protocol_is_no_reading_and_is_named(spoken, chosen, spo2, pulse):
    found = readings(chosen, steady(spoken, MODELS[spoken].frame(spo2, pulse), 4))
    assert {reading[:2] for reading in found} == {(None, None)}
    assert f"is not valid {chosen}" in found[-1].trouble


@pytest.mark.parametrize(
    ("protocol", "frame", "cause"),
    [
        *((protocol, model.finger_off, "on the finger") for protocol, model in MODELS.items()),
        ("nonin-2", nonin_2(127, 511), "on the finger"),
        ("nonin-2", nonin_2(97, 70, status=0xC0), "unplugged probe"),
        ("nonin-2", nonin_2(97, 70, checksum_error=1), "bad checksums"),
        ("contec", contec(127, 255), "on the finger"),
        ("contec", contec(97, 70, third=0x20), "on the finger"),
        ("contec", contec(97, 70, third=0x10), "unplugged probe"),
        ("contec-v7", contec_v7(97, 70, has_probe_error=True), "unplugged probe"),
        *((protocol, b"", "sends nothing") for protocol in MODELS),
    ],
)
def test_a_reading_ends_with_its_cause_named(protocol, frame, cause):
    good = steady(protocol, MODELS[protocol].frame(97, 70))
    found = readings(protocol, good + steady(protocol, frame))
    assert found[4] == (97, 70, "")
    assert {reading[:2] for reading in found[6:]} == {(None, None)}
    assert cause in found[-1].trouble


def test_a_refusal_of_the_format_is_named():
    assert "refused" in readings("nonin-2", [b"\x15", b""])[-1].trouble


def test_a_lone_false_pulse_among_frames_without_a_reading_is_none():
    second = contec_v7(127, 255) * 30 + contec_v7(96, 210) + contec_v7(127, 255) * 29
    assert {reading[:2] for reading in readings("contec-v7", [second] * 3, 9)} == {(None, None)}


def test_readings_between_dashes_are_read():
    lines = [b"SPO2= 45 HR= 72\r\n", b"SPO2= 45 HR= 72\r\n", b"SPO2=--- HR=---\r\n"] * 3
    assert [reading.spo2 for reading in readings("nonin-text", lines)[3:]] == [45, 45, None] * 2


def test_a_pulse_is_read_where_spo2_is_missing():
    assert readings("nonin-text", [b"SPO2=--- HR=072\r\n"] * 3)[-1][:2] == (None, 72)
