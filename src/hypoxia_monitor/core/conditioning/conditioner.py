"""One step from raw values to the paper's signal: its sites, microvolts, 250 Hz, 0.5-70 Hz."""

from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.blocks import Source
from hypoxia_monitor.core.conditioning.bands import PAPER_BAND
from hypoxia_monitor.core.conditioning.filtering import Filter, Mask
from hypoxia_monitor.core.conditioning.intake import STEP, RawStep
from hypoxia_monitor.core.conditioning.picking import Picked, pick
from hypoxia_monitor.core.conditioning.resampling import Doubles, Resampler
from hypoxia_monitor.core.conditioning.scaling import Scaler
from hypoxia_monitor.core.montage import plan_montage
from hypoxia_monitor.core.results import ChannelState, Scale
from hypoxia_monitor.core.settings import PipelineSettings

_MOST_MISSING = 0.25  # of a step; lines drawn over more would pass for slow waves
_MOST_PINNED = 0.75  # of a step; large slow waves that clip for less are still EEG
_RAIL_UV = 1000.0  # a channel that stands still this far from zero is at the end of its range
_OVERLOAD_UV = 1e5  # beyond any amplifier: the filter would ring for many seconds


class Step(NamedTuple):
    """About a second of signal.

    samples: conditioned, (n_channels, n_samples); zero on the channels in `dead`.
    recorded: the same stretch at the source's rate and in its units, unfiltered.
    dead: the channels that carry no signal, by index: missing, railed, or flat to the last bit.
    """

    start_s: float
    end_s: float
    samples: Doubles
    recorded: Doubles
    dead: dict[int, ChannelState]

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
        self.factors = self._scaler.factors[:, None]
        self._filter = Filter(PAPER_BAND, len(self._indices))
        self._everything = np.ones(len(self._indices), dtype=bool)
        self._to_restart: Mask | None = self._everything

    def condition(self, raw: RawStep) -> tuple[Step, Scale | None]:
        """The step, and the scale whenever that is newly decided."""
        picked = pick(raw, self._indices)
        samples = self._filtered(raw, picked.samples)
        dead = self._dead_channels(picked, samples)
        scale = None
        if not self._scaler.settled:
            scale = self._scaler.observe(raw.start_s, samples)
            self.factors = self._scaler.factors[:, None]
        samples *= self.factors
        return Step(raw.start_s, raw.end_s, samples, picked.samples[:, raw.own], dead), scale

    def _filtered(self, raw: RawStep, window: Doubles) -> Doubles:
        samples = self._resampler.resample(window, raw.first, raw.stop)
        restart = self._everything if raw.first == 0 else self._to_restart
        if restart is not None:
            # One sample's distance from the mean would ring like a slow wave after every gap.
            levels = samples[:, 0] if raw.start_s == 0 else samples.mean(axis=1)
            self._filter.restart(restart, levels)
        return self._filter.apply(samples)

    def _dead_channels(self, picked: Picked, samples: Doubles) -> dict[int, ChannelState]:
        """Silence them, and restart their filters: the leap back from a rail rings for seconds."""
        dead = (picked.missing > _MOST_MISSING) | (picked.pinned > _MOST_PINNED)
        if self._scaler.settled:
            dead |= np.abs(samples[:, -1] * self.factors[:, 0]) > _OVERLOAD_UV
        indices = dead.nonzero()[0].tolist()
        self._to_restart = dead if indices else None
        if indices:
            samples[dead] = 0.0
        return {index: self._why_dead(picked, index) for index in indices}

    def _why_dead(self, picked: Picked, index: int) -> ChannelState:
        if picked.missing[index] > _MOST_MISSING:
            return ChannelState.MISSING
        level = abs(picked.samples[index, 0] * self.factors[index, 0])
        is_still = picked.pinned[index] == 2 and level < _RAIL_UV
        return ChannelState.FLAT if is_still else ChannelState.RAILED
