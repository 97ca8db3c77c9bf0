"""The length of a sender's chunks, however the pulls divide them."""

from itertools import groupby

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from hypoxia_monitor.core.timing.arrivals import Arrivals
from tests.support.amplifier import Amplifier, rest_samples, ticking
from tests.support.waiting import wait_for

SFREQ = 250


def lengths_told(pulls):
    """pulls: when each was made, and its number of samples."""
    arrivals, n_samples, told = Arrivals(SFREQ, 1.0, 0.0), 0, []
    for now, size in pulls:
        arrivals.push((n_samples + np.arange(size)) / SFREQ, now)
        n_samples += size
        told.append(arrivals.long_chunk_s)
    return [length for length, _ in groupby([0, *told])][1:]


def in_chunks(sizes):
    return zip(np.cumsum(sizes) / SFREQ, sizes, strict=True)


@given(st.lists(st.integers(1, 499), min_size=3, max_size=8))
@example([250, 250, 250])
def test_chunks_that_take_two_pulls_are_told_at_their_whole_length(first_parts):
    pulls = [(2 * n, size) for n, first in enumerate(first_parts) for size in (first, 500 - first)]
    assert lengths_told(pulls) == [2]


def test_a_reader_that_stalls_inside_a_chunk_does_not_shorten_it():
    pulls = [(2, 500), (4, 500), (6, 500), (8, 250), (8.5, 250), (10, 500), (12, 500)]
    assert lengths_told(pulls) == [2]


@pytest.mark.parametrize(
    ("sizes", "told"),
    [
        ([10] * 200, []),
        ([125] * 10, []),
        ([10] * 20 + [750, 750] + [10] * 20, []),
        ([250] * 4 + [1000] * 3, [1, 4]),
        ([1000] * 3 + [500] * 3 + [10] * 50, [4, 2, 0]),
        ([625] * 4, [2.5]),
        ([450, 450, 450, 300, 300, 300] * 3, [2]),
    ],
    ids=["steady", "bursts", "two hold-ups", "growing", "shrinking", "halves", "uneven"],
)
def test_only_a_habit_is_told_and_again_only_if_it_plainly_changes(sizes, told):
    assert lengths_told(in_chunks(sizes)) == told


def test_the_note_goes_with_the_long_chunks(api, stream_name):
    eeg, sizes = rest_samples(2), [500]
    with Amplifier(stream_name) as amplifier:
        session = api.start(stream_name)
        amplifier.await_listener()
        with ticking(0.5, lambda *_: amplifier.push(eeg[:, : sizes[-1]], [500])):
            [note] = wait_for(lambda: api.get(session)["connection"]["notes"])
            sizes.append(10)
            wait_for(lambda: not api.get(session)["connection"]["notes"], "the note to go")
    assert note in [entry["text"] for entry in api.logged(session, "connection")]


def test_a_lost_stream_is_not_waited_for_however_long_its_chunks_were(api, stream_name):
    with Amplifier(stream_name) as amplifier:
        api.start(stream_name)
        eeg = api.monitor.sessions[0].eeg
        amplifier.await_listener().push(rest_samples(4), [1000])
        wait_for(lambda: eeg.patience_s > 1)
    wait_for(lambda: eeg.patience_s == 0, "the allowance to end")
