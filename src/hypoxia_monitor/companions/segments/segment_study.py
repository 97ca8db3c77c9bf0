"""Segmenting each channel of each part of a study."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.companions.segments.maths.boundaries import ALPHA_BAND, MIN_RATIO, RATE
from hypoxia_monitor.companions.segments.maths.channel_summary import MIN_SEGMENTS
from hypoxia_monitor.companions.segments.maths.segment_measures import Segmentation, segment
from hypoxia_monitor.companions.shared.narrowband import Band, Complexes, analytic_band
from hypoxia_monitor.companions.shared.study import Entry, Part, Study
from hypoxia_monitor.companions.shared.usable_signals import Interval, Stretch
from hypoxia_monitor.core.errors import InputError

PIECE_S = 15.0
_MIN_STRETCH_S = 2.0
# Memory is bounded by the window. The filter and the detector settle within the margin.
_WINDOW_S = 600.0
_MARGIN_S = 20.0
_EXAMPLE_S = 8
_EXAMPLE_SPARE_S = 8


@dataclass(frozen=True)
class SegmentOptions:
    pick: tuple[str, ...] | None = None
    band: Band = ALPHA_BAND
    min_ratio: float = MIN_RATIO
    piece_s: float = PIECE_S

    def __post_init__(self) -> None:
        self.band.check(math.inf)
        if self.band.high >= RATE / 2:
            raise InputError(f"The band {self.band} is too high. Keep it under {RATE // 2} Hz.")
        if not 1 < self.min_ratio < math.inf:
            raise InputError(f"A ratio of {self.min_ratio:g} is no step. Give one above 1.")
        if not _MIN_STRETCH_S <= self.piece_s < math.inf:
            raise InputError(f"A piece of {self.piece_s:g} s is impossible. Give 2 s or more.")


class Segmented(NamedTuple):
    """example: a few seconds of the band's analytic signal at RATE, from `example_s`."""

    part: Part
    channel: str
    segmentation: Segmentation
    example_s: float
    example: Complexes


def segment_entry(study: Study, options: SegmentOptions, entry: Entry) -> Iterator[Segmented]:
    names = entry.channels.pick(options.pick) if options.pick else entry.channels.eeg
    signals, parts = study.signals(entry, names), entry.parts(study.choices)
    options.band.check(signals.sfreq)
    found = {
        (name, part): _Gathered(options, signals.sfreq, study.rng(name, part.phase))
        for name in names
        for part in parts
    }
    for window, own in signals.windows(_WINDOW_S, _MARGIN_S):
        duration_s = entry.recording.duration_s
        for done, ((name, part), gathered) in enumerate(found.items()):
            reached_s = window[0] + (min(window[1], duration_s) - window[0]) * done / len(found)
            study.advance(reached_s / duration_s)
            for stretch in own.stretches([name], parts[part]):
                gathered.add(stretch, window)
    unusable: dict[Part, list[str]] = {}
    for name, part in list(found):
        gathered = found.pop((name, part))
        segmentation = Segmentation.joined(gathered.pieces)
        if gathered.example is None or len(segmentation.real) < MIN_SEGMENTS:
            unusable.setdefault(part, []).append(name)
        else:
            yield Segmented(part, name, segmentation, *gathered.example)
    if sum(map(len, unusable.values())) == len(names) * len(parts):
        raise InputError(
            f"No channel has {MIN_SEGMENTS} segments. That takes a few seconds of EEG that is "
            "neither flat nor missing; check the channels and the stretch chosen."
        )
    for part, left_out in unusable.items():
        study.note(part, f"Left out as flat, missing or too short: {', '.join(left_out)}.")


class _Gathered:
    """The segments of one channel in one part, and an example from its longest stretch."""

    def __init__(self, options: SegmentOptions, sfreq: float, rng: np.random.Generator) -> None:
        self._options, self._sfreq, self._rng = options, sfreq, rng
        self._longest_s = 0.0
        self.pieces: list[Segmentation] = []
        self.example: tuple[float, Complexes] | None = None

    def add(self, stretch: Stretch, window: Interval) -> None:
        (start_s, end_s, samples), band = stretch, self._options.band
        if end_s - start_s < _MIN_STRETCH_S:
            return
        found = segment(samples[0], self._sfreq, band, self._options.min_ratio, self._rng, start_s)
        self.pieces.append(found.starting_in(*window))
        if end_s - start_s > self._longest_s:
            self._longest_s, self.example = end_s - start_s, _example(stretch, self._sfreq, band)


def _example(stretch: Stretch, sfreq: float, band: Band) -> tuple[float, Complexes]:
    """From its middle."""
    start_s, end_s, samples = stretch
    skipped_s = max(0, int((end_s - start_s - _EXAMPLE_S) / 2))
    spare_s = min(skipped_s, _EXAMPLE_SPARE_S)
    first, stop = skipped_s - spare_s, skipped_s + _EXAMPLE_S + spare_s
    analytic = analytic_band(
        samples[0, round(first * sfreq) : round(stop * sfreq)], sfreq, band, RATE
    )
    return start_s + skipped_s, analytic[spare_s * RATE : (spare_s + _EXAMPLE_S) * RATE].copy()
