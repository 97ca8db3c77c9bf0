"""Reading any XDF file as a recording: LabRecorder's, or the monitor's own."""

import contextlib
import math
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.limits import MAX_SFREQ, check_duration
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import ReadOptions, Recording, with_bad_marks_noted
from hypoxia_monitor.files.xdf.choosing import choose_streams
from hypoxia_monitor.files.xdf.chunks import MalformedError
from hypoxia_monitor.files.xdf.clocks import Placer
from hypoxia_monitor.files.xdf.eeg import EegStream
from hypoxia_monitor.files.xdf.index import XdfIndex
from hypoxia_monitor.files.xdf.session_format import decode_session_header
from hypoxia_monitor.files.xdf.session_reader import read_session
from hypoxia_monitor.files.xdf.xdf_events import Event, merge_vitals, read_markers, read_vital
from hypoxia_monitor.files.xdf.xdf_headers import (
    LEAST_SFREQ,
    StreamHeader,
    decode_file_header,
)


def read_xdf(path: Path, options: ReadOptions | None = None) -> Recording:
    """Reads all that is whole, as the file stands now, and tells of any loss in the notes."""
    options = options or ReadOptions()
    index = XdfIndex(path)
    if not index.file_header:
        raise index.refusal(
            Message(
                "xdf_no_header", "has no XDF file header: it is empty or damaged. Use another copy."
            )
        )
    try:
        session = decode_session_header(index.file_header, path.name)
    except MalformedError as error:
        raise index.refusal(
            Message(
                "xdf_bad_header", "has a bad file header: {cause}. Use another copy.", cause=error
            )
        ) from error
    recording = read_session(index, session, options) if session else _read_foreign(index, options)
    check_duration(recording.duration_s)
    return with_bad_marks_noted(recording)


def _read_foreign(index: XdfIndex, options: ReadOptions) -> Recording:
    choice = choose_streams(index, options.stream)
    header = choice.eeg.header
    source = _source(index, header, options.sfreq)
    texts, marker_notes = read_markers(index, choice.markers, choice.eeg)
    spo2, pulse = read_vital(index, choice.spo2), read_vital(index, choice.pulse)
    placer = Placer(
        np.array([event.time for event in texts] + [event.time for event in spo2 + pulse])
    )
    eeg = EegStream(index, choice.eeg, source, placer)
    if not eeg.axis.runs:
        raise index.refusal(
            Message(
                "xdf_no_samples",
                "has no samples in {name!r}. Choose another with --stream.",
                name=header.name,
            )
        )
    end_s = eeg.axis.end_s
    times_s = iter(placer.times_s(eeg.axis).tolist())
    placed = [Marker(next(times_s), event.value) for event in texts]
    spo2, pulse = ([Event(next(times_s), e.value) for e in events] for events in (spo2, pulse))
    markers = [marker for marker in placed if math.isfinite(marker.time_s)]
    notes = [*index.losses(), *header.notes, *choice.notes, *eeg.notes, *marker_notes]
    notes += _placing_notes(placed, end_s)
    if header.source.sfreq not in (0, source.sfreq):
        notes.append(f"The given rate was used, not the {header.source.sfreq:g} Hz declared.")
    return Recording(
        name=index.path.stem,
        format="XDF",
        source=source,
        duration_s=end_s,
        blocks=eeg.blocks,
        started_at=_started_at(index),
        origin=next((kind for kind in Origin if kind == header.ours.get("origin")), Origin.LIVE),
        gaps=eeg.axis.gaps,
        markers=sorted(markers, key=lambda marker: marker.time_s),
        vitals=merge_vitals(_during(spo2, end_s), _during(pulse, end_s)),
        notes=notes,
    )


def _source(index: XdfIndex, header: StreamHeader, given_sfreq: float | None) -> Source:
    sfreq = header.source.sfreq if given_sfreq is None else given_sfreq
    if not LEAST_SFREQ <= sfreq <= MAX_SFREQ:
        raise index.refusal(
            Message(
                "xdf_no_rate",
                "has no usable sampling rate for {name!r} ({rate:g} Hz). Give it with --rate.",
                name=header.name,
                rate=sfreq,
            )
        )
    return replace(header.source, sfreq=sfreq)


def _during(events: list[Event[float]], end_s: float) -> list[Event[float]]:
    return [event for event in events if 0 <= event.time <= end_s]


def _placing_notes(markers: list[Marker], end_s: float) -> list[str]:
    n_untimed = sum(not math.isfinite(marker.time_s) for marker in markers)
    n_outside = sum(not 0 <= marker.time_s <= end_s for marker in markers) - n_untimed
    counted = {
        "have no usable time stamp, and were left out": n_untimed,
        "lie before the first sample of the EEG or after its last": n_outside,
    }
    return [f"{count} marker(s) {words}." for words, count in counted.items() if count]


def _started_at(index: XdfIndex) -> datetime | None:
    with contextlib.suppress(ValueError):
        return datetime.fromisoformat(decode_file_header(index.file_header)[0].get("datetime", ""))
    return None
