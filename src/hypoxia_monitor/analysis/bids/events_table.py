"""A run's events.tsv. mne-bids would round each to a sample, and drop a faint after the last."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from hypoxia_monitor.analysis.bids.marker_words import NOTE, fixed_words
from hypoxia_monitor.analysis.bids.tables import write_tsv
from hypoxia_monitor.core.signal.markers import Marker, phase_of
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import phase_markers, plain_markers
from hypoxia_monitor.files.stretches import Stretch


def events_between(
    recording: Recording, from_s: float, to_s: float, identified: bool
) -> list[Marker]:
    """The markers and phases, with the phase that is in force at `from_s`."""
    phases = phase_markers(recording)
    markers = [replace(m, text=_words(m, identified)) for m in plain_markers(recording)]
    in_force = [replace(phase, time_s=from_s) for phase in phases if phase.time_s < from_s][-1:]
    return [*in_force, *(event for event in (*phases, *markers) if from_s <= event.time_s < to_s)]


def _words(marker: Marker, identified: bool) -> str:
    # In a session, a marker may name a phase that was refused or corrected. It must start none.
    if phase_of(marker.text):
        return f"{NOTE}: {marker.text}" if identified else NOTE
    return (marker.text.strip() or NOTE) if identified else fixed_words(marker)


def on_the_grid(marker: Marker, stretches: Sequence[Stretch], sfreq: float) -> Marker:
    """At its time in the file, where each gap lasts a whole number of samples."""
    after = bisect_right(stretches, marker.time_s, key=lambda stretch: stretch.start_s)
    stretch = stretches[max(after - 1, 0)]
    return replace(marker, time_s=stretch.first / sfreq + marker.time_s - stretch.start_s)


def write_events(path: Path, events: Iterable[Marker]) -> None:
    rows = [
        {"onset": round(e.time_s, 9), "duration": round(e.duration_s, 9), "trial_type": e.text}
        for e in sorted(events, key=lambda event: event.time_s)
    ]
    if rows:
        write_tsv(path, rows)
