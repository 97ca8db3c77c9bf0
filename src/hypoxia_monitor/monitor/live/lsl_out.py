"""A session's indices, alarms and permission for gas, published as LSL streams."""

import logging
import math
from typing import Any

from hypoxia_monitor.core.settings import EPOCH_S
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.lsl.outlet import open_outlet
from hypoxia_monitor.monitor.models.messages import AlarmEvent, EpochEvent

logger = logging.getLogger(__name__)

_INDICES = Source(0, ("Pt", "Ps", "alarm_pt", "threshold"), ("",) * 4)
_ALARMS = Source(0, ("alarm",), ("",))
_GAS = Source(0, ("gas_permitted",), ("",))


class ResultOutlets:
    """Pushing never waits: liblsl queues for each reader, and drops a slow one's oldest."""

    def __init__(self, time: SessionTime) -> None:
        self._time = time
        self._indices: Any = None
        self._alarms: Any = None
        self._gas: Any = None

    def open(self, stream: str) -> None:
        try:
            self._gas = _open(f"{stream}-gas-permitted", "Control", _GAS, "float32")
            self._indices = _open(f"{stream}-indices", "Indices", _INDICES, "double64")
            self._alarms = _open(f"{stream}-alarms", "Markers", _ALARMS, "string")
        except RuntimeError:
            logger.error("[%s] LSL has no free port, so results are not published there", stream)

    def close(self) -> None:
        self._indices = self._alarms = self._gas = None

    def push_epoch(self, epoch: EpochEvent) -> None:
        if outlet := self._indices:
            values = (epoch.pt, epoch.ps, epoch.alarm_pt) if epoch.valid else (None,) * 3
            sample = [math.nan if value is None else value for value in values]
            stamp = self._time.stamp_of(epoch.start_s + EPOCH_S)
            outlet.push_sample([*sample, epoch.threshold], stamp)

    def push_alarm(self, alarm: AlarmEvent) -> None:
        if outlet := self._alarms:
            stamp = self._time.stamp_of(alarm.time_s)
            outlet.push_sample([alarm.model_dump_json(exclude={"seq"})], stamp)

    def push_gas(self, is_permitted: bool) -> None:
        if outlet := self._gas:
            outlet.push_sample([float(is_permitted)])


def _open(name: str, content_type: str, source: Source, channel_format: str) -> Any:
    source_id = f"hypoxia-monitor/{name}"
    return open_outlet(
        name, content_type, source, source_id=source_id, channel_format=channel_format
    )
