"""How much the brain has slowed in one second, as opposed to an electrode, an ear or the eyes.

Artefacts add slow waves to some electrodes, or the same wave to all. So a hemisphere counts only
what three quarters of its electrodes and of its bipolar pairs show, and the less slowed one counts.
"""

import math

import numpy as np

from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.conditioning.filtering import Mask
from hypoxia_monitor.core.conditioning.resampling import Doubles
from hypoxia_monitor.core.judging.band_powers import (
    ALPHA,
    DELTA,
    DRIFT,
    THETA,
    BandPowers,
    of_electrodes,
    of_pairs,
)

SLOWED = 1.75  # the slowing index that confirms a low Pt. Rest gives about 1
MARKEDLY_SLOWED = 2.25  # the one that does so a second sooner
PLAINLY_SLOW = 3.3  # the slow-to-alpha ratio that does so without a baseline
BROADLY_SLOWED = 1.5  # the broadband rise that does so in clean EEG, given time
_QUARTILE = 0.25
_CLEAN_DRIFT = 1.5  # the most power below 1.5 Hz, over that of delta and theta
_SWEAT_DRIFT = 25.0  # the same share, above which the waves lie below about 0.7 Hz
_SPILLING_DRIFT = 8.0  # the same share, above which the delta band is mostly its spill
_LEAST_DRIFT = 0.25  # the same share, below which slow waves are rhythmic and plainly the brain's
_MOST_DRIFT = 2.0  # times the baseline's share of drift


def slowing_index(bands: BandPowers, usual: Doubles | None) -> float:
    """`usual` holds the subject's resting powers."""
    if usual is None:
        return SLOWED * slow_to_alpha(bands) / PLAINLY_SLOW
    return _rise(bands.powers, bands.reference, usual)


def broadband_rise(bands: BandPowers, usual: Doubles) -> float:
    """The rise of all amplitude below 6.5 Hz; or 0, unless the EEG is clean and was so at rest."""
    is_clean = not any([*bands.eyes.tolist(), *bands.reference.tolist()])
    return _broadband_rise(bands.powers, usual) if is_clean else 0.0


def slow_to_alpha(bands: BandPowers) -> float:
    """The amplitude at 1.5-6.5 Hz over that at 8-13 Hz, discounted for drift."""
    return _ratio(bands.powers, bands.reference)


def resting_powers(seconds: list[Doubles]) -> Doubles:
    """From a baseline's powers. A site that it lacks is taken to be like the others."""
    ranked = np.sort(seconds, axis=0)  # NaN goes last
    # Artefacts add slow power in many of its seconds, so the quieter ones show the brain's.
    shares = np.where(np.arange(ranked.shape[2]) == ALPHA, 0.5, _QUARTILE)[:, None, None]
    ranks = (np.isfinite(ranked).sum(axis=0) * shares).astype(int)
    usual: Doubles = np.take_along_axis(ranked, ranks[None], axis=0)[0]
    for band in usual.swapaxes(0, 1):
        left, right = band
        electrode = np.fmin(of_electrodes(left, 0.5), of_electrodes(right, 0.5))
        pair = np.fmin(of_pairs(left, 0.5), of_pairs(right, 0.5))
        np.copyto(band, np.where(np.eye(band.shape[1]), electrode, pair), where=np.isnan(band))
    return usual


@kernel
def _rise(powers: Doubles, reference: Mask, usual: Doubles) -> float:
    """The rise of bipolar slow amplitude, times that of the referential slow-to-alpha ratio."""
    index = math.inf
    for side in range(2):
        now, rest = powers[side], usual[side]
        slow = (now[DELTA] / rest[DELTA] + now[THETA] / rest[THETA]) / 2
        alpha = now[ALPHA] / rest[ALPHA]
        bipolar, ratio = of_pairs(slow, _QUARTILE), of_electrodes(slow / alpha, _QUARTILE)
        if reference[side]:  # Then only the pairs show the brain.
            ratio = min(ratio, bipolar / of_electrodes(alpha, 0.5))
        # Drift spills into the delta band. It counts if it was there at rest, or is vast.
        share = _drift(now)
        drift = max(min(share, _MOST_DRIFT * _drift(rest)), share / _SPILLING_DRIFT, 1.0)
        if not np.isnan(bipolar):  # Without a pair, a hemisphere has no say.
            index = min(index, math.sqrt(bipolar * ratio) / drift**0.25)
    return index


@kernel
def _broadband_rise(powers: Doubles, usual: Doubles) -> float:
    index = math.inf
    for side in range(2):
        now, rest = powers[side], usual[side]
        if _drift(rest) > _CLEAN_DRIFT or _drift(now) > _SWEAT_DRIFT:
            return 0.0
        slow = (now[DRIFT] + now[DELTA] + now[THETA]) / (rest[DRIFT] + rest[DELTA] + rest[THETA])
        rise = of_electrodes(slow, _QUARTILE)
        if not np.isnan(rise):
            index = min(index, math.sqrt(rise))
    return index


@kernel
def _drift(powers: Doubles) -> float:
    return of_pairs(powers[DRIFT] / (powers[DELTA] + powers[THETA]), 0.5)


@kernel
def _ratio(powers: Doubles, reference: Mask) -> float:
    ratio = math.inf
    for side in range(2):
        ratios = (powers[side, DELTA] + powers[side, THETA]) / powers[side, ALPHA]
        bipolar = of_pairs(ratios, _QUARTILE)
        # A synchronous wave shows less in the pairs than at the electrodes.
        referential = bipolar if reference[side] else max(bipolar, of_electrodes(ratios, _QUARTILE))
        if not np.isnan(bipolar):
            drift = max(_drift(powers[side]), _LEAST_DRIFT)
            ratio = min(ratio, (bipolar * referential / drift) ** 0.25)
    return ratio
