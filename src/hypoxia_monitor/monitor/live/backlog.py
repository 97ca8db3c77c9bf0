"""The samples that the acquisition thread has pulled and the worker has not yet analysed."""

import math
import threading
from collections import deque
from typing import NamedTuple

from hypoxia_monitor.core.conditioning.intake import STEP_S
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.monitor.live.ring import RingBuffer
from hypoxia_monitor.monitor.live.session_time import Clock

_BUFFER_S = 60.0
# A fast replay fills the buffer sooner, and gets up to this many times the room.
_MOST_BUFFERS = 20
_MOST_RINGS = 4
_MOST_SAMPLES = 4096


class Arrival(NamedTuple):
    """No block is the end of a connection. at: when the latest sample came."""

    block: Block | None
    at: float


class Backlog:
    """A ring buffer for each connection. overruns: samples that the worker was too slow for."""

    def __init__(self, clock: Clock) -> None:
        self.overruns = 0
        self._clock = clock
        self._rings: deque[RingBuffer] = deque()
        self._put_at = clock()
        self._n_wanted = math.inf
        self._changed = threading.Condition()

    def put(self, block: Block, speed: float) -> None:
        """Never waits for the worker. A block with a start time begins a connection."""
        with self._changed:
            if block.start_s is not None:
                self.end_connection()
                self._rings.append(RingBuffer(block, _BUFFER_S * min(max(speed, 1), _MOST_BUFFERS)))
            if len(self._rings) > _MOST_RINGS:
                self.overruns += len(self._rings.popleft())
            self.overruns += self._rings[-1].write(block)
            self._put_at = self._clock()
            if self.holds(self._n_wanted):
                self._changed.notify()

    def end_connection(self) -> None:
        with self._changed:
            if self._rings:
                self._rings[-1].has_ended = True
                self._changed.notify()

    def holds(self, n_samples: float) -> bool:
        """Whether that many samples wait, or the end of a connection does."""
        with self._changed:
            ring = self._rings[0] if self._rings else None
            return ring is not None and (ring.has_ended or len(ring) >= n_samples)

    def spare_s(self, n_pulled: int, sfreq: float) -> float:
        """The signal that the worker will still lack, once so many more samples are put.

        A busy worker lacks one step, so that a reader with more than that in hand keeps pulling.
        """
        with self._changed:
            n_lacking = self._n_wanted - sum(map(len, self._rings))
        return min(n_lacking / sfreq, STEP_S) - n_pulled / sfreq

    def take(self, n_wanted: int, timeout_s: float) -> Arrival | None:
        """The oldest samples, once `n_wanted` have come. After the timeout, whatever has."""
        with self._changed:
            self._n_wanted = n_wanted
            self._changed.wait_for(lambda: self.holds(n_wanted), timeout_s)
            self._n_wanted = math.inf
            if not self.holds(1):
                return None
            if len(self._rings[0]):
                return Arrival(self._rings[0].read(_MOST_SAMPLES), self._put_at)
            self._rings.popleft()
            return Arrival(None, self._put_at)
