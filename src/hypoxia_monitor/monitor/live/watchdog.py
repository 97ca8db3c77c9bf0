"""The technical alarms: those that samples cannot raise, because they are about their absence."""

from collections.abc import Sequence

from hypoxia_monitor.core.alarms.kinds import NO_DATA_AFTER_S
from hypoxia_monitor.monitor.live.task import Task
from hypoxia_monitor.monitor.views import Connection, Link

# Finding and opening a stream that is there takes a second or so.
_FIRST_SAMPLE_WITHIN_S = 4.0

TOO_FAST = "Samples come faster than the stream's stated rate, so Pt is wrong. Correct the sender."


def no_data(
    now: float,
    started_at: float,
    fresh_at: float | None,
    received_at: float | None,
    connection: Connection,
) -> str | None:
    due_at = started_at + _FIRST_SAMPLE_WITHIN_S if fresh_at is None else fresh_at + NO_DATA_AFTER_S
    if now < due_at:
        return None
    if connection.state is not Link.CONNECTED:
        return connection.detail or "The stream has not been found yet."
    if received_at is not None and now - received_at < NO_DATA_AFTER_S:
        return "Only old samples arrive. Check the sender's load and its network, or restart it."
    return "The stream is there, but sends no samples. Check that the amplifier is recording."


def monitor_fault(is_hung: bool, tasks: Sequence[Task]) -> str | None:
    if is_hung:
        return "The analysis hangs, so nobody is watching this EEG. Restart the monitor."
    if failure := next(filter(None, (task.recent_failure() for task in tasks)), None):
        return f"The monitor failed ({failure}) and started again. Watch the subject yourself."
    return None


def recording_failed(trouble: str | None) -> str | None:
    return trouble and (
        f"Data is not reaching the disk: {trouble}. Monitoring goes on, and the data waits in "
        "memory for a while. Free some space, and do not stop the monitor."
    )
