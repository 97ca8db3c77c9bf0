"""SpO2 and pulse of a synthetic subject, after Rozhkov et al. (2019).

SpO2 holds briefly, then falls fast and later slowly. The pulse rises, and drops before a faint.
The paper's high tolerance is an SpO2 above 57-58 % with a pulse of at most 110.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.simulator.course import Course
from hypoxia_monitor.simulator.scenario import Scenario

_LOWEST_SPO2_AND_HIGHEST_PULSE = {
    Scenario.HIGH: (68.0, 96.0),
    Scenario.MEDIUM: (57.0, 116.0),
    Scenario.LOW: (52.0, 122.0),
}
_FAINTING_PULSE = 44.0


def readings(course: Course, rng: np.random.Generator) -> Iterator[VitalSigns]:
    """Whole numbers once a second, as an oximeter shows them, without end."""
    resting = rng.uniform(97, 98.5), rng.uniform(62, 76)
    wander = 0.0
    for time_s in map(float, itertools.count()):
        wander = 0.9 * wander + 0.44 * rng.standard_normal()
        spo2, pulse = _expected(course, time_s, *resting)
        yield VitalSigns(
            time_s, float(min(100, round(spo2 - 0.4 * wander))), float(round(pulse + 1.8 * wander))
        )


def _expected(course: Course, time_s: float, spo2: float, pulse: float) -> tuple[float, float]:
    if course.scenario not in _LOWEST_SPO2_AND_HIGHEST_PULSE:
        return spo2, pulse
    lowest, highest = _LOWEST_SPO2_AND_HIGHEST_PULSE[course.scenario]
    falling = max(0.0, course.progress(time_s) - 0.05) / 0.95
    depth = 0.8 * (1 - math.exp(-5 * falling)) + 0.2 * falling
    racing = pulse + (highest - pulse) * depth
    slowed = racing + (_FAINTING_PULSE - racing) * course.collapse(time_s, rise_s=25, lead_s=5)
    return (
        spo2 + (lowest - spo2) * depth * course.remaining(time_s, 12.0),
        pulse + (slowed - pulse) * course.remaining(time_s, 30.0),
    )
