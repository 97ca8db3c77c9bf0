"""Large, lasting slow waves on both sides, which alarm whatever the fitted weights say."""

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.judging.band_powers import (
    DELTA,
    FIRST_POSTERIOR,
    N_ELECTRODES,
    N_FRONTAL,
    SLOW_DELTA,
    slow_waves,
    slow_waves_without_eyes,
)
from hypoxia_monitor.core.judging.history import HISTORY_S, History, Levels, levels_of
from hypoxia_monitor.core.judging.over_the_head import ELECTRODES, PAIRS, quantile, widespread
from hypoxia_monitor.core.judging.quantities import Appearance

_LASTING_S = 4  # longer than a jolt
# Amplitudes over the reference: of 1-7 Hz in the pairs, and of 1-4 Hz at the electrodes.
_IN_PAIRS, _AT_ELECTRODES = 3.0, 1.5
_IN_STEP = 0.2  # the most power in the pairs, over that at the electrodes
# The power in front over that at the back. The reference gives 1, and the eyes give far more.
_BRAINS_FIELD = 2.0, 7.0
# Such a wave goes when the wave between front and back is regressed out. Blinks on a loose
# reference can have its field, but they are two waves, and that of the reference stays.
_MOST_SHARE_KEPT = 0.5
# Slowing that creeps in looks like adaptation to the weights, but takes Pt past the paper's line.
_DEEP_PT = 0.115
_STAYED_RISE = 2.0  # of the power at 2-7 Hz in the pairs, and of that over alpha
_DELTA_THETA, _ALPHA = map(Levels._fields.index, ("delta_theta", "alpha"))


@kernel
def is_plainly_slow(powers: Doubles, reference: Doubles) -> bool:
    """`powers` are those of the last seconds, and `reference` is a power for each derivation."""
    # Each pair's least comes first, since artefacts move about the head while slowing stays.
    least = np.full_like(reference, np.nan)
    for second in powers[-_LASTING_S:]:
        least = np.fmin(least, slow_waves_without_eyes(second))
    if widespread(least / reference, PAIRS) > _IN_PAIRS**2:
        return True
    # One wave over the whole head cancels in the pairs. It waxes and wanes, so a mean is taken.
    mean = (powers[-1] + powers[max(len(powers) - 2, 0)]) / 2
    delta = mean[SLOW_DELTA] + mean[DELTA]
    is_large = widespread(delta / reference, ELECTRODES) > _AT_ELECTRODES**2
    return is_large and (_is_one_brain_wave(mean[:, 0]) or _is_one_brain_wave(mean[:, 1]))


@kernel
def has_stayed_slow(history: History, looks: Appearance, resting_powers: Doubles) -> bool:
    """Whether Pt is very low, but not from blinks, and slow waves have been up in every second."""
    is_deep = looks.pt < _DEEP_PT and not looks.front_over_back > _BRAINS_FIELD[1]
    if len(history.levels) < HISTORY_S or not is_deep:
        return False
    rises = history.levels / np.array(levels_of(resting_powers))
    # A higher gain lifts alpha too, and opening the eyes lowers only alpha.
    gain = max(quantile(rises[:, _ALPHA], 0.5), 1)
    return quantile(rises[:, _DELTA_THETA], 0.0) > _STAYED_RISE * gain


@kernel
def _is_one_brain_wave(side: Doubles) -> bool:
    delta = side[SLOW_DELTA] + side[DELTA]
    electrodes, pairs = delta[:N_ELECTRODES], delta[N_ELECTRODES:]
    field = quantile(electrodes[:N_FRONTAL], 1.0) / quantile(electrodes[FIRST_POSTERIOR:], 0.5)
    is_in_step = quantile(pairs, 0.5) < _IN_STEP * quantile(electrodes, 0.5)
    shares_kept = slow_waves_without_eyes(side) / slow_waves(side)
    is_one = quantile(shares_kept[:N_ELECTRODES], 0.5) < _MOST_SHARE_KEPT
    return is_in_step and is_one and _BRAINS_FIELD[0] < field < _BRAINS_FIELD[1]
