"""What all sessions of one service share."""

from concurrent.futures import Executor
from dataclasses import dataclass

from hypoxia_monitor.monitor.live.hub import Hub
from hypoxia_monitor.monitor.live.session_time import Clock
from hypoxia_monitor.monitor.lsl.discovery import Discovery
from hypoxia_monitor.monitor.lsl.selection import Claims
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.journal import Journal


@dataclass(frozen=True)
class Context:
    """clock: LSL's, so that it compares with stamps."""

    folder: DataFolder
    hub: Hub
    journal: Journal
    discovery: Discovery
    claims: Claims
    background: Executor
    clock: Clock
    publish_on_lsl: bool
