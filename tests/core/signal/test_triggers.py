import numpy as np
import pytest

from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.triggers import StreamMarkers, TriggerLine


def line(sfreq=250):
    return TriggerLine(Source(sfreq, ("Markers",), ("",)), 0)


@pytest.mark.parametrize("idle", [0, -1, np.nan])
def test_a_trigger_line_gives_one_marker_for_each_event_across_chunks(idle):
    own = line()
    assert [e[:2] for e in own.push(np.array([idle, 3, 3]))] == [(1, "3")]
    assert [e[:2] for e in own.push(np.array([3, idle, 0, idle, 3, 7]))] == [(4, "3"), (5, "7")]


@pytest.mark.parametrize(
    ("codes", "is_noise"),
    [
        (np.random.default_rng(0).normal(900, 12, 60).round(), True),
        (np.random.default_rng(0).normal(-300, 5, 600).round(), True),
        (np.arange(100.0, 700), False),
        (np.random.default_rng(0).integers(101, 105, 600), False),
        (np.random.default_rng(0).integers(1, 256, 600), False),
        (np.kron(np.random.default_rng(0).integers(200, 220, 300), [1, 0]), False),
    ],
    ids=["noise", "negative noise", "trial numbers", "few held", "many held", "many pulses"],
)
def test_an_analogue_input_is_told_from_codes(codes, is_noise):
    own = line(sfreq=1)
    events = own.push(codes)
    assert (own.is_noise, not events) == (is_noise, is_noise)


@pytest.mark.parametrize("size", [1, 6])
@pytest.mark.parametrize(
    ("sfreq", "step_s", "expected"),
    [(1000, 2, "7 7 7 8 8"), (1, 2, "7 7 7 8 8"), (0, 0.001, "7 7 7 8 8"), (1000, 0.001, "7 8")],
)
def test_a_marker_stream_is_a_line_only_if_it_keeps_its_rate(sfreq, step_s, expected, size):
    markers = StreamMarkers(Source(sfreq, ("",), ("",)), "Markers", is_eeg=False)
    codes, stamps = np.array([[7, 7, 7, 8, 8, 0]]), step_s * np.arange(6)
    pushes = [
        markers.push(codes[:, at : at + size], stamps[at : at + size]) for at in range(0, 6, size)
    ]
    assert " ".join(event.text for events in pushes for event in events) == expected
