"""The usable samples of a recording: no gaps, lost values, flat lines or marked artefacts."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.companions.shared.named_channels import Channels
from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.conditioning.scaling import given_scale
from hypoxia_monitor.core.settings import ChannelSettings
from hypoxia_monitor.core.signal.runs import runs
from hypoxia_monitor.core.signal.units import microvolts_per
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.unbroken import Segment, load_segments, load_windows

Interval = tuple[float, float]

_MAX_BRIDGED_S = 0.02  # a fifth of an alpha wave
_MIN_FLAT_S = 0.5


class Stretch(NamedTuple):
    """samples: (n_channels, n_samples), unbroken and finite."""

    start_s: float
    end_s: float
    samples: Floats


class Signals:
    """Some channels of one recording, in microvolts where the unit is known.

    reference: channels whose mean is taken from each of the others.
    """

    def __init__(
        self,
        recording: Recording,
        settings: ChannelSettings,
        names: Sequence[str],
        reference: Sequence[str] = (),
    ) -> None:
        channels = Channels(recording.source, settings.order)
        self._reference = channels.pick(reference)
        self._names = list(dict.fromkeys([*names, *self._reference]))
        indices = [channels.names.index(name) for name in self._names]
        given = given_scale(settings)
        scales = [given or microvolts_per(recording.source.units[index]) for index in indices]
        self._scales = [scale or 1.0 for scale in scales]
        self.in_microvolts = all(scales)
        self.sfreq = recording.source.sfreq
        self._recording, self._indices = recording, indices

    @cached_property
    def _segments(self) -> list[Segment]:
        return load_segments(self._recording, self._indices)

    def windows(self, length_s: float, margin_s: float) -> Iterator[tuple[Interval, Self]]:
        """Consecutive intervals, each with the signals of just that time and its margins."""
        for interval, segments in load_windows(self._recording, self._indices, length_s, margin_s):
            window = copy(self)
            window._segments = segments
            yield interval, window

    def stretches(self, names: Sequence[str], intervals: Sequence[Interval]) -> list[Stretch]:
        """Where, within the intervals, all of these channels are usable."""
        found = []
        for start_s, source, raw in self._segments:
            if source.sfreq != self.sfreq:
                continue
            samples = np.array([self._referenced(raw, name) for name in names])
            times_s = start_s + (np.arange(raw.shape[1]) + 0.5) / self.sfreq
            usable = np.isfinite(samples).all(axis=0) & _within(times_s, intervals)
            found += [
                Stretch(start_s + a / self.sfreq, start_s + b / self.sfreq, samples[:, a:b])
                for a, b in runs(usable & ~_within(times_s, self._recording.bad_spans))
            ]
        return found

    def _referenced(self, raw: Floats, name: str) -> Floats:
        """NaN where it is not usable."""
        own = self._scaled(raw, name)
        if self._reference:
            own -= np.mean([self._scaled(raw, other) for other in self._reference], axis=0)
        return self._without_flat(own)

    def _scaled(self, raw: Floats, name: str) -> Floats:
        row = self._names.index(name)
        values = self._bridged(raw[row].astype(np.float64)) * self._scales[row]
        # A reference may be the amplifier's own, and so zero throughout.
        return values if name in self._reference else self._without_flat(values)

    def _bridged(self, values: Floats) -> Floats:
        known = np.isfinite(values)
        if known.all() or not known.any():
            return np.where(known, values, np.nan)
        bridged = np.interp(np.arange(values.size), np.flatnonzero(known), values[known])
        for first, stop in runs(~known, 1 + max(1, int(_MAX_BRIDGED_S * self.sfreq))):
            bridged[first:stop] = np.nan
        return bridged

    def _without_flat(self, values: Floats) -> Floats:
        for first, stop in runs(np.diff(values) == 0, max(2, round(_MIN_FLAT_S * self.sfreq))):
            values[first : stop + 1] = np.nan
        return values


def _within(times_s: Floats, intervals: Sequence[Interval]) -> NDArray[np.bool_]:
    inside = np.zeros(times_s.size, dtype=bool)
    for interval in intervals:
        inside[slice(*np.searchsorted(times_s, interval))] = True
    return inside
