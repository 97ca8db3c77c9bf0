"""Wilcoxon's two tests, two-sided."""

from collections.abc import Sequence
from typing import NamedTuple

from scipy import stats


class RankTest(NamedTuple):
    statistic: float
    p: float


def rank_sum(first: Sequence[float], second: Sequence[float]) -> RankTest | None:
    """For independent samples; the statistic is Mann and Whitney's U. None with too few values."""
    if min(len(first), len(second)) < 2 or len({*first, *second}) < 2:
        return None
    result = stats.mannwhitneyu(first, second)
    return RankTest(float(result.statistic), float(result.pvalue))


def signed_rank(differences: Sequence[float]) -> RankTest | None:
    """For paired samples. Zeros are dropped; None if fewer than two differences remain."""
    nonzero = [difference for difference in differences if difference]
    if len(nonzero) < 2:
        return None
    result = stats.wilcoxon(nonzero)
    return RankTest(float(result.statistic), float(result.pvalue))
