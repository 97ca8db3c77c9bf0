"""Which streams of an XDF file are runs of one sender. A recorder lists each restart anew."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.files.xdf.clocks import RESET_S, Clock, pieces_in_seconds
from hypoxia_monitor.files.xdf.index import Stream, XdfIndex
from hypoxia_monitor.files.xdf.xdf_headers import STRING, StreamHeader

_LONGEST_RESTART_S = 300.0


@dataclass(eq=False)
class Sender:
    """runs: in time order."""

    runs: list[Stream]

    @property
    def header(self) -> StreamHeader:
        return self.runs[0].header


class _Span(NamedTuple):
    first: float
    last: float


def senders_in(index: XdfIndex) -> list[Sender]:
    """Streams that are described alike are joined, unless they ran at the same time."""
    alike: dict[object, list[Stream]] = {}
    for stream in index.streams.values():
        if stream.starts:
            header = stream.header
            is_text = header.channel_format == STRING
            key = stream if is_text else (header.name, header.content_type, header.source)
            alike.setdefault(key, []).append(stream)
    return [sender for streams in alike.values() for sender in _joined(index, streams)]


def _joined(index: XdfIndex, streams: list[Stream]) -> list[Sender]:
    if len(streams) == 1:
        return [Sender(streams)]
    spans = {stream: _span(index, stream) for stream in streams}
    runs, *later = ([stream] for stream in sorted(streams, key=lambda each: spans[each].first))
    for (stream,) in later:
        span, before = spans[stream], spans[runs[-1]]
        if _is_restart(stream.header, runs[-1].header, span.first - before.last):
            runs.append(stream)
        elif not (span.last < before.last + RESET_S and _repeats(index, stream, runs[-1])):
            # They may be two people's, and no run can be told to belong to either.
            return [Sender([each]) for each in streams]
    return [Sender(runs)]


def _is_restart(header: StreamHeader, before: StreamHeader, pause_s: float) -> bool:
    """pylsl invents a source id at each start, so another id is excused after a short pause."""
    is_known = header.source_id == before.source_id
    is_soon = header.hostname == before.hostname and pause_s < _LONGEST_RESTART_S
    return pause_s > -RESET_S and (is_soon or (is_known and bool(header.source_id)))


def _span(index: XdfIndex, stream: Stream) -> _Span:
    """Without the last sample, which can be rubbish."""
    clock, ends = Clock(stream.offsets), list[float]()
    for piece in pieces_in_seconds(index, stream):
        times = clock.recorder_times(piece.stamps, piece.positions).tolist()
        ends = [*ends[:1], *ends[1:][-1:], *times[:1], *times[1:][-2:]]
    return _Span(ends[0], max(ends[0], *ends[-2:-1])) if ends else _Span(np.nan, np.nan)


def _repeats(index: XdfIndex, stream: Stream, original: Stream) -> bool:
    """LabRecorder may reconnect to a sender that restarts, and also record it as a new stream."""
    first = next(index.pieces(stream), None)
    return first is not None and any(
        np.array_equal(piece.samples[:, at], first.samples[:, 0], equal_nan=True)
        for piece in index.pieces(original)
        for at in np.flatnonzero(piece.stamps == first.stamps[0])
    )
