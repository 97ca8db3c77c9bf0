"""One second's Pt, less what muscle, noise and the eyes make of it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress
from statistics import median

import numpy as np

from hypoxia_monitor.core.judging.band_powers import POSTERIOR
from hypoxia_monitor.core.judging.measures import AMPLITUDE, LOW_SLOPE, NOISE_RATIO, SLOPE, SPREAD
from hypoxia_monitor.core.judging.second import Second

_MOST_SLOPE = 1.4  # times the slope below 16 Hz: room for a waking EEG's beta rhythm
_MOST_PT = 1.2  # times the median channel's


@dataclass(frozen=True)
class Profile:
    """sites: a baseline's median measures, for each site that was good in it.

    low_pt: the Pt under which its seconds rarely fell.
    """

    sites: dict[str, list[float]]
    low_pt: float

    @property
    def amplitude(self) -> float:
        return float(np.median([measures[AMPLITUDE] for measures in self.sites.values()]))


def clean_pt(second: Second, profile: Profile | None) -> float:
    """The baseline's profile makes up for channels that are left out."""
    # Lists, since NumPy would give up the GIL for each of these tiny steps.
    channels = zip(second.ch_names, second.measures.T.tolist(), strict=True)
    used = dict(compress(channels, [not out for out in second.left_out.tolist()]))
    if all(second.bands.eyes.tolist()):
        return _pt([used[site] for site in POSTERIOR if site in used])
    pt = _pt(used.values())
    known = [profile.sites[site] for site in used if site in profile.sites] if profile else []
    if profile and 0 < len(known) < len(profile.sites):
        pt *= _pt(profile.sites.values()) / _pt(known)
    return pt


def _pt(channels: Iterable[list[float]]) -> float:
    rows = list(zip(*channels, strict=True))
    spreads = rows[SPREAD]
    pts = [
        (low if full > NOISE_RATIO * low else min(full, _MOST_SLOPE * low)) / spread
        for full, low, spread in zip(rows[SLOPE], rows[LOW_SLOPE], spreads, strict=True)
    ]
    most_pt = _MOST_PT * median(pts)
    slopes = [min(pt, most_pt) * spread for pt, spread in zip(pts, spreads, strict=True)]
    return math.hypot(*slopes) / math.hypot(*spreads)
