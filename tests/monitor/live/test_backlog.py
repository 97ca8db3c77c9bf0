import threading
import time

import numpy as np

from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.monitor.live.backlog import Backlog
from tests.support.waiting import wait_for

SOURCE = Source(250, ("O1",), ("uV",))


def block(n_samples, start_s=None):
    return Block(SOURCE, np.zeros((1, n_samples)), np.zeros(n_samples), start_s)


def drained(backlog):
    """The size of each block, and None for the end of a connection."""
    arrivals = iter(lambda: backlog.take(1, 0), None)
    return [each.block and each.block.samples.shape[1] for each in arrivals]


def test_each_connection_is_worked_off_and_ended_before_the_next():
    backlog = Backlog(time.monotonic)
    backlog.end_connection()
    for each in block(3, 0.0), block(4), block(5, 9.0):
        backlog.put(each, 1)
    assert drained(backlog) == [7, None, 5]
    backlog.end_connection()
    assert drained(backlog) == [None]


def test_fewer_samples_than_wanted_are_given_after_the_timeout_or_at_the_end():
    backlog = Backlog(time.monotonic)
    backlog.put(block(3, 0.0), 1)
    assert not backlog.holds(100)
    assert backlog.take(100, 0.01).block.samples.shape == (1, 3)
    backlog.put(block(2), 1)
    assert [backlog.spare_s(n_pulled, 100) for n_pulled in (25, 400)] == [0.75, -3]
    backlog.end_connection()
    assert backlog.holds(100)


def test_the_sample_that_completes_the_wanted_number_wakes_the_worker():
    backlog, taken = Backlog(time.monotonic), []
    backlog.put(block(99, 0.0), 1)
    worker = threading.Thread(target=lambda: taken.append(backlog.take(100, 60)), daemon=True)
    worker.start()
    wait_for(lambda: backlog.spare_s(0, 100) == 0.01, "the worker to wait")
    assert not taken
    backlog.put(block(1), 1)
    worker.join(10)
    assert taken[0].block.samples.shape == (1, 100)


def test_a_stalled_worker_loses_the_oldest_connections_and_they_are_counted():
    backlog = Backlog(time.monotonic)
    for size in range(1, 7):
        backlog.put(block(size, float(size)), 1)
    assert backlog.overruns == 1 + 2
    assert drained(backlog) == [3, None, 4, None, 5, None, 6]
