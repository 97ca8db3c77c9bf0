"""From an oximeter's bytes to a reading that no single damaged frame can falsify."""

import math
from collections import Counter, deque
from statistics import median_low

from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.oximeters.protocols import WIRES, Frame, OximeterProtocol

# Most protocols have no checksum, and a median of three is the least that hides one false value.
_LEAST_VALUES = 3
_LEAST_FRAMES = 5
_LATE_BY_S = 0.75
_LONGEST_UNREAD = 256
_SILENT = Message(
    "oximeter_silent",
    "The oximeter sends nothing. Switch it on, and check its cable, port and protocol.",
)
_STARTING = Message("oximeter_starting", "The oximeter has sent too few readings so far.")
_REFUSED = Message(
    "oximeter_refused", "The oximeter refused to send data format 2. Switch it off and on again."
)


class Frames:
    """The latest frames. One thread may push while another reads."""

    def __init__(self, protocol: OximeterProtocol) -> None:
        self.framed_at = self._heard_at = -math.inf
        self._wire, self._unread = WIRES[protocol], b""
        n_frames = max(self._wire.per_s, _LEAST_FRAMES)
        self._latest: deque[tuple[float, Frame]] = deque(maxlen=n_frames)
        self._span_s = n_frames / self._wire.per_s + _LATE_BY_S
        self._noise = Frame(
            trouble=Message(
                "oximeter_wrong_protocol",
                "What the oximeter sends is not valid {protocol}. Choose the right protocol, and "
                "check its cable.",
                protocol=protocol.value,
            )
        )

    def push(self, data: bytes, now: float) -> None:
        """Bytes between frames count as frames without a reading, so noise outvotes itself."""
        unread, end, wire = self._unread + data, 0, self._wire
        for match in wire.frame.finditer(unread):
            n_lost = round((match.start() - end) / wire.n_bytes)
            self._latest += [(now, self._noise)] * n_lost + [(now, wire.decode(match[0]))]
            end, self.framed_at = match.end(), now
        self._unread = unread[end:][-_LONGEST_UNREAD:]
        if data:
            self._heard_at = now

    def reading(self, now: float) -> Frame:
        is_sending = now - self.framed_at < 1 + _LATE_BY_S
        frames = [f for at, f in self._latest.copy() if is_sending and now - at < self._span_s]
        spo2 = self._median([frame.spo2 for frame in frames])
        pulse = self._median([frame.pulse for frame in frames])
        return Frame(spo2, pulse, "" if spo2 and pulse else self._trouble(frames, now))

    def _median(self, values: list[float | None]) -> float | None:
        """One of the latest values, if the last frame and most others have one."""
        given = [value for value in values if value is not None]
        if len(given) < _LEAST_VALUES or 2 * len(given) <= len(values) or values[-1] is None:
            return None
        return median_low(given[-max(self._wire.per_s, _LEAST_VALUES) :])

    def _trouble(self, frames: list[Frame], now: float) -> str:
        if troubles := Counter(frame.trouble for frame in frames if frame.trouble):
            return troubles.most_common(1)[0][0]
        if frames:
            return _STARTING
        if set(self._unread) == {self._wire.refusal}:
            return _REFUSED
        return self._noise.trouble if now - self._heard_at < 1 + _LATE_BY_S else _SILENT
