"""Finding the channels that are combinations of others, but for a file's rounding.

After an average reference or an interpolation the covariance is singular, and Ps is undefined.
Rounding to the file's step hides that, and Ps would then measure the step.
"""

import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.settings import PipelineSettings
from hypoxia_monitor.core.signal.montage import plan_montage
from hypoxia_monitor.files.recording import Recording

# Variances over that of rounding. Even coarsely stored EEG has 3 or more in every direction.
_ONLY_ROUNDING = 1.5
_ALIVE = 100.0
_LEAST_SAMPLES = 2000
NO_PS = (
    "Ps, Asf and energy are empty where some channels are combinations of the others, as after an "
    "average reference or an interpolation. Leave such a channel out with --subset."
)


class Rounding:
    """Reads on only until the channels have shown themselves independent, as most do at once."""

    def __init__(self, recording: Recording, settings: PipelineSettings) -> None:
        montage = plan_montage(recording.source, settings)
        self._ch_names = montage.ch_names
        self._steps = np.full(len(montage.indices), np.inf)
        self._products = np.zeros((len(montage.indices),) * 2)
        self._n = 0
        self._known: dict[tuple[str, ...], bool] = {}
        for block in recording.blocks():
            if block.source == recording.source and block.samples.size:
                self._add(block.samples[list(montage.indices)])
            if self._n >= _LEAST_SAMPLES and self._has_signal() and not self._is_singular(()):
                break

    def hides_singularity(self, left_out: tuple[str, ...] = ()) -> bool:
        """Leaving out one of the channels that depend on each other frees the rest."""
        if left_out not in self._known:
            self._known[left_out] = self._is_singular(left_out)
        return self._known[left_out]

    def _add(self, samples: Floats) -> None:
        values = np.nan_to_num(samples.astype(float), posinf=0, neginf=0).clip(-1e30, 1e30)
        gaps = np.diff(np.sort(values[:, :_LEAST_SAMPLES]))
        self._steps = np.minimum(self._steps, gaps.min(axis=1, initial=np.inf, where=gaps > 0))
        values -= values.mean(axis=1, keepdims=True)
        self._products += np.einsum("in,jn->ij", values, values)
        self._n += values.shape[1] - 1

    def _covariance(self) -> Floats:
        return np.asarray(
            12 * self._products / max(self._n, 1) / np.outer(self._steps, self._steps)
        )

    def _has_signal(self) -> bool:
        return bool(np.median(self._covariance().diagonal()) > _ALIVE)

    def _is_singular(self, left_out: tuple[str, ...]) -> bool:
        covariance = self._covariance()
        used = (covariance.diagonal() > _ALIVE) & ~np.isin(self._ch_names, left_out)
        if used.sum() < 2:
            return False
        covariance = covariance[np.ix_(used, used)]
        # Where an average was taken from whole steps, all channels share one rounding error.
        least = min(np.linalg.eigvalsh(covariance)[0], covariance.mean())
        return bool(least < _ONLY_ROUNDING)
