"""Which of two rhythms drives the other, how strongly and with what delay."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hypoxia_monitor.companions.coupling.maths.delays import Delay, LaggedLocking, peak_delay
from hypoxia_monitor.companions.coupling.maths.phase_model import ORDER, PhaseModel
from hypoxia_monitor.companions.coupling.maths.surrogates import (
    ALPHA,
    PhaseSurrogates,
    critical_level,
    p_value,
)
from hypoxia_monitor.companions.shared.narrowband import Band, analytic_band
from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.errors import InputError

BANDS = (Band(0.5, 1.0), Band(6.5, 7.5))
TAU_S = 10.0
MAX_DELAY_S = 4.0
# Above this the two phases are too alike for the fit to tell the driver from the driven.
MAX_PHASE_LOCKING = 0.5

_DELAYS_PER_S = 10
_MIN_INCREMENTS = 10


@dataclass(frozen=True, eq=False)
class Influence:
    """Of one channel on the other.

    strengths: at each of `delays_s`. level: what their maximum must exceed to be significant.
    phase_locking: of the two channels, from 0 to 1.
    separable: the phases differ enough, and the driver can be the one that comes first.
    delay: only for an influence that is both significant and separable.
    """

    delays_s: Floats
    strengths: Floats
    level: float
    p: float
    phase_locking: float
    separable: bool
    delay: Delay | None

    @property
    def strength(self) -> float:
        return float(self.strengths.max())

    @property
    def peak_delay_s(self) -> float:
        return float(self.delays_s[self.strengths.argmax()])

    @property
    def significant(self) -> bool:
        return self.p <= ALPHA


class PhasePair:
    """The Hilbert phases of two channels in a band. pairs: (2, n_samples) for each stretch."""

    def __init__(
        self,
        pairs: Sequence[Floats],
        sfreq: float,
        band: Band,
        tau_s: float = TAU_S,
        max_delay_s: float = MAX_DELAY_S,
    ) -> None:
        # Fast enough that no term of the polynomial is aliased to a slow one.
        self._step = math.ceil((ORDER + 1) * band.high / _DELAYS_PER_S)
        self._rate = self._step * _DELAYS_PER_S
        self._tau = max(1, round(tau_s * self._rate))
        self._width = self._rate / (band.high - band.low)
        # The shortest increment that the filter does not smear: half of 1 / bandwidth.
        self._half_short = max(1, min(round(self._width / 4), self._tau // 2))
        self._lags = range(0, round(max_delay_s * _DELAYS_PER_S) * self._step + 1, self._step)
        long_enough = _long_enough(pairs, sfreq, tau_s, max_delay_s)
        self._phases = [
            [
                np.unwrap(np.angle(analytic_band(p[row], sfreq, band, self._rate)))
                for p in long_enough
            ]
            for row in (0, 1)
        ]

    def influence(self, driver: int, n_surrogates: int, rng: np.random.Generator) -> Influence:
        """Of row `driver` on the other row."""
        source, target = self._phases[driver], self._phases[1 - driver]
        model = PhaseModel(target, self._tau, self._lags)
        strengths = model.strengths(source)
        surrogates = [PhaseSurrogates(phase, rng) for phase in source]
        draws = ([each.draw() for each in surrogates] for _ in range(n_surrogates))
        chance = np.array([model.strengths(draw).max() for draw in draws])
        delays_s = np.array(self._lags) / self._rate
        p = p_value(strengths.max(), chance)
        locking = LaggedLocking(source, target, self._lags, self._width)
        separable = locking.at_zero <= MAX_PHASE_LOCKING and locking.allows_direction
        delay = None
        if separable and p <= ALPHA:
            # A child, so that what is drawn for the next test does not depend on this one's result.
            delay = peak_delay(self._scans(source, target, locking, rng.spawn(1)[0]), delays_s)
        level = critical_level(chance)
        return Influence(delays_s, strengths, level, p, locking.at_zero, separable, delay)

    def _scans(
        self,
        source: Sequence[Floats],
        target: Sequence[Floats],
        locking: LaggedLocking,
        rng: np.random.Generator,
    ) -> Floats:
        """Curves that peak at the delay. The paper's does not: long increments pull it to zero.

        An oscillator is pulled by the driver's phase in the middle of a short increment. A signal
        that is merely passed on is foretold by the phase at its end, so there the lag is taken.
        """
        if locking.is_one_signal:
            return locking.resampled(rng)
        half, lags = self._half_short, self._lags
        centred = range(lags.start - half, lags.stop - half, lags.step)
        return PhaseModel(target, 2 * half, centred).resampled(source, rng)


def _long_enough(
    pairs: Sequence[Floats], sfreq: float, tau_s: float, max_delay_s: float
) -> list[Floats]:
    lost_s = tau_s + max_delay_s
    kept = [pair for pair in pairs if pair.shape[1] / sfreq >= lost_s + max(tau_s, 1)]
    if sum(pair.shape[1] / sfreq - lost_s for pair in kept) < _MIN_INCREMENTS * tau_s or not kept:
        raise InputError(
            f"Phase increments of {tau_s:g} s need {lost_s + max(_MIN_INCREMENTS * tau_s, 1):g} s "
            "without a break. Record for longer, or choose a shorter --tau."
        )
    return kept
