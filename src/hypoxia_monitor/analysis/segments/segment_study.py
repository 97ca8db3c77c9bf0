"""Segmenting each channel of each part of a study."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from hypoxia_monitor.analysis.companions.narrowband import Band, Complexes, analytic_band
from hypoxia_monitor.analysis.companions.study import Entry, Part, Study
from hypoxia_monitor.analysis.companions.usable_signals import Stretch
from hypoxia_monitor.analysis.segments.maths.boundaries import ALPHA_BAND, MIN_RATIO, RATE
from hypoxia_monitor.analysis.segments.maths.channel_summary import MIN_SEGMENTS
from hypoxia_monitor.analysis.segments.maths.segment_measures import Segmentation, segment
from hypoxia_monitor.core.errors import InputError

PIECE_S = 15.0
_MIN_STRETCH_S = 2.0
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
    unusable: dict[Part, list[str]] = {}
    for done, name in enumerate(names):
        study.advance(done / len(names))
        for part, intervals in parts.items():
            found = signals.stretches([name], intervals)
            stretches = [each for each in found if each.end_s - each.start_s >= _MIN_STRETCH_S]
            rng = study.rng(name, part.phase)
            segmentation = Segmentation.joined(
                [
                    segment(
                        samples[0], signals.sfreq, options.band, options.min_ratio, rng, start_s
                    )
                    for start_s, _, samples in stretches
                ]
            )
            if len(segmentation.real) < MIN_SEGMENTS:
                unusable.setdefault(part, []).append(name)
            else:
                example = _example(stretches, signals.sfreq, options.band)
                yield Segmented(part, name, segmentation, *example)
    if sum(map(len, unusable.values())) == len(names) * len(parts):
        raise InputError(
            f"No channel has {MIN_SEGMENTS} segments. That takes a few seconds of EEG that is "
            "neither flat nor missing; check the channels and the stretch chosen."
        )
    for part, left_out in unusable.items():
        study.note(part, f"Left out as flat, missing or too short: {', '.join(left_out)}.")


def _example(stretches: list[Stretch], sfreq: float, band: Band) -> tuple[float, Complexes]:
    """From the middle of the longest stretch."""
    start_s, end_s, samples = max(stretches, key=lambda stretch: stretch.samples.size)
    skipped_s = max(0, int((end_s - start_s - _EXAMPLE_S) / 2))
    spare_s = min(skipped_s, _EXAMPLE_SPARE_S)
    first, stop = skipped_s - spare_s, skipped_s + _EXAMPLE_S + spare_s
    analytic = analytic_band(
        samples[0, round(first * sfreq) : round(stop * sfreq)], sfreq, band, RATE
    )
    return start_s + skipped_s, analytic[spare_s * RATE : (spare_s + _EXAMPLE_S) * RATE].copy()
