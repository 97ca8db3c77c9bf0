"""The websocket's clients. Only so much may wait for each, so a slow one delays no other."""

import asyncio
from collections import deque
from dataclasses import dataclass, field

from hypoxia_monitor.api.transport import frame
from hypoxia_monitor.monitor.hub import Broadcast, SessionTrace
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.messages import (
    AlarmEvent,
    Heartbeat,
    SessionChanged,
    SessionEvent,
    TraceMessage,
)

MOST_CLIENTS = 200
MOST_QUEUED_BYTES = 2**20
_MOST_TRACES_WAITING = 64


@dataclass(eq=False)
class Client:
    """sessions: None is all of them. seq: events up to this one are in its snapshot."""

    transport: asyncio.WriteTransport
    sessions: frozenset[str] | None
    traces: frozenset[str]
    seq: int
    overflowed: asyncio.Event = field(default_factory=asyncio.Event)
    # What comes while the snapshot and the missed events are being sent.
    _held: bytearray | None = field(default_factory=bytearray)

    def follows(self, session: str) -> bool:
        return self.sessions is None or session in self.sessions

    def watches(self, session: str) -> bool:
        return session in self.traces or ("all" in self.traces and self.follows(session))

    def part_of(self, message: Model, whole: bytes) -> bytes:
        """As much of a message's frame as is for this client."""
        if isinstance(message, SessionEvent):
            return whole if message.seq > self.seq and self.follows(message.session) else b""
        if isinstance(message, Heartbeat) and self.sessions is not None:
            chosen = tuple(each for each in message.readings if self.follows(each.session))
            return frame(message.model_copy(update={"readings": chosen}).model_dump_json())
        return whole

    def send(self, frames: bytes) -> None:
        if self.transport.is_closing():  # With TLS, it may no longer know what waits.
            return
        n_waiting = len(self._held or b"") + self.transport.get_write_buffer_size()
        if n_waiting + len(frames) > MOST_QUEUED_BYTES:
            self.overflowed.set()
        if self.overflowed.is_set():
            return
        if self._held is None:
            self.transport.write(frames)
        else:
            self._held += frames

    def go_live(self) -> None:
        held, self._held = bytes(self._held or b""), None
        self.send(held)


class Clients:
    """Lives on the event loop; only `listen` and `flush` are called from other threads."""

    def __init__(self) -> None:
        self.connected: set[Client] = set()
        self.n_dropped = 0
        self.loop: asyncio.AbstractEventLoop | None = None
        self._is_woken = False
        self._inbox: deque[Model] = deque()
        # Traces are costly to write. When the loop is behind they are lost, so that no alarm waits.
        self._traces: deque[SessionTrace] = deque(maxlen=_MOST_TRACES_WAITING)

    def listen(self, message: Broadcast) -> None:
        """A write to every client costs more than a chair's analysis, so only alarms go at once."""
        if self.loop is None:
            return
        if isinstance(message, SessionTrace):
            self._traces.append(message)
        else:
            self._inbox.append(message)
        if _is_alarm(message):
            self.flush()

    def flush(self) -> None:
        if (loop := self.loop) and (self._inbox or self._traces) and not self._is_woken:
            self._is_woken = True
            loop.call_soon_threadsafe(self._deliver_waiting)

    def _deliver_waiting(self) -> None:
        self._is_woken = False
        self._deliver([self._inbox.popleft() for _ in range(len(self._inbox))])
        self._deliver_traces()

    def _deliver_traces(self) -> None:
        """One at each turn of the loop, so that an alarm can pass the rest."""
        while self._traces:
            trace = self._traces.popleft()
            if readers := [client for client in self.connected if client.watches(trace.session)]:
                common = frame(_trace_text(trace))
                for client in readers:
                    client.send(common)
                asyncio.get_running_loop().call_soon(self._deliver_traces)
                return

    def _deliver(self, messages: list[Model]) -> None:
        """Clients that want the same share the work of choosing and joining it."""
        if not (messages and self.connected):
            return
        frames = [frame(message.model_dump_json()) for message in messages]
        first_seq = next((m.seq for m in messages if isinstance(m, SessionEvent)), 0)
        joined: dict[object, bytes] = {}
        for client in self.connected:
            wish = client.sessions, max(client.seq, first_seq - 1) if first_seq else None
            if wish not in joined:
                joined[wish] = b"".join(map(client.part_of, messages, frames))
            if joined[wish]:
                client.send(joined[wish])


def _is_alarm(message: Broadcast) -> bool:
    if isinstance(message, SessionChanged):  # A dashboard sounds by the view.
        return any(alarm.sounding for alarm in message.view.alarms)
    return isinstance(message, AlarmEvent)


def _trace_text(message: SessionTrace) -> str:
    trace = message.trace
    return TraceMessage(
        session=message.session,
        start_s=trace.start_s,
        sfreq=trace.sfreq,
        ch_names=trace.ch_names,
        samples=trace.samples.astype(float).round(1).tolist(),
    ).model_dump_json()
