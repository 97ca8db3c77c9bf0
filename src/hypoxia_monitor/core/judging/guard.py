"""The Pt that the alarm is judged on: one that artefacts can neither lift nor imitate.

Each second gives two numbers on Pt's scale. Depth is Pt itself, less what muscle and noise add.
Reach is low only if most channels have slowed, each in its own way. The second's level is the
higher of the two, and the alarm's Pt is the level that most of the recent seconds have reached.
"""

import math
from collections import deque
from dataclasses import dataclass
from itertools import compress
from statistics import median

import numpy as np

from hypoxia_monitor.core.conditioning.filtering import Mask
from hypoxia_monitor.core.conditioning.resampling import Doubles
from hypoxia_monitor.core.judging.measures import (
    BRISKNESS,
    LOW_STRIDE,
    OWN_BRISKNESS,
    SIZE,
    SPREAD,
    STRIDE,
    SWAMPED,
)

_MOST_STRIDE = 1.6  # times the stride below 16 Hz: what a clean waking EEG has
_MOST_PT = 1.2  # times the median channel's
_SLOWED = 0.6  # of the baseline's briskness
_TYPICAL_BRISKNESS = 0.8  # the median of resting adults
_LEAST_BRISKNESS = 0.6  # of a baseline, so that a drowsy one does not deafen the alarm
WAKING_BRISKNESS = 0.4  # resting adults give 0.5 or more
_OPENING = 15  # seconds, which stand in for a baseline until there is one
_WINDOW = 8
_SUSTAINED = 5  # seconds of the window; a movement and the filter's ringing last up to 4
_BEFORE_FLAT = 3
_OLDEST_S = 16.0


@dataclass(frozen=True)
class Profile:
    """A baseline's median measures, for each site that was good in it."""

    sites: dict[str, list[float]]

    @property
    def size(self) -> float:
        return float(np.median([measures[SIZE] for measures in self.sites.values()]))

    def levels(self, sites: list[str] | None = None) -> tuple[float, float]:
        """The baseline's depth and briskness, as only `sites` would have shown them."""
        known = [self.sites[site] for site in sites or () if site in self.sites]
        measures = np.array(known or list(self.sites.values())).T
        return levels(measures, np.zeros(measures.shape[1], dtype=bool))


class Guard:
    def __init__(self) -> None:
        self._window: deque[tuple[float, float]] = deque(maxlen=_WINDOW)
        self._key: object = None
        self._reference = 1.0, 1.0
        self._opening: list[float] = []
        self._presumed_briskness = _TYPICAL_BRISKNESS

    def level(
        self,
        measures: Doubles,
        ch_names: tuple[str, ...],
        left_out: Mask,
        profile: Profile | None,
        threshold: float,
    ) -> float:
        """Of one second. `threshold` is the calibrated or default one, never that given by hand."""
        depth, briskness = levels(measures, left_out)
        if profile is None:
            correction, usual = 1.0, self._presume(briskness)
        else:
            correction, usual = self._expect(profile, ch_names, left_out)
        reach = threshold * briskness / (_SLOWED * max(usual, _LEAST_BRISKNESS))
        return max(depth * correction, reach)

    def add(self, time_s: float, level: float) -> float | None:
        """Take in a second's level, and return the alarm's Pt if enough seconds are known."""
        self._window.append((time_s, level))
        return self._lowest(time_s, _SUSTAINED)

    def add_flat(self, time_s: float, threshold: float) -> float | None:
        """A flat second continues the slowing that it follows, and says nothing otherwise."""
        level = self._lowest(time_s, _BEFORE_FLAT)
        if level is None or level >= threshold:
            return None
        alarm_pt = self.add(time_s, level)
        return alarm_pt if alarm_pt is not None and alarm_pt < threshold else None

    def _presume(self, briskness: float) -> float:
        """The briskness to expect without a baseline. Like one, it never follows a decline."""
        if len(self._opening) < _OPENING:
            self._opening.append(briskness)
            if len(self._opening) == _OPENING and median(self._opening) >= WAKING_BRISKNESS:
                self._presumed_briskness = median(self._opening)
        return self._presumed_briskness

    def _expect(
        self, profile: Profile, ch_names: tuple[str, ...], left_out: Mask
    ) -> tuple[float, float]:
        """The factor that makes up for the channels left out, and the others' usual briskness."""
        key = ch_names, left_out.tobytes(), profile
        if key != self._key:
            sites = [site for site, out in zip(ch_names, left_out, strict=True) if not out]
            depth, briskness = profile.levels(sites)
            self._key, self._reference = key, (profile.levels()[0] / depth, briskness)
        return self._reference

    def _lowest(self, time_s: float, rank: int) -> float | None:
        recent = sorted([level for at_s, level in self._window if time_s - at_s < _OLDEST_S])
        return recent[rank - 1] if len(recent) >= rank else None


def levels(measures: Doubles, left_out: Mask) -> tuple[float, float]:
    """Depth and briskness of the channels that are not left out."""
    # Lists, since NumPy would give up the GIL for each of these tiny steps.
    used = [not out for out in left_out.tolist()]
    rows = [list(compress(row, used)) for row in measures.tolist()]
    spreads = rows[SPREAD]
    pts = [
        (low if full > SWAMPED * low else min(full, _MOST_STRIDE * low)) / spread
        for full, low, spread in zip(rows[STRIDE], rows[LOW_STRIDE], spreads, strict=True)
    ]
    most_pt = _MOST_PT * median(pts)
    strides = [min(pt, most_pt) * spread for pt, spread in zip(pts, spreads, strict=True)]
    # A disturbed reference slows only the first; blinks, through the median, only the second.
    briskness = max(median(rows[BRISKNESS]), median(rows[OWN_BRISKNESS]))
    return math.hypot(*strides) / math.hypot(*spreads), briskness
