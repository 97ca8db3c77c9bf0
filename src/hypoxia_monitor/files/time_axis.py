"""Where a recording's samples lie in time, by the pipeline's own judgement of their stamps."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from hypoxia_monitor.core.conditioning.intake import Intake
from hypoxia_monitor.core.results import Gap
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of

_ROUNDING_S = 1e-6


@dataclass
class Run:
    """Unbroken samples. `first` counts from the recording's first sample, through all runs."""

    start_s: float
    source: Source
    first: int
    n_samples: int = 0

    @property
    def end_s(self) -> float:
        return self.start_s + self.n_samples / self.source.sfreq


class TimeAxis:
    """Takes a recording's blocks in order. Its answers hold once `settle` has been called."""

    def __init__(self) -> None:
        self.runs: list[Run] = []
        self.findings: list[str] = []
        self.has_wrong_rate = False  # at the end of any connection
        self._intake: Intake | None = None

    @classmethod
    def of(cls, blocks: Iterable[Block]) -> Self:
        axis = cls()
        for block in blocks:
            axis.push(block)
        axis.settle()
        return axis

    @property
    def end_s(self) -> float:
        return self.runs[-1].end_s if self.runs else 0.0

    @property
    def n_samples(self) -> int:
        return self.runs[-1].first + self.runs[-1].n_samples if self.runs else 0

    @property
    def gaps(self) -> list[Gap]:
        ends = [0.0, *(run.end_s for run in self.runs)]
        spans = map(Gap, ends, (run.start_s for run in self.runs))
        return [gap for gap in spans if gap.end_s - gap.start_s > _ROUNDING_S]

    def time_of(self, index: int) -> float:
        run = self.runs[bisect_right(self.runs, index, key=lambda run: run.first) - 1]
        return run.start_s + (index - run.first) / run.source.sfreq

    def push(self, block: Block) -> None:
        source, rows = _counter_only(block.source)
        bare = Block(source, block.samples[rows], block.stamps)
        if not self.runs or block.start_s is not None or block.source != self.runs[-1].source:
            self.settle()
            start_s = max(block.start_s or 0.0, self.end_s)
            self.runs.append(Run(start_s, block.source, self.n_samples))
            self._intake = None if block.stamps is None else Intake(bare, start_s)
        self.runs[-1].n_samples += block.samples.shape[1]
        if self._intake:
            self._split_at_gaps(self._intake.push(bare))

    def settle(self) -> None:
        """Ends the present connection, which decides on a loss among its last samples."""
        if self._intake:
            self._split_at_gaps(self._intake.finish())
            self.has_wrong_rate |= self._intake.stamp_watch.wrong_sfreq is not None
            news = self._intake.stamp_watch.findings
            self.findings += [finding for finding in news if finding not in self.findings]
        self._intake = None

    def _split_at_gaps(self, found: Iterable[object]) -> None:
        with np.errstate(all="ignore"):
            gaps = [item for item in found if isinstance(item, Gap)]
        for gap in gaps:
            run = self.runs[-1]
            n_before = min(round((gap.start_s - run.start_s) * run.source.sfreq), run.n_samples)
            self.runs.append(
                Run(gap.end_s, run.source, run.first + n_before, run.n_samples - n_before)
            )
            run.n_samples = n_before


@lru_cache(maxsize=8)
def _counter_only(source: Source) -> tuple[Source, list[int]]:
    """Only the stamps and the counter matter here, so the intake is spared the other channels."""
    rows = channels_of(source, ChannelKind.COUNTER)[:1]
    return Source(source.sfreq, ("counter",) * len(rows), ("",) * len(rows)), rows
