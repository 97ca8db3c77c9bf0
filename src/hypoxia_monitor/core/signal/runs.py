"""Where a condition holds without a break."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Span(NamedTuple):
    """In samples; `stop` is past the end."""

    first: int
    stop: int


def run_edges(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """(n_runs, 2): where each run of true values starts, and where it stops."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def runs(mask: NDArray[np.bool_], at_least: int = 1) -> list[Span]:
    edges = run_edges(mask)
    return [Span(*run) for run in edges[edges[:, 1] - edges[:, 0] >= at_least].tolist()]
