"""The subject's resting EEG, with which each later second is compared."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.judging.band_powers import ALPHA, DELTA, THETA
from hypoxia_monitor.core.judging.measures import FAST_SLOPE
from hypoxia_monitor.core.judging.over_the_head import ELECTRODES, PAIRS, typical
from hypoxia_monitor.core.judging.second import Second

# Artefacts add slow waves to many seconds, so the quieter ones show the brain's.
_QUIET_SHARE = 0.35
_WITH_DRIFT = 1.5  # a clean EEG's amplitude below 16 Hz over that at 2-13 Hz


class Rest(NamedTuple):
    """powers: as a second's, without NaN. fast_slopes: by site, and NaN where none was seen."""

    powers: Doubles
    fast_slopes: Doubles

    def as_lists(self) -> list[Any]:
        """Fit for JSON, with None for NaN."""
        return [
            self.powers.tolist(),
            [None if math.isnan(x) else x for x in self.fast_slopes.tolist()],
        ]


def rest_of(seconds: Sequence[Second]) -> Rest:
    powers = _over_time([second.powers for second in seconds], _QUIET_SHARE)
    for band in powers:  # A site that was never usable is taken to be like the others.
        for first, stop in (ELECTRODES, PAIRS):
            np.nan_to_num(band[:, first:stop], copy=False, nan=typical(band, (first, stop)))
    return Rest(powers, _over_time([second.measures[FAST_SLOPE] for second in seconds], 0.5))


@kernel
def rhythms(powers: Doubles) -> Doubles:
    """The power at 2-13 Hz, which drift does not reach."""
    total: Doubles = powers[DELTA] + powers[THETA] + powers[ALPHA]
    return total


def without_drift(amplitude_below_16_hz: float, rest: Rest) -> float:
    """With no more drift than a clean EEG has."""
    of_rhythms = math.sqrt(typical(rhythms(rest.powers), ELECTRODES))
    return min(amplitude_below_16_hz, _WITH_DRIFT * of_rhythms)


def _over_time(arrays: list[Doubles], share: float) -> Doubles:
    """A quantile of each element, without its NaN. NumPy's own takes a hundred times as long."""
    ranked = np.sort(arrays, axis=0)  # NaN goes last
    ranks = (np.isfinite(ranked).sum(axis=0) * share).astype(int)
    found: Doubles = np.take_along_axis(ranked, ranks[None], axis=0)[0]
    return found
