"""What is written for each channel: its label and unit, and the vital signs beside them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.conditioning.scaling import given_scale
from hypoxia_monitor.core.settings import ChannelSettings, SetChannels
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import is_trigger, vital_channels
from hypoxia_monitor.core.signal.montage import check_order, site_of
from hypoxia_monitor.core.signal.units import microvolts_per
from hypoxia_monitor.files.signals import LARGEST_VALUE, SignalType, type_of
from hypoxia_monitor.files.writers.parts import Part, Span
from hypoxia_monitor.files.writers.signal_sampler import vitals_as_signal

MICROVOLTS = "uV"
# Time stands still while a new source waits for its labels, so they bear a time this close to the
# end of the source before.
_STANDSTILL_S = 2.0


class Column(NamedTuple):
    """factor: from the source's values to `unit`. type: None for what may be EEG."""

    label: str
    unit: str
    factor: float = 1.0
    is_reading: bool = False
    type: SignalType | None = None

    @property
    def is_waveform(self) -> bool:
        return not self.is_reading and not is_trigger(self.label)


class Table:
    """A part's channels, with voltages in microvolts. vitals: SpO2 and pulse, if they lack them."""

    def __init__(self, part: Part, settings: ChannelSettings) -> None:
        self.part = part
        self.columns = _channel_columns(part.source, _last_settings(part, settings))
        self.vitals = vitals_as_signal(part.recording, [column.label for column in self.columns])
        self._factors = np.array([[column.factor] for column in self.columns])

    def rows(self) -> Iterator[tuple[Span, NDArray[np.float64]]]:
        """Values of shape (n_columns, n_samples), with NaN for each that is missing."""
        for span in self.part.spans():
            with np.errstate(all="ignore"):
                values = np.where(np.abs(span.samples) < LARGEST_VALUE, span.samples, np.nan)
                values = values * self._factors
            yield span, values


def check_channels(source: Source, given: ChannelSettings) -> None:
    given_scale(given)
    check_order(source, given.order)


def _last_settings(part: Part, settings: ChannelSettings) -> ChannelSettings:
    """What the operator had last said of the part's channels: a correction holds for all of it."""
    is_last = math.isclose(part.end_s, part.recording.duration_s)
    until_s = math.inf if is_last else part.end_s - _STANDSTILL_S
    for timed in part.recording.controls:
        if isinstance(timed.control, SetChannels) and timed.time_s < until_s:
            settings = timed.control.channels
    return settings


def _channel_columns(source: Source, settings: ChannelSettings) -> list[Column]:
    labels = _labels(source.ch_names, settings.order)
    scale, vitals = given_scale(settings), vital_channels(labels)
    has_sites = any(map(site_of, labels))
    columns = []
    for index, (label, unit) in enumerate(zip(labels, source.units, strict=True)):
        named = None if site_of(label) else type_of(label)
        column = Column(
            label, unit, 1.0, index in vitals, None if named is SignalType.OTHER else named
        )
        is_eeg = bool(site_of(label)) if has_sites else column.is_waveform
        factor = scale if scale and is_eeg else column.is_waveform and microvolts_per(unit)
        columns.append(column._replace(unit=MICROVOLTS, factor=factor) if factor else column)
    return columns


def _labels(own: tuple[str, ...], order: tuple[str, ...] | None) -> list[str]:
    if order is not None and len(order) <= len(own):
        # A channel that the order passes over must not keep a site's name, and come back as it.
        given = [*order, *["-"] * (len(own) - len(order))]
        kept = ["" if site_of(label) else label for label in own]
        own = tuple(old if new == "-" else new for old, new in zip(kept, given, strict=True))
    return [label.strip() or f"Ch{number}" for number, label in enumerate(own, 1)]
