"""What is done to each step of one set of channels, up to the point of judging it."""

from dataclasses import replace
from typing import NamedTuple

from hypoxia_monitor.core.arrays import Doubles, Mask
from hypoxia_monitor.core.conditioning.conditioner import Conditioner, Step
from hypoxia_monitor.core.conditioning.filtering import Filter
from hypoxia_monitor.core.conditioning.intake import RawStep
from hypoxia_monitor.core.indices.epochs import BELOW_30_HZ, EpochCutter
from hypoxia_monitor.core.judging.measures import BELOW_16_HZ, measure
from hypoxia_monitor.core.judging.quality import LEAST_CHANNELS, QualityWatch, Signal
from hypoxia_monitor.core.judging.second import Second, SecondMeter
from hypoxia_monitor.core.results import ChannelQuality, Epoch, Quality, Scale, Trace
from hypoxia_monitor.core.settings import SFREQ, EpochBand, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Source


class Reading(NamedTuple):
    """All that one step showed.

    scale, quality: only when they have changed.
    second, signal: only for a whole step.
    epochs: of the conditioned signal, which alone can be compared with a threshold.
    published: the same, unless the epochs are wanted as recorded or in another band.
    """

    scale: Scale | None
    is_rescaled: bool
    quality: Quality | None
    trace: Trace
    second: Second | None
    signal: Signal
    epochs: list[Epoch]
    published: list[Epoch]


class Known(NamedTuple):
    """What the next chain must be told, since it could not find it out from a flat EEG."""

    units: tuple[str, ...] = ()
    scale: Scale | None = None
    channels: tuple[ChannelQuality, ...] = ()


class Chain:
    """Raises InputError if the source cannot be used with these settings."""

    def __init__(self, source: Source, settings: PipelineSettings, known: Known) -> None:
        self.source = source
        self._settings = settings
        scale = known.scale if known.units == _units(source) else None
        self._conditioner = Conditioner(source, settings, scale)
        montage = self._conditioner.montage
        self._ch_names = montage.ch_names
        self._low = Filter(BELOW_16_HZ, len(montage.ch_names))
        self._meter = SecondMeter(montage.ch_names)
        self._quality = QualityWatch(montage, known.channels, compare=settings.subset is None)
        self._reported: object = None
        self._n_flat = 0
        self._cutters: tuple[EpochCutter, EpochCutter] | None = None

    @property
    def known(self) -> Known:
        return Known(_units(self.source), self._conditioner.scaler.settled, self._quality.channels)

    def read(self, raw: RawStep, resting_amplitude: float | None, keep_scale: bool) -> Reading:
        """The subject's resting amplitude, if it is known, decides what counts as a flat EEG."""
        before = self._conditioner.scaler.microvolts_per_unit
        step, scale = self._conditioner.condition(raw, keep_scale=keep_scale)
        second, signal = None, Signal.LOST
        if step.whole:
            second, signal = self._measure(step, resting_amplitude)
        left_out = self._quality.left_out(step.dead)
        names = tuple([self._ch_names[index] for index in left_out.nonzero()[0]])
        trace = Trace(step.start_s, SFREQ, self._ch_names, step.samples, names)
        self._n_flat = self._n_flat + 1 if signal is Signal.FLAT else 0
        epochs, published = self._cut(step, left_out, after_gap=raw.first == 0)
        is_rescaled = scale is not None and scale.microvolts_per_unit != before
        quality = self._changed_quality(step.end_s)
        return Reading(scale, is_rescaled, quality, trace, second, signal, epochs, published)

    def _measure(self, step: Step, resting_amplitude: float | None) -> tuple[Second, Signal]:
        low = self._low.apply(step.samples)
        measures = measure(step.samples, low)
        signal = self._quality.assess(step.dead, measures, resting_amplitude)
        by_site = self._meter.measure(low, measures, self._quality.left_out(step.dead))
        return Second(step.start_s, step.end_s, *by_site), signal

    def _changed_quality(self, time_s: float) -> Quality | None:
        if self._quality.channels == self._reported:
            return None
        self._reported = self._quality.channels
        return Quality(time_s, self._quality.channels)

    def _cut(self, step: Step, left_out: Mask, after_gap: bool) -> tuple[list[Epoch], list[Epoch]]:
        if self._cutters is None or after_gap:
            other = (
                (self.source.sfreq, None) if self._settings.as_recorded else (SFREQ, BELOW_30_HZ)
            )
            self._cutters = self._cutter(step.start_s, SFREQ), self._cutter(step.start_s, *other)
        epochs = self._cutters[0].push(step.samples, left_out)
        if self._n_flat > self._settings.epoch_s / 2:
            # Its Pt is that of the amplifier's noise, and would look like a recovery.
            epochs = [replace(epoch, valid=False) for epoch in epochs]
        if self._settings.band is EpochBand.TO_30_HZ:
            pairs = zip(self._cutters[1].push(step.samples, left_out), epochs, strict=True)
            return epochs, [replace(narrow, valid=wide.valid) for narrow, wide in pairs]
        if not self._settings.as_recorded:
            return epochs, epochs
        return epochs, self._cutters[1].push(step.recorded * self._conditioner.factors[:, None])

    def _cutter(self, start_s: float, sfreq: float, sections: Doubles | None = None) -> EpochCutter:
        least = LEAST_CHANNELS if self._settings.subset is None else 2
        return EpochCutter(start_s, sfreq, self._settings.epoch_s, self._ch_names, least, sections)


def _units(source: Source) -> tuple[str, ...]:
    return tuple(sorted(set(source.units)))
