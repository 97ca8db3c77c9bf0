"""Causal filters that keep their state from step to step."""

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Mask
from hypoxia_monitor.core.compiled import kernel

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
    out = np.empty_like(samples)
    buffers = np.empty((2, _PAST + n_samples * _GROUP))
    x, result = buffers[0], buffers[len(sections) % 2]
    for group in range(len(past)):
        first = group * _GROUP
        for lane in range(_GROUP):
            row = samples[min(first + lane, n_channels - 1)]
            for n in range(n_samples):
                x[np.uintp(_PAST + n * _GROUP + lane)] = row[n]
        _cascade(sections, past[group], buffers)
        for lane in range(min(_GROUP, n_channels - first)):
            for n in range(n_samples):
                out[first + lane, n] = result[np.uintp(_PAST + n * _GROUP + lane)]
    return out


@kernel
def _cascade(sections: Doubles, past: Doubles, buffers: Doubles) -> None:
    """The two buffers take turns as input and output. Each starts with room for its past."""
    size = buffers.shape[1] - _PAST
    for index in range(len(sections) + 1):
        buffer = buffers[index % 2]
        for i in range(_PAST):
            buffer[i] = past[index, i]
        if index:
            _section(sections[index - 1], buffers[1 - index % 2], buffer)
        for i in range(_PAST):
            past[index, i] = buffer[size + i]


@kernel
def _section(section: Doubles, x: Doubles, y: Doubles) -> None:
    b0, b1, b2, a1, a2 = section[0], section[1], section[2], section[3], section[4]
    one, two = np.uintp(_GROUP), np.uintp(_PAST)
    for i in range(np.uintp(len(x) - _PAST)):
        fed = b0 * x[i + two] + b1 * x[i + one] + b2 * x[i] + _TINY
        y[i + two] = fed - a2 * y[i] - a1 * y[i + one]
