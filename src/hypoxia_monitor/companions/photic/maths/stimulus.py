"""Trains of flashes, and the paper's model of their light."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from hypoxia_monitor.core.arrays import Floats

_PULSE_WIDTH_S = 0.010
_MIN_FLASHES = 5
_MAX_JITTER = 0.4  # of the interval; more than this starts another train


@dataclass(frozen=True, eq=False)
class Train:
    """times_s: of each flash. rate_hz: their mean rate."""

    times_s: Floats
    rate_hz: float

    @classmethod
    def regular(cls, rate_hz: float, start_s: float, duration_s: float) -> Self:
        count = max(1, int(duration_s * rate_hz + 1e-6))
        return cls(start_s + np.arange(count) / rate_hz, rate_hz)

    @property
    def start_s(self) -> float:
        return float(self.times_s[0])

    @property
    def end_s(self) -> float:
        return float(self.times_s[-1] + 1 / self.rate_hz)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def moved_to(self, start_s: float) -> Self:
        return type(self)(self.times_s - self.start_s + start_s, self.rate_hz)

    def within(self, start_s: float, end_s: float) -> Self | None:
        """The flashes whose whole period lies between two times, give or take 10 ms."""
        fits = (self.times_s > start_s - 0.01) & (self.times_s + 1 / self.rate_hz < end_s + 0.01)
        return type(self)(self.times_s[fits], self.rate_hz) if fits.any() else None

    def split(self, longest_s: float) -> list[Self]:
        """Equal consecutive trains that last about `longest_s` at most."""
        count = math.ceil(round(self.duration_s) / longest_s) or 1
        return [type(self)(part, self.rate_hz) for part in np.array_split(self.times_s, count)]

    def continued(self, margin_s: float) -> Self:
        """With more flashes at the same rate before and after it."""
        more = np.arange(1, margin_s * self.rate_hz + 2) / self.rate_hz
        times_s = np.concatenate([self.start_s - more[::-1], self.times_s, self.times_s[-1] + more])
        return type(self)(times_s, self.rate_hz)

    def light(self, times_s: Floats) -> Floats:
        """Gaussian pulses of height 1, at increasing times."""
        light = np.zeros(times_s.size)
        reach_s = 10 * _PULSE_WIDTH_S
        for flash_s in self.times_s:
            near = slice(*np.searchsorted(times_s, [flash_s - reach_s, flash_s + reach_s]))
            light[near] += np.exp(-((times_s[near] - flash_s) ** 2) / (4 * _PULSE_WIDTH_S**2))
        return light


def pulse_times(trigger: Floats, sfreq: float) -> Floats:
    """When a trigger line or a photodiode leaves its resting level, in seconds."""
    low, high = trigger.min(), trigger.max()
    is_high = trigger > (low + high) / 2
    active = is_high if is_high.mean() <= 0.6 else ~is_high  # some lines rest high
    return (np.flatnonzero(active[1:] & ~active[:-1]) + 1) / sfreq


def trains_in(flashes_s: Floats) -> list[Train]:
    """Runs of evenly spaced flashes. A pause or a change of rate ends one."""
    flashes_s = np.unique(flashes_s)
    trains, first = [], 0
    while first < flashes_s.size - 1:
        last = _last_of_run(flashes_s, first)
        run = flashes_s[first : last + 1]
        if run.size >= _MIN_FLASHES:
            trains.append(Train(run, float(1 / np.polyfit(np.arange(run.size), run, 1)[0])))
        first = last + 1 if run.size >= _MIN_FLASHES else first + 1
    return trains


def _last_of_run(flashes_s: Floats, first: int) -> int:
    last = first + 1
    while last + 1 < flashes_s.size:
        interval = (flashes_s[last] - flashes_s[first]) / (last - first)
        if abs(flashes_s[last + 1] - flashes_s[last] - interval) > _MAX_JITTER * interval:
            break
        last += 1
    return last
