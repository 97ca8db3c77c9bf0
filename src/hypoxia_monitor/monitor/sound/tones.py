"""The alarm signals as samples: the same as the dashboard's, in its sound/tones.js."""

import math
from array import array
from functools import cache
from typing import NamedTuple

SAMPLE_RATE = 22_050
_HARMONICS = (1, 0.6, 0.5, 0.35, 0.25)
_RAMP_S = 0.02
_FULL_SCALE = 2**15 - 1


class _Signal(NamedTuple):
    onsets_s: tuple[float, ...]
    pulse_s: float
    period_s: float
    level: float
    hz: float


_HIGH = _Signal((0, 0.22, 0.44, 0.88, 1.1, 1.8, 2.02, 2.24, 2.68, 2.9), 0.14, 5.6, 0.9, 880)
_SIGNALS = {
    "high": _HIGH,
    "lost": _HIGH._replace(hz=587),
    "medium": _Signal((0, 0.38, 0.76), 0.2, 8, 0.6, 523),
}


@cache
def burst(name: str) -> "array[int]":
    """One burst and the silence after it, as 16-bit samples to be played in a loop."""
    signal = _SIGNALS[name]
    times_s = (index / SAMPLE_RATE for index in range(round(signal.pulse_s * SAMPLE_RATE)))
    pulse = array("h", (_sample(signal, time_s) for time_s in times_s))
    samples = array("h", [0]) * round(signal.period_s * SAMPLE_RATE)
    for onset_s in signal.onsets_s:
        first = round(onset_s * SAMPLE_RATE)
        samples[first : first + len(pulse)] = pulse
    return samples


def _sample(signal: _Signal, time_s: float) -> int:
    envelope = min(time_s / _RAMP_S, (signal.pulse_s - time_s) / _RAMP_S, 1)
    turn = 2 * math.pi * signal.hz * time_s
    tone = sum(size * math.sin(n * turn) for n, size in enumerate(_HARMONICS, 1))
    return round(_FULL_SCALE * signal.level * envelope * tone / sum(_HARMONICS))
