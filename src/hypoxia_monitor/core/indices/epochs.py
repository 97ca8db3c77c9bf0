"""Consecutive epochs, and the paper's parameters of each."""

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Mask
from hypoxia_monitor.core.conditioning.bands import butterworth
from hypoxia_monitor.core.conditioning.filtering import Filter
from hypoxia_monitor.core.indices.structure import parameters
from hypoxia_monitor.core.results import Epoch
from hypoxia_monitor.core.settings import SFREQ

BELOW_30_HZ = butterworth(4, 30, SFREQ)  # with it, the band is the 2022 paper's


class EpochCutter:
    """Collects one unbroken stretch of signal, from `start_s` on.

    An epoch is valid if it has a Pt, from at least `least_channels` channels.
    sections: a further filter for the signal.
    """

    def __init__(
        self,
        start_s: float,
        sfreq: float,
        epoch_s: float,
        ch_names: tuple[str, ...],
        least_channels: int,
        sections: Doubles | None = None,
    ) -> None:
        self._start_s = start_s
        self._sfreq = sfreq
        self._ch_names = ch_names
        self._least_channels = least_channels
        self._filter = None if sections is None else Filter(sections, len(ch_names))
        self._samples = np.empty((len(ch_names), round(epoch_s * sfreq)))
        self._left_out = np.zeros(len(ch_names), dtype=bool)
        self._n_filled = self._n_epochs = 0

    def push(self, samples: Doubles, left_out: Mask | None = None) -> list[Epoch]:
        """A channel that is left out of any part of an epoch is left out of all of it."""
        epochs = []
        if self._filter:
            samples = self._filter.apply(samples)
        length = self._samples.shape[1]
        while n := min(samples.shape[1], length - self._n_filled):
            self._samples[:, self._n_filled : self._n_filled + n] = samples[:, :n]
            self._n_filled += n
            samples = samples[:, n:]
            if left_out is not None:
                self._left_out |= left_out
            if self._n_filled == length:
                epochs.append(self._measure(self._start_s + self._n_epochs * length / self._sfreq))
                self._n_filled, self._n_epochs = 0, self._n_epochs + 1
                self._left_out[:] = False
        return epochs

    def _measure(self, start_s: float) -> Epoch:
        names = tuple(self._ch_names[index] for index in self._left_out.nonzero()[0])
        samples = self._samples[~self._left_out] if names else self._samples
        if len(samples) < 2:
            return Epoch(start_s, None, None, None, None, None, False, names)
        found = parameters(samples, self._sfreq)
        valid = found.pt is not None and len(samples) >= self._least_channels
        return Epoch(start_s, *found, valid, names)
