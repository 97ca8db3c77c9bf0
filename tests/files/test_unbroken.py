import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hypoxia_monitor.core.results import Gap
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.unbroken import load_segments

SOURCE = Source(10.0, ("O1", "O2"), ("uV", "mV"))
# The first gap shows only in stamps, and the second is a new connection.
GAPS = [Gap(3.0, 5.0), Gap(7.0, 20.0)]
TIMES = np.r_[0:30, 50:70, 200:240] / 10


def recording_of(blocks, gaps):
    return Recording("a", "test", SOURCE, 24.0, lambda: iter(blocks), gaps=gaps)


@given(
    cuts=st.sets(st.integers(1, 89)),
    start_s=st.none() | st.integers(-10, 250).map(lambda tenths: tenths / 10),
    end_s=st.none() | st.integers(-10, 250).map(lambda tenths: tenths / 10),
)
def test_each_sample_keeps_its_time_whatever_the_blocks(cuts, start_s, end_s):
    blocks = [
        Block(SOURCE, np.vstack([-times, times]), times, 20.0 if times[0] == 20 else None)
        for times in np.split(TIMES, sorted({*cuts, 50}))
    ]
    segments = load_segments(recording_of(blocks, GAPS), [1], start_s, end_s)
    low, high = -1 if start_s is None else start_s, 99 if end_s is None else end_s
    runs = [run[(run >= low) & (run < high)] for run in np.split(TIMES, [30, 50])]
    assert [s.samples[0].tolist() for s in segments] == [run.tolist() for run in runs if len(run)]
    for segment in segments:
        assert segment.start_s == pytest.approx(segment.samples[0, 0])
        assert segment.source == Source(10.0, ("O2",), ("mV",))


def test_channels_are_found_again_after_the_amplifier_was_set_anew():
    swapped, other = Source(20.0, ("O2", "O1"), ("uV", "uV")), Source(10.0, ("Cz",), ("uV",))
    blocks = [
        Block(SOURCE, np.array([[1.0], [2.0]])),
        Block(swapped, np.array([[2.0], [1.0]]), start_s=5.0),
        Block(other, np.array([[3.0]]), start_s=9.0),
    ]
    segments = load_segments(recording_of(blocks, []), [1])
    found = [(s.start_s, s.source.sfreq, s.samples.item()) for s in segments]
    assert found == [(0, 10, 2), (5, 20, 2)]
