"""When baseline, exposure and recovery began in a recording."""

import math
from collections.abc import Iterable
from dataclasses import replace

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import Phase, SetPhase, TimedControl
from hypoxia_monitor.core.signal.markers import Marker, phase_of
from hypoxia_monitor.files.amendments import phase_start_s
from hypoxia_monitor.files.course import reason_of
from hypoxia_monitor.files.phase_spans import PhaseSpan, PhaseStart, in_order, marked_starts
from hypoxia_monitor.files.recording import Recording

_SAME_PHASE_WITHIN_S = 2.0


def phase_starts(recording: Recording) -> list[PhaseStart]:
    """From a file's annotations, or from what a stored session really did."""
    if recording.session:
        return [
            (phase_start_s(timed), timed.control.phase)
            for timed in recording.controls
            if isinstance(timed.control, SetPhase)
        ]
    return marked_starts(recording.markers)


def end_reason(recording: Recording) -> str | None:
    """Why the last exposure ended."""
    starts_s = [time_s for time_s, phase in _changes(recording) if phase is Phase.EXPOSURE]
    reasons = (reason_of(m.text) for m in recording.markers if m.time_s >= max([0, *starts_s]))
    return next(reversed([*filter(None, reasons)]), None)


def phase_spans(recording: Recording) -> list[PhaseSpan]:
    """A recording is in its baseline until it says otherwise."""
    changes = [start for start in _changes(recording) if start[0] < recording.duration_s]
    if not changes or changes[0][1] is not Phase.BASELINE:
        changes.insert(0, (0.0, Phase.BASELINE))
    ends = [*(time_s for time_s, _ in changes[1:]), recording.duration_s]
    return [
        PhaseSpan(phase, start_s, end_s)
        for (start_s, phase), end_s in zip(changes, ends, strict=True)
        if end_s > start_s
    ]


def phase_markers(recording: Recording) -> list[Marker]:
    return [Marker(time_s, phase.value) for time_s, phase in phase_starts(recording)]


def plain_markers(recording: Recording) -> list[Marker]:
    """The markers, but for those that only repeat the start of a phase."""
    starts = phase_starts(recording)

    def starts_a_phase(marker: Marker) -> bool:
        phase, time_s = phase_of(marker.text), max(marker.time_s, 0.0)
        return any(p is phase and abs(at_s - time_s) < _SAME_PHASE_WITHIN_S for at_s, p in starts)

    return [marker for marker in recording.markers if not starts_a_phase(marker)]


def markers_with_phases(recording: Recording) -> list[Marker]:
    """For where a marker starts a phase. In a session, the marker "recovery" is only a remark."""
    if not recording.session:
        return recording.markers
    remarks = [
        replace(marker, text=f"note: {marker.text}") if phase_of(marker.text) else marker
        for marker in plain_markers(recording)
    ]
    return [*remarks, *phase_markers(recording)]


def _changes(recording: Recording) -> list[PhaseStart]:
    starts = phase_starts(recording)
    return [start for i, start in enumerate(starts) if i == 0 or start[1] != starts[i - 1][1]]


def set_phases(recording: Recording, starts: Iterable[PhaseStart]) -> Recording:
    """The recording with these phases in place of all its own; unchanged if there are none."""
    ordered = in_order(starts)
    if not ordered:
        return recording
    for time_s, phase in ordered:
        if not 0 <= time_s < math.inf:
            raise InputError(f"The {phase} cannot start at {time_s} s. Give 0 s or later.")
    markers = [marker for marker in recording.markers if not phase_of(marker.text)]
    markers += [Marker(time_s, phase.value) for time_s, phase in ordered]
    controls = [timed for timed in recording.controls if not isinstance(timed.control, SetPhase)]
    if recording.session:
        controls += [TimedControl(time_s, SetPhase(phase)) for time_s, phase in ordered]
    late = [
        f"The {phase} is given at {time_s:g} s, but the recording ends at "
        f"{recording.duration_s:g} s."
        for time_s, phase in ordered
        if time_s >= recording.duration_s
    ]
    given = {phase for _, phase in ordered}
    lost = [
        f"Its own {phase} at {time_s:g} s is not used, since phases were given. To keep it, "
        "give it too."
        for time_s, phase in phase_starts(recording)
        if phase not in given and (phase is Phase.EXPOSURE or time_s > ordered[-1][0])
    ]
    return replace(
        recording,
        markers=sorted(markers, key=lambda marker: marker.time_s),
        controls=sorted(controls, key=lambda timed: timed.time_s),
        notes=[*recording.notes, *late, *lost],
    )
