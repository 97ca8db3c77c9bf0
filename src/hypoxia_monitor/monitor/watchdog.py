"""Raising `monitor_fault` for every session while the engine loop hangs, and so cannot."""

import threading
from functools import partial

from hypoxia_monitor.core.alarms.board import State
from hypoxia_monitor.core.alarms.kinds import Condition, Kind, Priority
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.engine import Engine
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.models.messages import AlarmEvent

_CHECK_EVERY_S = 0.5
_HANGS = Message(
    "analysis_hangs", "The analysis hangs, so nobody is watching this EEG. Restart the monitor."
)


def watch_engine(engine: Engine, stop: threading.Event) -> None:
    was_hung = False
    while not stop.wait(_CHECK_EVERY_S):
        is_hung = engine.is_hung()
        if is_hung and not was_hung:
            for session in engine.sessions:
                _raise_fault(engine, session)
        was_hung = is_hung


def _raise_fault(engine: Engine, session: Session) -> None:
    time_s = session.time.now_s()
    event = AlarmEvent(
        session=session.id,
        kind=Kind.MONITOR_FAULT,
        priority=Priority.HIGH,
        state=State.ACTIVE,
        time_s=time_s,
        detail=_HANGS,
    )
    session.status.send_alarm(event)
    # If the loop goes on, it logs the alarm, and then ends it as it does any other.
    engine.submit(partial(session.status.report, Condition(event.kind, True, time_s, _HANGS)))
