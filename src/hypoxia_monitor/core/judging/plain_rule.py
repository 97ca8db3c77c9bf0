"""Large, lasting slow waves on both sides, which alarm whatever the fitted weights say."""

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.judging.band_powers import (
    DELTA,
    DELTA_THETA_NO_EYES,
    FIRST_POSTERIOR,
    N_ELECTRODES,
    N_FRONTAL,
    SLOW_DELTA,
    SLOW_DELTA_NO_EYES,
)
from hypoxia_monitor.core.judging.over_the_head import ELECTRODES, PAIRS, quantile, widespread

_LASTING_S = 4  # longer than a jolt
# Amplitudes over the reference: of 1-7 Hz in the pairs, and of 1-4 Hz at the electrodes.
_IN_PAIRS, _AT_ELECTRODES = 3.0, 1.5
_IN_STEP = 0.2  # the most power in the pairs, over that at the electrodes
# The power in front over that at the back. The reference gives 1, and the eyes give far more.
_BRAINS_FIELD = 2.0, 7.0


@kernel
def is_plainly_slow(powers: Doubles, reference: Doubles) -> bool:
    """`powers` are those of the last seconds, and `reference` is a power for each derivation."""
    # Each pair's least comes first, since artefacts move about the head while slowing stays.
    least = np.full_like(reference, np.nan)
    for second in powers[-_LASTING_S:]:
        least = np.fmin(least, second[SLOW_DELTA_NO_EYES] + second[DELTA_THETA_NO_EYES])
    if widespread(least / reference, PAIRS) > _IN_PAIRS**2:
        return True
    # One wave over the whole head cancels in the pairs. It waxes and wanes, so a mean is taken.
    now, before = powers[-1], powers[max(len(powers) - 2, 0)]
    delta = (now[SLOW_DELTA] + now[DELTA] + before[SLOW_DELTA] + before[DELTA]) / 2
    is_large = widespread(delta / reference, ELECTRODES) > _AT_ELECTRODES**2
    return is_large and (_is_one_brain_wave(delta[0]) or _is_one_brain_wave(delta[1]))


@kernel
def _is_one_brain_wave(side: Doubles) -> bool:
    electrodes, pairs = side[:N_ELECTRODES], side[N_ELECTRODES:]
    field = quantile(electrodes[:N_FRONTAL], 1.0) / quantile(electrodes[FIRST_POSTERIOR:], 0.5)
    is_in_step = quantile(pairs, 0.5) < _IN_STEP * quantile(electrodes, 0.5)
    return is_in_step and _BRAINS_FIELD[0] < field < _BRAINS_FIELD[1]
