"""The websocket's clients. Each has a bounded queue, so a slow one delays no other."""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from hypoxia_monitor.api.transport import frame
from hypoxia_monitor.core.alarms.kinds import Priority
from hypoxia_monitor.monitor.live.hub import Broadcast, SessionTrace
from hypoxia_monitor.monitor.messages import (
    AlarmEvent,
    Heartbeat,
    SessionChanged,
    SessionEvent,
    TraceMessage,
)
from hypoxia_monitor.monitor.turns import turns
from hypoxia_monitor.monitor.views import Model

MOST_CLIENTS = 200
MOST_QUEUED_BYTES = 2**20
_MOST_TRACES_WAITING = 64


@dataclass(eq=False)
class Client:
    """sessions: None is all of them. seq: events up to this one are in its snapshot."""

    sessions: frozenset[str] | None
    traces: frozenset[str]
    seq: int
    overflowed: asyncio.Event = field(default_factory=asyncio.Event)
    _queue: bytearray = field(default_factory=bytearray)
    _ready: asyncio.Event = field(default_factory=asyncio.Event)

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

    def put(self, frames: bytes) -> None:
        if len(self._queue) + len(frames) > MOST_QUEUED_BYTES:
            self.overflowed.set()
        if not self.overflowed.is_set():
            self._queue += frames
            self._ready.set()

    async def get(self) -> bytearray:
        """All the frames that wait."""
        await self._ready.wait()
        self._ready.clear()
        frames, self._queue = self._queue, bytearray()
        return frames


class Clients:
    """Lives on the event loop; only `listen` is called from other threads."""

    def __init__(self) -> None:
        self.connected: set[Client] = set()
        self.n_dropped = 0
        self._is_woken = False
        self._deadline: asyncio.TimerHandle | None = None
        self._inbox: deque[Model] = deque()
        # Traces are costly to write. When the loop is behind they are lost, so that no alarm waits.
        self._traces: deque[SessionTrace] = deque(maxlen=_MOST_TRACES_WAITING)
        self.loop: asyncio.AbstractEventLoop | None = None

    def listen(self, message: Broadcast) -> None:
        if self.loop is None:
            return
        if isinstance(message, SessionTrace):
            self._traces.append(message)
        else:
            self._inbox.append(message)
        # Waking the loop is a system call, made here while every other seat waits for the hub.
        if _is_urgent(message):
            if isinstance(message, AlarmEvent) and message.priority is Priority.HIGH:
                turns.alarms_sent.clear()
            self._wake(self._deliver_urgent)
        elif not self._is_woken:
            self._is_woken = True
            turns.is_delivering = True
            self._wake(self._gather)

    def _wake(self, action: Callable[[], None]) -> None:
        if loop := self.loop:
            loop.call_soon_threadsafe(action)

    def _gather(self) -> None:
        """A write to every client costs several seats' analyses, so seats in a queue share one."""
        self._deadline = asyncio.get_running_loop().call_later(turns.patience_s, self._deliver_all)
        turns.when_done(partial(self._wake, self._deliver_all))

    def _deliver_urgent(self) -> None:
        self._empty_inbox()
        asyncio.get_running_loop().call_soon(turns.alarms_sent.set)  # after the clients' writers

    def _deliver_all(self) -> None:
        if self._deadline:
            self._deadline.cancel()
        self._is_woken = False
        self._empty_inbox()
        asyncio.get_running_loop().call_soon(turns.note_delivered)  # after the clients' writers
        self._deliver_traces()

    def _empty_inbox(self) -> None:
        self._deliver([self._inbox.popleft() for _ in range(len(self._inbox))])

    def _deliver_traces(self) -> None:
        """One at each turn of the loop, so that an alarm can pass the rest."""
        while self._traces:
            trace = self._traces.popleft()
            if readers := [client for client in self.connected if client.watches(trace.session)]:
                common = frame(_trace_text(trace))
                for client in readers:
                    client.put(common)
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
                client.put(joined[wish])


def _is_urgent(message: Broadcast) -> bool:
    if isinstance(message, SessionChanged):  # a dashboard sounds by the view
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
