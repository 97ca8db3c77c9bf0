"""Which electrodes can be believed, and what kind of second the head as a whole gave."""

from collections.abc import Iterable
from enum import Enum, auto

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Mask
from hypoxia_monitor.core.judging.measures import AMPLITUDE, LOW_SLOPE, SLOPE
from hypoxia_monitor.core.results import ChannelQuality, ChannelState
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.core.signal.montage import Montage
from hypoxia_monitor.core.wording import Message

LEAST_CHANNELS = 6  # with fewer, slowing cannot be called widespread

_FLAT_UV = 1.5  # RMS: about the 10 µV from peak to peak that defines a suppressed EEG
_FLAT_SHARE = 0.2  # of the subject's baseline amplitude, or of the other channels'
_NEARLY_ALL = 0.75
NOISE_RATIO = 5.0  # SLOPE over LOW_SLOPE, above which a channel is noise: EEG gives 1 to 3
_OUTLIER = 5.0  # times the other channels
_STEPS_TO_CHANGE = 3
_STEPS_TO_TRUST = 10  # after noise, which comes and goes

_Finding = tuple[ChannelState, str]
_GOOD = ChannelState.GOOD, ""
_ABSENT = ChannelState.MISSING, Message("site_absent", "the source does not have this site")
_TOO_SMALL = (
    ChannelState.FLAT,
    Message("site_too_small", "far smaller than the others; the lead may be off or shorted"),
)
_FAST_NOISE = (
    ChannelState.NOISY,
    Message("site_fast_noise", "fast noise from a poor contact or a tense muscle"),
)
_TOO_LARGE = (
    ChannelState.NOISY,
    Message("site_too_large", "far larger than the others; the electrode may be moving"),
)
_DEAD = {
    ChannelState.FLAT: Message("site_flat", "no signal; the lead may be off or shorted"),
    ChannelState.RAILED: Message(
        "site_railed", "at the end of the amplifier's range; the contact may be lost"
    ),
    ChannelState.MISSING: Message("site_no_numbers", "the amplifier sends no numbers for it"),
}


class Signal(Enum):
    CLEAR = auto()
    NOISY = auto()  # on most channels, which can hide slowing but cannot mimic it
    FLAT = auto()
    LOST = auto()


class QualityWatch:
    """A dead channel is left out at once. Any state is reported after three steps."""

    def __init__(self, montage: Montage, known: Iterable[ChannelQuality], *, compare: bool) -> None:
        """A channel `known` to be noisy stays left out until it has been clean for a while.

        `compare` is off for a subset, whose channels need not be alike.
        """
        self._montage = montage
        self._compare = compare
        self._bad: dict[int, _Finding] = {
            montage.ch_names.index(channel.site): (channel.state, channel.reason)
            for channel in known
            if channel.state is ChannelState.NOISY and channel.site in montage.ch_names
        }
        self._streaks: dict[int, int] = {}
        self.channels = self._describe()

    def assess(
        self, dead: dict[int, ChannelState], measures: Doubles, resting_amplitude: float | None
    ) -> Signal:
        rows = measures.tolist()
        slopes, sizes = rows[SLOPE], rows[AMPLITUDE]
        flat_uv = max(_FLAT_UV, _FLAT_SHARE * (resting_amplitude or 0.0))
        if self._compare and self._is_flat(dead, sizes, flat_uv):
            return Signal.FLAT  # The whole EEG is flat, so no single electrode is blamed.
        noisy = [a > NOISE_RATIO * b for a, b in zip(slopes, rows[LOW_SLOPE], strict=True)]
        found: dict[int, _Finding] = {index: (state, _DEAD[state]) for index, state in dead.items()}
        if self._compare and len(sizes) - len(dead) >= LEAST_CHANNELS:
            found |= _outliers(dead, slopes, sizes, noisy, flat_uv)
        if found or self._bad or self._streaks:
            self._update(found)
        used = [s for i, s in enumerate(noisy) if i not in dead and i not in self._bad]
        if len(used) < LEAST_CHANNELS:
            return Signal.LOST
        return Signal.NOISY if 2 * sum(used) > len(used) else Signal.CLEAR

    def left_out(self, dead: dict[int, ChannelState]) -> Mask:
        mask = np.zeros(len(self._montage.ch_names), dtype=bool)
        for index in (*dead, *self._bad):
            mask[index] = True
        return mask

    def _is_flat(self, dead: dict[int, ChannelState], sizes: list[float], flat_uv: float) -> bool:
        """Channels that were bad before, or that are railed or missing, are not counted."""
        is_flat_by_channel = [
            size < flat_uv
            for index, size in enumerate(sizes)
            if index not in self._bad and dead.get(index, ChannelState.FLAT) is ChannelState.FLAT
        ]
        n_counted = len(is_flat_by_channel)
        return n_counted >= LEAST_CHANNELS and sum(is_flat_by_channel) >= _NEARLY_ALL * n_counted

    def _update(self, found: dict[int, _Finding]) -> None:
        disputed = found.keys() ^ self._bad.keys()
        disputed |= {i for i in found.keys() & self._bad.keys() if found[i] != self._bad[i]}
        self._streaks = {index: self._streaks.get(index, 0) + 1 for index in disputed}
        for index in [
            i for i, streak in self._streaks.items() if streak >= self._steps_to_change(i)
        ]:
            del self._streaks[index]
            self._bad.pop(index, None)
            if index in found:
                self._bad[index] = found[index]
            self.channels = self._describe()

    def _steps_to_change(self, index: int) -> int:
        is_noisy = self._bad.get(index, _GOOD)[0] is ChannelState.NOISY
        return _STEPS_TO_TRUST if is_noisy else _STEPS_TO_CHANGE

    def _describe(self) -> tuple[ChannelQuality, ...]:
        names, absent = self._montage.ch_names, self._montage.missing
        findings = {name: self._bad.get(index, _GOOD) for index, name in enumerate(names)}
        return tuple(
            ChannelQuality(site, *findings.get(site, _ABSENT))
            for site in (SITES if absent else names)
        )


def _outliers(
    dead: dict[int, ChannelState],
    slopes: list[float],
    sizes: list[float],
    noisy: list[bool],
    flat_uv: float,
) -> dict[int, _Finding]:
    """A channel is bad only beside the others, so widespread slow waves make none bad."""
    alive = [index for index in range(len(sizes)) if index not in dead]
    slope = sorted([slopes[index] for index in alive])[(len(alive) - 1) // 2]
    ranked = sorted([sizes[index] for index in alive])
    faint = min(flat_uv, _FLAT_SHARE * ranked[len(alive) // 2])
    huge = _OUTLIER * ranked[len(alive) * 3 // 4]
    found: dict[int, _Finding] = {}
    for index in alive:
        if sizes[index] < faint:
            found[index] = _TOO_SMALL
        elif noisy[index] and slopes[index] > _OUTLIER * slope:
            found[index] = _FAST_NOISE
        elif sizes[index] > huge:
            found[index] = _TOO_LARGE
    return found
