"""A session's SpO2 and pulse, from a stream of their own or from channels beside the EEG."""

import math
import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.alarms.kinds import OF_VITAL_SIGNS
from hypoxia_monitor.core.judging.vital_signs import (
    STALE_AFTER_S,
    VitalsWatch,
    vital_channels,
    vital_signs,
)
from hypoxia_monitor.core.settings import Limits, SetLimits, TimedControl
from hypoxia_monitor.monitor.live.session_time import Clock, SessionTime
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.messages import Supply

_EVERY_S = 0.5
# Re-analysis merges readings and changes of the limits by time, so no two may share one.
_TICK_S = 1e-6

_channels = lru_cache(maxsize=256)(vital_channels)


class Vitals:
    """Judged on the thread that brings them, so they alarm whatever becomes of the EEG."""

    def __init__(self, status: Status, time: SessionTime, clock: Clock) -> None:
        present = frozenset(filter(status.is_present, OF_VITAL_SIGNS))
        self._watch = VitalsWatch(status.view.limits, present)
        self._status, self._time, self._clock = status, time, clock
        self._lock = threading.Lock()
        self._time_s = time.now_s()
        self._taken_stamp = -math.inf
        self._own_stream_at = -math.inf
        self._started_at = clock()
        self._latest: dict[str, tuple[float, float]] = {}  # value, and when it came

    def take(
        self,
        ch_names: tuple[str, ...],
        values: NDArray[Any],
        stamps: NDArray[np.float64],
        *,
        beside_eeg: bool = False,
    ) -> None:
        """values: (n_samples, n_channels). stamps: on this machine's clock."""
        channels = _channels(ch_names)
        if channels == (None, None):
            return
        with self._lock:
            if not beside_eeg:
                self._own_stream_at = self._clock()
            elif self._clock() - self._own_stream_at < STALE_AFTER_S:
                return
            for row, stamp in enumerate(np.nan_to_num(stamps, nan=self._clock()).tolist()):
                if abs(stamp - self._taken_stamp) >= _EVERY_S:
                    self._taken_stamp = stamp
                    self._judge(stamp, [None if i is None else values[row, i] for i in channels])

    def set_limits(self, limits: Limits) -> None:
        with self._lock:
            self._watch.limits = limits
            self._time_s += _TICK_S
            self._status.note(TimedControl(self._time_s, SetLimits(limits)))

    def value(self, name: str) -> float | None:
        """The present "spo2" or "pulse"; None once it is stale."""
        value, at = self._latest.get(name, (None, -math.inf))
        return value if self._clock() - at < STALE_AFTER_S else None

    def supply(self) -> Supply:
        if not self._latest:
            return Supply.ABSENT
        stopped = any(self.value(name) is None for name in tuple(self._latest))
        return Supply.STALE if stopped else Supply.LIVE

    def unwatched(self) -> str | None:
        """Words for a limit that has no value to judge."""
        limits = self._watch.limits
        watched = {
            "spo2": limits.spo2_low is not None,
            "pulse": any((limits.pulse_low, limits.pulse_high, limits.pulse_drop)),
        }
        lacking = [_WORDS[name] for name in watched if watched[name] and self.value(name) is None]
        if not lacking or self._clock() - self._started_at < STALE_AFTER_S:
            return None
        return f"A limit is set, but no {' or '.join(lacking)} arrives. Check the oximeter."

    def _judge(self, stamp: float, values: Sequence[float | None]) -> None:
        self._time_s = max(self._time.time_of(stamp), self._time_s + _TICK_S)
        signs = vital_signs(self._time_s, *values)
        for name in _WORDS:
            if (value := getattr(signs, name)) is not None:
                self._latest[name] = value, self._clock()
        self._status.note(signs)
        for condition in self._watch.push(signs, self._status.view.phase):
            self._status.note(condition)


_WORDS = {"spo2": "SpO2", "pulse": "pulse"}
