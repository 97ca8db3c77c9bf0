"""Stepping the calendar clock of the service in this process, and no other clock."""

import sys
import time
from contextlib import contextmanager
from datetime import datetime
from types import SimpleNamespace


def set_calendar(seconds_now, monkeypatch):
    class Calendar(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.fromtimestamp(seconds_now(), tz)

    stepped = {"time": seconds_now, "time_ns": lambda: int(seconds_now() * 1e9)}
    stand_ins = {"datetime": Calendar, "time": SimpleNamespace(**vars(time) | stepped)}
    for name, module in list(sys.modules.items()):
        for attribute, real in ("datetime", datetime), ("time", time):
            if name.startswith("hypoxia_monitor.monitor.") and vars(module).get(attribute) is real:
                monkeypatch.setattr(module, attribute, stand_ins[attribute])


@contextmanager
def calendar_off_by(seconds, monkeypatch):
    with monkeypatch.context() as patch:
        set_calendar(lambda: time.time() + seconds, patch)
        yield
