"""The figures by which the paper describes a channel."""

from typing import NamedTuple

import numpy as np

from hypoxia_monitor.companions.segments.maths.boundaries import RATE
from hypoxia_monitor.companions.segments.maths.segment_measures import (
    CLASSES,
    Segmentation,
    Segments,
)
from hypoxia_monitor.core.arrays import Floats

MIN_SEGMENTS = 4  # one for each quarter
TYPICAL_S = (0.2, 0.8)
_PEAK_BIN = 4  # samples


class Summary(NamedTuple):
    """Means, but for steps and steepness: a nearly silent neighbour gives those a long tail.

    typical_pct: the share of durations within TYPICAL_S.
    between_cv_pct: of the segments' amplitudes.
    peak_duration_s: the commonest, which is what the paper gives.
    """

    n_segments: int
    amplitude: float
    duration_s: float
    median_duration_s: float
    typical_pct: float
    cv_pct: float
    shuffled_cv_pct: float
    between_cv_pct: float
    step_pct: float
    random_step_pct: float
    steepness_pct: float
    random_steepness_pct: float
    amplitude_duration_r: float
    peak_duration_s: float


class ClassMeans(NamedTuple):
    amplitude: float
    duration_s: float
    cv_pct: float


def summarise(segmentation: Segmentation) -> Summary:
    """Needs MIN_SEGMENTS segments."""
    real, random = segmentation.real, segmentation.random
    typical = (real.duration_s >= TYPICAL_S[0]) & (real.duration_s <= TYPICAL_S[1])
    return Summary(
        n_segments=len(real),
        amplitude=float(real.amplitude.mean()),
        duration_s=float(real.duration_s.mean()),
        median_duration_s=_median(real.duration_s),
        typical_pct=float(100 * typical.mean()),
        cv_pct=float(real.cv_pct.mean()),
        shuffled_cv_pct=float(segmentation.shuffled.cv_pct.mean()),
        between_cv_pct=float(100 * real.amplitude.std() / real.amplitude.mean()),
        step_pct=_median(real.step_pct),
        random_step_pct=_median(random.step_pct),
        steepness_pct=_median(real.steepness_pct),
        random_steepness_pct=_median(random.steepness_pct),
        amplitude_duration_r=_correlation(real.amplitude, real.duration_s),
        peak_duration_s=_peak(real.duration_s),
    )


def class_means(segments: Segments) -> dict[str, ClassMeans]:
    """The means of each amplitude class; empty if there are too few segments to rank."""
    if len(segments) < MIN_SEGMENTS:
        return {}
    classes = segments.classes()
    columns = np.array([segments.amplitude, segments.duration_s, segments.cv_pct])
    return {
        name: ClassMeans(*columns[:, classes == index].mean(axis=1).tolist())
        for index, name in enumerate(CLASSES)
    }


def pieces(segments: Segments, piece_s: float) -> list[Segments]:
    """Consecutive runs of about `piece_s` of segmented time, which serve as repeated samples."""
    elapsed = np.cumsum(segments.duration_s) - segments.duration_s / 2
    total = segments.duration_s.sum()
    count = max(1, round(total / piece_s))
    return [segments.where(elapsed * count // total == index) for index in range(count)]


def _peak(durations_s: Floats) -> float:
    """The middle of the fullest bin."""
    bins = (np.rint(durations_s * RATE).astype(int) - 1) // _PEAK_BIN
    return float((np.bincount(bins).argmax() * _PEAK_BIN + (_PEAK_BIN + 1) / 2) / RATE)


def _median(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if known.size else np.nan


def _correlation(x: Floats, y: Floats) -> float:
    return float(np.corrcoef(x, y)[0, 1]) if np.ptp(x) and np.ptp(y) else np.nan
