"""The results of a recording, one at a time, so that its length costs no memory."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from hypoxia_monitor.analysis.offline.overrides import limits_for, limits_with
from hypoxia_monitor.analysis.offline.rounding import Rounding
from hypoxia_monitor.core.alarms.kinds import NO_DATA_AFTER_S, Condition, Kind
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.assessment import Measurements
from hypoxia_monitor.core.judging.vital_signs import VitalSigns, VitalsWatch
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import (
    Calibration,
    Epoch,
    Gap,
    Result,
    ThresholdOrigin,
)
from hypoxia_monitor.core.settings import (
    Limits,
    Phase,
    PipelineSettings,
    SetLimits,
    SetPhase,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import phase_starts

NOT_JUDGED = (
    "The EEG was not judged for alarms: no threshold holds for a subset of the channels, or for "
    "epochs other than 4 s."
)


def run_recording(
    recording: Recording,
    settings: PipelineSettings,
    limits: Limits | None = None,
    on_progress: Callable[[float], None] | None = None,
    kept: Measurements | None = None,
) -> Iterator[Result]:
    """Everything that a live monitor would have reported. Each kind of result is in time order.

    An epoch that touches a stretch marked as bad is not valid, but the alarm judges it as it would
    have live.

    limits: each one that is set replaces a stored session's own.
    on_progress: gets the share of the recording done, from 0 to 1.
    kept: gets the measurements, for `rejudge`.
    """
    pipeline = pipeline_for(recording, settings)
    pipeline.kept = kept
    _check_length(recording, settings.epoch_s)
    vitals = deque(_vital_conditions(recording, limits))
    has_epoch = False
    bad_spans, rounding = recording.bad_spans, Rounding(recording, settings)
    for results in _pushed(pipeline, _blocks(recording, settings)):
        for result in results:
            yield _withheld(result, bad_spans, rounding, settings.epoch_s)
            if isinstance(result, Gap):
                yield from no_data_in(result)
            has_epoch = has_epoch or isinstance(result, Epoch)
        while vitals and vitals[0].time_s <= pipeline.time_s:
            yield vitals.popleft()
        if on_progress:
            on_progress(min(pipeline.input_time_s / recording.duration_s, 1.0))
    yield from vitals
    if not has_epoch:
        raise InputError(
            f"The recording's unbroken stretches are too short: none holds a whole epoch of "
            f"{settings.epoch_s:g} s. If the gaps come from a wrong sampling rate, give the true "
            "one with --rate. Otherwise use a recording with fewer gaps, or a shorter epoch."
        )


def pipeline_for(recording: Recording, settings: PipelineSettings) -> Pipeline:
    pipeline = Pipeline(settings)
    for timed in pipeline_controls(recording):
        pipeline.schedule(timed)
    return pipeline


def _check_length(recording: Recording, epoch_s: float) -> None:
    if recording.duration_s + 0.5 / recording.source.sfreq < epoch_s:
        raise InputError(
            f"The recording is too short: it lasts {recording.duration_s:.4g} s, and one epoch "
            f"takes {epoch_s:g} s. Use a longer recording."
        )


def _withheld(
    result: Result, bad_spans: list[tuple[float, float]], rounding: Rounding, epoch_s: float
) -> Result:
    """Without what only the whole file shows to be worthless."""
    if isinstance(result, Calibration) and result.baseline and rounding.hides_singularity():
        return replace(result, baseline=replace(result.baseline, ps=None, asf=None))
    if not isinstance(result, Epoch):
        return result
    if rounding.hides_singularity(result.left_out):
        result = replace(result, ps=None, asf=None, energy=None)
    return replace(result, valid=False) if touches(bad_spans, result.start_s, epoch_s) else result


def touches(spans: list[tuple[float, float]], start_s: float, length_s: float) -> bool:
    return any(begin_s < start_s + length_s and start_s < end_s for begin_s, end_s in spans)


def _blocks(recording: Recording, settings: PipelineSettings) -> Iterator[Block]:
    """A channel that is marked as bad goes in as missing, so that the pipeline leaves it out."""
    bad = () if settings.as_recorded else recording.bad_channels
    for block in recording.blocks():
        is_bad = np.isin(block.source.ch_names, bad)[:, None]
        yield replace(block, samples=np.where(is_bad, np.nan, block.samples)) if bad else block


def _pushed(pipeline: Pipeline, blocks: Iterator[Block]) -> Iterator[list[Result]]:
    yield from map(pipeline.push, blocks)
    yield pipeline.finish()


def pipeline_controls(recording: Recording) -> list[TimedControl]:
    if not recording.session:
        return [TimedControl(time_s, SetPhase(phase)) for time_s, phase in phase_starts(recording)]
    return [timed for timed in recording.controls if not isinstance(timed.control, SetLimits)]


def readings_with_limits(
    recording: Recording, chosen: Limits | None
) -> Iterator[tuple[VitalSigns, Phase, Limits]]:
    """Each reading of the oximeter, with the phase and the limits that held then."""
    phase, limits = Phase.BASELINE, limits_for(recording, chosen)
    phases = [TimedControl(time_s, SetPhase(each)) for time_s, each in phase_starts(recording)]
    changes = [timed for timed in recording.controls if isinstance(timed.control, SetLimits)]
    events: list[TimedControl | VitalSigns] = [*phases, *changes, *recording.vitals]
    for event in sorted(events, key=lambda event: event.time_s):
        if isinstance(event, VitalSigns):
            yield event, phase, limits
        elif isinstance(event.control, SetPhase):
            phase = event.control.phase
        elif isinstance(event.control, SetLimits):
            limits = limits_with(event.control.limits, chosen)


def _vital_conditions(recording: Recording, chosen: Limits | None) -> Iterator[Condition]:
    watch = VitalsWatch(Limits())
    for signs, phase, limits in readings_with_limits(recording, chosen):
        watch.limits = limits
        yield from watch.push(signs, phase)


def no_data_in(gap: Gap) -> Iterator[Condition]:
    raised_s = gap.start_s + NO_DATA_AFTER_S
    if raised_s < gap.end_s:
        yield Condition(Kind.NO_DATA, True, raised_s, f"No samples for {NO_DATA_AFTER_S:g} s")
        yield Condition(Kind.NO_DATA, False, gap.end_s)


def threshold_notes(settings: PipelineSettings, last: Calibration | None) -> list[str]:
    """Whether the alarm was off, or ended with no threshold of the subject's own, and why."""
    if not settings.judges_alarm:
        return [NOT_JUDGED]
    if last is None or last.origin is not ThresholdOrigin.DEFAULT:
        return []
    cause = last.refusal or (
        f"The baseline has {last.collected_s:.0f} s of clean signal, and "
        f"{last.needed_s:.0f} s are needed."
    )
    return [f"The threshold stayed uncalibrated, at {last.threshold:g}. {cause}"]
