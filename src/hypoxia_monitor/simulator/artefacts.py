"""Artefacts laid over a recording, real or synthetic.

Each is a function of time alone, so it is the same however the recording is cut into blocks.
"""

import math
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.blocks import Block, Floats, Source
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.core.signal.units import microvolts_per
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.simulator.faults import Fault, FaultKind, as_fault
from hypoxia_monitor.simulator.head import POSITIONS, blink
from hypoxia_monitor.simulator.sample_times import Times, timed_blocks

_USUAL_SITES = {
    FaultKind.BLINKS: tuple(POSITIONS),
    FaultKind.MUSCLE: ("F7", "F8", "T3", "T4"),
    **dict.fromkeys((FaultKind.POP, FaultKind.NOISY, FaultKind.DEAD, FaultKind.RAILED), ("T3",)),
}
_BLINK_EVERY_S = 1.5
_POP_EVERY_S = 4.0
# The grid is seldom exactly on its frequency, which is what defeats a narrow notch.
_MAINS_HZ = 49.9


@dataclass(frozen=True, eq=False)
class _Patch:
    """The samples that a fault covers: (n_sites, n_samples) in microvolts."""

    fault: Fault
    sites: list[str]
    sfreq: float
    since_s: Times
    eeg: Floats

    def rng(self, *key: int) -> np.random.Generator:
        return np.random.default_rng([zlib.crc32(repr(self.fault).encode()), *key])

    def by_second(self, draw: Callable[[np.random.Generator, tuple[int, int]], Floats]) -> Floats:
        """Random values, drawn for one whole second at a time."""
        n = math.ceil(self.sfreq)
        indices = np.floor(self.since_s * self.sfreq + 1e-3).astype(int)
        seconds = range(indices[0] // n, indices[-1] // n + 1)
        drawn = np.hstack([draw(self.rng(second), (len(self.sites), n)) for second in seconds])
        return drawn[:, indices - seconds[0] * n]

    def noise(self, low_hz: float = 0.0, high_hz: float = math.inf) -> Floats:
        """Of unit variance, and independent between the sites."""

        def draw(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
            hz = np.arange(shape[1] // 2 + 1)
            band = (hz >= min(low_hz, hz[-1] / 2)) & (hz <= high_hz)
            spectrum = np.fft.rfft(rng.standard_normal(shape)) * band / math.sqrt(band.mean())
            return np.fft.irfft(spectrum, shape[1])

        return self.by_second(draw)

    def swell(self, n_waves: int) -> Floats:
        """(n_waves, n_samples) of unit variance at 0.5-3 Hz, which start and end smoothly."""
        hz, turns = self.rng().uniform((0.5, 0), (3, 1), (n_waves, 8, 2)).transpose(2, 0, 1)
        waves = np.sin(2 * np.pi * (hz[..., None] * self.since_s + turns[..., None])).sum(axis=1)
        left_s = self.fault.end_s - self.fault.start_s - self.since_s
        faded: Floats = waves / 2 * np.clip(np.minimum(self.since_s, left_s) / 0.3, 0, 1)
        return faded


def with_artefacts(recording: Recording, faults: Iterable[Fault | str]) -> Recording:
    """A recording with those of the faults that change samples. Stream faults are passed over."""
    artefacts = [fault for fault in map(as_fault, faults) if fault.is_artefact]
    for fault in artefacts:
        _check_sites(fault, recording.source)

    def blocks() -> Iterator[Block]:
        for block, times in timed_blocks(recording):
            for fault in artefacts:
                block = _laid_over(block, times, fault)
            yield block

    return replace(recording, blocks=blocks) if artefacts else recording


def _channels(fault: Fault, source: Source) -> dict[int, str]:
    """The channels that the fault affects, with their sites. Without sites, that is all EEG."""
    wanted = {site_of(name) or name for name in fault.sites or _USUAL_SITES.get(fault.kind, ())}
    if not wanted:
        return {i: site for i, label in enumerate(source.ch_names) if (site := site_of(label))}
    names = [site_of(label) or label for label in source.ch_names]
    return {i: name for i, name in enumerate(names) if name in wanted}


def _check_sites(fault: Fault, source: Source) -> None:
    found = set(_channels(fault, source).values())
    absent = [name for name in fault.sites if (site_of(name) or name) not in found]
    if absent or not found:
        labels = ", ".join(filter(None, source.ch_names)) or "not labelled"
        raise InputError(
            f"'{fault.kind}' finds no channel {', '.join(absent) or 'to act on'}. The channels "
            f"are {labels}. Name others, as in {fault.kind}:O1,O2, or label them with --channels."
        )


def _laid_over(block: Block, times: Times, fault: Fault) -> Block:
    first, stop = np.searchsorted(times, (fault.start_s, fault.end_s))
    if first == stop or not (channels := _channels(fault, block.source)):
        return block
    rows = list(channels)
    to_uv = np.array([[microvolts_per(block.source.units[row]) or 1.0] for row in rows])
    eeg = block.samples[rows, first:stop] * to_uv
    since_s = times[first:stop] - fault.start_s
    patch = _Patch(fault, list(channels.values()), block.source.sfreq, since_s, eeg)
    samples = block.samples.copy()
    samples[rows, first:stop] = _WAVES[fault.kind](patch, fault.amount) / to_uv
    return replace(block, samples=samples)


def _blinks(patch: _Patch, size: float) -> Floats:
    from_peak_s = patch.since_s % _BLINK_EVERY_S - 0.4
    return patch.eeg + size * blink(from_peak_s, patch.sites)


def _muscle(patch: _Patch, size: float) -> Floats:
    return patch.eeg + size * patch.noise(20, 100)


def _movement(patch: _Patch, size: float) -> Floats:
    """The cap shifts as a whole, each electrode slips a little, and the neck tenses."""
    swell = patch.swell(len(patch.sites) + 1)
    shared = patch.rng().uniform(0.3, 1.3, (len(patch.sites), 1)) * swell[:1]
    wave: Floats = 0.8 * shared + 0.6 * swell[1:] + 0.05 * patch.noise(20, 100)
    return patch.eeg + size * wave


def _pop(patch: _Patch, size: float) -> Floats:
    return patch.eeg + size * np.exp(-(patch.since_s % _POP_EVERY_S) / 0.3)


def _noisy(patch: _Patch, size: float) -> Floats:
    return patch.eeg + size * patch.noise(0, 125)


def _stuck(patch: _Patch, size: float) -> Floats:
    return np.full_like(patch.eeg, size)


def _reference(patch: _Patch, size: float) -> Floats:
    return patch.eeg + size * patch.swell(1)


def _mains(patch: _Patch, size: float) -> Floats:
    gains = patch.rng().uniform(0.5, 1.5, (len(patch.sites), 1))
    hum: Floats = gains * np.sin(2 * np.pi * _MAINS_HZ * patch.since_s)
    return patch.eeg + size * hum


def _flat(patch: _Patch, size: float) -> Floats:
    """The EEG dies away within a second, and leaves the amplifier's noise."""
    return patch.eeg * np.clip(1 - patch.since_s, 0, 1) + size * patch.noise(0, 125)


def _scattered(value: float) -> Callable[[_Patch, float], Floats]:
    def wave(patch: _Patch, share: float) -> Floats:
        hit = patch.by_second(lambda rng, shape: rng.random(shape)) < share
        return np.where(hit, value, patch.eeg)

    return wave


_WAVES: dict[FaultKind, Callable[[_Patch, float], Floats]] = {
    FaultKind.BLINKS: _blinks,
    FaultKind.MUSCLE: _muscle,
    FaultKind.MOVEMENT: _movement,
    FaultKind.POP: _pop,
    FaultKind.NOISY: _noisy,
    FaultKind.DEAD: _stuck,
    FaultKind.RAILED: _stuck,
    FaultKind.REFERENCE: _reference,
    FaultKind.MAINS: _mains,
    FaultKind.FLAT: _flat,
    FaultKind.NAN: _scattered(math.nan),
    FaultKind.INFINITY: _scattered(math.inf),
}
