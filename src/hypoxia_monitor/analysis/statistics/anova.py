"""One-way analysis of variance, by which the papers compare phases and groups."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc


@dataclass(frozen=True)
class Anova:
    """eta_squared: the share of all variance that lies between the groups."""

    f: float
    df_between: int
    df_within: int
    p: float
    eta_squared: float


def one_way_anova(groups: Iterable[ArrayLike]) -> Anova | None:
    """Missing values (None, NaN) and empty groups are left out.

    None if fewer than two groups remain, or if nothing varies within them.
    """
    arrays = (np.asarray(group, dtype=float) for group in groups)
    kept = [finite for array in arrays if (finite := array[np.isfinite(array)]).size]
    if len(kept) < 2 or not any(np.ptp(group) for group in kept):
        return None
    pooled = np.concatenate(kept)
    between = float(sum(group.size * (group.mean() - pooled.mean()) ** 2 for group in kept))
    within = float(sum(group.size * group.var() for group in kept))
    df_between, df_within = len(kept) - 1, pooled.size - len(kept)
    f = (between / df_between) / (within / df_within)
    p = float(fdtrc(df_between, df_within, f))
    return Anova(f, df_between, df_within, p, between / (between + within))
