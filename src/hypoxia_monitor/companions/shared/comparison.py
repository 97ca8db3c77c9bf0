"""Testing the differences between phases, files or groups."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from scipy.stats import false_discovery_control

from hypoxia_monitor.analysis.statistics.anova import one_way_anova
from hypoxia_monitor.analysis.statistics.wilcoxon import rank_sum, signed_rank
from hypoxia_monitor.companions.shared.study import Part, Study

_MAX_FOR_ALL_PAIRS = 4


class Observation(NamedTuple):
    """values: repeated measurements within the part. key: what they are of, such as a channel."""

    part: Part
    key: tuple[object, ...]
    values: Sequence[float]


class Outcome(NamedTuple):
    test: str = ""
    statistic: float | None = None
    p: float | None = None


class Contrast(NamedTuple):
    """within: the group or phase in which `first` and `second` are compared.

    q: p adjusted for the false discovery rate over all contrasts of the run.
    """

    key: tuple[object, ...]
    within: str
    first: str
    second: str
    n_first: int
    n_second: int | None
    mean_first: float
    mean_second: float | None
    test: str
    statistic: float | None
    p: float | None
    q: float | None = None

    def row(self) -> tuple[object, ...]:
        return (*self.key, *self[1:])


CONTRAST_COLUMNS = Contrast._fields[1:]
Test = Callable[[list[float], list[float], bool], Outcome]


def wilcoxon(first: list[float], second: list[float], paired: bool) -> Outcome:
    if paired:
        result = signed_rank([b - a for a, b in zip(first, second, strict=True)])
        return Outcome("signed-rank", *result) if result else Outcome()
    result = rank_sum(first, second)
    return Outcome("rank-sum", *result) if result else Outcome()


def anova(first: list[float], second: list[float], _paired: bool) -> Outcome:
    result = one_way_anova([first, second])
    return Outcome("ANOVA", result.f, result.p) if result else Outcome()


def compare(study: Study, observations: Iterable[Observation], test: Test) -> list[Contrast]:
    """Every two conditions or, if there are many, each with the first; for ANOVA, all too."""
    cells: dict[tuple[tuple[object, ...], str], dict[str, list[Observation]]] = {}
    for each in observations:
        values = [value for value in each.values if math.isfinite(value)]
        if values and (condition := study.condition(each.part)):
            cell = cells.setdefault((each.key, study.stratum(each.part)), {})
            cell.setdefault(condition, []).append(each._replace(values=values))
    contrasts = [
        _contrast(study, key, within, {name: cell[name] for name in names}, test)
        for (key, within), cell in cells.items()
        for names in _pairs(list(cell))
    ]
    if test is anova:
        many = {place: cell for place, cell in cells.items() if len(cell) > 2}
        contrasts += [_overall(study, *place, cell) for place, cell in many.items()]
    adjusted = iter(false_discovery_control([c.p for c in contrasts if c.p is not None]).tolist())
    return [c if c.p is None else c._replace(q=next(adjusted)) for c in contrasts]


def _pairs(names: list[str]) -> Iterator[tuple[str, str]]:
    if len(names) <= _MAX_FOR_ALL_PAIRS:
        return combinations(names, 2)
    return ((names[0], name) for name in names[1:])


def _contrast(
    study: Study,
    key: tuple[object, ...],
    within: str,
    sides: dict[str, list[Observation]],
    test: Test,
) -> Contrast:
    (first_name, one), (second_name, other) = sides.items()
    first, second, paired = _samples(study, one, other)
    described = (first_name, second_name, len(first), len(second), fmean(first), fmean(second))
    name, statistic, p = test(first, second, paired)
    return Contrast(key, within, *described, name, statistic, p)


def _overall(
    study: Study, key: tuple[object, ...], within: str, sides: dict[str, list[Observation]]
) -> Contrast:
    samples = [_sample(study, side) for side in sides.values()]
    values, result = [value for sample in samples for value in sample], one_way_anova(samples)
    name, f, p = Outcome("ANOVA", result.f, result.p) if result else Outcome()
    return Contrast(key, within, "all", "", len(values), None, fmean(values), None, name, f, p)


def _samples(
    study: Study, one: list[Observation], other: list[Observation]
) -> tuple[list[float], list[float], bool]:
    """The values of both sides, and whether they are paired."""
    first, second = ({study.person(o.part): fmean(o.values) for o in side} for side in (one, other))
    both = [person for person in first if person is not None and person in second]
    if both and not study.compares_single_files:
        return [first[person] for person in both], [second[person] for person in both], True
    return _sample(study, one), _sample(study, other), False


def _sample(study: Study, side: list[Observation]) -> list[float]:
    """With several files on a side, a file counts once: its repeats are not independent people."""
    return list(side[0].values) if study.compares_single_files else [fmean(o.values) for o in side]
