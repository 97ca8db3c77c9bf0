"""Telling a movement of the head or the cap from slow waves of the brain.

In a movement the muscles tense and the electrodes slip, both from one second to the next. Size
alone decides nothing, and neither does tension that was there before.
"""

import math
from collections import deque
from itertools import compress
from statistics import median

import numpy as np

from hypoxia_monitor.core.judging.band_powers import DELTA, DRIFT, of_pairs
from hypoxia_monitor.core.judging.measures import LOW_SLOPE, SLOPE
from hypoxia_monitor.core.judging.second import Second

# Amplitudes, in multiples of the lowest in the last still seconds.
_MUSCLE_LEAP, _SLIP_LEAP = 1.5, 4.0
_STILL_S = 3
_LONGEST_S = 5  # Real delta brings fast waves and drift too, so what lasts is judged as it is.
_LEAST_DRIFT = 0.4  # of the delta amplitude: slipping reaches below 1.5 Hz


class MovementWatch:
    def __init__(self) -> None:
        self._still: deque[tuple[float, float]] = deque(maxlen=_STILL_S)
        self._moving_s = 0

    def is_moving(self, second: Second) -> bool:
        muscle, slip = _muscle(second), _bipolar(second, DRIFT)
        if (
            len(self._still) == _STILL_S
            and muscle > _MUSCLE_LEAP * min(before for before, _ in self._still)
            and slip > _SLIP_LEAP * min(before for _, before in self._still)
            and slip > _LEAST_DRIFT * _bipolar(second, DELTA)
        ):
            self._moving_s += 1
            if self._moving_s <= _LONGEST_S:
                return True
            self._still.clear()
        self._moving_s = 0
        self._still.append((muscle, slip))
        return False


def _muscle(second: Second) -> float:
    """The median channel's slope above 16 Hz."""
    slopes = zip(second.measures[SLOPE].tolist(), second.measures[LOW_SLOPE].tolist(), strict=True)
    used = compress(slopes, [not out for out in second.left_out.tolist()])
    return median([math.sqrt(abs(full**2 - low**2)) for full, low in used])


def _bipolar(second: Second, band: int) -> float:
    """The median pair's amplitude, in the quieter hemisphere."""
    left, right = second.bands.powers[:, band]
    return math.sqrt(np.fmin(of_pairs(left, 0.5), of_pairs(right, 0.5)))
