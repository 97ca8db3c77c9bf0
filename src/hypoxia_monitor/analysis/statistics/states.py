"""One person's epochs by day and state, and the states that serve as points of reference."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import TypeVar

import numpy as np

from hypoxia_monitor.analysis.statistics.cloud import Cloud, complete
from hypoxia_monitor.analysis.statistics.descriptive import median
from hypoxia_monitor.analysis.statistics.ellipse import MIN_EPOCHS, Ellipse, fit_ellipse
from hypoxia_monitor.core.settings import Phase

# Movement lifts an epoch's energy up to a hundredfold, and one such epoch would own every mean.
ARTEFACT_ENERGY = 3.0
_CLOSED = re.compile(r"\b(closed|ec|зг|baseline)\d*\b")
_OPEN = re.compile(r"\b(open|opened|eo|ог)\d*\b")  # noqa: RUF001

Key = TypeVar("Key")


class Eyes(StrEnum):
    CLOSED = "closed"
    OPEN = "open"


@dataclass(frozen=True)
class Observation:
    """The epochs of one state in one recording."""

    recording: str
    day: date | None
    state: str
    cloud: Cloud


@dataclass(frozen=True)
class Reference:
    state: str
    ellipse: Ellipse

    @property
    def distance(self) -> float:
        """From the origin of the Pt-Ps plane."""
        return math.hypot(self.ellipse.pt, self.ellipse.ps)


@dataclass(frozen=True)
class DailyMean:
    day: date
    mean: float
    error: float


def eyes_of(state: str) -> Eyes | None:
    """A baseline counts as eyes closed, as in both papers, unless its name says otherwise."""
    words = state.casefold().replace("_", " ")
    if _OPEN.search(words):
        return Eyes.OPEN
    return Eyes.CLOSED if _CLOSED.search(words) else None


def without_artefacts(cloud: Cloud, state: str) -> Cloud:
    """Stands in for the paper's choice of clean epochs by eye.

    Exposure and recovery stay whole, since large slow waves are then the event.
    """
    typical = median(cloud.energy)
    if typical is None or state in (Phase.EXPOSURE, Phase.RECOVERY):
        return cloud
    return cloud.where(~(cloud.energy > ARTEFACT_ENERGY * typical))


def pooled_by(
    observations: Iterable[Observation], key: Callable[[Observation], Key]
) -> dict[Key, Cloud]:
    groups: dict[Key, list[Cloud]] = defaultdict(list)
    for observation in observations:
        groups[key(observation)].append(observation.cloud)
    return {name: Cloud.pooled(clouds) for name, clouds in groups.items()}


def by_state(observations: Iterable[Observation]) -> dict[str, Cloud]:
    return pooled_by(observations, lambda observation: observation.state)


def reference_states(observations: Iterable[Observation]) -> dict[Eyes, Reference]:
    """By distance from Pt = Ps = 0: the least with eyes closed, the greatest with eyes open."""
    candidates = [
        Reference(state, ellipse)
        for state, cloud in by_state(observations).items()
        if (ellipse := fit_ellipse(cloud.pt, cloud.ps))
    ]
    candidates.sort(key=lambda candidate: candidate.distance)
    ends = {Eyes.CLOSED: 0, Eyes.OPEN: -1}
    kinds = {eyes: [one for one in candidates if eyes_of(one.state) is eyes] for eyes in Eyes}
    return {eyes: found[ends[eyes]] for eyes, found in kinds.items() if found}


def resting_state(observations: Iterable[Observation]) -> str:
    """The state to follow over time: with eyes closed if there is one, and seen most often."""
    states = [observation.state for observation in observations]
    return max(states, key=lambda state: (eyes_of(state) is Eyes.CLOSED, states.count(state)))


def daily_energy(observations: Iterable[Observation]) -> list[DailyMean]:
    """In order of time, for the days with enough epochs."""
    means = []
    for day, cloud in pooled_by(observations, lambda observation: observation.day).items():
        (energy,) = complete(cloud.energy)
        if day and energy.size >= MIN_EPOCHS:
            error = energy.std(ddof=1) / np.sqrt(energy.size)
            means.append(DailyMean(day, float(energy.mean()), float(error)))
    return sorted(means, key=lambda daily: daily.day)
