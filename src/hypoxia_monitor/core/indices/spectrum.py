"""The generalised spectrum: that of each minute's structure function (Rozhkov et al. 2019)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.indices.structure import UNDEFINED, Parameters, structure
from hypoxia_monitor.core.results import Trace

MINUTE_S = 60.0
_LAGS_S = 8.192
# The paper's minutes kept 20 to 50 s once artefacts were cut out.
_SHORTEST_S = 20.0
_HIGHEST_HZ = 45

FREQUENCIES = np.arange(1, int(_HIGHEST_HZ * _LAGS_S) + 1) / _LAGS_S


@dataclass(frozen=True, eq=False)
class Minute:
    """The longest unbroken stretch of the minute that begins at `start_s`."""

    start_s: float
    traces: tuple[Trace, ...]


@dataclass(frozen=True, eq=False)
class MinuteSpectrum:
    """amplitudes: at FREQUENCIES, as shares of the asymptote (times Asf gives the paper's unit).

    left_out: channels that were unusable at some time in the stretch, and had no part in it.
    """

    start_s: float
    parameters: Parameters
    amplitudes: NDArray[np.float64] | None
    left_out: tuple[str, ...] = ()

    @property
    def frequencies(self) -> NDArray[np.float64]:
        return FREQUENCIES.copy()


class MinuteCollector:
    """Gathers traces into the minutes of the recording. One with under 20 s unbroken is dropped."""

    def __init__(self) -> None:
        self._start_s = 0.0
        self._stretches: list[list[Trace]] = []

    def push(self, trace: Trace) -> Minute | None:
        """The minute that this trace completes, or that ended in the gap before it."""
        start_s = (trace.start_s + _end_s(trace)) / 2 // MINUTE_S * MINUTE_S
        earlier = self.finish() if start_s != self._start_s else None
        self._start_s = start_s
        if 2 * len(_left_out([trace])) <= len(trace.ch_names):
            self._add(trace)
        is_last = _end_s(trace) + 0.5 / trace.sfreq >= start_s + MINUTE_S
        return earlier or (self.finish() if is_last else None)

    def finish(self) -> Minute | None:
        """The minute as far as it has come, at the end of a recording."""
        longest = max(self._stretches, key=_duration_s, default=[])
        self._stretches = []
        enough = _duration_s(longest) >= _SHORTEST_S
        return Minute(self._start_s, tuple(longest)) if enough else None

    def _add(self, trace: Trace) -> None:
        if not (self._stretches and _follows(self._stretches[-1][-1], trace)):
            self._stretches.append([])
        self._stretches[-1].append(trace)


def minute_spectrum(minute: Minute) -> MinuteSpectrum:
    """Heavy (a hundred million pairs of samples), but it releases the GIL."""
    first, left_out = minute.traces[0], _left_out(list(minute.traces))
    usable = [index for index, name in enumerate(first.ch_names) if name not in left_out]
    if len(usable) < 2:
        return MinuteSpectrum(minute.start_s, UNDEFINED, None, left_out)
    samples = np.concatenate([trace.samples[usable] for trace in minute.traces], axis=1)
    parameters, curve = structure(samples, first.sfreq)
    amplitudes = None
    if curve is not None and parameters.rsf_ms is not None:
        past_radius = int(parameters.rsf_ms / 1000 * first.sfreq) + 1
        amplitudes = _amplitudes(curve[past_radius:], first.sfreq)
    return MinuteSpectrum(minute.start_s, parameters, amplitudes, left_out)


def _amplitudes(curve: NDArray[np.float64], sfreq: float) -> NDArray[np.float64] | None:
    n_lags = round(_LAGS_S * sfreq)
    if len(curve) < n_lags:
        return None
    amplitudes = np.abs(np.fft.rfft(curve[:n_lags] - 1)) * 2 / n_lags
    # At 250 Hz the bins are FREQUENCIES; a signal analysed as recorded has slightly other ones.
    bins = np.fft.rfftfreq(n_lags, 1 / sfreq)
    return np.asarray(np.interp(FREQUENCIES, bins, amplitudes, right=0))


def _left_out(traces: list[Trace]) -> tuple[str, ...]:
    unusable = {name for trace in traces for name in trace.left_out}
    return tuple(name for name in traces[0].ch_names if name in unusable)


def _follows(previous: Trace, trace: Trace) -> bool:
    same_signal = (previous.sfreq, previous.ch_names) == (trace.sfreq, trace.ch_names)
    return same_signal and abs(trace.start_s - _end_s(previous)) < 0.5 / trace.sfreq


def _end_s(trace: Trace) -> float:
    return trace.start_s + _duration_s([trace])


def _duration_s(traces: list[Trace]) -> float:
    return sum(int(trace.samples.shape[1]) / trace.sfreq for trace in traces)
