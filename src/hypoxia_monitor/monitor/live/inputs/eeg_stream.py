"""Pulling a session's EEG, and handing it to the recording and the analysis."""

import math
from collections.abc import Callable

import numpy as np

from hypoxia_monitor.core.alarms.kinds import NO_DATA_AFTER_S
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.core.signal.montage import plan_montage
from hypoxia_monitor.core.timing.arrivals import Arrivals
from hypoxia_monitor.core.timing.freshness import Freshness
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.live.analyser import Analyser
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.inputs.aux_stream import Feed
from hypoxia_monitor.monitor.live.inputs.connector import Connector
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.lsl.inlet import Chunk, Inlet
from hypoxia_monitor.monitor.lsl.selection import NoChoiceError, Selector
from hypoxia_monitor.monitor.models.log import Topic
from hypoxia_monitor.monitor.models.views import Connection, Link
from hypoxia_monitor.monitor.storage.recorder import Recorder

_PULL_EVERY_S = 0.1  # and at once when what waits completes a second of signal
_DUE_WITHIN_S = 0.05
_SEARCH_EVERY_S = 3.0  # for a twin, and for markers and vital signs that start later


class EegStream:
    """fresh_at, received_at: when a fresh sample, and any sample, last came.

    is_due: a second of signal is about to be complete.
    open_feed: gives the reader of the channels beside the EEG, for one connection.
    """

    _arrivals: Arrivals
    _feed: Feed

    def __init__(
        self,
        selector: Selector,
        analyser: Analyser,
        recorder: Recorder,
        open_feed: Callable[[Inlet], Feed],
        status: Status,
        time: SessionTime,
        context: Context,
    ) -> None:
        self.connector = Connector(
            selector, context.discovery, self._check_sites, self._connected, self._lost
        )
        self.fresh_at: float | None = None
        self.received_at: float | None = None
        self.n_samples, self.freshness = 0, Freshness()
        self._analyser, self._recorder, self._open_feed = analyser, recorder, open_feed
        self._status, self._time, self._context = status, time, context
        self._connected_s = self._pulled_at = 0.0
        self._is_silent = self.is_due = False

    @property
    def patience_s(self) -> float:
        """How much longer than usual a silence may be, since the sender's chunks are long."""
        return self._arrivals.patience_s if self.connector.inlet else 0.0

    def step(self, now: float) -> None:
        self.connector.update(self._is_silent)
        inlet = self.connector.inlet
        lacking_s = self._lacking_s(inlet) if inlet else math.inf
        self.is_due = lacking_s < _DUE_WITHIN_S and not self._is_silent
        if lacking_s <= 0 or now - self._pulled_at >= _PULL_EVERY_S:
            self.pull(now)

    def pull(self, now: float) -> None:
        inlet = self.connector.inlet
        self._pulled_at, chunk = now, self.connector.pull()
        if inlet and chunk:
            self._take(inlet, chunk, self._context.clock())
        self._is_silent = not chunk and (
            not inlet or now - self._arrivals.heard_at > NO_DATA_AFTER_S + self.patience_s
        )
        if self._is_silent or now - self._context.discovery.finished_at > _SEARCH_EVERY_S:
            self._context.discovery.request()

    def _lacking_s(self, inlet: Inlet) -> float:
        return (self._analyser.n_lacking - inlet.n_waiting()) / inlet.source.sfreq

    def _check_sites(self, inlet: Inlet) -> None:
        source = inlet.source
        try:
            plan_montage(source, PipelineSettings(channels=self._status.view.channels))
        except InputError as error:
            raise NoChoiceError(Link.REFUSED, str(error), source) from error

    def _connected(self, inlet: Inlet) -> None:
        source, sender, origin = inlet.source, inlet.found.sender, inlet.origin
        self.freshness, self._is_silent = Freshness(), False
        self._arrivals = Arrivals(source.sfreq, inlet.speed, self._context.clock())
        self._feed, self._connected_s = self._open_feed(inlet), self._time.now_s()
        self._recorder.add_sender(sender, origin)
        connection = Connection(
            state=Link.CONNECTED, sender=sender, sfreq=source.sfreq, ch_names=source.ch_names
        )
        self._status.update(connection=connection, origin=origin)
        words = Message(
            "connected",
            "Connected: {n} channels at {rate:g} Hz, {origin}, from {sender}",
            n=len(source.ch_names),
            rate=source.sfreq,
            origin=origin,
            sender=sender,
        )
        self._status.log(Topic.CONNECTION, words)
        self._show_notes(*inlet.notes)

    def _lost(self, cause: Connection) -> None:
        if self._status.update(connection=cause):
            self._analyser.finish()
            self._status.log(Topic.CONNECTION, cause.detail)

    def _take(self, inlet: Inlet, chunk: Chunk, now: float) -> None:
        if not self.connector.selector.note_samples():
            self.connector.close()  # The next search asks the operator to confirm the sender.
            return
        values, stamps = chunk
        start_s = self._keep_time(inlet, stamps, now)
        exact = np.result_type(values.dtype, np.float32)  # float32 would round large counts
        block = Block(inlet.source, values.T.astype(exact), stamps, start_s)
        self._recorder.add_block(block)
        self._analyser.put(block, now)
        self.n_samples += len(stamps)
        own_stamps = stamps * self._time.unit + self._time.offset
        self._note_arrival(inlet, float(own_stamps[-1]), now)
        self._feed(values, own_stamps)

    def _keep_time(self, inlet: Inlet, stamps: Doubles, now: float) -> float | None:
        """Returns the session time of the first sample, if that follows a break."""
        time, last_stamp = self._time, float(stamps[-1])
        follows_break = self._arrivals.follows_break(stamps, now)
        self._arrivals.push(stamps, now)
        time.unit = self._arrivals.unit
        if not math.isnan(last_stamp) and (offset := inlet.update_offset()) is not None:
            time.offset = offset
            self._recorder.add_clock_offset(last_stamp, offset)
        if not follows_break:
            return None
        self._analyser.finish()
        duration_s = len(stamps) / inlet.source.sfreq
        start_s, time.speed = max(time.now_s() - duration_s, self._connected_s), inlet.speed
        time.follow(start_s + duration_s, last_stamp, now)  # for the markers among them
        return start_s

    def _note_arrival(self, inlet: Inlet, last_stamp: float, now: float) -> None:
        self.received_at = now
        # The stamps of a sender that declares another speed do not follow the clock.
        has_age = inlet.offset is not None and inlet.speed == 1 and not math.isnan(last_stamp)
        if not has_age or self.freshness.is_fresh(now - last_stamp, now):
            self.fresh_at = now
        chunk_s = self._arrivals.long_chunk_s
        self._show_notes(*inlet.notes, *([_long_chunks(chunk_s)] if chunk_s else []))

    def _show_notes(self, *notes: str) -> None:
        """They stay on the page while this connection lasts. New ones go into the log too."""
        connection = self._status.view.connection
        if notes != connection.notes:
            self._status.update(connection=connection.model_copy(update={"notes": notes}))
        for note in notes:
            if note not in connection.notes:
                self._status.log(Topic.CONNECTION, note)


def _long_chunks(chunk_s: float) -> str:
    return Message(
        "long_chunks",
        "The stream comes in chunks of {seconds:g} s, so alarms come up to {seconds:g} s later.",
        seconds=chunk_s,
    )
