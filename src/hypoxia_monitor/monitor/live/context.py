"""What all sessions of one service share."""

from concurrent.futures import Executor
from dataclasses import dataclass

from hypoxia_monitor.monitor.hub import Hub
from hypoxia_monitor.monitor.lsl.discovery import Discovery
from hypoxia_monitor.monitor.lsl.selection import Claims
from hypoxia_monitor.monitor.sound.alarm_sound import AlarmSound
from hypoxia_monitor.monitor.storage.archive import Archive
from hypoxia_monitor.monitor.task import Clock


@dataclass(frozen=True)
class Context:
    """spectra: the thread that computes them. clock: LSL's, so that it compares with stamps."""

    archive: Archive
    hub: Hub
    discovery: Discovery
    claims: Claims
    spectra: Executor
    sound: AlarmSound
    clock: Clock
    publish_on_lsl: bool
