"""Reading the monitor's own recordings back, exactly as they were written."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.alarms.kinds import Condition
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.settings import SetChannels, TimedControl
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.amendments import amended
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import (
    SESSION_KEEPS_RATE,
    ReadOptions,
    Recording,
    SessionHeader,
)
from hypoxia_monitor.files.signals import Signal, SignalPiece
from hypoxia_monitor.files.time_axis import TimeAxis
from hypoxia_monitor.files.xdf import session_format as layout
from hypoxia_monitor.files.xdf.chunks import MalformedError
from hypoxia_monitor.files.xdf.index import Stream, XdfIndex


class _Span(NamedTuple):
    """The chunks of an EEG stream that one entry of the log describes."""

    stream: Stream
    chunks: slice
    stretch: layout.Stretch


def read_session(index: XdfIndex, session: SessionHeader, options: ReadOptions) -> Recording:
    if options.stream not in (None, session.stream):
        raise index.refusal(
            Message(
                "session_of_other_stream",
                "is a session of the stream {stream!r}. Leave out --stream.",
                stream=session.stream,
            )
        )
    try:
        _check_streams(index)
        entries = _log(index)
    except MalformedError as error:
        raise index.refusal(
            Message(
                "session_damaged", "is a damaged session: {cause}. Use another copy.", cause=error
            )
        ) from error
    spans = _spans(index, entries)
    blocks = partial(_blocks, index, spans)
    axis = TimeAxis.of(blocks())
    if not axis.runs:
        raise index.refusal(
            Message(
                "session_without_eeg",
                "holds no EEG: none arrived in this session. Choose another session.",
            )
        )
    vitals = _vitals(index)
    markers, controls = amended(entry for entry, _ in entries)
    origins = list(dict.fromkeys(span.stretch.origin for span in spans))
    notes = [*index.losses(), *axis.findings]
    if len(origins) > 1:
        notes.append(f"The signal of this session is of mixed origin: {', '.join(origins)}.")
    if filings := [entry for entry, _ in entries if isinstance(entry, layout.Filing)]:
        session = replace(session, subject=filings[-1].subject)
        notes.append("This session was first filed under another code. Its log says which.")
    if options.sfreq is not None:
        notes.append(SESSION_KEEPS_RATE)
    return Recording(
        name=index.path.stem,
        format="XDF",
        source=axis.runs[0].source,
        duration_s=axis.end_s,
        blocks=blocks,
        started_at=session.started_at,
        origin=next((origin for origin in origins if origin is not Origin.LIVE), Origin.LIVE),
        gaps=axis.gaps,
        markers=markers,
        vitals=vitals,
        notes=notes,
        session=_as_at_first_sample(session, controls),
        controls=controls,
        conditions=[entry for entry, _ in entries if isinstance(entry, Condition)],
        signals=_signals(index, entries),
    )


def _as_at_first_sample(session: SessionHeader, controls: list[TimedControl]) -> SessionHeader:
    """A stream without labels sends nothing until the operator has given their order."""
    for timed in controls:
        if timed.time_s == 0 and isinstance(timed.control, SetChannels):
            settings = replace(session.settings, channels=timed.control.channels)
            session = replace(session, settings=settings)
    return session


def _check_streams(index: XdfIndex) -> None:
    fixed = layout.fixed_streams("")
    for stream in index.streams.values():
        if stream.stream_id not in fixed:
            stream.header = layout.with_exact_source(stream.header, stream.stream_id)
        elif replace(stream.header, name="") != replace(fixed[stream.stream_id], name=""):
            raise MalformedError(
                Message(
                    "session_wrong_stream",
                    "stream {stream} is not what a session has there",
                    stream=stream.stream_id,
                )
            )


def _log(index: XdfIndex) -> list[tuple[layout.Entry, int]]:
    """Each entry with its position in the file."""
    entries = []
    for text in index.texts(index.streams[layout.LOG_ID]) if layout.LOG_ID in index.streams else ():
        try:
            entries.append((layout.decode_entry(text.channels[0]), text.position))
        except MalformedError:
            index.count_lost(text.position, len(text.channels[0]))
    return entries


def _spans(index: XdfIndex, entries: list[tuple[layout.Entry, int]]) -> list[_Span]:
    described = [(at, entry) for entry, at in entries if isinstance(entry, layout.Stretch)]
    spans = []
    for stream in index.streams.values():
        if not layout.is_eeg(stream.stream_id):
            continue
        own = [(at, stretch) for at, stretch in described if stretch.stream == stream.stream_id]
        if stream.starts and not (own and own[0][0] < stream.starts[0]):
            # Damage has taken the first entry, which must not cost the samples after it.
            own.insert(0, (0, layout.Stretch(stream.stream_id, 0, None, Origin.LIVE, True)))
        firsts = [*(bisect_left(stream.starts, at) for at, _ in own), len(stream.starts)]
        for (_, stretch), chunks in zip(own, pairwise(firsts), strict=True):
            spans.append(_Span(stream, slice(*chunks), stretch))
    return spans


def _blocks(index: XdfIndex, spans: list[_Span]) -> Iterator[Block]:
    start_s = None
    for stream, chunks, stretch in spans:
        if stretch.start_s is not None:
            start_s = stretch.start_s
        for piece in index.pieces(stream, chunks):
            stamps = piece.stamps if stretch.stamped else None
            yield Block(stream.header.source, piece.samples, stamps, start_s)
            start_s = None


def _signals(index: XdfIndex, entries: list[tuple[layout.Entry, int]]) -> list[Signal]:
    placed: dict[int, list[tuple[int, float]]] = {}
    for entry, at in entries:
        if isinstance(entry, layout.Placement):
            placed.setdefault(entry.stream, []).append((at, entry.shift_s))
    return [
        Signal(layout.signal_of(stream.header), partial(_pieces, index, stream, placed[stream_id]))
        for stream_id, stream in index.streams.items()
        if stream_id in placed and stream_id >= layout.FIRST_SIGNAL_ID
    ]


def _pieces(
    index: XdfIndex, stream: Stream, placements: list[tuple[int, float]]
) -> Iterator[SignalPiece]:
    """placements: each one's position in the file, and its shift."""
    positions, shifts_s = np.transpose(placements)
    for piece in index.pieces(stream):
        latest = np.searchsorted(positions[1:], piece.positions)
        yield SignalPiece(piece.stamps + shifts_s[latest], piece.samples)


def _vitals(index: XdfIndex) -> list[VitalSigns]:
    if layout.VITALS_ID not in index.streams:
        return []
    return [
        VitalSigns(time_s, None if math.isnan(spo2) else spo2, None if math.isnan(pulse) else pulse)
        for piece in index.pieces(index.streams[layout.VITALS_ID])
        for spo2, pulse, time_s in piece.samples.T.tolist()
    ]
