"""When baseline, exposure and recovery began in a recording."""

import math
from collections.abc import Iterable
from dataclasses import replace

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import Phase, SetPhase, TimedControl
from hypoxia_monitor.core.signal.markers import Marker, phase_of
from hypoxia_monitor.files.phase_spans import PhaseSpan, PhaseStart, in_order, marked_starts
from hypoxia_monitor.files.recording import Recording


def phase_starts(recording: Recording) -> list[PhaseStart]:
    """From a file's annotations, or from what a stored session really did."""
    if recording.session:
        return [
            (timed.time_s, timed.control.phase)
            for timed in recording.controls
            if isinstance(timed.control, SetPhase)
        ]
    return marked_starts(recording.markers)


def phase_spans(recording: Recording) -> list[PhaseSpan]:
    """A recording is in its baseline until it says otherwise."""
    starts = [start for start in phase_starts(recording) if start[0] < recording.duration_s]
    if not starts or starts[0][1] is not Phase.BASELINE:
        starts.insert(0, (0.0, Phase.BASELINE))
    changes = [start for i, start in enumerate(starts) if i == 0 or start[1] != starts[i - 1][1]]
    ends = [*(time_s for time_s, _ in changes[1:]), recording.duration_s]
    return [
        PhaseSpan(phase, start_s, end_s)
        for (start_s, phase), end_s in zip(changes, ends, strict=True)
        if end_s > start_s
    ]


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
