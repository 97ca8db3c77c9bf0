"""The markers in one connection's samples: texts, codes, or steps on trigger lines."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.triggers import TriggerLine, most_events
from hypoxia_monitor.core.wording import Message

_LONGEST = 200

OnMarker = Callable[[str, float, str], None]
"""Takes a marker's text, its stamp on this machine's clock, and where it came from."""


class TriggerFeed:
    """on_note is told of a channel that is given up."""

    def __init__(
        self,
        stream: str,
        source: Source,
        channels: Sequence[int],
        on_marker: OnMarker,
        on_note: Callable[[str], object],
    ) -> None:
        self._stream, self._source = stream, source
        self._on_marker, self._on_note = on_marker, on_note
        self._lines = {at: TriggerLine(source.ch_names[at]) for at in channels}
        self._n_events = dict.fromkeys(channels, 0)
        self._n_samples = 0

    def __call__(self, values: NDArray[Any], stamps: Doubles) -> None:
        self._n_samples += len(stamps)
        for at, line in list(self._lines.items()):
            events, label = line.push(values[:, at]), self._source.ch_names[at] or at + 1
            self._n_events[at] += len(events)
            if self._n_events[at] > most_events(self._n_samples / self._source.sfreq):
                del self._lines[at]
                self._on_note(
                    Message(
                        "trigger_too_busy",
                        "Channel {channel!r} changes too often to be read as markers.",
                        channel=label,
                    )
                )
                continue
            for row, code in events:
                who = Message(
                    "who_trigger",
                    "LSL stream {stream}, channel {channel}",
                    stream=self._stream,
                    channel=label,
                )
                self._on_marker(code, stamps[row], who)


def take_markers(stream: str, on_marker: OnMarker, values: NDArray[Any], stamps: Doubles) -> None:
    """Each sample of texts, or of numbers at no regular rate, as one short line. 0 is none."""
    for row, stamp in zip(values.tolist(), stamps.tolist(), strict=True):
        joined = " ".join(map(_text, row))[:_LONGEST]
        if text := "".join(c if c.isprintable() else " " for c in joined).strip():
            on_marker(text, stamp, Message("who_stream", "LSL stream {stream}", stream=stream))


def _text(value: bytes | float) -> str:
    if not isinstance(value, bytes):
        return f"{value:.10g}" if np.nan_to_num(value) else ""
    try:
        return value.decode()
    except UnicodeDecodeError:  # a Windows program that sends its code page as it is
        return value.decode("cp1251", errors="replace")
