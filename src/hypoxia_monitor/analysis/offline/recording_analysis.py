"""All results of one recording, kept together for reports and scripts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from hypoxia_monitor.analysis.formats import clock
from hypoxia_monitor.analysis.offline.alarm_spans import AlarmLog, AlarmSpan
from hypoxia_monitor.analysis.offline.overrides import overridden
from hypoxia_monitor.analysis.offline.recording_run import (
    pipeline_controls,
    run_recording,
    threshold_notes,
    touches,
)
from hypoxia_monitor.analysis.offline.rounding import NO_PS
from hypoxia_monitor.core.alarms.kinds import Condition
from hypoxia_monitor.core.indices.spectrum import MinuteCollector, MinuteSpectrum, minute_spectrum
from hypoxia_monitor.core.judging.assessment import Measurements
from hypoxia_monitor.core.rejudging import rejudge
from hypoxia_monitor.core.results import (
    Calibration,
    Epoch,
    Gap,
    Judgement,
    Quality,
    Result,
    Scale,
    Trace,
)
from hypoxia_monitor.core.settings import Limits, PipelineSettings, Rule
from hypoxia_monitor.core.signal.markers import is_faint, phase_of, speaks_of_faint
from hypoxia_monitor.files.phase_spans import PhaseSpan
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import phase_spans

if TYPE_CHECKING:
    import mne


@dataclass(frozen=True, repr=False)
class RecordingAnalysis:
    """Each list is in time order, in seconds since the first sample. No samples are kept."""

    recording: Recording
    settings: PipelineSettings
    epochs: list[Epoch] = field(default_factory=list)
    judgements: list[Judgement] = field(default_factory=list)
    alarms: list[AlarmSpan] = field(default_factory=list)
    calibrations: list[Calibration] = field(default_factory=list)
    quality: list[Quality] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    phases: list[PhaseSpan] = field(default_factory=list)
    spectra: list[MinuteSpectrum] = field(default_factory=list)
    scales: list[Scale] = field(default_factory=list)
    limits: Limits | None = None  # those that were chosen in place of the recording's own

    @property
    def notes(self) -> list[str]:
        """What was lost or assumed in reading the recording, and what weakened the alarm."""
        lacks_ps = any(epoch.valid and epoch.ps is None for epoch in self.epochs)
        threshold = threshold_notes(self.settings, next(reversed(self.calibrations), None))
        unclear = unclear_faints(self.recording)
        return [*self.recording.notes, *unclear, *threshold, *([NO_PS] if lacks_ps else [])]

    @property
    def bad_spans(self) -> list[tuple[float, float]]:
        """The start and end of each stretch that the recording marks as bad."""
        return self.recording.bad_spans

    @property
    def bad_channels(self) -> tuple[str, ...]:
        """The labels of the channels that the recording marks as bad."""
        return self.recording.bad_channels

    def to_annotations(self, raw: "mne.io.BaseRaw | None" = None) -> "mne.Annotations":
        """The phases and alarms, for `raw.set_annotations`. Alarms are named like "alarm/caution".

        raw: its own annotations are kept, but for phases and alarms, which these replace.
        Onsets count from the first sample, as MNE takes them when there is no `orig_time`.
        """
        import mne

        spans = [(one.start_s, one.end_s, one.phase.value) for one in self.phases]
        spans += [(one.start_s, one.end_s, f"alarm/{one.kind}") for one in self.alarms]
        starts_s, ends_s, names = zip(*spans, strict=True)
        found = mne.Annotations(starts_s, np.subtract(ends_s, starts_s), names)
        if raw is None:
            return found
        for own in raw.annotations:
            if not (phase_of(text := own["description"]) or text.startswith("alarm/")):
                onset_s, channels = own["onset"] - raw.first_time, [own.get("ch_names", ())]
                found.append(onset_s, own["duration"], text, channels)
        return found

    def __repr__(self) -> str:
        counts = f"{len(self.epochs)} epochs, {len(self.alarms)} alarms"
        alarm_off = "" if self.settings.judges_alarm else "; the pre-syncope alarm is off"
        return f"<Analysis of {self.recording.name}: {counts}{alarm_off}>"


def unclear_faints(recording: Recording) -> list[str]:
    return [
        f"“{marker.text}” at {clock(marker.time_s)} is not taken for a faint. If it was one, "
        "mark it “fainted”."
        for marker in recording.markers
        if speaks_of_faint(marker.text) and not is_faint(marker.text)
    ]


def analyze_recording(
    recording: Recording,
    settings: PipelineSettings,
    limits: Limits | None = None,
    on_progress: Callable[[float], None] | None = None,
    spectra: bool = False,
    kept: Measurements | None = None,
) -> RecordingAnalysis:
    """As run_recording. `spectra` adds each minute's generalised spectrum, which takes longest."""
    analysis = RecordingAnalysis(recording, settings, phases=phase_spans(recording), limits=limits)
    alarms, minutes, bad_spans = AlarmLog(recording), MinuteCollector(), recording.bad_spans
    for result in run_recording(recording, settings, limits, on_progress, kept):
        if isinstance(result, Condition):
            alarms.push(result)
        elif not isinstance(result, Trace):
            _keep(result, analysis)
        elif spectra and not touches(bad_spans, result.start_s, 1.0):
            analysis.spectra.extend(map(minute_spectrum, filter(None, [minutes.push(result)])))
    if minute := minutes.finish():
        analysis.spectra.append(minute_spectrum(minute))
    if all(epoch.ps is None for epoch in analysis.epochs):
        analysis.spectra[:] = map(_without_ps, analysis.spectra)
    analysis.alarms.extend(alarms.spans())
    return analysis


def rejudged(
    analysis: RecordingAnalysis, measurements: Measurements, rule: Rule, threshold: float | None
) -> RecordingAnalysis:
    """With the judgements of another rule or threshold, and only the alarms that they raise."""
    recording = overridden(analysis.recording, threshold=threshold)
    threshold = threshold or analysis.settings.threshold
    settings = replace(analysis.settings, rule=rule, threshold=threshold)
    alarms, judgements = AlarmLog(recording), []
    for result in rejudge(measurements, settings, pipeline_controls(recording)):
        if isinstance(result, Condition):
            alarms.push(result)
        elif isinstance(result, Judgement):
            judgements.append(result)
    return replace(analysis, settings=settings, judgements=judgements, alarms=alarms.spans())


def _without_ps(spectrum: MinuteSpectrum) -> MinuteSpectrum:
    return replace(
        spectrum, parameters=spectrum.parameters._replace(ps=None, asf=None, energy=None)
    )


def _keep(result: Result, analysis: RecordingAnalysis) -> None:
    match result:
        case Epoch():
            analysis.epochs.append(result)
        case Judgement():
            analysis.judgements.append(result)
        case Calibration():
            analysis.calibrations.append(result)
        case Quality():
            analysis.quality.append(result)
        case Gap():
            analysis.gaps.append(result)
        case Scale():
            analysis.scales.append(result)
