"""SpO2 and pulse among the channels that are pushed to a `Monitor`."""

from collections import Counter

import numpy as np

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import STALE_AFTER_S, VitalSigns, VitalsWatch, limited
from hypoxia_monitor.core.settings import DEFAULT_LIMITS, Limits, Phase
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.channels import (
    WAVEFORM_SHOWS_IN_S,
    ChannelKind,
    channels_of,
    is_waveform,
)
from hypoxia_monitor.files.side_channels import VITAL_NAMES, read_vitals
from hypoxia_monitor.files.stretches import Stretch, array_reader


class VitalChannels:
    """One reading a second, as from a file. `indices` are the channels that `judge` takes.

    chosen: the caller's own limits. Without one, a sign can be missed only once it has been read.
    """

    def __init__(self, source: Source, chosen: Limits) -> None:
        limits = chosen.over(DEFAULT_LIMITS)
        kinds = [kind for kind in _limited(limits) if channels_of(source, kind)]
        self.indices = [index for kind in kinds for index in channels_of(source, kind)]
        self._labels = [source.ch_names[index] for index in self.indices]
        self._sfreq = source.sfreq
        self._watch = VitalsWatch(limits)
        self._recent: Doubles = np.empty((len(self.indices), 0))
        self._waveform_votes = Counter[int]()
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
        rows = [row for row in range(len(second)) if not self._is_waveform(row)]
        source = Source(self._sfreq, tuple(self._labels[row] for row in rows), ("",) * len(rows))
        stretch = Stretch(time_s, 0, second.shape[1])
        readings, _ = read_vitals(source, array_reader(second[rows]), [stretch])
        return readings[0] if readings else VitalSigns(time_s, None, None)

    def _is_waveform(self, row: int) -> bool:
        """A waveform stays one while it stands still, as it does with the probe off the finger."""
        recent = self._recent[row]
        swings = is_waveform(recent, self._sfreq)
        if np.diff(recent[np.isfinite(recent)]).any():
            self._waveform_votes[row] += 1 if swings else -1
        return swings or self._waveform_votes[row] > 0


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
