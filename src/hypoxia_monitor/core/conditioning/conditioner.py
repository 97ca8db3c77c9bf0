"""One step from raw values to the paper's signal: its sites, microvolts, 250 Hz, 0.5-70 Hz."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.blocks import Source
from hypoxia_monitor.core.conditioning.filtering import BAND, Filter
from hypoxia_monitor.core.conditioning.intake import STEP, RawStep
from hypoxia_monitor.core.conditioning.picking import pick
from hypoxia_monitor.core.conditioning.resampling import Doubles, Resampler
from hypoxia_monitor.core.conditioning.scaling import Scaler
from hypoxia_monitor.core.montage import plan_montage
from hypoxia_monitor.core.results import Scale
from hypoxia_monitor.core.settings import PipelineSettings

Mask = NDArray[np.bool_]

_MOST_MISSING = 0.25  # of a step; lines drawn over more would pass for slow waves
_MOST_PINNED = 0.75  # of a step; large slow waves that clip for less are still EEG
_RAIL_UV = 1000.0  # a channel that stands still this far from zero is at the end of its range


class Step(NamedTuple):
    """About a second of signal. Each mask has one value a channel.

    samples: conditioned, (n_channels, n_samples); zero on a missing, railed or still channel.
    recorded: the same stretch at the source's rate and in its units, unfiltered.
    restarted: the channels whose filter began anew, after a gap or a fault.
    """

    start_s: float
    end_s: float
    samples: Doubles
    recorded: Doubles
    missing: Mask
    railed: Mask
    still: Mask
    restarted: Mask

    @property
    def whole(self) -> bool:
        return bool(self.samples.shape[1] == STEP)


class Conditioner:
    def __init__(self, source: Source, settings: PipelineSettings) -> None:
        self.source = source
        self.montage = plan_montage(source, settings)
        self._indices = np.array(self.montage.indices, dtype=np.intp)
        self._resampler = Resampler(source.sfreq)
        self._scaler = Scaler(source, self.montage, settings.channels)
        self._factors = self._scaler.factors
        self._filter = Filter(BAND, len(self._indices))
        self._restart = np.ones(len(self._indices), dtype=bool)

    def condition(self, raw: RawStep) -> tuple[Step, Scale | None]:
        picked = pick(raw, self._indices)
        missing, pinned = picked.missing > _MOST_MISSING, picked.pinned > _MOST_PINNED
        dead = missing | pinned
        restart = self._restart | (raw.first == 0)
        resampled = self._resampler.resample(picked.samples, raw.first, raw.stop)
        samples = self._filter.apply(resampled, restart)
        # The leap back from a rail would ring for seconds, and look like a slow wave.
        self._restart = dead
        railed = still = dead
        if dead.any():
            samples[dead] = 0.0
            still = (picked.pinned == 2) & (picked.level * self._factors < _RAIL_UV) & ~missing
            railed = pinned & ~still & ~missing
        scale = None
        if not self._scaler.settled:
            scale = self._scaler.observe(raw.start_s, samples)
            self._factors = self._scaler.factors
        samples *= self._factors[:, None]
        recorded = picked.samples[:, raw.own]
        return Step(raw.start_s, raw.end_s, samples, recorded, missing, railed, still, restart), scale
