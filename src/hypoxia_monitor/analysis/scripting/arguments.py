"""A Python caller's arguments, checked: a path, an MNE Raw or an array, and the options."""

import os
from collections.abc import Container, Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hypoxia_monitor.analysis.offline.choices import Choices
from hypoxia_monitor.analysis.offline.phase_plan import PhasePlan, PlannedPhase
from hypoxia_monitor.analysis.offline.recording_analysis import RecordingAnalysis, analyze_recording
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import ChannelSettings, EpochBand, Limits, Rule
from hypoxia_monitor.core.signal.montage import check_commas
from hypoxia_monitor.files.memory import recording_from_array, recording_from_raw
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.phase_spans import phase_named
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
    check_commas(labels)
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


def check_numbers(**given: object) -> None:
    """Refuses each argument that is neither a number nor None."""
    for argument, value in given.items():
        if value is not None and not isinstance(value, Real):
            raise InputError(f"`{argument}` is {value!r}, a {type(value).__name__}. Give a number.")


def rows_of(given: Any, argument: str, example: str, sizes: Container[int] = (2,)) -> list[Any]:
    rows = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [numbers(row, argument, example, sizes) for row in rows]


def _from_mne(raw: Any, sfreq: float | None) -> Recording:
    if not hasattr(raw, "first_samp"):
        raise InputError(f"An MNE {type(raw).__name__} is not continuous. Give the Raw itself.")
    if sfreq not in (None, raw.info["sfreq"]):
        raise InputError(f"The Raw has its own rate, {raw.info['sfreq']:g} Hz. Leave out `sfreq`.")
    return recording_from_raw(raw)


def choices_of(
    channels: ChannelSettings,
    limits: Limits,
    phases: Mapping[str, float] | None,
    baseline: tuple[float, float] | None,
    threshold: float | None,
    rule: str | None,
    as_recorded: bool,
    subset: Sequence[str] | None,
    epoch_s: float | None,
    band: tuple[float, float] | None,
) -> Choices:
    """The options that `analyze` and `Monitor` share, checked."""
    check_numbers(epoch_s=epoch_s, **vars(limits))
    overrides = {
        "channels": channels,
        **alarm_overrides(baseline, threshold, rule),
        "as_recorded": as_recorded or None,
        "subset": names(subset, "subset"),
        "epoch_s": epoch_s,
        "band": None if band is None else _band(band),
    }
    return Choices(overrides, limits, phase_plan(phases or {}))


def phase_plan(starts: Mapping[str, float]) -> PhasePlan:
    return PhasePlan(tuple(PlannedPhase(phase_named(name), at) for name, at in starts.items()))


def _band(edges_hz: tuple[float, float]) -> EpochBand:
    try:
        return EpochBand("{:g}-{:g}".format(*edges_hz))
    except (ValueError, TypeError, IndexError) as error:
        raise InputError(f"`band` is {edges_hz!r}. Give (0.5, 70) or (0.5, 30).") from error


def alarm_overrides(
    baseline: tuple[float, float] | None, threshold: float | None, rule: str | None
) -> dict[str, Any]:
    check_numbers(threshold=threshold)
    if rule is not None and rule not in tuple(Rule):
        raise InputError(f"There is no rule {rule!r}. Choose from {', '.join(Rule)}.")
    if baseline is not None and np.shape(baseline) != (2,):
        raise InputError("`baseline` is a start and an end in seconds. Give one such as (0, 120).")
    return {
        "baseline": None if baseline is None else tuple(map(float, baseline)),
        "threshold": threshold,
        "rule": rule and Rule(rule),
    }


def as_analysis(data: Any, spectra: bool = False) -> RecordingAnalysis:
    """For the functions that take an analysis, or a recording to analyse with the defaults."""
    if isinstance(data, RecordingAnalysis):
        return data
    recording, channels = open_input(data)
    defaults = Choices({"channels": channels}, Limits(), PhasePlan(()))
    return analyze_recording(*defaults.applied_to(recording), defaults.limits, spectra=spectra)
