"""Cutting blocks of any size into one-second steps that never span a gap."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Floats
from hypoxia_monitor.core.conditioning.resampling import Resampler
from hypoxia_monitor.core.results import Gap
from hypoxia_monitor.core.settings import SFREQ
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of
from hypoxia_monitor.core.timing.losses import Loss, StampWatch, UndecidedError

STEP_S = 1.0
STEP = round(STEP_S * SFREQ)
# A radio link may drop a sample many times a second, and gaps so close would stop all judging.
_LEAST_GAP_S = 0.02


class RawStep(NamedTuple):
    """The raw samples behind one step. Only the last step before a gap can be shorter.

    samples: every channel of the source, with the margins that the resampler needs.
    padding: how much of the margins lies before the first sample and after the last.
    own: where the step itself lies in the padded samples.
    first, stop: its range at 250 Hz, counted from the last gap.
    """

    start_s: float
    end_s: float
    samples: Floats
    padding: tuple[int, int]
    own: slice
    first: int
    stop: int


class Intake:
    """Holds the samples of one connection until a step is whole and its stamps are in order.

    Indices count from the last gap; `_samples` starts at index `_n_dropped`.
    """

    def __init__(self, block: Block, start_s: float) -> None:
        self.source = block.source
        self.resampler = Resampler(self.source.sfreq)
        self.stamp_watch = StampWatch(self.source.sfreq)
        self._counters = channels_of(self.source, ChannelKind.COUNTER)
        self._waiting: list[Block] = []
        self._samples: Floats = np.empty((len(self.source.ch_names), 0), np.float32)
        self._stamps = None if block.stamps is None else np.empty(0)  # those not yet scanned
        self._n_received = 0
        self._begin(start_s)

    @property
    def end_s(self) -> float:
        """The end of the last sample received, with any loss that is yet to be confirmed."""
        end_s = self._start_s + self._n_received / self.source.sfreq
        if self._stamps is None:
            return end_s
        stamps = np.concatenate([self._stamps, *map(_stamps_of, self._waiting)])
        return end_s + self.stamp_watch.suspected_loss_s(stamps)

    def push(self, block: Block) -> Iterator[RawStep | Gap]:
        self._n_received += block.samples.shape[1]
        if self._n_received < self._n_needed:
            stamps = None if block.stamps is None else block.stamps.copy()
            self._waiting.append(Block(block.source, block.samples.copy(), stamps))
        else:
            self._waiting.append(block)
            yield from self._cut(final=False)

    def finish(self) -> Iterator[RawStep | Gap]:
        return self._cut(final=True)

    def _begin(self, start_s: float) -> None:
        self._start_s = start_s
        self._n_dropped = self._n_scanned = self._n_cut = 0
        self._n_needed = self.resampler.inputs_for(0, STEP)[1]

    def _cut(self, *, final: bool) -> Iterator[RawStep | Gap]:
        self._join_waiting()
        while final or self._n_received >= self._n_needed:
            try:
                loss = self._scan(min(self._n_needed, self._n_received), final)
            except UndecidedError:
                return
            if loss:
                if loss.duration_s >= _LEAST_GAP_S:
                    yield from self._pass_over(loss)
            elif self._n_received >= self._n_needed:
                yield self._step(self._n_cut + STEP, self._n_received)
            else:
                yield from self._remainder(self._n_received)
                return

    def _join_waiting(self) -> None:
        blocks, self._waiting = self._waiting, []
        self._samples = np.concatenate([self._samples, *(b.samples for b in blocks)], axis=1)
        if self._stamps is not None:
            self._stamps = np.concatenate([self._stamps, *map(_stamps_of, blocks)])
            self._stamps[np.isinf(self._stamps)] = np.nan

    def _scan(self, stop: int, final: bool) -> Loss | None:
        if self._stamps is None or stop <= self._n_scanned:
            return None
        counts = None
        if self._counters:
            counts = self._samples[self._counters[0], -len(self._stamps) :].astype(np.float64)
            counts[~(np.abs(counts) < 1e15)] = np.nan
        n_samples = stop - self._n_scanned
        loss = self.stamp_watch.scan(self._stamps, n_samples, final=final, counts=counts)
        n_passed = loss.n_before if loss else n_samples
        self._stamps = self._stamps[n_passed:]
        self._n_scanned += n_passed
        return loss

    def _pass_over(self, loss: Loss) -> Iterator[RawStep | Gap]:
        n_before = self._n_scanned
        yield from self._remainder(n_before)
        start_s = self._start_s + n_before / self.source.sfreq
        self._samples = self._samples[:, n_before - self._n_dropped :]
        self._n_received -= n_before
        self._begin(start_s + loss.duration_s)
        yield Gap(start_s, self._start_s)

    def _remainder(self, n_inputs: int) -> Iterator[RawStep]:
        n_outputs = self.resampler.n_outputs(n_inputs)
        while self._n_cut < n_outputs:
            yield self._step(min(self._n_cut + STEP, n_outputs), n_inputs)

    def _step(self, stop: int, n_inputs: int) -> RawStep:
        first, ratio = self._n_cut, self.resampler.ratio
        low, high = self.resampler.inputs_for(first, stop)
        begin, end = max(low, 0), min(high, n_inputs)
        self._samples = self._samples[:, begin - self._n_dropped :]
        self._n_dropped, self._n_cut = begin, stop
        self._n_needed = self.resampler.inputs_for(stop, stop + STEP)[1]
        return RawStep(
            self._start_s + first / SFREQ,
            self._start_s + min(stop / SFREQ, n_inputs / self.source.sfreq),
            self._samples[:, : end - begin],
            (begin - low, high - end),
            slice(int(first * ratio) - low, min(int(stop * ratio), end) - low),
            first,
            stop,
        )


def _stamps_of(block: Block) -> Doubles:
    return np.full(block.samples.shape[1], np.nan) if block.stamps is None else block.stamps
