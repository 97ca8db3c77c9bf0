"""SpO2 and pulse among the channels that are pushed to a `Monitor`."""

import math

import numpy as np

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import (
    STALE_AFTER_S,
    VitalSigns,
    VitalsWatch,
    limited,
    vital_signs,
)
from hypoxia_monitor.core.settings import DEFAULT_LIMITS, Limits, Phase
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of
from hypoxia_monitor.core.signal.readings import WAVEFORM_SHOWS_IN_S, VitalChannel
from hypoxia_monitor.files.side_channels import VITAL_NAMES


class VitalChannels:
    """One reading a second, as from a file. `indices` are the channels that `judge` takes.

    chosen: the caller's own limits. Without one, a sign can be missed only once it has been read.
    """

    def __init__(self, source: Source, chosen: Limits) -> None:
        limits = chosen.over(DEFAULT_LIMITS)
        found = [(kind, at) for kind in _limited(limits) for at in channels_of(source, kind)]
        self.indices = [at for _, at in found]
        self._channels = [(kind, VitalChannel()) for kind, _ in found]
        self._sfreq = source.sfreq
        self._watch = VitalsWatch(limits)
        self._recent: Doubles = np.empty((len(self.indices), 0))
        self._missing_s = dict.fromkeys(_limited(chosen), 0.0)

    def judge(self, time_s: float, second: Doubles, phase: Phase) -> list[Condition]:
        """second: (len(indices), n_samples), from `time_s` on."""
        if not second.size:
            return []
        signs, duration_s = self._read(time_s, second), second.shape[1] / self._sfreq
        values = {ChannelKind.SPO2: signs.spo2, ChannelKind.PULSE: signs.pulse}
        self._missing_s = {kind: for_s + duration_s for kind, for_s in self._missing_s.items()}
        self._missing_s |= {kind: 0.0 for kind, value in values.items() if value}
        lost = [VITAL_NAMES[k] for k, for_s in self._missing_s.items() if for_s >= STALE_AFTER_S]
        words = f"A limit is set, but no {' or '.join(lost)} arrives. Check the oximeter."
        no_vitals = Condition(Kind.NO_VITALS, bool(lost), time_s, words)
        return [*self._watch.push(signs, phase), no_vitals]

    def _read(self, time_s: float, second: Doubles) -> VitalSigns:
        n_recent = round(WAVEFORM_SHOWS_IN_S * self._sfreq)
        self._recent = np.hstack([self._recent, second])[:, -n_recent:]
        values: dict[ChannelKind, float] = {}
        for row, (kind, own) in enumerate(self._channels):
            is_waveform = own.is_waveform(self._recent[row], self._recent.shape[1] / self._sfreq)
            if not is_waveform and math.isnan(values.get(kind, math.nan)):
                values[kind] = own.reading(second[row])
        return vital_signs(time_s, *map(values.get, VITAL_NAMES))


def refuse_idle_limits(source: Source, chosen: Limits) -> None:
    """Without its channel a limit raises no alarm, which must not pass for good news."""
    for kind in _limited(chosen):
        if not channels_of(source, kind):
            raise InputError(
                f"A limit is set for {VITAL_NAMES[kind]}, but no channel has that label. "
                "Push it beside the EEG and name it in `ch_names`, or leave the limit out."
            )


def _limited(limits: Limits) -> list[ChannelKind]:
    return [ChannelKind[sign.upper()] for sign in limited(limits)]
