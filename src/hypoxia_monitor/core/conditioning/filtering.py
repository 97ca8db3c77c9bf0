"""Causal filters that keep their state from step to step."""

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.conditioning.resampling import Doubles

Mask = NDArray[np.bool_]

# Channels are interleaved in groups of this fixed size, which lets the recursion be vectorised.
_GROUP = 16
_PAST = 2 * _GROUP
_TINY = 1e-30  # keeps a silent channel's state out of the subnormal numbers, which are slow


class Filter:
    """Second-order sections, applied to each row of (n_channels, n_samples)."""

    def __init__(self, sections: Doubles, n_channels: int) -> None:
        self._sections = sections
        # The last two inputs of each section, and the last two outputs of the whole.
        self._past = np.zeros((-(-n_channels // _GROUP), len(sections) + 1, _PAST))

    def restart(self, channels: Mask, levels: Doubles) -> None:
        """Go on as if each of `channels` had always stood at its level."""
        b0, b1, b2, a1, a2 = self._sections.T
        gains = np.cumprod([1.0, *(b0 + b1 + b2) / (1 + a1 + a2)])
        for channel in channels.nonzero()[0]:
            group, lane = divmod(channel, _GROUP)
            self._past[group, :, lane::_GROUP] = gains[:, None] * levels[channel]

    def apply(self, samples: Doubles) -> Doubles:
        return _run(self._sections, self._past, samples)


@kernel
def _run(sections: Doubles, past: Doubles, samples: Doubles) -> Doubles:
    n_channels, n_samples = samples.shape
    size = n_samples * _GROUP
    out = np.empty_like(samples)
    x, y = np.empty(_PAST + size), np.empty(_PAST + size)
    for group in range(len(past)):
        first = group * _GROUP
        for lane in range(_GROUP):
            row = samples[min(first + lane, n_channels - 1)]
            for n in range(n_samples):
                x[np.uintp(_PAST + n * _GROUP + lane)] = row[n]
        _cascade(sections, past[group], x, y)
        result = y if len(sections) % 2 else x
        for lane in range(min(_GROUP, n_channels - first)):
            for n in range(n_samples):
                out[first + lane, n] = result[np.uintp(_PAST + n * _GROUP + lane)]
    return out


@kernel
def _cascade(sections: Doubles, past: Doubles, x: Doubles, y: Doubles) -> None:
    """The two buffers take turns as input and output. Each starts with room for its past."""
    size = len(x) - _PAST
    for i in range(_PAST):
        x[i] = past[0, i]
    for i in range(_PAST):
        past[0, i] = x[size + i]
    for index in range(len(sections)):
        b0, b1, b2, a1, a2 = sections[index]
        for i in range(_PAST):
            y[i] = past[index + 1, i]
        for i in range(size):
            fed = b0 * x[i + _PAST] + b1 * x[i + _GROUP] + b2 * x[i] + _TINY
            y[i + _PAST] = fed - a2 * y[i] - a1 * y[i + _GROUP]
        for i in range(_PAST):
            past[index + 1, i] = y[size + i]
        x, y = y, x
