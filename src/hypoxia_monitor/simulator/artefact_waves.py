"""What each artefact looks like.

Each is a function of time alone, so it is the same however the recording is cut into blocks.
"""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.simulator.faults import Fault, FaultKind
from hypoxia_monitor.simulator.head import blink, fields, gaze
from hypoxia_monitor.simulator.sample_times import Times

_BLINK_EVERY_S = 1.5
_POP_EVERY_S = 4.0
_JOLT_EVERY_S = 8.0
_PRESS_EVERY_S = 2.0
# The grid is seldom exactly on its frequency, which is what defeats a narrow notch.
_MAINS_HZ = 49.9


@dataclass(frozen=True, eq=False)
class Patch:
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

    def swell(self, n_waves: int, low_hz: float = 0.5, high_hz: float = 3.0) -> Floats:
        """(n_waves, n_samples) of unit variance, which start and end smoothly."""
        drawn = self.rng().uniform((low_hz, 0), (high_hz, 1), (n_waves, 8, 2))
        hz, turns = drawn.transpose(2, 0, 1)
        waves = np.sin(2 * np.pi * (hz[..., None] * self.since_s + turns[..., None])).sum(axis=1)
        left_s = self.fault.end_s - self.fault.start_s - self.since_s
        faded: Floats = waves / 2 * np.clip(np.minimum(self.since_s, left_s) / 0.3, 0, 1)
        return faded


def _blinks(patch: Patch, size: float) -> Floats:
    from_peak_s = patch.since_s % _BLINK_EVERY_S - 0.4
    return patch.eeg + size * blink(from_peak_s, patch.sites)


def _gaze(patch: Patch, size: float) -> Floats:
    """The eyes leap from place to place, and rest between."""
    glances: Floats = gaze(patch.sites) @ np.tanh(4 * patch.swell(2, 0.3, 1.5))
    return patch.eeg + size * glances


def _muscle(patch: Patch, size: float) -> Floats:
    return patch.eeg + size * patch.noise(20, 100)


def _movement(patch: Patch, size: float) -> Floats:
    """The cap shifts as a whole, each electrode slips a little, and the neck tenses."""
    swell = patch.swell(len(patch.sites) + 1)
    shared = patch.rng().uniform(0.3, 1.3, (len(patch.sites), 1)) * swell[:1]
    wave: Floats = 0.8 * shared + 0.6 * swell[1:] + 0.05 * patch.noise(20, 100)
    return patch.eeg + size * wave


def _jolt(patch: Patch, size: float) -> Floats:
    """A burst of muscle, and a kick from which each electrode settles slowly."""
    since_s = patch.since_s % _JOLT_EVERY_S
    kicks = patch.rng().normal(0.5, 0.7, (len(patch.sites), 1))
    tail = kicks * np.exp(-since_s / 0.7) * np.sin(2 * np.pi * 0.8 * since_s)
    wave: Floats = tail + 0.2 * np.exp(-since_s / 0.4) * patch.noise(20, 100)
    return patch.eeg + size * wave


def _cap(patch: Patch, size: float) -> Floats:
    """A hand presses one place after another, and the contacts under it crackle."""
    presses, turn = np.divmod(patch.since_s / _PRESS_EVERY_S, 1)
    places = patch.rng().uniform(-1, 1, (16, 2))
    touch = fields(places, 0.5, patch.sites)[:, presses.astype(int) % len(places)]
    slips = patch.swell(len(patch.sites), 0.3, 2.0) + 0.05 * patch.noise(20, 100)
    wave: Floats = touch * np.sin(np.pi * turn) * slips
    return patch.eeg + size * wave


def _sweat(patch: Patch, size: float) -> Floats:
    return patch.eeg + size * patch.swell(len(patch.sites), 0.1, 0.5)


def _pop(patch: Patch, size: float) -> Floats:
    return patch.eeg + size * np.exp(-(patch.since_s % _POP_EVERY_S) / 0.3)


def _noisy(patch: Patch, size: float) -> Floats:
    return patch.eeg + size * patch.noise(0, 125)


def _stuck(patch: Patch, size: float) -> Floats:
    return np.full_like(patch.eeg, size)


def _reference(patch: Patch, size: float) -> Floats:
    return patch.eeg + size * patch.swell(1)


def _delta(patch: Patch, size: float) -> Floats:
    """No artefact, but a collapse: one wave over the whole head, twice as large in front."""
    wave: Floats = fields((0.0, 1.0), 2.0, patch.sites) * patch.swell(1, 1.5, 3.0)
    return patch.eeg + size * wave


def _mains(patch: Patch, size: float) -> Floats:
    gains = patch.rng().uniform(0.5, 1.5, (len(patch.sites), 1))
    hum: Floats = gains * np.sin(2 * np.pi * _MAINS_HZ * patch.since_s)
    return patch.eeg + size * hum


def _flat(patch: Patch, size: float) -> Floats:
    """The EEG dies away within a second, and leaves the amplifier's noise."""
    return patch.eeg * np.clip(1 - patch.since_s, 0, 1) + size * patch.noise(0, 125)


def _scattered(value: float) -> Callable[[Patch, float], Floats]:
    def wave(patch: Patch, share: float) -> Floats:
        hit = patch.by_second(lambda rng, shape: rng.random(shape)) < share
        return np.where(hit, value, patch.eeg)

    return wave


WAVES: dict[FaultKind, Callable[[Patch, float], Floats]] = {
    FaultKind.BLINKS: _blinks,
    FaultKind.GAZE: _gaze,
    FaultKind.MUSCLE: _muscle,
    FaultKind.MOVEMENT: _movement,
    FaultKind.JOLT: _jolt,
    FaultKind.CAP: _cap,
    FaultKind.SWEAT: _sweat,
    FaultKind.POP: _pop,
    FaultKind.NOISY: _noisy,
    FaultKind.DEAD: _stuck,
    FaultKind.RAILED: _stuck,
    FaultKind.REFERENCE: _reference,
    FaultKind.EAR: _reference,
    FaultKind.DELTA: _delta,
    FaultKind.MAINS: _mains,
    FaultKind.FLAT: _flat,
    FaultKind.NAN: _scattered(math.nan),
    FaultKind.INFINITY: _scattered(math.inf),
}
