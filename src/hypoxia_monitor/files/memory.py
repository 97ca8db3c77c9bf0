"""Recordings made from what a Python caller already holds: an array or an MNE Raw."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.contents import Contents, as_recording
from hypoxia_monitor.files.mne_raw import contents_of_raw
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.stretches import Stretch, array_reader


def recording_from_array(
    samples: ArrayLike,
    sfreq: float,
    ch_names: Sequence[str] | None = None,
    units: str | Sequence[str] = "",
    *,
    name: str = "array",
    markers: Iterable[Marker] = (),
    started_at: datetime | None = None,
) -> Recording:
    """samples: (n_channels, n_samples). units: one for all channels, or one for each."""
    values = _as_matrix(samples)
    n_channels, n_samples = values.shape
    labels = ("",) * n_channels if ch_names is None else tuple(map(str, ch_names))
    if len(labels) != n_channels:
        remedy = "Transpose it." if len(labels) == n_samples else "Give one name for each row."
        raise InputError(
            f"There are {len(labels)} channel names, but the array's shape is {values.shape}; "
            f"it must be (n_channels, n_samples). {remedy}"
        )
    each_unit = (units,) * n_channels if isinstance(units, str) else tuple(units)
    if len(each_unit) != n_channels:
        raise InputError(
            f"There are {len(each_unit)} units for {n_channels} channels. "
            "Give one for all, or one for each."
        )
    source = Source(float(sfreq), labels, each_unit)
    stretches = [Stretch(0.0, 0, n_samples)]
    contents = Contents("array", source, array_reader(values), stretches, started_at, [*markers])
    return as_recording(contents, name)


def recording_from_raw(raw: Any) -> Recording:
    """An `mne.io.Raw`, with its annotations, stimulus events and joins. It is not changed."""
    file = next(iter(raw.filenames), None)
    return as_recording(contents_of_raw(raw, "MNE Raw"), Path(file or "raw").stem)


def _as_matrix(samples: ArrayLike) -> Floats:
    wanted = "The samples must be real numbers in an array of shape (n_channels, n_samples)"
    try:
        values = np.asarray(samples)
    except ValueError as error:
        raise InputError(f"{wanted}, but the channels differ in length.") from error
    if values.ndim != 2 or values.dtype.kind not in "fiu":
        raise InputError(f"{wanted}, not {values.dtype} of shape {values.shape}.")
    return values
