"""How the phase of one rhythm speeds up and slows down with the phase of another.

The increment of the driven phase x is fitted by least squares with the terms
exp(i (a x(t) + b y(t - delay))), |a| + |b| <= ORDER. The normal equations hold only sums of such
terms, so one matrix product gives them for all delays at once.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hypoxia_monitor.core.blocks import Floats
from hypoxia_monitor.core.narrowband import Complexes

ORDER = 3

_SPAN = range(-ORDER, ORDER + 1)
_A, _B = np.array([(a, b) for a in _SPAN for b in _SPAN if abs(a) + abs(b) <= ORDER]).T
_RIDGE = 1e-5  # keeps the fit solvable when the two phases are one and the same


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
        self._powers = [_powers(x[t], 2 * ORDER) for x, t in zip(phases, times, strict=True)]
        self._increments = [(each - mean).astype(np.float32) for each in increments]

    def strengths(self, driver: Sequence[Floats]) -> NDArray[np.float64]:
        """The integral of (dF/dy)^2 over both phases, in rad^2, for each trial delay."""
        coefficients = self._fit(driver)
        return np.asarray(4 * np.pi**2 * (np.abs(coefficients) ** 2 @ _B**2), dtype=np.float64)

    def _fit(self, driver: Sequence[Floats]) -> Complexes:
        """(n_lags, n_terms) coefficients."""
        stretches = zip(self._powers, self._increments, driver, strict=True)
        plain, weighted = sum(self._sums(*stretch) for stretch in stretches)  # type: ignore[misc]
        gram = plain[:, _A[None, :] - _A[:, None], _B[None, :] - _B[:, None]]
        gram += _RIDGE * plain[0, 0, 0] * np.eye(_A.size)
        return np.asarray(np.linalg.solve(gram, weighted[:, -_A, -_B, None])[..., 0])

    def _sums(self, own: NDArray[np.complex64], increments: Floats, driver: Floats) -> Complexes:
        """Sums of each term [lag, a, b], plain and weighted by the increment."""
        size = 4 * ORDER + 1
        sums = np.zeros((2, len(self._lags), size, size), dtype=np.complex128)
        others = _powers(driver, 2 * ORDER)
        for b in range(2 * ORDER + 1):
            delayed = sliding_window_view(others[b], increments.size)[
                self._first - np.array(self._lags)
            ]
            for table, weight, order in ((sums[0], 1, 2 * ORDER), (sums[1], increments, ORDER)):
                a = np.arange(b - order, order - b + 1)
                table[:, a, b] = delayed @ (own[a] * weight).T
                table[:, -a, -b] = table[:, a, b].conj()
        return sums


def _powers(phase: Floats, order: int) -> NDArray[np.complex64]:
    """Row k holds exp(i k phase), for k from -order to order; negative rows count from the end."""
    unit = np.exp(1j * phase).astype(np.complex64)
    rising = np.cumprod(np.broadcast_to(unit, (order, unit.size)), axis=0)
    return np.concatenate([np.ones_like(unit)[None], rising, rising[::-1].conj()])
