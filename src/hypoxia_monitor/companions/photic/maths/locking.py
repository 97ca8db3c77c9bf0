"""Whether, and for how long, a ridge of the EEG keeps step with the flashes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from hypoxia_monitor.companions.photic.maths.orders import Order
from hypoxia_monitor.companions.photic.maths.ridges import Ridge
from hypoxia_monitor.companions.shared.narrowband import Complexes
from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.signal.runs import Span, runs

MIN_INDEX = 0.8
TOLERANCE = 0.03  # the paper's, for the phase difference in cycles and for the frequency ratio
WINDOW_CYCLES = 8
_MIN_WINDOW_S = 1.0


class Comparison:
    """A ridge against the flashes' phase, at one order. Each array has one value a sample.

    difference: of the phases, in cycles. index, ratio: in a sliding window.
    """

    def __init__(
        self, ridge: Ridge, flash_phase: Floats, order: Order, response_hz: float, rate: float
    ) -> None:
        self._order = order
        self._phases = (ridge.phase, flash_phase)
        self._window = round(rate * max(_MIN_WINDOW_S, WINDOW_CYCLES / response_hz))
        self._response = ridge.amplitude * np.exp(1j * (ridge.phase - order.ratio * flash_phase))
        self.difference = (order.n * ridge.phase - order.m * flash_phase) / (2 * np.pi)
        self._mean_phasor = self._sliding(np.exp(2j * np.pi * self.difference))
        self.index = np.abs(self._mean_phasor)
        speeds = [self._sliding(np.gradient(phase)).real for phase in self._phases]
        self.ratio = speeds[0] / speeds[1]

    def locked_spans(self, train: Span, min_index: float) -> list[Span]:
        """Where, within the train, the paper's conditions on index, ratio and phase all hold."""
        locked = (self.index >= min_index) & (np.abs(self.ratio - self._order.ratio) < TOLERANCE)
        locked[: train.first] = locked[train.stop :] = False
        covered = np.zeros_like(locked)
        for run in filter(self._has_plateau, runs(locked, self._window // 2)):
            first, stop = self._edge(run, -1), self._edge(run, 1)
            covered[max(first, train.first) : min(stop, train.stop)] = True
        return runs(covered, self._window)

    def mean_ratio(self, span: Span) -> float:
        """Of the two frequencies, from the slope of one phase against the other."""
        eeg, flashes = (phase[slice(*span)] - phase[span.first] for phase in self._phases)
        return float(np.polyfit(flashes, eeg, 1)[0])

    def _sliding(self, values: Floats | Complexes) -> Complexes:
        return np.asarray(ndimage.uniform_filter1d(values, self._window), dtype=np.complex128)

    def _has_plateau(self, run: Span) -> bool:
        """Whether the windowed phase difference stays near one value for half a window."""
        cycles = np.unwrap(np.angle(self._mean_phasor[slice(*run)])) / (2 * np.pi)
        spread = np.ptp(sliding_window_view(cycles, self._window // 2), axis=1)
        return bool(spread.min() < 2 * TOLERANCE)

    def _edge(self, run: Span, direction: int) -> int:
        """Where the response in step with the flashes falls to half, near one end of a run.

        The window and the wavelet blur the run's own ends by up to a second.
        """
        end = run.stop - 1 if direction > 0 else run.first
        inward = min(self._window, (run.stop - run.first) // 2)
        places = end + direction * np.arange(-inward, self._window)
        places = places[(places >= 0) & (places < self._response.size)]
        centre, half = places[0], self._window // 2
        typical = self._response[max(0, centre - half) : centre + half].mean()
        in_step = (self._response[places] * typical.conj()).real - abs(typical) ** 2 / 2
        return int(places[np.cumsum(in_step).argmax()]) + (direction > 0)
