"""All that a user chose about an analysis, to be applied to any number of recordings."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hypoxia_monitor.analysis.offline.overrides import check_overrides, overridden, settings_for
from hypoxia_monitor.analysis.offline.phase_plan import PhasePlan
from hypoxia_monitor.core.settings import Limits, PipelineSettings
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.recording import ReadOptions, Recording


@dataclass(frozen=True)
class Choices:
    """overrides: fields of PipelineSettings; None leaves one to the session or the default."""

    overrides: Mapping[str, Any]
    limits: Limits
    phases: PhasePlan
    reading: ReadOptions = field(default_factory=ReadOptions)

    def __post_init__(self) -> None:
        check_overrides(self.limits, **self.overrides)

    def open(self, path: Path) -> tuple[Recording, PipelineSettings]:
        return self.applied_to(open_recording(path, self.reading))

    def applied_to(self, recording: Recording) -> tuple[Recording, PipelineSettings]:
        recording = overridden(self.phases.applied_to(recording), **self.overrides)
        notes = [*recording.notes, *self._idle_limits(recording), *self._late_baseline(recording)]
        return replace(recording, notes=notes), settings_for(recording, **self.overrides)

    def _late_baseline(self, recording: Recording) -> Iterator[str]:
        baseline = self.overrides.get("baseline")
        if baseline and baseline[1] > math.ceil(recording.duration_s):
            yield (
                f"The baseline is given until {baseline[1]:g} s, but the recording ends at "
                f"{recording.duration_s:g} s."
            )

    def _idle_limits(self, recording: Recording) -> Iterator[str]:
        """Without readings a limit raises no alarm, which must not pass for good news."""
        limits, vitals = self.limits, recording.vitals
        if limits.spo2_low and not any(signs.spo2 for signs in vitals):
            yield "The recording has no SpO2, so its limit was not checked."
        has_pulse_limit = limits.pulse_low or limits.pulse_high or limits.pulse_drop
        if has_pulse_limit and not any(signs.pulse for signs in vitals):
            yield "The recording has no pulse, so its limits were not checked."
