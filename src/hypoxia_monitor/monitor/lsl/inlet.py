"""One connection to one stream. Opening, subscribing and closing can block; reading cannot."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.xdf.chunks import MalformedError
from hypoxia_monitor.files.xdf.xdf_headers import decode_stream_header
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.network import load_lsl
from hypoxia_monitor.monitor.lsl.selection import NoChoiceError
from hypoxia_monitor.monitor.models.views import Link

_TIMEOUT_S = 2.0
_LONGEST_PULL_S = 30.0
_LEAST_LIMIT = 1024  # samples
_LARGEST_STAMP = 1e13  # beyond it a float64 cannot tell one sample's time from the next's
_MOST_TEXTS = 32
_OFFSET_EVERY_S = 5.0


class StreamLostError(Exception):
    """The sender has gone, or does not answer."""


class Chunk(NamedTuple):
    """values: (n_samples, n_channels). stamps: the sender's, and NaN where they are absurd."""

    values: NDArray[Any]
    stamps: Doubles


class Inlet:
    """offset: what to add to the sender's stamps for this machine's clock, once it is known.

    notes: what is amiss in the stream's description.
    """

    def __init__(self, found: Found) -> None:
        self._lsl = load_lsl()
        self.found = found
        self._most_samples = max(int(_LONGEST_PULL_S * found.sfreq), _LEAST_LIMIT)
        self.offset: float | None = None
        self._offset_due_at = 0.0
        with self._reporting_loss():
            # With recover=True a loss is never reported, and another amplifier can take over.
            self._inlet = self._lsl.StreamInlet(found.info, recover=False, as_numpy=True)
            info = self._inlet.info(_TIMEOUT_S)
        try:
            # As bytes, since pylsl takes a Russian code page for Latin-1.
            header = decode_stream_header(self._lsl.lib.lib.lsl_get_xml(info.obj))
        except MalformedError as error:
            raise NoChoiceError(
                Link.REFUSED,
                Message(
                    "stream_unreadable",
                    "{stream} cannot be read: {cause}.",
                    stream=found,
                    cause=error,
                ),
            ) from error
        self.source, self.notes = header.source, header.notes
        self.origin = next((o for o in Origin if o == header.ours.get("origin")), Origin.LIVE)
        self.speed = _speed(header.ours.get("speed", ""))

    def subscribe(self) -> None:
        with self._reporting_loss():
            self._inlet.open_stream(_TIMEOUT_S)

    def close(self) -> None:
        del self._inlet

    def n_waiting(self) -> int:
        return int(self._inlet.samples_available())

    def pull(self) -> Chunk | None:
        """The oldest samples. There is a limit, so that a backlog does not hold up other chairs."""
        most = min(self.n_waiting() or 1, self._most_samples)
        with self._reporting_loss():
            values, stamps = self._inlet.pull_chunk(
                0.0, _MOST_TEXTS if self.found.is_text else most
            )
        if not len(stamps):
            return None
        return Chunk(values, np.where(np.abs(stamps) < _LARGEST_STAMP, stamps, np.nan))

    def update_offset(self) -> float | None:
        """The clock offset, if a new one was due and liblsl has measured it."""
        now = self._lsl.local_clock()
        if now < self._offset_due_at:
            return None
        try:
            self.offset = float(self._inlet.time_correction(0.0))
        except RuntimeError:  # It is not measured yet, or the next pull will report a loss.
            return None
        self._offset_due_at = now + _OFFSET_EVERY_S
        return self.offset

    @contextmanager
    def _reporting_loss(self) -> Iterator[None]:
        try:
            yield
        except RuntimeError as error:  # the base of all of pylsl's errors
            raise StreamLostError(str(error)) from error


def _speed(text: str) -> float:
    try:
        speed = float(text)
    except ValueError:
        return 1.0
    return speed if math.isfinite(speed) and speed > 0 else 1.0
