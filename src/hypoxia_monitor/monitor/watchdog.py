"""Raising `monitor_fault` for every session while the engine loop hangs, and so cannot."""

import threading

from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.engine import Engine

_CHECK_EVERY_S = 0.25
_HANGS = Message(
    "analysis_hangs", "The analysis hangs, so nobody is watching this EEG. Restart the monitor."
)


def watch_engine(engine: Engine, stop: threading.Event) -> None:
    """It changes sessions only while the loop stands still. If that goes on, it ends the alarm."""
    was_hung = False
    while not stop.wait(_CHECK_EVERY_S):
        # Twice in a row, since a process that was frozen as a whole wakes with its loop running.
        is_hung = engine.is_hung()
        for session in engine.sessions if is_hung and was_hung else ():
            session.status.report(Condition(Kind.MONITOR_FAULT, True, session.time.now_s(), _HANGS))
        was_hung = is_hung
