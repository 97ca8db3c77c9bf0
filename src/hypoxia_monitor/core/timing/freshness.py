"""Judging one connection's samples by their age: this machine's clock less their stamp."""

import math

import numpy as np

from hypoxia_monitor.core.alarms.kinds import NO_DATA_AFTER_S
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.timing.losses import CLOCK_STEP_S

# No backlog is older than the inlet's 360 s buffer, so such stamps are on a clock of their own.
_FOREIGN_AGE_S = 400.0
# Stamps counted from the amplifier's crystal drift by about 0.01 %; three times that is allowed.
_DRIFT = 3e-4
_JITTER_S = 0.25
_LONGEST_DOUBT_S = 30.0
_WINDOW_S = 10.0
_TOO_FAST = 0.05
_LEAP_S = 2.0


def are_on_our_clock(stamps: Doubles, now: float, speed: float) -> bool:
    """speed: the one that the sender declares. At any other than 1, its stamps leave the clock."""
    return bool((np.abs(now - stamps) < (_FOREIGN_AGE_S if speed == 1 else math.inf)).all())


class Freshness:
    """too_fast: the stamps outrun the clock, as when they are counted from too low a rate."""

    def __init__(self, stale_after_s: float = NO_DATA_AFTER_S) -> None:
        self._stale_after_s = stale_after_s
        self.too_fast = False
        self._last: tuple[float, float] | None = None  # age, and when
        self._usual_age = self._least_usual_age = self._zero_age = 0.0
        self._set_back_s = self._doubt_until = 0.0
        self._window_began_at = 0.0
        self._oldest = self._older_before = -math.inf
        self._oldest_before: float | None = None

    def is_fresh(self, age_s: float, now: float) -> bool:
        if self._last is None:
            self._begin(age_s, now)
        last_age_s, last_at = self._last or (age_s, now)
        self._last, elapsed_s = (age_s, now), now - last_at
        allowed_s = _DRIFT * elapsed_s + self._clock_change(age_s - last_age_s - elapsed_s, now)
        # Two chunks in a row must be younger, so that one wild stamp changes nothing.
        older_s = max(age_s, last_age_s)
        if older_s < min(self._usual_age, self._older_before) - _LEAP_S:
            self._take_own_clock(older_s)
        self._older_before = older_s
        usual_age = min(older_s, self._usual_age + allowed_s)
        self._usual_age = max(usual_age, self._least_usual_age)
        self._watch_pace(age_s, now)
        return age_s - self._usual_age < self._stale_after_s

    def _begin(self, age_s: float, now: float) -> None:
        self._window_began_at = now
        if abs(age_s) > _FOREIGN_AGE_S:
            self._take_own_clock(age_s)

    def _take_own_clock(self, age_s: float) -> None:
        """Stamps that are far from our clock, or leap ahead, are judged by themselves."""
        self._usual_age = self._zero_age = age_s
        self._least_usual_age = self._oldest = -math.inf
        self._oldest_before = None

    def _clock_change(self, set_back_s: float, now: float) -> float:
        """How far the sender's clock has been set back, once that is certain.

        Samples that age faster than time passes have stamps that went back. They may also be old
        samples sent again, so they count as stale for as long as a repeat could last.
        """
        if set_back_s >= CLOCK_STEP_S:
            return set_back_s
        if set_back_s > _JITTER_S:
            self._set_back_s += set_back_s
            self._doubt_until = now + min(set_back_s, _LONGEST_DOUBT_S)
        if now < self._doubt_until:
            return 0.0
        settled_s, self._set_back_s = self._set_back_s, 0.0
        return settled_s

    def _watch_pace(self, age_s: float, now: float) -> None:
        self._oldest = max(self._oldest, age_s)
        elapsed_s = now - self._window_began_at
        if elapsed_s >= _WINDOW_S:
            if self._oldest_before is not None:
                gained_s = min(self._oldest_before, self._zero_age) - self._oldest
                self.too_fast = gained_s > _TOO_FAST * elapsed_s
            self._oldest_before, self._oldest = self._oldest, -math.inf
            self._window_began_at = now
