"""The buffer in which pulled samples wait to be analysed."""

import math

import numpy as np

from hypoxia_monitor.core.signal.blocks import Block


class RingBuffer:
    """One connection's unread samples. When it is full, the oldest are lost, and counted."""

    def __init__(self, first: Block, capacity_s: float) -> None:
        self._source = first.source
        self._start_s = first.start_s
        self._capacity = math.ceil(capacity_s * first.source.sfreq)
        self._samples = np.empty((self._capacity, len(first.samples)), first.samples.dtype)
        self._stamps = np.empty(self._capacity)
        self._written = self._read = 0

    def __len__(self) -> int:
        return self._written - self._read

    def write(self, block: Block) -> int:
        """Returns how many unread samples were overwritten."""
        n_samples = block.samples.shape[1]
        kept = min(n_samples, self._capacity)
        self._written += n_samples
        places = self._places(self._written - kept, kept)
        self._samples[places] = block.samples.T[n_samples - kept :]
        self._stamps[places] = np.nan if block.stamps is None else block.stamps[n_samples - kept :]
        overrun = max(len(self) - self._capacity, 0)
        self._read += overrun
        return overrun

    def read(self) -> Block:
        """A copy of the unread samples."""
        n_samples = len(self)
        places = self._places(self._read, n_samples)
        start_s, self._start_s = self._start_s, None
        if start_s is not None:
            start_s += self._read / self._source.sfreq
        # Starting over leaves most of the memory untouched, and so not resident.
        self._written = self._read = 0
        samples, stamps = self._samples[places].T.copy(), self._stamps[places].copy()
        return Block(self._source, samples, stamps, start_s)

    def _places(self, position: int, count: int) -> slice | list[int]:
        start = position % self._capacity
        if start + count <= self._capacity:
            return slice(start, start + count)
        return [*range(start, self._capacity), *range(start + count - self._capacity)]
