"""Causal filters that keep their state from step to step."""

import numba
import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.conditioning.resampling import Doubles

# Butterworth sections at 250 Hz, written out because importing scipy.signal takes most of a
# second of each start. A test designs them anew.
BAND = np.array(
    [
        # high-pass at 0.5 Hz, order 2
        [0.9911535951017, -1.982307190203, 0.9911535951017, 1.0, -1.982228929793, 0.9823854506141],
        # low-pass at 70 Hz, order 4
        [0.1342962794615, 0.2685925589231, 0.1342962794615, 1.0, 0.1964664038167, 0.04848449938038],
        [1.0, 2.0, 1.0, 1.0, 0.2723753556633, 0.4535886689957],
        # band-stop at 48-52 Hz, order 2
        [0.931378858123, -0.576351747991, 0.931378858123, 1.0, -0.5312749131399, 0.930615182947],
        [1.0, -0.6188155796799, 1.0, 1.0, -0.6624337370178, 0.9321491306908],
        # band-stop at 58-62 Hz, order 2
        [0.931378858123, -0.117111441593, 0.931378858123, 1.0, -0.05269865323914, 0.9312333616828],
        [1.0, -0.1257398539505, 1.0, 1.0, -0.1898562472175, 0.9315303440419],
    ]
)


class Filter:
    """Second-order sections, applied to each row of (n_channels, n_samples)."""

    def __init__(self, sections: Doubles, n_channels: int) -> None:
        self._sections = sections
        self._state = np.zeros((len(sections), 2, n_channels))

    def apply(self, samples: Doubles, restart: NDArray[np.bool_]) -> Doubles:
        """The channels in `restart` begin as if they had always stood at their first value."""
        filtered: Doubles = _run(self._sections, self._state, samples, restart)
        return filtered


@numba.njit(cache=True, nogil=True, fastmath={"contract"})  # type: ignore[untyped-decorator]
def _run(
    sections: Doubles, state: Doubles, samples: Doubles, restart: NDArray[np.bool_]
) -> Doubles:
    by_time = samples.T.copy()
    for index in range(len(sections)):
        b0, b1, b2, _, a1, a2 = sections[index]
        near, far = state[index, 0], state[index, 1]
        for channel in np.flatnonzero(restart):
            x = by_time[0, channel]
            y = x * (b0 + b1 + b2) / (1 + a1 + a2)
            near[channel], far[channel] = y - b0 * x, b2 * x - a2 * y
        for n in range(len(by_time)):
            row = by_time[n]
            for channel in range(len(row)):
                x = row[channel]
                y = b0 * x + near[channel]
                near[channel] = b1 * x - a1 * y + far[channel]
                far[channel] = b2 * x - a2 * y
                row[channel] = y
    return by_time.T.copy()
