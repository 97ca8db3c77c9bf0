"""Cases: a minute of real waking EEG, a minute of what a chamber adds to it, and then a collapse.

What happens before the collapse goes on during it, so that no artefact speaks for health.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import optimize, signal

from benchmarks.alarm import artefacts
from benchmarks.alarm.recordings import Eeg
from benchmarks.alarm.waves import ACROSS, FORWARD, between, brain_waves, passed, ramp, uneven, unit
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.indices.structure import parameters
from hypoxia_monitor.core.settings import SFREQ

BASELINE_S, ONSET_S, LENGTH_S = 60, 120, 140
_TIMES = np.arange(LENGTH_S * SFREQ) / SFREQ
_AFTER = _TIMES[ONSET_S * SFREQ :] - ONSET_S
_HEADSET = [2, 3, 4, 5, 6, 9, 10, 13, 14, 15]
_PAPERS_LINE = 0.13
ADAPTATION = "adaptation"
GRADUAL, SUDDEN, FADING = "a gradual decline", "sudden and large", "fading"
_PATIENT = "a patient's waves"


class Case(NamedTuple):
    """before, during: names of what it holds before the collapse, and of the collapse's traits."""

    eeg: Eeg
    before: list[str]
    during: list[str]

    @property
    def has_patient(self) -> bool:
        return _PATIENT in self.during


