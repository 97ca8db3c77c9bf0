"""The thread that keeps a session connected to its EEG stream and pulls the samples."""

import math
import threading

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.alarms.kinds import NO_DATA_AFTER_S
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.core.signal.montage import plan_montage
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.live.backlog import Backlog
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.freshness import Freshness
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.live.vitals_watch import Vitals
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.inlet import Inlet, StreamLostError
from hypoxia_monitor.monitor.lsl.selection import NoChoiceError, Selector
from hypoxia_monitor.monitor.storage.recorder import Recorder
from hypoxia_monitor.monitor.views import Connection, Link, Topic

_PULL_TIMEOUT_S = 0.2
# Senders that push single samples would otherwise wake us for each.
_GATHER_S = 0.015
_RETRY_S = 0.1


class Acquisition:
    """fresh_at, received_at: when a fresh sample, and any sample, last came."""

    def __init__(
        self,
        selector: Selector,
        backlog: Backlog,
        recorder: Recorder,
        vitals: Vitals,
        status: Status,
        time: SessionTime,
        context: Context,
    ) -> None:
        self.selector = selector
        self.found: Found | None = None
        self.fresh_at: float | None = None
        self.received_at: float | None = None
        self.n_samples = 0
        self.freshness = Freshness()
        self._backlog, self._recorder, self._vitals = backlog, recorder, vitals
        self._status, self._time = status, time
        self._discovery, self._clock = context.discovery, context.clock

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            self._connect_and_read(stop)
            self.found = None
            stop.wait(_RETRY_S)

    def _connect_and_read(self, stop: threading.Event) -> None:
        try:
            self._read(self._connect(), stop)
        except NoChoiceError as error:
            self._report(Connection(state=error.link, detail=str(error)))
        except StreamLostError:
            detail = "The stream was lost. Check the amplifier and its LSL program."
            self._report(Connection(detail=detail))
        except _UnusableError as error:
            self._report(error.connection)

    def _report(self, connection: Connection, origin: Origin | None = None) -> None:
        if connection.state is not Link.CONNECTED:
            self._backlog.end_connection()
        origin = origin or self._status.view.origin
        if self._status.update(connection=connection, origin=origin):
            shape = f"{len(connection.ch_names)} channels at {connection.sfreq or 0:g} Hz"
            connected = f"Connected: {shape}, {origin}, from {connection.sender}"
            self._status.log(Topic.CONNECTION, connection.detail or connected)

    def _choose(self) -> Found:
        return self.selector.choose(self._discovery.find())

    def _connect(self) -> Inlet:
        found = self._choose()
        inlet = Inlet(found)
        source = inlet.source
        connected = Connection(state=Link.CONNECTED, sfreq=source.sfreq, ch_names=source.ch_names)
        try:
            plan_montage(source, PipelineSettings(channels=self._status.view.channels))
        except InputError as error:
            refusal = {"state": Link.REFUSED, "detail": str(error)}
            raise _UnusableError(connected.model_copy(update=refusal)) from error
        self.found, self.freshness = found, Freshness()
        inlet.subscribe()
        self.selector.adopt(found)
        self._recorder.add_sender(found.sender, inlet.origin)
        self._report(connected.model_copy(update={"sender": found.sender}), inlet.origin)
        return inlet

    def _read(self, inlet: Inlet, stop: threading.Event) -> None:
        is_first, heard_at, connected_s = True, self._clock(), self._time.now_s()
        while not stop.is_set():
            values, stamps = inlet.pull(_PULL_TIMEOUT_S)
            if len(stamps):
                if not self.selector.hear():
                    return
                # float32 would round large integer counts and doubles.
                exact = np.result_type(values.dtype, np.float32)
                start_s = self._begin(inlet, len(stamps), connected_s) if is_first else None
                block = Block(inlet.source, values.T.astype(exact), stamps, start_s)
                self._hand_on(inlet, block, stamps)
                is_first, heard_at = False, self._clock()
                if len(stamps) < _GATHER_S * inlet.source.sfreq:
                    stop.wait(_GATHER_S)
            elif self._clock() - heard_at > NO_DATA_AFTER_S and self._is_superseded(inlet):
                return

    def _begin(self, inlet: Inlet, n_samples: int, connected_s: float) -> float:
        start_s = max(self._time.now_s() - n_samples / inlet.source.sfreq, connected_s)
        self._time.speed = inlet.speed
        return start_s

    def _hand_on(self, inlet: Inlet, block: Block, stamps: NDArray[np.float64]) -> None:
        last_stamp = float(stamps[-1])
        if not math.isnan(last_stamp) and (offset := inlet.update_offset()) is not None:
            self._time.offset = offset
            self._recorder.add_clock_offset(last_stamp, offset)
        self._backlog.put(block, self._time.speed)
        self._recorder.add_block(block)
        own_stamps = stamps + self._time.offset
        self._vitals.take(block.source.ch_names, block.samples.T, own_stamps, beside_eeg=True)
        self.n_samples += block.samples.shape[1]
        self.received_at = now = self._clock()
        # The stamps of a sender that declares another speed leave the clock on purpose.
        has_age = inlet.offset is not None and inlet.speed == 1 and not math.isnan(last_stamp)
        if not has_age or self.freshness.is_fresh(now - last_stamp - self._time.offset, now):
            self.fresh_at = now

    def _is_superseded(self, inlet: Inlet) -> bool:
        """A pulled cable or a frozen sender closes no socket, so look for its successor."""
        try:
            return self._choose().uid != inlet.found.uid
        except NoChoiceError as error:
            if error.link is Link.REPLACED:
                raise
            return False


class _UnusableError(Exception):
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
