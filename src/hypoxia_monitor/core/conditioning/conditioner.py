"""One step from raw values to the paper's signal: its sites, microvolts, 250 Hz, 0.5-70 Hz."""

from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Mask
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.conditioning.bands import PAPER_BAND
from hypoxia_monitor.core.conditioning.filtering import Filter
from hypoxia_monitor.core.conditioning.intake import STEP, RawStep
from hypoxia_monitor.core.conditioning.picking import Picked, pick
from hypoxia_monitor.core.conditioning.resampling import Resampler
from hypoxia_monitor.core.conditioning.scaling import Scaler
from hypoxia_monitor.core.results import ChannelState, Scale
from hypoxia_monitor.core.settings import PipelineSettings
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.montage import plan_montage

_MOST_MISSING = 0.25  # of a step; lines drawn over more would pass for slow waves
_MOST_PINNED = 0.75  # of a step; large slow waves that clip for less are still EEG
_RAIL_UV = 1000.0  # a channel that stands still this far from zero is at the end of its range
_LAST_BITS_UV = 10.0  # one that moves between values this close is flat, at any offset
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
    def __init__(self, source: Source, settings: PipelineSettings, scale: Scale | None) -> None:
        self.source = source
        self.montage = plan_montage(source, settings)
        self._indices = np.array(self.montage.indices, dtype=np.intp)
        self._resampler = Resampler(source.sfreq)
        self.scaler = Scaler(source, self.montage, settings.channels, scale)
        self.factors = self.scaler.factors
        self._filter = Filter(PAPER_BAND, len(self._indices))
        self._everything = np.ones(len(self._indices), dtype=bool)
        self._to_restart: Mask | None = self._everything

    def condition(self, raw: RawStep, *, keep_scale: bool) -> tuple[Step, Scale | None]:
        """The step, and the scale whenever that is newly decided."""
        picked = pick(raw, self._indices)
        samples = self._filtered(raw, picked.samples)
        dead = _silence(samples, picked.missing, picked.pinned)
        if scale := self.scaler.observe(raw.start_s, samples, keep=keep_scale):
            self.factors = self.scaler.factors
        _rescale(samples, self.factors, dead)
        states = {index: self._why_dead(picked, index) for index in dead.nonzero()[0].tolist()}
        # The leap back from a rail would ring for seconds, like a slow wave.
        self._to_restart = dead if states else None
        return Step(raw.start_s, raw.end_s, samples, picked.samples[:, raw.own], states), scale

    def _filtered(self, raw: RawStep, window: Doubles) -> Doubles:
        samples = self._resampler.resample(window, raw.first, raw.stop)
        restart = self._everything if raw.first == 0 else self._to_restart
        if restart is not None:
            # One sample's distance from the mean would ring like a slow wave after every gap.
            levels = samples[:, 0] if raw.start_s == 0 else samples.mean(axis=1)
            self._filter.restart(restart, levels)
        return self._filter.apply(samples)

    def _why_dead(self, picked: Picked, index: int) -> ChannelState:
        if picked.missing[index] > _MOST_MISSING:
            return ChannelState.MISSING
        microvolts = picked.samples[index] * self.factors[index]
        span = np.ptp(microvolts)
        is_flat = span < _LAST_BITS_UV if span else abs(microvolts[0]) < _RAIL_UV
        return ChannelState.FLAT if is_flat else ChannelState.RAILED


@kernel
def _silence(samples: Doubles, missing: Doubles, pinned: Doubles) -> Mask:
    dead = (missing > _MOST_MISSING) | (pinned > _MOST_PINNED)
    for channel in range(len(samples)):
        if dead[channel]:
            samples[channel] = 0.0
    return dead


@kernel
def _rescale(samples: Doubles, factors: Doubles, dead: Mask) -> None:
    """To microvolts. A channel that ends overloaded joins the dead."""
    for channel in range(len(samples)):
        row = samples[channel]
        dead[channel] |= abs(row[-1] * factors[channel]) > _OVERLOAD_UV
        factor = 0.0 if dead[channel] else factors[channel]
        for n in range(len(row)):
            row[n] *= factor
