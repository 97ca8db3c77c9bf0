"""What a Python caller may pass for a recording: a path, an MNE Raw or an array."""

import os
from collections.abc import Container, Iterable, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import ChannelSettings
from hypoxia_monitor.files.memory import recording_from_array, recording_from_raw
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.recording import ReadOptions, Recording


def open_input(
    data: Any,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    unit: str | None = None,
    scale: float | None = None,
    stream: str | None = None,
) -> tuple[Recording, ChannelSettings]:
    """The recording, and what the caller says of its channels in place of what it says itself."""
    labels = names(ch_names, "ch_names")
    if isinstance(data, str | os.PathLike):
        recording = open_recording(Path(data), ReadOptions(sfreq, stream))
    elif stream is not None:
        raise InputError("`stream` chooses among the streams of an XDF file. Leave it out.")
    elif hasattr(data, "info") and hasattr(data, "get_data"):
        recording = _from_mne(data, sfreq)
    elif sfreq is None or labels is None:
        raise InputError(
            "An array does not say what it holds. Give its rate and labels too, such as "
            'sfreq=250, ch_names=["Fp1", "Fp2", ...].'
        )
    else:
        recording, labels = recording_from_array(data, sfreq, labels), None
    return recording, ChannelSettings(labels, unit, scale)


def real_array(given: ArrayLike, wanted: str) -> Doubles:
    """A copy in float64. `wanted` begins the sentence that refuses anything else."""
    try:
        values = np.asarray(given)
    except ValueError as error:
        raise InputError(f"{wanted}, but the channels differ in length.") from error
    if values.dtype.kind not in "fiu":
        raise InputError(f"{wanted}, not {values.dtype} of shape {values.shape}.")
    return values.astype(np.float64, order="C")


def names(given: Sequence[str] | None, argument: str) -> tuple[str, ...] | None:
    if isinstance(given, str):
        raise InputError(f"`{argument}` is one string. Give a list, such as {given.split(',')}.")
    return None if given is None else tuple(map(str, given))


def numbers(given: Any, argument: str, example: str, sizes: Container[int] = (2,)) -> list[Any]:
    """Refuses all but a flat sequence of numbers, as many as one of `sizes`."""
    items = list(given) if isinstance(given, Iterable) else None
    if items is None or len(items) not in sizes or not all(isinstance(x, Real) for x in items):
        raise InputError(f"`{argument}` cannot be read at {given!r}. Write it like {example}.")
    return items


def rows_of(given: Any, argument: str, example: str, sizes: Container[int] = (2,)) -> list[Any]:
    rows = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [numbers(row, argument, example, sizes) for row in rows]


def _from_mne(raw: Any, sfreq: float | None) -> Recording:
    if not hasattr(raw, "first_samp"):
        raise InputError(f"An MNE {type(raw).__name__} is not continuous. Give the Raw itself.")
    if sfreq not in (None, raw.info["sfreq"]):
        raise InputError(f"The Raw has its own rate, {raw.info['sfreq']:g} Hz. Leave out `sfreq`.")
    return recording_from_raw(raw)
