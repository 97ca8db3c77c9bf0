"""Deciding how many microvolts a source's values stand for. Pt is the same at any scale."""

import math
from collections import deque
from statistics import median

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.results import Scale
from hypoxia_monitor.core.settings import ChannelSettings
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.montage import Montage
from hypoxia_monitor.core.signal.units import microvolts_per
from hypoxia_monitor.core.wording import Message

_UNITS = {
    1.0: Message("microvolts", "microvolts"),
    1e6: Message("volts", "volts"),
    1e3: Message("millivolts", "millivolts"),
    1e-3: Message("nanovolts", "nanovolts"),
}
_COMMON = 1.0, 1e6
# The RMS in microvolts at which a declared unit is believed: from a flat EEG to gross artefact.
_BELIEVABLE = (0.2, 2000.0)
_USUAL = (2.0, 200.0)
_TYPICAL = 15.0
_STEPS = 5
_NO_UNIT = Message("unit_unknown", "no known unit")
_BY_HAND = Message("scale_by_hand", "The scale was given by hand.")
_OVERRIDE = Message("give_unit", "If that is wrong, give --unit or --scale.")


def given_scale(channels: ChannelSettings) -> float | None:
    """The microvolts per value that the user gave, if any."""
    unit = 1.0 if channels.unit is None else microvolts_per(channels.unit)
    if unit is None:
        raise InputError(
            Message(
                "not_a_voltage",
                '"{unit}" is not a unit of voltage. Give V, mV, uV or nV.',
                unit=channels.unit,
            )
        )
    if channels.scale is None:
        return None if channels.unit is None else unit
    if not 0 < channels.scale < math.inf:
        raise InputError(
            Message(
                "impossible_scale",
                "A scale of {scale:g} is impossible. Give a positive number.",
                scale=channels.scale,
            )
        )
    return unit * channels.scale


class Scaler:
    """Uses the scale that the user gave, or else the declared one if the signal's size fits."""

    def __init__(
        self, source: Source, montage: Montage, channels: ChannelSettings, settled: Scale | None
    ) -> None:
        """`settled` comes from before a restart. A flat EEG would suggest another scale."""
        self._given = given_scale(channels)
        units = [microvolts_per(source.units[index]) for index in montage.indices]
        known = [unit for unit in units if unit is not None]
        self._declared = max(known, key=known.count, default=None)
        common = self._declared or 1.0
        self._relative: Doubles = np.array(
            [1.0 if self._given else (u or common) / common for u in units]
        )
        self._sizes: deque[float] = deque(maxlen=_STEPS)
        self.microvolts_per_unit = settled.microvolts_per_unit if settled else self._given or common
        self._reason = ""
        self.settled = settled

    @property
    def factors(self) -> Doubles:
        return self._relative * self.microvolts_per_unit

    def observe(self, time_s: float, filtered: Doubles, *, keep: bool) -> Scale | None:
        """Take in a step in the source's units, zero where dead; return the scale if it changed.

        After the first seconds only a doubtful choice is revised, as when they showed a cap that
        was still being put on. With `keep`, not even that.
        """
        if self.settled and not self._reason:
            return self._take(time_s, self.settled.microvolts_per_unit, self.settled.reason)
        if keep and self.settled:
            return None
        sizes = np.sqrt(np.einsum("ij,ij->i", filtered, filtered) / filtered.shape[1])
        if alive := [size for size in (sizes * self._relative).tolist() if size]:
            self._sizes.append(median(alive))
        size = median(self._sizes) if self._sizes else None
        if self.settled and not self._is_doubtful(size):
            return None
        factor, reason = self._choose(size)
        if self.settled or len(self._sizes) == _STEPS:
            self.settled = Scale(time_s, factor, reason)
        return self._take(time_s, factor, reason)

    def _take(self, time_s: float, factor: float, reason: str) -> Scale | None:
        if (factor, reason) == (self.microvolts_per_unit, self._reason):
            return None
        self.microvolts_per_unit, self._reason = factor, reason
        return Scale(time_s, factor, reason)

    def _is_doubtful(self, size: float | None) -> bool:
        """In the declared or a common unit, tiny values are a flat EEG and must stay tiny."""
        factor = self.microvolts_per_unit
        if size is None or factor == self._declared or _is_believable(size, factor):
            return False
        return size * factor > _BELIEVABLE[1] or factor not in _COMMON

    def _choose(self, size: float | None) -> tuple[float, str]:
        if self._given:
            return self._given, _BY_HAND
        declared = self._declared
        unit = _unit_words(declared)
        if declared and _is_believable(size, declared):
            return declared, Message("scale_declared", "The source declares {unit}.", unit=unit)
        for factor, name in _UNITS.items():
            if size is None or _USUAL[0] <= size * factor <= _USUAL[1]:
                return factor, Message(
                    "scale_inferred",
                    "The source declares {unit}; by their size the values are {found}. {remedy}",
                    unit=unit,
                    found=name,
                    remedy=_OVERRIDE,
                )
        assert size is not None
        return float(f"{_TYPICAL / size:.1g}"), Message(
            "scale_counts",
            "The source declares {unit}; the values look like counts, and are scaled to the size "
            "of an ordinary EEG. {remedy}",
            unit=unit,
            remedy=_OVERRIDE,
        )


def _unit_words(declared: float | None) -> str:
    if not declared:
        return _NO_UNIT
    return _UNITS.get(declared) or Message("unit_steps", "steps of {size:g} µV", size=declared)


def _is_believable(size: float | None, factor: float) -> bool:
    return size is None or _BELIEVABLE[0] <= size * factor <= _BELIEVABLE[1]
