"""Relating a session's time axis to the sender's stamps and to this machine's clock."""

import math
from dataclasses import dataclass, replace

from hypoxia_monitor.core.timing.units import OTHER_CLOCK_S
from hypoxia_monitor.monitor.task import Clock


@dataclass(frozen=True)
class _Anchor:
    time_s: float
    stamp: float
    arrived_at: float


class SessionTime:
    """Follows the latest sample, and runs on by the clock when none comes.

    offset: from the sender's stamps to this machine's clock. speed: signal seconds per second.
    unit: the seconds in one unit of the sender's stamps; NaN while that is not known.
    end_s: where it stops, in a session that is played from a recording.
    """

    def __init__(self, clock: Clock, resume_s: float | None = None, speed: float = 1.0) -> None:
        self._clock = clock
        self._anchor = None if resume_s is None else _Anchor(resume_s, clock(), clock())
        self.offset, self.unit = 0.0, 1.0
        self.speed, self.end_s = speed, math.inf

    @property
    def has_begun(self) -> bool:
        return self._anchor is not None

    def follow(self, time_s: float, sender_stamp: float, arrived_at: float) -> None:
        stamp = sender_stamp * self.unit + self.offset
        self._anchor = _Anchor(time_s, arrived_at if math.isnan(stamp) else stamp, arrived_at)

    def skip(self, seconds: float) -> None:
        """Count time that the clock did not."""
        if anchor := self._anchor:
            self._anchor = replace(anchor, time_s=anchor.time_s + seconds * self.speed)

    def now_s(self) -> float:
        anchor = self._anchor
        if anchor is None:
            return 0.0
        return min(anchor.time_s + (self._clock() - anchor.arrived_at) * self.speed, self.end_s)

    def time_of(self, stamp: float) -> float:
        """The session time of a stamp on this machine's clock."""
        anchor, now_s = self._anchor, self.now_s()
        if anchor is None:
            return now_s
        time_s = anchor.time_s + stamp - anchor.stamp
        is_near = abs(time_s - now_s) < OTHER_CLOCK_S * max(self.speed, 1)
        return max(time_s, 0.0) if is_near else now_s

    def stamp_of(self, time_s: float) -> float:
        anchor = self._anchor
        return self._clock() if anchor is None else anchor.stamp + time_s - anchor.time_s
