"""Which of two rhythms drives the other, how strongly and with what delay."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hypoxia_monitor.analysis.companions.narrowband import Band, analytic_band
from hypoxia_monitor.analysis.coupling.maths.phase_model import ORDER, PhaseModel
from hypoxia_monitor.analysis.coupling.maths.surrogates import (
    ALPHA,
    PhaseSurrogates,
    critical_level,
    p_value,
)
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.blocks import Floats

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
    delay_s: from short increments. Long ones pull the peak of `strengths` towards zero.
    phase_locking: of the two channels, from 0 to 1.
    """

    delays_s: Floats
    strengths: Floats
    level: float
    p: float
    delay_s: float
    phase_locking: float

    @property
    def strength(self) -> float:
        return float(self.strengths.max())

    @property
    def peak_delay_s(self) -> float:
        return float(self.delays_s[self.strengths.argmax()])

    @property
    def significant(self) -> bool:
        return self.p <= ALPHA

    @property
    def separable(self) -> bool:
        return self.phase_locking <= MAX_PHASE_LOCKING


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
        # The shortest increment that the filter does not smear: half of 1 / bandwidth.
        self._half_short = max(
            1, min(round(self._rate / 4 / (band.high - band.low)), self._tau // 2)
        )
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
        return Influence(
            delays_s=delays_s,
            strengths=strengths,
            level=critical_level(chance),
            p=p_value(strengths.max(), chance),
            delay_s=float(delays_s[self._short_scan(source, target).argmax()]),
            phase_locking=self._phase_locking(),
        )

    def _short_scan(self, source: Sequence[Floats], target: Sequence[Floats]) -> Floats:
        """Strengths with each delay counted from the middle of a short increment."""
        half, lags = self._half_short, self._lags
        centred = range(lags.start - half, lags.stop - half, lags.step)
        return PhaseModel(target, 2 * half, centred).strengths(source)

    def _phase_locking(self) -> float:
        x, y = map(np.concatenate, self._phases)
        return float(np.abs(np.exp(1j * (x - y)).mean()))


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
