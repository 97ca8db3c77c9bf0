"""The structure-function analyses, as Python callers get them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hypoxia_monitor.analysis.offline.choices import Choices
from hypoxia_monitor.analysis.offline.phase_plan import PhasePlan, PlannedPhase
from hypoxia_monitor.analysis.offline.recording_analysis import Analysis, analyze_recording
from hypoxia_monitor.analysis.python_epoch import conditioned
from hypoxia_monitor.analysis.python_inputs import names, open_input, real_array
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.indices import structure
from hypoxia_monitor.core.settings import SFREQ, ChannelSettings, EpochBand, Limits, Rule
from hypoxia_monitor.core.signal.montage import MAX_SFREQ, MIN_SFREQ
from hypoxia_monitor.files.phase_spans import phase_named

_SHORTEST_FILTERED_S = 0.2  # the shortest epoch of `analyze`


def parameters(
    epoch: ArrayLike, sfreq: float = SFREQ, *, as_recorded: bool | None = None
) -> structure.Parameters:
    """Pt, Ps, Rsf, Asf and energy of one epoch (Rozhkov et al. 2019).

    Pt is the step between neighbouring samples, so it compares with the paper's, and with the
    alarm's threshold, only at 250 Hz and in the band 0.5-70 Hz.

    epoch: (n_channels, n_samples), all in one unit.
    sfreq: in Hz.
    as_recorded: True takes the samples as they are. False resamples and filters them as `analyze`
        does. By default that is done at every rate but 250 Hz.
    """
    wanted = "An epoch must be real numbers in an array of shape (n_channels, n_samples)"
    samples = real_array(epoch, wanted)
    if samples.ndim != 2 or not samples.size:
        raise InputError(f"{wanted}, not {samples.shape}.")
    if samples.shape[0] >= samples.shape[1]:
        raise InputError(f"{wanted} with more samples than channels. Transpose {samples.shape}.")
    if not 0 < sfreq < math.inf:
        raise InputError(f"`sfreq` is {sfreq}. Give the sampling rate in Hz, such as 250.")
    if as_recorded or (as_recorded is None and sfreq == SFREQ):
        return structure.parameters(samples, float(sfreq))
    if not MIN_SFREQ <= sfreq <= MAX_SFREQ or samples.shape[1] / sfreq < _SHORTEST_FILTERED_S:
        raise InputError(
            f"A Pt like the paper's needs {_SHORTEST_FILTERED_S:g} s or more at 125 to {MAX_SFREQ} "
            f"Hz, and this is {samples.shape[1] / sfreq:.3g} s at {sfreq:g} Hz. Give "
            "as_recorded=True to take the samples as they are."
        )
    if not np.isfinite(samples).all():
        return structure.UNDEFINED
    return structure.parameters(conditioned(samples, float(sfreq)))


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
    recording, channels = open_input(data, sfreq, ch_names, unit, scale, stream)
    limits = Limits(spo2_low, pulse_low, pulse_high, pulse_drop)
    choices = choices_of(
        channels, limits, phases, baseline, threshold, rule, as_recorded, subset, epoch_s, band
    )
    return analyze_recording(*choices.applied_to(recording), choices.limits, on_progress, spectra)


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
