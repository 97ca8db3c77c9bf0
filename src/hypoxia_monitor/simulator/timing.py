"""The time of each sample of a recording, in seconds since its first."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.blocks import Block
from hypoxia_monitor.monitor.files.recording import Recording

Times = NDArray[np.float64]


def timed_blocks(recording: Recording) -> Iterator[tuple[Block, Times]]:
    """Times step by 1/sfreq, and jump over the recording's gaps."""
    anchor_s, count, next_s = 0.0, 0, 0.0
    source = recording.source
    for block in recording.blocks():
        if block.start_s is not None or block.source != source:
            anchor_s, count, source = max(next_s, block.start_s or 0.0), 0, block.source
        n_samples = block.samples.shape[1]
        if n_samples:
            yield block, anchor_s + (count + np.arange(n_samples)) / source.sfreq
        count += n_samples
        next_s = anchor_s + count / source.sfreq
