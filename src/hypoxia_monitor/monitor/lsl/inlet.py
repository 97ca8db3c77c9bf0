"""One connection to one stream. No call blocks for long, and a loss is always reported."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.xdf.chunks import MalformedError
from hypoxia_monitor.files.xdf.xdf_headers import decode_stream_header
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.network import load_lsl, lsl_clock
from hypoxia_monitor.monitor.lsl.number_reader import NumberReader
from hypoxia_monitor.monitor.lsl.selection import NoChoiceError
from hypoxia_monitor.monitor.views import Link

_TIMEOUT_S = 2.0
_MOST_SAMPLES = 4096
_LARGEST_STAMP = 1e13  # beyond it a float64 cannot tell one sample's time from the next's
_MOST_TEXTS = 32
_OFFSET_EVERY_S = 5.0


class StreamLostError(Exception):
    """The sender has gone, or does not answer."""


class Inlet:
    """offset: what to add to the sender's stamps for this machine's clock, once it is known.

    notes: what is amiss in the stream's description.
    """

    def __init__(self, found: Found) -> None:
        self._lsl, self._clock = load_lsl(), lsl_clock()
        self.found = found
        self.offset: float | None = None
        self._offset_due_at = 0.0
        with self._reporting_loss():
            # With recover=True a loss is never reported, and another amplifier can take over.
            self._inlet = self._lsl.StreamInlet(found.info, recover=False, as_numpy=True)
            info = self._inlet.info(_TIMEOUT_S)
        try:
            header = decode_stream_header(info.as_xml().encode(errors="replace"))
        except MalformedError as error:
            raise NoChoiceError(Link.REFUSED, f"{found} cannot be read: {error}.") from error
        self._numbers = None if found.is_text else NumberReader(self._inlet, _MOST_SAMPLES)
        self.source, self.notes = header.source, header.notes
        self.origin = next((o for o in Origin if o == header.ours.get("origin")), Origin.LIVE)
        self.speed = _speed(header.ours.get("speed", ""))

    def subscribe(self) -> None:
        with self._reporting_loss():
            self._inlet.open_stream(_TIMEOUT_S)

    def pull(self, timeout_s: float) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """Values (n_samples, n_channels) and raw stamps (NaN if absurd), once there are any."""
        with self._reporting_loss():
            if self._numbers:
                values, stamps = self._numbers.pull(timeout_s)
            else:
                values, stamps = self._inlet.pull_chunk(timeout_s, _MOST_TEXTS, min_samples=1)
        return values, np.where(np.abs(stamps) < _LARGEST_STAMP, stamps, np.nan)

    def update_offset(self) -> float | None:
        """The clock offset, if a new one was due and liblsl has measured it."""
        now = self._clock()
        if now < self._offset_due_at:
            return None
        with self._reporting_loss():
            try:
                self.offset = float(self._inlet.time_correction(0.0))
            except self._lsl.util.TimeoutError:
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
