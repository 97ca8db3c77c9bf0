"""The time of each sample of a recording, in seconds since its first."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.files import unbroken
from hypoxia_monitor.files.recording import Recording

Times = NDArray[np.float64]


def timed_blocks(recording: Recording) -> Iterator[tuple[Block, Times]]:
    """Blocks without stamps, and with `start_s` after every gap. Times step by 1/sfreq."""
    present_run, anchor_s, n_done = 0, 0.0, 0
    for run, (start_s, source, samples) in unbroken.timed_pieces(recording):
        if not samples.shape[1]:
            continue
        is_break = run != present_run
        if is_break:
            present_run, anchor_s, n_done = run, start_s, 0
        times = anchor_s + (n_done + np.arange(samples.shape[1])) / source.sfreq
        yield Block(source, samples, start_s=start_s if is_break else None), times
        n_done += samples.shape[1]
