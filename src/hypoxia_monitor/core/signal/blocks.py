"""Raw samples as an amplifier or a file delivers them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Floats


@dataclass(frozen=True)
class Source:
    """What a stream or file says about its channels. A missing label or unit is "".

    types: each channel's declared type, if there are any. They only help to tell what it is.
    """

    sfreq: float
    ch_names: tuple[str, ...]
    units: tuple[str, ...]
    types: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive raw samples of every channel of a source.

    samples: (n_channels, n_samples), in the source's own units.
    stamps: (n_samples,) in seconds on the sender's clock, where there are any. They are never
        dejittered, since lost samples and a wrong rate show only there.
    start_s: set on the first block after a known break (a new connection, an EDF+D gap) to its
        time since the recording's first sample. Stamps before and after it are not compared.
    """

    source: Source
    samples: Floats
    stamps: NDArray[np.float64] | None = None
    start_s: float | None = None
