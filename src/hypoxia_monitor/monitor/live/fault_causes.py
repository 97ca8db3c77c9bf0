"""Whether a technical alarm has a cause, and the words for it."""

import math
from typing import NamedTuple

from hypoxia_monitor.core.alarms.kinds import NO_DATA_AFTER_S
from hypoxia_monitor.core.judging.conditions import BLIND_FOR_S
from hypoxia_monitor.core.wording import Message, sentences
from hypoxia_monitor.monitor.models.views import Connection, Link

# Finding and opening a stream that is there takes a second or so.
_FIRST_SAMPLE_WITHIN_S = 4.0

TOO_FAST = Message(
    "samples_too_fast",
    "Samples come faster than the stream's stated rate, so Pt is wrong. Correct the sender.",
)
SIGNALS_NOT_RECORDED = Message(
    "signals_not_recorded",
    "Part of the other signals is missing from the recording, since the disk did not take it.",
)
_TRICKLE = Message(
    "samples_trickle",
    "Too few samples arrive to judge the EEG. Check the amplifier's radio or network link.",
)
_NOT_FOUND = Message("stream_not_found_yet", "The stream has not been found yet.")
_ONLY_OLD = Message(
    "only_old_samples",
    "Only old samples arrive. Check the sender's load and its network, or restart it.",
)
_SILENT = Message(
    "no_samples",
    "The stream sends no samples. Check that the amplifier is recording, and its network.",
)
_CROWDED = Message(
    "ports_taken",
    "If its program is running, the cause is that LSL's 32 ports on this computer are all taken: "
    "set PortRange = 256 under [ports] in the senders' lsl_api.cfg, and restart them.",
)


class Flow(NamedTuple):
    """When a sample, a fresh sample and a judgement last came, and the sender's stated speed.

    patience_s: how much longer than usual a silence may be, for a sender of long chunks.
    """

    received_at: float | None = None
    fresh_at: float | None = None
    judged_at: float = float("-inf")
    speed: float = 1.0
    patience_s: float = 0.0


class DataWatch:
    def __init__(self, started_at: float) -> None:
        self._started_at = self._silent_at = started_at

    def no_data(self, now: float, flow: Flow, connection: Connection) -> str | None:
        if flow.fresh_at is None or now - flow.fresh_at >= NO_DATA_AFTER_S + flow.patience_s:
            self._silent_at = now
            is_starting = flow.fresh_at is None and now - self._started_at < _FIRST_SAMPLE_WITHIN_S
            return None if is_starting else _silence(now, flow, connection)
        # The pipeline counts time in samples, so it cannot tell that they only trickle in.
        unjudged_s = (now - max(flow.judged_at, self._silent_at)) * min(flow.speed, 1)
        return _TRICKLE if unjudged_s >= BLIND_FOR_S else None


def _silence(now: float, flow: Flow, connection: Connection) -> str:
    if connection.state is not Link.CONNECTED:
        return connection.detail or _NOT_FOUND
    if flow.received_at is not None and now - flow.received_at < NO_DATA_AFTER_S:
        return _ONLY_OLD
    return _SILENT


def monitor_fault(failure: str | None) -> str | None:
    return failure and (
        Message(
            "monitor_failed",
            "The monitor failed ({failure}) and started again. Watch the subject yourself.",
            failure=failure,
        )
    )


def standstill(seconds: float) -> str:
    return Message(
        "monitor_stood_still",
        "The monitor stood still for {seconds:.0f} s, and nobody was watched meanwhile. The "
        "computer slept, froze or was overloaded.",
        seconds=seconds,
    )


def not_recorded(seconds: float) -> str:
    return Message(
        "samples_not_recorded",
        "{seconds:.0f} s of EEG are missing from the recording, since the disk did not take them.",
        seconds=math.ceil(seconds),
    )


def why_missing(cause: str | None, connection: Connection, is_crowded: bool) -> str | None:
    """Why a stream is missing, given what its connection shows."""
    if cause and connection.state is Link.SEARCHING and is_crowded:
        return sentences(cause, _CROWDED)
    is_refused = connection.state in (Link.REFUSED, Link.REPLACED)
    return cause and (connection.detail if is_refused else cause)


def recording_failed(trouble: str | None) -> str | None:
    return trouble and (
        Message(
            "recording_failed",
            "Data is not reaching the disk: {cause}. Monitoring goes on, and the data waits in "
            "memory for a while. Free some space, and do not stop the monitor.",
            cause=trouble,
        )
    )
