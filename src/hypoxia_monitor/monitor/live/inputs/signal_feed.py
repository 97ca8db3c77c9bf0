"""Recording one connection's samples of another signal, placed on the session's time axis."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.timing.freshness import are_on_our_clock
from hypoxia_monitor.files.signals import SignalStream
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.lsl.inlet import Inlet
from hypoxia_monitor.monitor.storage.recorder import Recorder
from hypoxia_monitor.monitor.task import Clock

# The session's time jitters with the EEG's stamps. It is followed in small steps, unless it leaps.
_STEP_S, _LEAP_S = 0.002, 0.25
_FURTHEST_FROM_ARRIVAL_S = 1.0


class SignalFeed:
    def __init__(
        self,
        stream: SignalStream,
        inlet: Inlet,
        recorder: Recorder,
        time: SessionTime,
        clock: Clock,
    ) -> None:
        self._stream, self._inlet, self._recorder = stream, inlet, recorder
        self._time, self._clock = time, clock
        self._shift_s, self._last_stamp = math.inf, -math.inf

    def __call__(self, values: NDArray[Any], stamps: Doubles) -> None:
        stamps = self._on_our_clock(stamps)
        self._last_stamp = last = float(stamps[-1])
        shift_s = self._time.time_of(last) - last
        if (off_s := abs(shift_s - self._shift_s)) > _LEAP_S:
            self._shift_s = shift_s
        elif off_s > _STEP_S:
            self._shift_s += math.copysign(_STEP_S, shift_s - self._shift_s)
        exact = np.result_type(values.dtype, np.float32)
        self._recorder.add_signal(self._stream, stamps, values.T.astype(exact), self._shift_s)

    def _on_our_clock(self, stamps: Doubles) -> Doubles:
        """Where the sender's stamps cannot be related to our clock, the samples are counted."""
        now, inlet = self._clock(), self._inlet
        if inlet.offset is not None and are_on_our_clock(stamps, now, inlet.speed):
            return stamps
        step_s = 1 / inlet.source.sfreq if inlet.source.sfreq else 0.0
        end = self._last_stamp + len(stamps) * step_s
        end = end if step_s and abs(end - now) < _FURTHEST_FROM_ARRIVAL_S else now
        return end + np.arange(1.0 - len(stamps), 1.0) * step_s
