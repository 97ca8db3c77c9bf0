"""Events that a table gives, for recordings whose markers lack them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from hypoxia_monitor.analysis.offline.events import Event, event_of
from hypoxia_monitor.core.alarms.kinds import OF_VITAL_SIGNS, Kind
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.signal.markers import Marker, phase_of, verdict_text
from hypoxia_monitor.files.phase_spans import marked_starts
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import phase_starts, set_phases
from hypoxia_monitor.files.text.small_table import (
    FILE_HEADINGS,
    START_HEADINGS,
    Row,
    names_file,
    read_table,
    table_notes,
)

_COLUMNS = {
    "file": (*FILE_HEADINGS, "subject", "participant", "испытуемый"),
    "event": ("marker", "trial_type", "description", "событие"),
    "time_s": ("time", "start_s", *START_HEADINGS, "время", "время \u0441"),
    "duration_s": ("duration", "длительность", "длительность \u0441"),
}
_FALSE_OF_OTHER_KINDS = [verdict_text(kind, False) for kind in (Kind.FLAT_EEG, *OF_VITAL_SIGNS)]


class ListedEvent(NamedTuple):
    """file: the recording's name, with or without its suffix and its nearest folders."""

    file: str
    marker: Marker

    def concerns(self, path: Path) -> bool:
        return names_file(self.file, str(path.absolute()))


@dataclass(frozen=True)
class EventTable:
    events: tuple[ListedEvent, ...] = ()
    notes: tuple[str, ...] = ()

    def applied_to(self, recording: Recording, path: Path) -> Recording:
        """A listed faint or phase takes the place of the recording's own; the rest is added."""
        listed = [each.marker for each in self.events if each.concerns(path)]
        has_faint = any(event_of(marker.text) is Event.FAINTED for marker in listed)
        own = [
            m for m in recording.markers if not has_faint or event_of(m.text) is not Event.FAINTED
        ]
        starts = marked_starts(listed)
        if starts:
            named = {phase for _, phase in starts}
            starts += [start for start in phase_starts(recording) if start[1] not in named]
        added = [marker for marker in listed if not phase_of(marker.text)]
        markers = sorted([*own, *added], key=lambda marker: marker.time_s)
        late = [
            f"“{marker.text}” is listed at {marker.time_s:g} s, but the recording ends at "
            f"{recording.duration_s:g} s. A spreadsheet may have turned m:ss into hours."
            for marker in added
            if marker.time_s > recording.duration_s
        ]
        notes = [*recording.notes, *late]
        return set_phases(replace(recording, markers=markers, notes=notes), starts)

    def check(self, paths: Sequence[Path]) -> list[str]:
        """Notes on the rows that fit no recording, since a slip would lose a faint unnoticed."""
        unmatched = []
        for file, event in {each.file: each for each in self.events}.items():
            fitting = list(filter(event.concerns, paths))
            if len(fitting) > 1:
                raise InputError(
                    f"{file!r} in the table of events fits both {fitting[0]} and {fitting[1]}. "
                    "Write it with its folder and suffix."
                )
            if not fitting:
                unmatched.append(file)
        words = f"The table of events names files that were not given: {', '.join(unmatched)}."
        return [*self.notes, *([words] if unmatched else [])]


def read_events(table: Path | None) -> EventTable:
    rows = read_table(table, _COLUMNS, optional=["duration_s"]) if table else []
    if table and not rows:
        raise InputError(f"{table} lists no events. Add rows such as: S01.edf,fainted,21:40")
    return EventTable(tuple(map(_from_row, rows)), tuple(table_notes(rows)))


def _from_row(row: Row) -> ListedEvent:
    time_s, duration_s = row.seconds("time_s"), row.seconds("duration_s") or 0.0
    if not PureWindowsPath(row.text("file")).name:
        raise row.error("the file is missing. Name the recording in every row.")
    if time_s is None or time_s < 0 or duration_s < 0:
        raise row.error("time_s must be the time since the first sample, such as 900 or 15:00.")
    marker = Marker(time_s, row.text("event"), duration_s)
    if marker.is_bad and not duration_s:
        raise row.error(f"{marker.text} needs its length in seconds, in a column duration_s.")
    if (words := " ".join(marker.text.casefold().split())) in _FALSE_OF_OTHER_KINDS:
        marker = replace(marker, text=words)
    elif not (marker.is_bad or phase_of(marker.text) or event_of(marker.text)):
        known = ", ".join([*Phase, *Event, *sorted(_FALSE_OF_OTHER_KINDS)])
        raise row.error(f"{marker.text!r} is not an event. Choose from {known}, or BAD_….")
    return ListedEvent(row.text("file"), marker)
