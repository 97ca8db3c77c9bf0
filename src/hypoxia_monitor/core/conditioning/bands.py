"""Butterworth filters, as second-order sections of b0, b1, b2, a1 and a2.

They are made here because importing scipy.signal would add most of a second to every start.
A test designs them anew.
"""

import math

import numpy as np

from hypoxia_monitor.core.arrays import Doubles

# At 250 Hz.
PAPER_BAND = np.array(
    [
        # high-pass at 0.5 Hz, order 2
        [0.9911535951017, -1.982307190203, 0.9911535951017, -1.982228929793, 0.9823854506141],
        # low-pass at 70 Hz, order 4
        [0.1342962794615, 0.2685925589231, 0.1342962794615, 0.1964664038167, 0.04848449938038],
        [1.0, 2.0, 1.0, 0.2723753556633, 0.4535886689957],
        # band-stop at 48-52 Hz, order 2
        [0.931378858123, -0.576351747991, 0.931378858123, -0.5312749131399, 0.930615182947],
        [1.0, -0.6188155796799, 1.0, -0.6624337370178, 0.9321491306908],
        # band-stop at 58-62 Hz, order 2
        [0.931378858123, -0.117111441593, 0.931378858123, -0.05269865323914, 0.9312333616828],
        [1.0, -0.1257398539505, 1.0, -0.1898562472175, 0.9315303440419],
    ]
)


def butterworth(order: int, hz: float, sfreq: float, *, highpass: bool = False) -> Doubles:
    """A low-pass or high-pass of even order."""
    angle = 2 * math.pi * hz / sfreq
    cos, sign = math.cos(angle), -1 if highpass else 1
    gain = (1 - sign * cos) / 2
    sections = []
    for pole in range(1, order, 2):
        damping = math.sin(angle) * math.cos(pole * math.pi / (2 * order))
        section = [gain, 2 * sign * gain, gain, -2 * cos, 1 - damping]
        sections.append(np.divide(section, 1 + damping))
    return np.array(sections)
