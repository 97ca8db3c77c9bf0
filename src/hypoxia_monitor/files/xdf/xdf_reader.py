"""Reading any XDF file as a recording: LabRecorder's, or the monitor's own."""

import contextlib
import math
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.signal.montage import MIN_SFREQ
from hypoxia_monitor.core.timing.losses import RATE_TOLERANCE
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.limits import MAX_SFREQ, check_duration
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import ReadOptions, Recording, with_bad_marks_noted
from hypoxia_monitor.files.side_channels import VITAL_NAMES, merge_vitals
from hypoxia_monitor.files.xdf.choosing import choose_streams
from hypoxia_monitor.files.xdf.chunks import MalformedError
from hypoxia_monitor.files.xdf.eeg import EegStream
from hypoxia_monitor.files.xdf.index import XdfIndex
from hypoxia_monitor.files.xdf.senders import Sender
from hypoxia_monitor.files.xdf.session_format import decode_session_header
from hypoxia_monitor.files.xdf.session_reader import read_session
from hypoxia_monitor.files.xdf.xdf_events import SideStreams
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
    eeg, rate_notes = _eeg_at_true_rate(index, choice.eeg, options.sfreq)
    sides, end_s = SideStreams(index, choice, eeg.clock), eeg.axis.end_s
    found, vitals = sides.markers(), merge_vitals(*map(sides.readings, VITAL_NAMES))
    times = [marker.time_s for marker in found] + [signs.time_s for signs in vitals]
    times_s = iter(eeg.place(np.array(times)).tolist())
    placed = [replace(marker, time_s=next(times_s)) for marker in found]
    vitals = [replace(signs, time_s=next(times_s)) for signs in vitals]
    markers = [marker for marker in placed if math.isfinite(marker.time_s)]
    notes = [*index.losses(), *header.notes, *rate_notes, *choice.notes, *eeg.notes]
    notes += [*eeg.clock.notes, *sides.notes, *_placing_notes(placed, end_s)]
    return Recording(
        name=index.path.stem,
        format="XDF",
        source=eeg.source,
        duration_s=end_s,
        blocks=eeg.blocks,
        started_at=_started_at(index),
        origin=next((kind for kind in Origin if kind == header.ours.get("origin")), Origin.LIVE),
        gaps=eeg.axis.gaps,
        markers=sorted(markers, key=lambda marker: marker.time_s),
        vitals=sorted((v for v in vitals if 0 <= v.time_s <= end_s), key=lambda v: v.time_s),
        notes=list(dict.fromkeys(notes)),
    )


def _eeg_at_true_rate(
    index: XdfIndex, sender: Sender, given: float | None
) -> tuple[EegStream, list[str]]:
    """The user's rate goes before the one that the stamps show, and that before the declared."""
    header = sender.header
    eeg, declared = EegStream(index, sender, _source(index, header, given)), header.source.sfreq
    if not eeg.axis.runs:
        raise index.refusal(
            Message(
                "xdf_no_samples",
                "has no samples in {name!r}. Choose another with --stream.",
                name=header.name,
            )
        )
    if given is not None:
        note = f"The given rate was used, not the {declared:g} Hz declared."
        return eeg, [note] if declared not in (0, given) else []
    # Bursts can mimic a small difference, so the pipeline must have found that too.
    measured, tolerance = eeg.measured_sfreq(), RATE_TOLERANCE if eeg.axis.has_wrong_rate else 0.2
    if measured is None or abs(measured / declared - 1) <= tolerance:
        return eeg, []
    found = f"By its stamps, {measured:g} samples came a second, not the {declared:g} declared."
    if not MIN_SFREQ <= measured <= MAX_SFREQ:
        return eeg, [f"{found} Pt is wrong unless the stamps are. Give the true rate with --rate."]
    note = f"{found} It is read at {measured:g} Hz. If that is wrong, give --rate."
    return EegStream(index, sender, _source(index, header, measured)), [note]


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
