"""How the phase of one rhythm speeds up and slows down with the phase of another.

The increment of the driven phase x is fitted by least squares with the terms
exp(i (a x(t) + b y(t - delay))), |a| + |b| <= ORDER. The normal equations hold only sums of such
terms, so one matrix product gives them for all delays at once.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hypoxia_monitor.companions.coupling.maths.delays import blocks, resampling_weights
from hypoxia_monitor.companions.shared.narrowband import Complexes
from hypoxia_monitor.core.arrays import Floats

ORDER = 3

_SPAN = range(-ORDER, ORDER + 1)
_A, _B = np.array([(a, b) for a in _SPAN for b in _SPAN if abs(a) + abs(b) <= ORDER]).T
_EVERY_A, _EVERY_B = np.ogrid[-2 * ORDER : 2 * ORDER + 1, 1 : 2 * ORDER + 1]
# The driven side's factors: exp(i a x) for the left of the equations, and that weighted by the
# increment for the right. Those that meet the highest powers of the driver come first.
_FACTORS = [
    (order - abs(a), weighted, a)
    for weighted, order in enumerate((2 * ORDER, ORDER))
    for a in range(-order, order + 1)
]
_HIGHEST_B, _WEIGHTED, _OWN_A = np.array(sorted(_FACTORS, reverse=True)).T
_RIDGE = 1e-5  # keeps the fit solvable when the two phases are one and the same

_Terms = NDArray[np.complex64]


class PhaseModel:
    """The driven side of the fit, prepared once for the real driver and all its surrogates.

    phases: unwrapped, one array for each unbroken stretch.
    tau: the length of an increment. lags: evenly spaced trial delays. Both are in samples.
    """

    def __init__(self, phases: Sequence[Floats], tau: int, lags: range) -> None:
        self._lags = lags
        self._first = max(lags[-1], 0)
        times = [np.arange(self._first, x.size - max(tau, -lags[0])) for x in phases]
        increments = [x[t + tau] - x[t] for x, t in zip(phases, times, strict=True)]
        mean = np.concatenate(increments).mean()
        # Allocating this anew for each product would take longer than the products do.
        self._buffer = np.empty((len(lags), max(t.size for t in times)), dtype=np.complex64)
        self._own = [
            _own_factors(x[t], increment - mean)
            for x, t, increment in zip(phases, times, increments, strict=True)
        ]

    def strengths(self, driver: Sequence[Floats]) -> NDArray[np.float64]:
        """The integral of (dF/dy)^2 over both phases, in rad^2, for each trial delay."""
        sums = self._no_sums()
        for own, phase in zip(self._own, driver, strict=True):
            self._add_sums(sums, own, phase)
        return self._strengths(sums)

    def resampled(self, driver: Sequence[Floats], rng: np.random.Generator) -> Floats:
        """The strengths for each row of `resampling_weights`."""
        pieces = []
        for index, block in blocks([own.shape[1] for own in self._own]):
            pieces.append(self._no_sums())
            reaching = slice(block.start, block.stop + self._first - self._lags[0])
            self._add_sums(pieces[-1], self._own[index][:, block], driver[index][reaching])
        sums, weights = np.array(pieces), resampling_weights(len(pieces), rng)
        return np.array([self._strengths(np.tensordot(row, sums, 1)) for row in weights])

    def _no_sums(self) -> Complexes:
        return np.zeros((len(self._lags), 2, 4 * ORDER + 1, 4 * ORDER + 1), dtype=np.complex128)

    def _strengths(self, sums: Complexes) -> NDArray[np.float64]:
        return np.asarray(4 * np.pi**2 * (np.abs(self._fit(sums)) ** 2 @ _B**2), dtype=np.float64)

    def _fit(self, sums: Complexes) -> Complexes:
        """(n_lags, n_terms) coefficients."""
        sums[..., _EVERY_A, -_EVERY_B] = sums[..., -_EVERY_A, _EVERY_B].conj()
        plain, weighted = sums[:, 0], sums[:, 1]
        gram = plain[:, _A[None, :] - _A[:, None], _B[None, :] - _B[:, None]]
        gram += _RIDGE * plain[0, 0, 0] * np.eye(_A.size)
        return np.asarray(np.linalg.solve(gram, weighted[:, -_A, -_B, None])[..., 0])

    def _add_sums(self, sums: Complexes, own: _Terms, driver: Floats) -> None:
        """sums: [lag, plain or weighted, a, b], of which this fills b >= 0."""
        sums[:, _WEIGHTED, _OWN_A, 0] += own.sum(axis=1)
        starts = slice(self._first - self._lags[0], None, -self._lags.step)
        delayed = self._buffer[:, : own.shape[1]]
        unit = np.exp(1j * driver).astype(np.complex64)
        power = unit
        for b in range(1, 2 * ORDER + 1):
            rows = slice(np.count_nonzero(b <= _HIGHEST_B))
            delayed[:] = sliding_window_view(power, own.shape[1])[starts][: len(delayed)]
            sums[:, _WEIGHTED[rows], _OWN_A[rows], b] += delayed @ own[rows].T
            power = power * unit


def _own_factors(phase: Floats, increments: Floats) -> _Terms:
    terms = np.exp(1j * _OWN_A[:, None] * phase)
    terms[_WEIGHTED == 1] *= increments
    return np.asarray(terms, dtype=np.complex64)
