"""The markers in one connection's samples: texts, codes, or steps on trigger lines."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.signal.triggers import Event, StreamMarkers, noise_note
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.characters import LABEL_ENCODINGS, decode
from hypoxia_monitor.monitor.lsl.inlet import Inlet

_LONGEST = 200

OnMarker = Callable[[str, float, str], None]
"""Takes a marker's text, its stamp on this machine's clock, and where it came from."""


class MarkerFeed:
    """on_note is told of a channel that is given up."""

    def __init__(
        self, inlet: Inlet, on_marker: OnMarker, on_note: Callable[[str], object], *, is_eeg: bool
    ) -> None:
        self._found, self._on_marker, self._on_note = inlet.found, on_marker, on_note
        self._codes = StreamMarkers(inlet.source, inlet.found.content_type, is_eeg=is_eeg)
        self._given_up = set[str]()

    def __call__(self, values: NDArray[Any], stamps: Doubles) -> None:
        events = _texts(values) if self._found.is_text else self._codes.push(values.T, stamps)
        for event in events:
            if line := "".join(
                c if c.isprintable() else " " for c in event.text[:_LONGEST]
            ).strip():
                self._on_marker(line, stamps[event.row], _who(self._found.name, event.channel))
        for channel in set(self._codes.noisy) - self._given_up:
            self._given_up.add(channel)
            self._on_note(noise_note(channel))


def _texts(values: NDArray[Any]) -> list[Event]:
    joined = (b" ".join(text[: 4 * _LONGEST] for text in row) for row in values.tolist())
    return [Event(row, decode(text, LABEL_ENCODINGS)[0]) for row, text in enumerate(joined)]


def _who(stream: str, channel: str) -> str:
    if not channel:
        return Message("who_stream", "LSL stream {stream}", stream=stream)
    return Message(
        "who_trigger", "LSL stream {stream}, channel {channel}", stream=stream, channel=channel
    )
