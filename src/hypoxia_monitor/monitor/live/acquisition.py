"""The thread that keeps a session connected to its EEG stream and pulls the samples."""

import math
import threading
from collections.abc import Callable

import numpy as np

from hypoxia_monitor.core.alarms.kinds import NO_DATA_AFTER_S
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.core.signal.montage import plan_montage
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.live.arrivals import Arrivals
from hypoxia_monitor.monitor.live.backlog import Backlog
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.freshness import Freshness
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.live.side_streams import Feed
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.inlet import Inlet, StreamLostError
from hypoxia_monitor.monitor.lsl.selection import NoChoiceError, Selector
from hypoxia_monitor.monitor.storage.recorder import Recorder
from hypoxia_monitor.monitor.turns import turns
from hypoxia_monitor.monitor.views import Connection, Link, Topic

_PULL_TIMEOUT_S = 0.2
# Senders that push single samples would otherwise wake us for each.
_GATHER_S = 0.015
_RETRY_S = 0.1
_LONG_CHUNKS = "The stream comes in chunks of {0:g} s, so alarms come up to {0:g} s later."


class Acquisition:
    """fresh_at, received_at: when a fresh sample, and any sample, last came.

    open_feeds: gives what reads the channels beside the EEG, for one connection.
    """

    def __init__(
        self,
        selector: Selector,
        backlog: Backlog,
        recorder: Recorder,
        open_feeds: Callable[[Inlet], list[Feed]],
        status: Status,
        time: SessionTime,
        context: Context,
    ) -> None:
        self.selector = selector
        self.found: Found | None = None
        self.fresh_at: float | None = None
        self.received_at: float | None = None
        self.n_samples, self.patience_s = 0, 0.0
        self.freshness = Freshness()
        self._backlog, self._recorder, self._open_feeds = backlog, recorder, open_feeds
        self._status, self._time = status, time
        self._discovery, self._clock = context.discovery, context.clock

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            self._connect_and_read(stop)
            self.found, self.patience_s = None, 0.0
            stop.wait(_RETRY_S)

    def _show_notes(self, *notes: str) -> None:
        """On the page while this connection lasts. New ones go into the log too."""
        connection = self._status.view.connection
        if notes != connection.notes:
            self._status.update(connection=connection.model_copy(update={"notes": notes}))
        for note in notes:
            if note not in connection.notes:
                self._status.log(Topic.CONNECTION, note)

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
        self._show_notes(*inlet.notes)
        return inlet

    def _read(self, inlet: Inlet, stop: threading.Event) -> None:
        arrivals = Arrivals(inlet.source.sfreq, inlet.speed, self._clock())
        feeds, connected_s = self._open_feeds(inlet), self._time.now_s()
        while not stop.is_set():
            values, stamps = inlet.pull(_PULL_TIMEOUT_S)
            # A seat that is about to be judged must not miss its place in the queue, and the rest
            # of a long chunk may be a moment behind.
            spare_s = self._backlog.spare_s(len(stamps), inlet.source.sfreq)
            if spare_s > turns.patience_s and not arrivals.patience_s:
                turns.give_way()
            self.selector.observe(self._discovery.latest)
            if len(stamps):
                if not self.selector.hear():
                    return
                start_s = self._keep_time(inlet, arrivals, stamps, connected_s)
                # float32 would round large integer counts and doubles.
                exact = np.result_type(values.dtype, np.float32)
                self._hand_on(inlet, Block(inlet.source, values.T.astype(exact), stamps, start_s))
                own_stamps = stamps * self._time.unit + self._time.offset
                self._note_arrival(inlet, arrivals, float(own_stamps[-1]))
                for feed in feeds:
                    feed(values, own_stamps)
                if len(stamps) < _GATHER_S * inlet.source.sfreq:
                    stop.wait(_GATHER_S)
            elif self._is_silent(arrivals) and self._is_superseded(inlet):
                return

    def _keep_time(
        self, inlet: Inlet, arrivals: Arrivals, stamps: Doubles, connected_s: float
    ) -> float | None:
        """The session time of the first sample, if it follows a break."""
        time, now, last_stamp = self._time, self._clock(), float(stamps[-1])
        is_first = arrivals.begins_stretch(stamps, now)
        arrivals.push(stamps, now)
        time.unit = arrivals.unit
        if not math.isnan(last_stamp) and (offset := inlet.update_offset()) is not None:
            time.offset = offset
            self._recorder.add_clock_offset(last_stamp, offset)
        if not is_first:
            return None
        duration_s = len(stamps) / inlet.source.sfreq
        start_s, time.speed = max(time.now_s() - duration_s, connected_s), inlet.speed
        time.follow(start_s + duration_s, last_stamp, now)  # for the markers among them
        return start_s

    def _hand_on(self, inlet: Inlet, block: Block) -> None:
        self._backlog.put(block, inlet.speed)
        self._recorder.add_block(block)
        self.n_samples += block.samples.shape[1]

    def _note_arrival(self, inlet: Inlet, arrivals: Arrivals, last_stamp: float) -> None:
        self.received_at = now = arrivals.heard_at
        self.patience_s = arrivals.patience_s
        # The stamps of a sender that declares another speed leave the clock on purpose.
        has_age = inlet.offset is not None and inlet.speed == 1 and not math.isnan(last_stamp)
        if not has_age or self.freshness.is_fresh(now - last_stamp, now):
            self.fresh_at = now
        habits = [_LONG_CHUNKS.format(arrivals.long_chunk_s)] if arrivals.long_chunk_s else []
        self._show_notes(*inlet.notes, *habits)

    def _is_silent(self, arrivals: Arrivals) -> bool:
        return self._clock() - arrivals.heard_at > NO_DATA_AFTER_S + arrivals.patience_s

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
