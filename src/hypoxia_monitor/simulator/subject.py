"""A seeded synthetic subject, as a recording whose samples are made when they are read."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.settings import SFREQ, SITES
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.simulator import flash, oximetry, rhythms
from hypoxia_monitor.simulator.course import Course
from hypoxia_monitor.simulator.head import blink
from hypoxia_monitor.simulator.scenario import Scenario, Timeline, default_timeline

SOURCE = Source(float(SFREQ), SITES, ("uV",) * len(SITES))
_MAINS_HZ = 50.0
# Closed eyes blink seldom, and weakly.
_BLINKS_PER_S = 0.04
_BLINK_UV = 50.0


@dataclass(frozen=True)
class Simulation(Recording):
    """readings: makes the vital signs from the start. Without an end, `vitals` cannot list them."""

    readings: Callable[[], Iterator[VitalSigns]] = field(kw_only=True)


def simulate(
    scenario: Scenario | str, seed: int = 0, timeline: Timeline | None = None
) -> Recording:
    """16 sites at 250 Hz in microvolts, with markers and vital signs.

    A seed is one person, who has the same baseline in every scenario. `rest` stays in the baseline
    for the timeline's whole length.
    """
    if scenario not in tuple(Scenario):
        raise InputError(f"There is no scenario {scenario!r}. Choose from {', '.join(Scenario)}.")
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number from 0 up.")
    scenario = Scenario(scenario)
    course = Course(scenario, timeline or default_timeline(scenario))
    trains = flash.trains(course.timeline) if scenario is Scenario.FLASH else []
    duration_s = course.timeline.duration_s
    markers = sorted([*course.markers(), *(t.marker for t in trains)], key=lambda m: m.time_s)

    def readings() -> Iterator[VitalSigns]:
        return oximetry.readings(course, np.random.default_rng([seed, 1]))

    n_listed = math.ceil(duration_s) if duration_s < math.inf else 0
    return Simulation(
        name=f"simulated-{scenario}-{seed}",
        format="simulated",
        source=SOURCE,
        duration_s=duration_s,
        blocks=lambda: _blocks(course, trains, np.random.default_rng([seed, 0])),
        origin=Origin.SIMULATED,
        markers=markers,
        vitals=list(itertools.islice(readings(), n_listed)),
        readings=readings,
    )


def _blocks(course: Course, trains: list[flash.Train], rng: np.random.Generator) -> Iterator[Block]:
    brain = rhythms.draw_brain(rng)
    hum_uv = rng.uniform(0.5, 2.5, (len(SITES), 1))
    first = 0
    for eeg in rhythms.pieces(brain, course.state, rng):
        times = (first + np.arange(eeg.shape[1])) / SFREQ
        for train in trains:
            if times[0] - flash.TRAIN_S <= train.start_s <= times[-1]:
                eeg = flash.with_response(eeg, times, train)
        eeg = eeg + _blink(times, rng) + hum_uv * np.sin(2 * np.pi * _MAINS_HZ * times)
        n_samples = np.searchsorted(times, course.timeline.duration_s)
        if n_samples == 0:
            return
        yield Block(SOURCE, eeg[:, :n_samples].astype(np.float32))
        first += len(times)


def _blink(times: Floats, rng: np.random.Generator) -> Floats | float:
    if rng.random() > _BLINKS_PER_S * rhythms.PIECE_S:
        return 0.0
    peak_s = rng.uniform(times[0] + 0.4, times[-1] - 0.4)
    return _BLINK_UV * blink(times - peak_s)
