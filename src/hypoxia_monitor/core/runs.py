"""Where a condition holds without a break."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Span(NamedTuple):
    """In samples; `stop` is past the end."""

    first: int
    stop: int


def runs(mask: NDArray[np.bool_], at_least: int = 1) -> list[Span]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return [Span(*run) for run in edges[edges[:, 1] - edges[:, 0] >= at_least].tolist()]
