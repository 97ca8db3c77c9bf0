"""Whether the EEG or the oximeter warned first, over the faints at which both could sound."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Self

from hypoxia_monitor.analysis.statistics.intervals import Estimate, median_estimate

# An oximeter reads once a second, so a difference of a second tells nothing.
TOGETHER_S = 1.0


class First(StrEnum):
    EEG = "eeg_first"
    ONLY_EEG = "eeg_only"
    OXIMETER = "oximeter_first"
    ONLY_OXIMETER = "oximeter_only"
    TOGETHER = "together"
    NEITHER = "neither"


class Leads(NamedTuple):
    """Over one faint. None where no alarm of that side stood."""

    eeg_s: float | None
    oximeter_s: float | None

    @property
    def eeg_earlier_s(self) -> float | None:
        if self.eeg_s is None or self.oximeter_s is None:
            return None
        return self.eeg_s - self.oximeter_s

    @property
    def first(self) -> First:
        if (earlier_s := self.eeg_earlier_s) is not None:
            if abs(earlier_s) <= TOGETHER_S:
                return First.TOGETHER
            return First.EEG if earlier_s > 0 else First.OXIMETER
        if self.eeg_s is not None:
            return First.ONLY_EEG
        return First.NEITHER if self.oximeter_s is None else First.ONLY_OXIMETER


@dataclass(frozen=True)
class FirstWarning:
    """eeg_earlier_s: the median difference of the leads, over the faints that both warned of."""

    faints: Counter[First]
    eeg_earlier_s: Estimate | None

    @classmethod
    def of(cls, leads: Iterable[Leads]) -> Self:
        pairs = list(leads)
        differences = [at for pair in pairs if (at := pair.eeg_earlier_s) is not None]
        return cls(Counter(pair.first for pair in pairs), median_estimate(differences))
