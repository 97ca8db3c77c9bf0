"""The EEG around alarms and faints, as the monitor filtered it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hypoxia_monitor.analysis.offline.recording_analysis import RecordingAnalysis
from hypoxia_monitor.analysis.offline.recording_run import run_recording
from hypoxia_monitor.core.results import Trace

BEFORE_S = 14.0
AFTER_S = 10.0
# Every second sample of a signal that ends at 70 Hz: finer than the page can show.
_STRIDE = 2


@dataclass(frozen=True)
class Excerpt:
    """time_s: of the alarm or faint. stretches: each without a gap, at half the sampling rate.

    peak_uv: what the channels stay under in 85 % of their seconds.
    """

    time_s: float
    stretches: list[Trace]
    peak_uv: float


def excerpts_around(analysis: RecordingAnalysis, times_s: Sequence[float]) -> list[Excerpt | None]:
    """None for a time around which no EEG was recorded."""
    pairs = zip(times_s, _traces_around(analysis, times_s), strict=True)
    return [_excerpt(time_s, traces) if traces else None for time_s, traces in pairs]


def _excerpt(time_s: float, traces: list[Trace]) -> Excerpt:
    peaks = np.concatenate([np.abs(trace.samples).max(axis=1) for trace in traces])
    return Excerpt(time_s, list(map(_joined, _unbroken(traces))), float(np.quantile(peaks, 0.85)))


def _joined(stretch: list[Trace]) -> Trace:
    samples = np.concatenate([trace.samples for trace in stretch], axis=1)[:, ::_STRIDE].copy()
    left_out = tuple(dict.fromkeys(site for trace in stretch for site in trace.left_out))
    return replace(stretch[0], sfreq=stretch[0].sfreq / _STRIDE, samples=samples, left_out=left_out)


def _traces_around(analysis: RecordingAnalysis, times_s: Sequence[float]) -> list[list[Trace]]:
    """An analysis keeps no samples, so the recording is put through the pipeline once more."""
    found: list[list[Trace]] = [[] for _ in times_s]
    if not times_s:
        return found
    for result in run_recording(analysis.recording, analysis.settings):
        if not isinstance(result, Trace):
            continue
        if result.start_s >= max(times_s) + AFTER_S:
            break
        for time_s, traces in zip(times_s, found, strict=True):
            if time_s - BEFORE_S - 1 < result.start_s < time_s + AFTER_S:
                traces.append(result)
    return found


def _unbroken(traces: list[Trace]) -> list[list[Trace]]:
    stretches: list[list[Trace]] = []
    end_s, sites = -np.inf, traces[0].ch_names
    for trace in traces:
        if abs(trace.start_s - end_s) > 0.5 / trace.sfreq or trace.ch_names != sites:
            stretches.append([])
        stretches[-1].append(trace)
        end_s, sites = trace.start_s + trace.samples.shape[1] / trace.sfreq, trace.ch_names
    return stretches
