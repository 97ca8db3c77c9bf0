import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.monitor.live.ring import RingBuffer

SOURCE = Source(10, ("a", "b"), ("", ""))


def counting(start, n_samples):
    count = np.arange(start, start + n_samples, dtype=float)
    return Block(SOURCE, np.array([count, -count]), count / 10, 100.0)


@given(st.lists(st.tuples(st.integers(0, 45), st.booleans()), min_size=1, max_size=20))
def test_every_sample_is_read_once_in_order_or_counted_as_overrun(steps):
    ring, unread, n_written = RingBuffer(counting(0, 1), capacity_s=2), [], 0
    is_first = True
    for n_write, reads in steps:
        unread += range(n_written, n_written + n_write)
        assert ring.write(counting(n_written, n_write)) == len(unread[:-20])
        unread, n_written = unread[-20:], n_written + n_write
        if reads:
            block = ring.read()
            assert block.samples.tolist() == [unread, [-k for k in unread]]
            assert block.stamps.tolist() == [k / 10 for k in unread]
            assert block.start_s == (100 + max(n_written - 20, 0) / 10 if is_first else None)
            unread, is_first = [], False
