"""A recording at another sampling rate, a block at a time."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.simulator.sample_times import timed_blocks

# resample_poly looks this many periods of the slower rate to either side.
_REACH = 10


def at_rate(recording: Recording, sfreq: float) -> Recording:
    def blocks() -> Iterator[Block]:
        breaks = 0

        def run_number(block: Block) -> int:
            nonlocal breaks
            breaks += block.start_s is not None
            return breaks

        plain = (block for block, _ in timed_blocks(recording))
        for _, run in itertools.groupby(plain, run_number):
            yield from _run_at_rate(run, sfreq)

    return replace(recording, source=replace(recording.source, sfreq=sfreq), blocks=blocks)


def _run_at_rate(run: Iterator[Block], sfreq: float) -> Iterator[Block]:
    from scipy.signal import resample_poly

    first = next(run)
    source, start_s = replace(first.source, sfreq=sfreq), first.start_s
    up, down = Fraction(sfreq / first.source.sfreq).limit_denominator(5000).as_integer_ratio()
    # Whole multiples of `down` samples in give whole numbers of samples out.
    margin = down * math.ceil(_REACH / min(up, down))
    # An electrode's offset would come out with a ripple.
    offset = np.nan_to_num(first.samples[:, :1], posinf=0, neginf=0).astype(float)
    pieces = (block.samples - offset for block in itertools.chain([first], run))
    for window in _windows(pieces, margin, down):
        skip = margin * up // down
        samples = resample_poly(window, up, down, axis=1)[:, skip:-skip] + offset
        yield Block(source, samples.astype(first.samples.dtype), start_s=start_s)
        start_s = None


def _windows(pieces: Iterable[Floats], margin: int, step: int) -> Iterator[Floats]:
    """The signal in multiples of `step`, each with `margin` samples of context at either end."""
    held: Floats | None = None
    for piece in pieces:
        before = piece[:, :1].repeat(margin, axis=1) if held is None else held
        held = np.hstack([before, piece])
        ready = (held.shape[1] - 2 * margin) // step * step
        if ready > 0:
            yield held[:, : ready + 2 * margin]
            held = held[:, ready:]
    if held is not None:
        yield np.pad(held, ((0, 0), (0, margin)), mode="edge")
