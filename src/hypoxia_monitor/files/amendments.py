"""Corrections in a session's recording. They are appended, and applied on reading."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from hypoxia_monitor.core.settings import Phase, SetPhase, TimedControl
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.course import REASON_PREFIX, Course, Noted, Topic


@dataclass(frozen=True)
class Amendment:
    """time_s, text: when it was made, and in words what it does.

    was, now: a marker, or a phase's start under the phase's name. Either may be nothing.
    """

    time_s: float
    text: str
    is_phase: bool
    was: Marker | None
    now: Marker | None

    def __post_init__(self) -> None:
        if self.is_phase and self.now:
            Phase(self.now.text)


def amended(entries: Iterable[object]) -> tuple[list[Marker], list[TimedControl]]:
    """The markers and controls among a recording's entries, as its course has them."""
    course, controls = Course(), dict[int, TimedControl]()
    for key, entry in enumerate(entries):
        match entry:
            case Marker():
                course.put("marker", key, _noted(entry))
            case TimedControl(control=SetPhase(phase)):
                course.put("phase", key, Noted(phase_start_s(entry), phase))
                controls[key] = entry
            case TimedControl():
                controls[key] = entry
            case Amendment() if entry.text.startswith(REASON_PREFIX):
                course.put_reason(entry.time_s, entry.text)
            case Amendment():
                _amend(course, entry, key)
    markers = [Marker(n.time_s, n.text, n.duration_s) for n in course.standing("marker").values()]
    others = [timed for timed in controls.values() if not isinstance(timed.control, SetPhase)]
    return (
        sorted([*markers, *course.endings()], key=lambda marker: marker.time_s),
        sorted([*_phase_controls(course, controls), *others], key=lambda timed: timed.time_s),
    )


def phase_start_s(timed: TimedControl) -> float:
    began_s = timed.control.began_s if isinstance(timed.control, SetPhase) else None
    return timed.time_s if began_s is None else began_s


def _amend(course: Course, amendment: Amendment, key: int) -> None:
    """It names its entry by text and time. Before format 4, a phase's time was a little early."""
    topic: Topic = "phase" if amendment.is_phase else "marker"
    if was := amendment.was:
        standing = course.standing(topic).items()
        distances = {k: abs(n.time_s - was.time_s) for k, n in standing if n.text == was.text}
        key = min(distances, key=distances.__getitem__, default=key)
    now = amendment.now
    course.put(topic, key, replace(_noted(now), is_corrected=True) if now else None)


def _noted(marker: Marker) -> Noted:
    return Noted(marker.time_s, marker.text, duration_s=marker.duration_s)


def _phase_controls(course: Course, live: dict[int, TimedControl]) -> Iterator[TimedControl]:
    """Each takes effect when it did live, but never before the phase that it follows."""
    time_s = 0.0
    for key, note in course.standing("phase").items():
        time_s = max(time_s, note.time_s if note.is_corrected else live[key].time_s)
        began_s = None if note.time_s == time_s else note.time_s
        yield TimedControl(time_s, SetPhase(Phase(note.text), began_s))
