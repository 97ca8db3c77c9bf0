"""Judging one connection's samples by their age: this machine's clock less their stamp."""

import math

from hypoxia_monitor.core.alarms.kinds import NO_DATA_AFTER_S

# No backlog is older than the inlet's 360 s buffer, so such stamps are on a clock of their own.
_FOREIGN_AGE_S = 400.0
# Stamps counted from the amplifier's crystal drift by about 0.01 %; three times that is forgiven.
_DRIFT = 3e-4
_WINDOW_S = 10.0
_TOO_FAST = 0.05


class Freshness:
    """too_fast: the stamps outrun the clock, as when they are counted from too low a rate."""

    def __init__(self) -> None:
        self.too_fast = False
        self._seen_at: float | None = None
        self._usual_age = self._least_usual_age = self._zero_age = 0.0
        self._window_began_at = 0.0
        self._youngest = self._youngest_before = math.inf

    def is_fresh(self, age_s: float, now: float) -> bool:
        if self._seen_at is None:
            self._seen_at = self._window_began_at = now
            if abs(age_s) > _FOREIGN_AGE_S:
                self._usual_age = self._zero_age = age_s
                self._least_usual_age = -math.inf
        drifted = self._usual_age + _DRIFT * (now - self._seen_at)
        self._usual_age = max(min(age_s, drifted), self._least_usual_age)
        self._seen_at = now
        self._watch_pace(age_s, now)
        return age_s - self._usual_age < NO_DATA_AFTER_S

    def _watch_pace(self, age_s: float, now: float) -> None:
        self._youngest = min(self._youngest, age_s)
        elapsed_s = now - self._window_began_at
        if elapsed_s >= _WINDOW_S:
            gained_s = min(self._youngest_before, self._zero_age) - self._youngest
            self.too_fast = math.isfinite(self._youngest_before) and (
                gained_s > _TOO_FAST * elapsed_s
            )
            self._youngest_before, self._youngest = self._youngest, math.inf
            self._window_began_at = now
