"""Constructed artefacts, in multiples of the person's resting amplitude.

Everything about them is drawn from wide ranges, so that a fit cannot learn one recipe.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import signal

from benchmarks.alarm.waves import ACROSS, FORWARD, N_SITES, between, noise, uneven, unit
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.settings import SFREQ

Artefact = Callable[[Generator, Doubles], Doubles]


def _pulses(times: Doubles, moments: Doubles, width_s: float, squareness: float) -> Doubles:
    envelope = np.zeros(len(times))
    for moment in moments:
        near = np.abs(times - moment) < 2 * width_s
        envelope[near] += np.exp(-(np.abs(2 * (times[near] - moment) / width_s) ** squareness))
    return envelope


def _moments(rng: Generator, times: Doubles, interval_s: float) -> Doubles:
    steps = interval_s * rng.uniform(0.5, 1.5, int(2 * np.ptp(times) / interval_s) + 1)
    return times[0] + np.cumsum(steps)


def _rim(rng: Generator) -> Doubles:
    """Largest on the forehead and the temples, to a random degree."""
    return np.exp(rng.uniform(0, 1) * (ACROSS**2 + 0.4 * FORWARD - 0.4)) * uneven(rng, 0.25)


def _slips(rng: Generator, n_samples: int, low_hz: float, high_hz: float) -> Doubles:
    """Each electrode moves its own way, and the reference and the cap move many together."""
    reference, cap, own = np.split(noise(rng, 2 + N_SITES, n_samples, low_hz, high_hz), [1, 2])
    shared = reference + rng.normal(size=(N_SITES, 1)) * cap
    return unit(own * uneven(rng, rng.uniform(0, 0.6)) + rng.choice([0, 0, 0.5, 1]) * shared)


def muscle(rng: Generator, times: Doubles) -> Doubles:
    waves = noise(rng, N_SITES, len(times), rng.uniform(13, 28), rng.uniform(60, 120))
    return between(rng, 0.5, 3.5) * unit(_rim(rng) * waves)


def tense_temples(rng: Generator, times: Doubles) -> Doubles:
    return 2 * (np.abs(ACROSS) > 0.7) * (FORWARD >= 0) * muscle(rng, times)


def chewing(rng: Generator, times: Doubles) -> Doubles:
    return muscle(rng, times) * _pulses(times, _moments(rng, times, between(rng, 0.7, 4)), 0.5, 2)


def blinks(rng: Generator, times: Doubles) -> Doubles:
    moments = _moments(rng, times, between(rng, 0.8, 3))
    distance = np.hypot(np.abs(ACROSS) - 0.3, FORWARD - 1)
    field = np.exp(-distance * rng.uniform(1.3, 2.2)) + rng.uniform(-0.03, 0.04)
    lid = _pulses(times, moments, rng.uniform(0.14, 0.35), 2)
    return between(rng, 8, 35) * field * uneven(rng, 0.1) * lid


def gaze(rng: Generator, times: Doubles) -> Doubles:
    sideways, upwards = noise(rng, 2, len(times), 0.15, between(rng, 0.5, 2.5))
    field = np.exp(rng.uniform(1.2, 2) * (FORWARD - 1))
    return between(rng, 3, 12) * field * (2 * ACROSS * sideways + rng.uniform(0, 1) * upwards)


def sweat(rng: Generator, times: Doubles) -> Doubles:
    return between(rng, 3, 10) * _rim(rng) * _slips(rng, len(times), 0.08, rng.uniform(0.35, 0.75))


def poor_contact(rng: Generator, times: Doubles) -> Doubles:
    """Drift whose spectrum falls gently, and so reaches into delta."""
    slips = _slips(rng, len(times), 0.15, 6)
    gentle = signal.butter(2, rng.uniform(0.25, 0.5), fs=SFREQ, output="sos")
    return between(rng, 2, 8) * unit(signal.sosfilt(gentle, slips))


def breathing(rng: Generator, times: Doubles) -> Doubles:
    """The mask and the leads rock with each breath, and the neck tenses."""
    hz = rng.uniform(0.25, 0.55) * (1 + rng.uniform(0, 0.1) * noise(rng, 1, len(times), 0.02, 0.1))
    turn = 2 * np.pi * np.cumsum(hz) / SFREQ + rng.normal(0, rng.uniform(0, 1), (N_SITES, 1))
    second = rng.uniform(0, 0.4)
    wave = np.sin(turn) + second * np.sin(2 * turn + rng.uniform(0, 6))
    wave += rng.uniform(0, 0.25) * second * np.sin(3 * turn)
    rocking = unit(rng.normal(rng.choice([0, 0, 1]), 1, (N_SITES, 1)) * wave)
    tension = rng.uniform(0, 0.7) * np.sin(turn[0]).clip(0) * muscle(rng, times)
    return between(rng, 2, 7) * rocking + tension


def movements(rng: Generator, times: Doubles, moments: Doubles, width_s: float) -> Doubles:
    slips = between(rng, 3, 12) * _slips(rng, len(times), 0.25, rng.uniform(1.2, 3))
    tension = rng.uniform(0.2, 1.5) * muscle(rng, times)
    return _pulses(times, moments, width_s, rng.uniform(2, 6)) * (slips + tension)


def restlessness(rng: Generator, times: Doubles) -> Doubles:
    width_s = rng.uniform(0.7, 2.5)
    return movements(rng, times, _moments(rng, times, width_s + rng.uniform(1.5, 8)), width_s)


def tugs(rng: Generator, times: Doubles) -> Doubles:
    """A pull on the leads is as large and sudden as any collapse, but is over within 3 s."""
    slips = _slips(rng, len(times), rng.uniform(0.25, 1), rng.uniform(2, 4))
    envelope = _pulses(times, _moments(rng, times, 20), rng.uniform(1, 3), 20)
    return between(rng, 8, 50) * envelope * slips


def handling(rng: Generator, times: Doubles) -> Doubles:
    """Electrodes that are being put on, or have no contact yet."""
    slips = _slips(rng, len(times), 0.2, between(rng, 2, 30))
    return between(rng, 10, 100) * (slips + rng.uniform(0, 0.5) * muscle(rng, times))


def loose_reference(rng: Generator, times: Doubles) -> Doubles:
    """One wave on all sites, or one on each side, where each side has an ear of its own."""
    low_hz = between(rng, 0.3, 2)
    left, right = noise(rng, 2, len(times), low_hz, low_hz + rng.uniform(0.7, 3))
    right = (left, left, right, 0 * right)[rng.integers(4)]
    return between(rng, 1.5, 8) * np.where(ACROSS < 0, left, right) * uneven(rng, 0.01)


def loose_electrodes(rng: Generator, times: Doubles) -> Doubles:
    is_loose = rng.permutation(N_SITES)[:, None] < rng.integers(1, 4)
    waves = noise(rng, N_SITES, len(times), 0.3, between(rng, 1, 8))
    return between(rng, 2, 15) * is_loose * waves


def pops(rng: Generator, times: Doubles) -> Doubles:
    """Steps of an electrode's potential, or of the reference's, which the filters make slow."""
    steps = np.zeros((N_SITES, len(times)))
    share = rng.uniform(0.05, 0.5)
    for moment in _moments(rng, times, between(rng, 1.5, 6)):
        sizes = rng.normal(size=N_SITES) * (rng.random(N_SITES) < share)
        steps[:, np.searchsorted(times[:-1], moment)] = sizes + rng.choice([0, rng.normal()])
    decay = np.exp(-1 / SFREQ / rng.uniform(0.3, 2))
    return between(rng, 5, 30) * signal.lfilter([1], [1, -decay], steps)


# With how common each is.
_ARTEFACTS = {
    muscle: 0.12,
    tense_temples: 0.05,
    chewing: 0.04,
    blinks: 0.35,
    gaze: 0.04,
    sweat: 0.13,
    poor_contact: 0.08,
    breathing: 0.13,
    restlessness: 0.3,
    tugs: 0.06,
    loose_reference: 0.06,
    loose_electrodes: 0.05,
    pops: 0.08,
}


def draw(rng: Generator) -> list[Artefact]:
    """None, one or a few."""
    shares = np.array(list(_ARTEFACTS.values()))
    count = rng.choice(4, p=[0.35, 0.4, 0.17, 0.08])
    return list(rng.choice(list(_ARTEFACTS), count, replace=False, p=shares / shares.sum()))
