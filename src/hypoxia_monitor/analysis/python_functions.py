"""The structure-function analyses, as Python callers get them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hypoxia_monitor.analysis.offline.choices import Choices
from hypoxia_monitor.analysis.offline.phase_plan import PhasePlan, PlannedPhase
from hypoxia_monitor.analysis.offline.recording_analysis import Analysis, analyze_recording
from hypoxia_monitor.analysis.python_inputs import names, open_input
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.indices import structure
from hypoxia_monitor.core.settings import SFREQ, EpochBand, Limits, Rule
from hypoxia_monitor.files.phase_spans import phase_named


def parameters(epoch: ArrayLike, sfreq: float = SFREQ) -> structure.Parameters:
    """Pt, Ps, Rsf, Asf and energy of one epoch, taken as it is (Rozhkov et al. 2019).

    epoch: (n_channels, n_samples), all in one unit.
    sfreq: in Hz; it only turns Rsf into milliseconds. Pt is the step between neighbouring samples,
        so it compares with the paper's only for a 250 Hz signal, filtered as `analyze` filters it.
    """
    wanted = "An epoch must be real numbers in an array of shape (n_channels, n_samples)"
    try:
        samples = np.asarray(epoch)
    except ValueError as error:
        raise InputError(f"{wanted}, but the channels differ in length.") from error
    if samples.ndim != 2 or samples.dtype.kind not in "fiu" or not samples.size:
        raise InputError(f"{wanted}, not {samples.dtype} of shape {samples.shape}.")
    if samples.shape[0] >= samples.shape[1]:
        raise InputError(f"{wanted} with more samples than channels. Transpose {samples.shape}.")
    if not 0 < sfreq < math.inf:
        raise InputError(f"`sfreq` is {sfreq}. Give the sampling rate in Hz, such as 250.")
    return structure.parameters(samples, float(sfreq))


def analyze(
    data: Any,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    *,
    unit: str | None = None,
    scale: float | None = None,
    stream: str | None = None,
    phases: Mapping[str, float] | None = None,
    baseline: tuple[float, float] | None = None,
    threshold: float | None = None,
    rule: str | None = None,
    as_recorded: bool = False,
    subset: Sequence[str] | None = None,
    epoch_s: float | None = None,
    band: tuple[float, float] | None = None,
    spo2_low: float | None = None,
    pulse_low: float | None = None,
    pulse_high: float | None = None,
    pulse_drop: float | None = None,
    spectra: bool = False,
    on_progress: Callable[[float], None] | None = None,
) -> Analysis:
    """The epochs of a recording, and the alarms that a live monitor would have raised.

    data: a path, an `mne.io.Raw`, or an (n_channels, n_samples) array with `sfreq` and `ch_names`.
    phases: when each began, such as {"exposure": 900}, in place of the annotations.
    band: (0.5, 30) gives the epochs in the 2022 paper's band. The alarm keeps its own.
    spectra: adds each minute's generalised spectrum, which takes longer than all the rest.
    on_progress: gets the share done, from 0 to 1.

    The others are the options of the `analyze` command. Times are seconds since the first sample.
    """
    alarm = alarm_overrides(baseline, threshold, rule)
    recording, channels = open_input(data, sfreq, ch_names, unit, scale, stream)
    overrides = {
        "channels": channels,
        **alarm,
        "as_recorded": as_recorded or None,
        "subset": names(subset, "subset"),
        "epoch_s": epoch_s,
        "band": None if band is None else _band(band),
    }
    limits = Limits(spo2_low, pulse_low, pulse_high, pulse_drop)
    choices = Choices(overrides, limits, phase_plan(phases or {}))
    return analyze_recording(*choices.applied_to(recording), choices.limits, on_progress, spectra)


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
    if rule is not None and rule not in tuple(Rule):
        raise InputError(f"There is no rule {rule!r}. Choose from {', '.join(Rule)}.")
    if baseline is not None and np.shape(baseline) != (2,):
        raise InputError("`baseline` is a start and an end in seconds. Give one such as (0, 120).")
    return {
        "baseline": None if baseline is None else tuple(map(float, baseline)),
        "threshold": threshold,
        "rule": rule and Rule(rule),
    }


def as_analysis(data: Any, spectra: bool = False) -> Analysis:
    """For the functions that take an analysis, or a recording to analyse with the defaults."""
    return data if isinstance(data, Analysis) else analyze(data, spectra=spectra)
