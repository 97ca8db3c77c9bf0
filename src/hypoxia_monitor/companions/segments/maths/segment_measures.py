"""What is measured of each segment and boundary, and of the two controls."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from hypoxia_monitor.companions.segments.maths.boundaries import (
    RATE,
    Indices,
    find_boundaries,
    halves,
)
from hypoxia_monitor.companions.shared.narrowband import Band, analytic_band
from hypoxia_monitor.core.arrays import Floats

CLASSES = ("low", "middle", "high")


@dataclass(frozen=True, eq=False)
class Segments:
    """One value a segment in each array.

    cv_pct: of the envelope within the segment.
    step_pct, steepness_pct: of the boundary that starts it; a fall counts like a rise.
        A stretch's first segment has no whole neighbour, so its step is NaN.
    """

    start_s: Floats
    duration_s: Floats
    amplitude: Floats
    cv_pct: Floats
    step_pct: Floats
    steepness_pct: Floats

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        def column(name: str) -> Floats:
            return np.concatenate([np.empty(0), *(getattr(part, name) for part in parts)])

        return cls(*(column(field.name) for field in fields(cls)))

    def __len__(self) -> int:
        return self.start_s.size

    def where(self, chosen: np.ndarray) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def classes(self) -> Indices:
        """Indices into CLASSES: the lowest quarter by amplitude, the middle half, the highest."""
        ranks = np.argsort(np.argsort(self.amplitude))
        quarter = len(self) // 4
        return (ranks >= quarter).astype(np.intp) + (ranks >= len(self) - quarter)


@dataclass(frozen=True, eq=False)
class Segmentation:
    """random: the same durations in a random order. shuffled: the envelope's samples shuffled."""

    real: Segments
    random: Segments
    shuffled: Segments

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(Segments.joined([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def starting_in(self, start_s: float, end_s: float) -> Self:
        kinds = (self.real, self.random, self.shuffled)
        return type(self)(*(s.where((start_s <= s.start_s) & (s.start_s < end_s)) for s in kinds))


def segment(
    samples: Floats,
    sfreq: float,
    band: Band,
    min_ratio: float,
    rng: np.random.Generator,
    start_s: float = 0.0,
) -> Segmentation:
    """Segment one unbroken channel. The open ends before and after the boundaries are left out."""
    envelope = np.abs(analytic_band(samples, sfreq, band, RATE))
    real = find_boundaries(envelope, min_ratio)
    if real.size < 2:
        return Segmentation.joined([])
    random = np.cumsum([real[0], *rng.permutation(np.diff(real))])
    return Segmentation(
        measure(envelope, real, start_s),
        measure(envelope, random, start_s),
        measure(rng.permutation(envelope), real, start_s),
    )


def measure(envelope: Floats, boundaries: Indices, start_s: float = 0.0) -> Segments:
    """The segments between two or more boundaries."""
    starts, sizes = boundaries[:-1], np.diff(boundaries)
    mean = np.add.reduceat(envelope, boundaries)[:-1] / sizes
    variance = np.add.reduceat(envelope**2, boundaries)[:-1] / sizes - mean**2
    return Segments(
        start_s=start_s + starts / RATE,
        duration_s=sizes / RATE,
        amplitude=mean,
        cv_pct=100 * np.sqrt(variance.clip(0)) / mean,
        step_pct=np.concatenate([[np.nan], _excess_pct(mean[:-1], mean[1:])]),
        steepness_pct=_excess_pct(*halves(envelope, starts)),
    )


def _excess_pct(one: Floats, other: Floats) -> Floats:
    """The difference as a percentage of the smaller."""
    return np.asarray(100 * np.abs(one - other) / np.minimum(one, other))