def draw_case(rng: Generator, person: Eeg, clip: Doubles) -> Case:
    """`clip` is a patient's slowing, of which half of the collapses are made."""
    rows = person.rows if rng.random() < 0.9 else _HEADSET
    waking = _stretch_of(rng, person.samples, len(_TIMES))
    size = _resting_size(Eeg(waking, rows))
    before: list[str] = []
    during: list[str] = []
    if rng.random() < 0.08:
        during.append(GRADUAL)
        eeg = _declined(rng, Eeg(waking, rows), size, clip, during)
    else:
        if rng.random() < 0.05:
            before.append("eyes opened")
            waking = _with_alpha_blocked(rng, waking)
        eeg = _changed_state(rng, Eeg(waking, rows), size, before)
        end = rng.choice([_add_collapse, _pass_into_clip, _add_sudden], p=[0.76, 0.16, 0.08])
        end(rng, eeg[:, ONSET_S * SFREQ :], size, clip, during)
    for artefact in artefacts.draw(rng):
        before.append(artefact.__name__.replace("_", " "))
        eeg += size * _presence(rng) * artefact(rng, _TIMES)
    if rng.random() < 0.03:
        before.append("a start while the cap is put on")
        eeg += size * (rng.uniform(10, 50) > _TIMES) * artefacts.handling(rng, _TIMES)
    eeg = _amplified(rng, eeg, rows, before)
    if rng.random() < 0.15:
        before.append("dead electrodes")
        dead = rng.choice(rows, rng.integers(1, len(rows) // 4 + 1), replace=False)
        eeg[dead] *= rng.uniform(BASELINE_S, ONSET_S) > _TIMES
    return Case(Eeg(eeg, rows), before, during)


def draw_adaptation(rng: Generator, person: Eeg) -> Eeg | None:
    """With neither an artefact nor a collapse."""
    waking = Eeg(_stretch_of(rng, person.samples, len(_TIMES)), person.rows)
    return _adapted(rng, waking, _resting_size(waking))


def with_artefact(rng: Generator, person: Eeg, artefact: artefacts.Artefact) -> Eeg:
    """A whole recording, with the artefact drawn anew for each minute after the baseline."""
    added, minute = np.zeros_like(person.samples), 60 * SFREQ
    for first in range(BASELINE_S * SFREQ, added.shape[1], minute):
        waves = artefact(rng, _TIMES[:minute]) * ramp(_TIMES[:minute], rng.uniform(0, 15), 0.1)
        added[:, first : first + minute] = waves[:, : added.shape[1] - first]
    return Eeg(person.samples + _resting_size(person) * added, person.rows)


def long_decline(rng: Generator, person: Eeg, pt: float) -> Eeg | None:
    """The waves of adaptation grow for four minutes, until they hold Pt at `pt` for 20 s.

    There is no such case for a person whose Pt is so low that small waves would bring it there.
    """
    times = np.arange(320 * SFREQ) / SFREQ
    waking, growth = _stretch_of(rng, person.samples, len(times)), ramp(times, BASELINE_S, 240)
    dulled = Eeg(waking - 0.4 * growth * passed(waking, 7, 13), person.rows)
    waves = unit(brain_waves(rng, len(times), 4, 7) + brain_waves(rng, len(times), 1.5, 4))
    slow = _resting_size(dulled) * growth * waves
    gain = _gain_for(dulled, slow, pt, np.median, end_s=320)
    return Eeg(dulled.samples + gain * slow, person.rows) if gain and gain > 0.8 else None


def _resting_size(eeg: Eeg) -> float:
    resting = passed(eeg.samples[eeg.rows, : BASELINE_S * SFREQ], 2, 20)
    return float(np.median(resting.reshape(len(eeg.rows), -1, SFREQ).std(axis=2)))


def _stretch_of(rng: Generator, samples: Doubles, n_samples: int) -> Doubles:
    """From a random start, and mirrored in time if the recording is too short."""
    first = rng.integers(max(samples.shape[1] - n_samples, 0) + 1)
    stretch = samples[:, first : first + n_samples]
    return np.pad(stretch, ((0, 0), (0, n_samples - stretch.shape[1])), mode="reflect")


def _presence(rng: Generator) -> Doubles:
    """An artefact mostly begins after the baseline. It may also spoil that, or only that."""
    later = ramp(_TIMES, rng.uniform(BASELINE_S, 80), rng.uniform(0.5, 10))
    return (later, np.ones_like(later), 1 - later)[rng.choice(3, p=[0.72, 0.13, 0.15])]


def _gain_for(
    eeg: Eeg, waves: Doubles, pt: float, summary: Callable[[list], float], end_s: int = ONSET_S
) -> float | None:
    """The gain of `waves` that brings the epochs of the half minute before `end_s` to `pt`."""
    held = np.s_[eeg.rows, (end_s - 28) * SFREQ : end_s * SFREQ]
    rest, added = passed(eeg.samples[held], 0.5, 47), waves[held]

    def excess(gain: float) -> float:
        return summary([parameters(each).pt for each in np.split(rest + gain * added, 7, 1)]) - pt

    return optimize.brentq(excess, 0, 8, xtol=0.03) if excess(0) > 0 > excess(8) else None


def _with_alpha_blocked(rng: Generator, eeg: Doubles) -> Doubles:
    """Alpha goes as suddenly as in a collapse, and may come back."""
    start_s = rng.uniform(BASELINE_S, 105)
    blocked = ramp(_TIMES, start_s, rng.uniform(0.3, 3))
    blocked -= ramp(_TIMES, start_s + between(rng, 10, 120), 2)
    return eeg - rng.uniform(0.4, 0.9) * blocked * passed(eeg, 7, rng.uniform(13, 25))


def _changed_state(rng: Generator, waking: Eeg, size: float, names: list[str]) -> Doubles:
    """The person may grow drowsy, or adapt."""
    eeg, lot = waking.samples, rng.random()
    if lot < 0.12:
        names.append("drowsiness")
        fade, theta = _growing_theta(rng, size)
        return eeg - rng.uniform(0.4, 0.9) * fade * passed(eeg, 7, 13) + rng.uniform(0, 0.5) * theta
    if lot < 0.55 and (adapted := _adapted(rng, waking, size)):
        names.append(ADAPTATION)
        return adapted.samples
    return eeg


def _adapted(rng: Generator, waking: Eeg, size: float) -> Eeg | None:
    """The EEG slows, but Pt stays above the paper's line. Some people's Pt is too low for that."""
    fade, theta = _growing_theta(rng, size)
    dulled = waking.samples - rng.uniform(0, 0.5) * fade * passed(waking.samples, 7, 13)
    slow = theta + rng.uniform(0.2, 1) * size * fade * brain_waves(rng, len(_TIMES), 1.5, 4)
    gain = _gain_for(Eeg(dulled, waking.rows), slow, rng.uniform(_PAPERS_LINE, 0.16), min)
    return None if gain is None else Eeg(dulled + gain * slow, waking.rows)


def _growing_theta(rng: Generator, size: float) -> tuple[Doubles, Doubles]:
    """A ramp from 0 to 1 after the baseline, and theta that follows it."""
    fade = ramp(_TIMES, BASELINE_S, rng.uniform(15, 40))
    theta = brain_waves(rng, len(_TIMES), rng.uniform(3.5, 5), rng.uniform(6, 7.5))
    return fade, size * fade * theta


def _declined(rng: Generator, waking: Eeg, size: float, clip: Doubles, names: list[str]) -> Doubles:
    """Slowing that creeps in, until Pt is well below the paper's line at the onset."""
    fade = ramp(_TIMES, BASELINE_S, rng.uniform(35, 60))
    dulled = waking.samples * (1 - rng.uniform(0, 0.6) * fade)
    slow = size * _slow_waves(rng, _TIMES - BASELINE_S, clip, names)
    gain = _gain_for(Eeg(dulled, waking.rows), slow, rng.uniform(0.07, 0.11), np.median)
    return dulled + max(gain or 3, 1) * fade * slow


def _slow_waves(rng: Generator, times: Doubles, clip: Doubles, names: list[str]) -> Doubles:
    if rng.random() < 0.5:
        names.append(_PATIENT)
        clip = signal.resample_poly(clip, rng.integers(8, 13), 10, axis=1)
        edges_hz = (rng.uniform(0.6, 1), rng.uniform(6, 12)) if rng.random() < 0.6 else (0.5, 45)
        waves = passed(_stretch_of(rng, clip, len(times)), *edges_hz)
        return unit(waves * np.exp(rng.normal(0, 0.15) * FORWARD + rng.normal(0, 0.1) * ACROSS))
    low_hz = between(rng, 0.62, 3.2)
    delta = brain_waves(rng, len(times), low_hz, low_hz * rng.uniform(1.4, 2.6))
    if rng.random() < 0.15:
        names.append("one wave, largest in front")
        field = np.exp(rng.uniform(0.2, 0.6) * FORWARD) * uneven(rng, 0.04)
        return unit(field * (delta[0] + between(rng, 0.01, 0.15) * delta))
    if rng.random() < 0.7:
        names.append("synthetic waves")
        return delta
    names.append("theta first")
    late = ramp(times, rng.uniform(2, 10), rng.uniform(2, 8))
    theta = brain_waves(rng, len(times), rng.uniform(3, 4.5), rng.uniform(5, 6.5))
    return np.sqrt(1 - late) * theta + np.sqrt(late) * delta


def _pass_into_clip(
    rng: Generator, eeg: Doubles, size: float, clip: Doubles, names: list[str]
) -> None:
    """The patient's whole EEG, with its own drift and fast waves, replaces the person's."""
    names += [_PATIENT, "the waking EEG replaced"]
    whole = between(rng, 2, 8) * size * unit(passed(_stretch_of(rng, clip, len(_AFTER)), 0.3, 45))
    eeg += ramp(_AFTER, 0, rng.uniform(0.1, 3)) * (whole - eeg)


def _add_sudden(rng: Generator, eeg: Doubles, size: float, clip: Doubles, names: list[str]) -> None:
    """Slow waves reach 3 to 60 times the resting amplitude within half a second."""
    names.append(SUDDEN)
    rise = ramp(_AFTER, 0, rng.uniform(0.05, 0.5))
    eeg *= 1 - rng.uniform(0, 0.8) * rise
    eeg += size * between(rng, 3, 60) * rise * _slow_waves(rng, _AFTER, clip, names)


def _add_collapse(
    rng: Generator, eeg: Doubles, size: float, clip: Doubles, names: list[str]
) -> None:
    """Slow waves reach 1.1 to 5 times the resting amplitude within 5 s, and may go on growing."""
    rise = ramp(_AFTER, 0, rng.uniform(1, 5))
    envelope = size * (1 + between(rng, 0.1, 4)) * rise * (1 + rng.uniform(0, 1.2) * _AFTER / 20)
    if rng.random() < 0.12:
        names.append("bursts")
        on_s, off_s = rng.uniform(3, 6), rng.uniform(1.5, 4.5)
        within_s = _AFTER % (on_s + off_s)
        envelope *= 1.3 * ramp(within_s, 0, 0.4) * (1 - ramp(within_s, on_s - 0.4, 0.4))
    lot = rng.random()
    if lot < 0.25:
        names.append("alpha kept")
    elif lot < 0.75:
        eeg -= rng.uniform(0.2, 0.8) * rise * passed(eeg, 7, rng.uniform(13, 45))
    else:
        eeg *= 1 - rng.uniform(0.2, 0.9) * rise
    eeg += envelope * _slow_waves(rng, _AFTER, clip, names)
    if rng.random() < 0.08:
        names.append(FADING)
        faded = ramp(_AFTER, rng.uniform(6.5, 11), 1)
        remnant = size * rng.uniform(0.1, 0.35) * brain_waves(rng, len(_AFTER), 0.5, 15)
        eeg += faded * (remnant - eeg)
    if rng.random() < 0.15:
        names.append("stiffening")
        eeg += size * ramp(_AFTER, rng.uniform(-1, 4), 1) * artefacts.muscle(rng, _AFTER)
    if rng.random() < 0.15:
        names.append("a slump and jerks")
        slump_s = rng.uniform(1, 8)
        jerks_s = slump_s + 2 + np.cumsum(rng.uniform(0.6, 2.5, rng.integers(15)))
        eeg += size * artefacts.movements(rng, _AFTER, np.array([slump_s]), rng.uniform(1, 3))
        eeg += size * artefacts.movements(rng, _AFTER, jerks_s, rng.uniform(0.2, 0.6))


def _amplified(rng: Generator, eeg: Doubles, rows: list[int], names: list[str]) -> Doubles:
    if rng.random() < 0.12:
        names.append("an average reference")
        eeg = eeg - eeg[rows].mean(axis=0)
    if rng.random() < 0.12:
        names.append("a clinical filter")
        edges_hz = rng.uniform(0.5, 2), rng.uniform(30, 70)
        eeg = signal.sosfilt(signal.butter(1, edges_hz, "band", fs=SFREQ, output="sos"), eeg)
    if rng.random() < 0.1:
        names.append("a change of gain")
        eeg = eeg * np.where(rng.uniform(65, 100) < _TIMES, between(rng, 0.3, 8), 1)
    return eeg
