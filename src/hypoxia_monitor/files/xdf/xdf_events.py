"""The markers and vital signs in another program's XDF file, timed by the recorder's clock."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Floats
from hypoxia_monitor.core.signal.channels import ChannelKind, channels_of
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.signal.triggers import SAME_EVENT_S, StreamMarkers, noise_note
from hypoxia_monitor.files.limits import MAX_MARKERS
from hypoxia_monitor.files.side_channels import Readings, first_readable
from hypoxia_monitor.files.xdf.choosing import Choice
from hypoxia_monitor.files.xdf.index import Stream, XdfIndex
from hypoxia_monitor.files.xdf.senders import Sender
from hypoxia_monitor.files.xdf.side_clock import EegClock
from hypoxia_monitor.files.xdf.xdf_headers import STRING


class SideStreams:
    """notes: what was left out, in words for the user."""

    def __init__(self, index: XdfIndex, choice: Choice, clock: EegClock) -> None:
        self._index, self._choice, self._clock = index, choice, clock
        self.notes: list[str] = []

    def markers(self) -> list[Marker]:
        """Those of the marker streams and of the EEG's trigger channels, each event once."""
        eeg, found = self._choice.eeg, list[tuple[Marker, object]]()
        has_lines = bool(channels_of(eeg.header.source, ChannelKind.TRIGGER))
        for sender in [*self._choice.markers, *[eeg] * has_lines]:
            for run in sender.runs:
                is_text = run.header.channel_format == STRING
                events = self._texts(run) if is_text else self._codes(run, is_eeg=sender is eeg)
                if len(events) <= MAX_MARKERS:
                    found += events
                else:
                    self.notes.append(
                        f"{run.header.name!r} has over {MAX_MARKERS} events, too many to read as "
                        "markers."
                    )
        return _each_once(found)

    def readings(self, kind: ChannelKind) -> Readings:
        channels = self._choice.vitals[kind]
        labels = [found.label for found in channels]
        candidates = [
            (
                found.label if labels.count(found.label) == 1 else found.full_label,
                self._values(found.sender, found.channel),
            )
            for found in channels
        ]
        readings, notes = first_readable(kind, candidates)
        self.notes += notes
        return readings

    def _values(self, sender: Sender, channel: int) -> Iterator[tuple[Doubles, Floats]]:
        for run in sender.runs:
            yield from ((times, samples[channel]) for times, samples in self._timed(run))

    def _timed(self, stream: Stream) -> Iterator[tuple[Doubles, Floats]]:
        pieces = self._index.pieces(stream)
        first = next(pieces, None)
        if first and (to_times := self._clock.timing(stream, first.stamps, first.positions)):
            for piece in chain([first], pieces):
                yield to_times(piece.stamps, piece.positions), piece.samples

    def _texts(self, stream: Stream) -> list[tuple[Marker, object]]:
        filled = (text for text in self._index.texts(stream) if any(text.channels))
        texts = list(islice(filled, MAX_MARKERS + 1))
        stamps = np.array([text.stamp for text in texts], np.float64)
        positions = np.array([text.position for text in texts], np.int64)
        if not (to_times := self._clock.timing(stream, stamps, positions)):
            return []
        words = (" ".join(filter(None, text.channels)) for text in texts)
        return [(each, stream) for each in map(Marker, to_times(stamps, positions).tolist(), words)]

    def _codes(self, stream: Stream, *, is_eeg: bool) -> list[tuple[Marker, object]]:
        header, found = stream.header, list[tuple[Marker, str]]()
        decoder = StreamMarkers(header.source, header.content_type, is_eeg=is_eeg)
        for times, samples in self._timed(stream):
            for row, text, channel, duration_s in decoder.push(samples, times):
                found.append((Marker(float(times[row]), text, duration_s), channel))
            if len(found) > MAX_MARKERS:
                break
        self.notes += map(noise_note, decoder.noisy)
        return [(marker, (stream, line)) for marker, line in found if line not in decoder.noisy]


def _each_once(found: list[tuple[Marker, object]]) -> list[Marker]:
    """found: each marker with where it came from. One source may well repeat itself."""
    kept, latest = [], dict[str, tuple[float, object]]()
    for marker, origin in sorted(found, key=lambda each: np.nan_to_num(each[0].time_s)):
        time_s, other = latest.get(marker.text, (np.nan, origin))
        if other == origin or not marker.time_s - time_s < SAME_EVENT_S:
            kept.append(marker)
            latest[marker.text] = marker.time_s, origin
    return kept
