"""A measure in groups of recordings, in which each person counts once."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple, Self

import numpy as np
from scipy import stats

from hypoxia_monitor.analysis.statistics.anova import one_way_anova
from hypoxia_monitor.analysis.statistics.wilcoxon import signed_rank

MEASURES = (
    *("baseline_pt", "exposure_pt", "pt_shift", "baseline_ps", "exposure_ps"),
    *("to_threshold_s", "exposure_s", "lowest_spo2", "highest_pulse"),
)
# Each person's values, one for each of their recordings.
People = Mapping[str, Sequence[object]]
Means = dict[str, float]


class Significance(NamedTuple):
    """n: the people whom the test took in."""

    test: str
    n: int
    p: float


@dataclass(frozen=True)
class Comparison:
    """means: by group, those of each person who has the measure."""

    means: dict[str, Means]
    significance: Significance | None

    @classmethod
    def of(cls, groups: Mapping[str, People], may_pair: bool = True) -> Self:
        means = {name: _means(people) for name, people in groups.items()}
        if any(len(people) < 2 for people in groups.values()):
            return cls(means, None)
        samples = [sample for sample in means.values() if sample]
        n_groups = Counter(person for sample in samples for person in sample)
        in_all = [person for person, n in n_groups.items() if n == len(samples) > 1]
        if may_pair and len(in_all) > 1:
            return cls(means, _paired([[sample[one] for one in in_all] for sample in samples]))
        apart = [[at for one, at in sample.items() if n_groups[one] == 1] for sample in samples]
        return cls(means, _unpaired(apart))

    def quartiles(self, group: str) -> list[float]:
        """Empty if nobody in it has the measure."""
        values = list(self.means[group].values())
        return list(np.quantile(values, (0.25, 0.5, 0.75)).tolist()) if values else []


def _means(people: People) -> Means:
    arrays = {person: np.array(values, dtype=float) for person, values in people.items()}
    known = {person: values[np.isfinite(values)] for person, values in arrays.items()}
    return {person: fmean(values) for person, values in known.items() if values.size}


def _unpaired(samples: list[list[float]]) -> Significance | None:
    anova = one_way_anova(samples) if all(len(sample) > 1 for sample in samples) else None
    return Significance("ANOVA", sum(map(len, samples)), anova.p) if anova else None


def _paired(samples: list[list[float]]) -> Significance | None:
    n = len(samples[0])
    if len(samples) == 2:
        ranks = signed_rank(np.subtract(samples[0], samples[1]).tolist())
        return Significance("Wilcoxon signed-rank", n, ranks.p) if ranks else None
    if np.count_nonzero(np.ptp(samples, axis=0)) < 2:
        return None
    return Significance("Friedman", n, float(stats.friedmanchisquare(*samples).pvalue))
