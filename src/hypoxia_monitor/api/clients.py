"""The websocket's clients. Each has a bounded queue, so a slow one delays no other."""

import asyncio
from collections import deque
from dataclasses import dataclass, field

from hypoxia_monitor.api.transport import frame
from hypoxia_monitor.monitor.live.hub import Broadcast, SessionTrace
from hypoxia_monitor.monitor.messages import Heartbeat, SessionEvent, TraceMessage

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
        self._inbox: deque[Broadcast] = deque()
        # Traces are costly to write. When the loop is behind they are lost, so that no alarm waits.
        self._traces: deque[SessionTrace] = deque(maxlen=_MOST_TRACES_WAITING)
        self.loop: asyncio.AbstractEventLoop | None = None

    def listen(self, message: Broadcast) -> None:
        if (loop := self.loop) is None:
            return
        if isinstance(message, SessionTrace):
            self._traces.append(message)
        else:
            self._inbox.append(message)
        # Waking the loop is a system call, made here while every other seat waits for the hub.
        if not self._is_woken:
            self._is_woken = True
            loop.call_soon_threadsafe(self._empty_inbox)

    def _empty_inbox(self) -> None:
        self._is_woken = False
        for waiting in (self._inbox, self._traces):
            for _ in range(len(waiting)):
                self._deliver(waiting.popleft())

    def _deliver(self, message: Broadcast) -> None:
        readers = [client for client in self.connected if _wants(client, message)]
        if not readers:
            return
        common = frame(_text(message))
        for client in readers:
            if isinstance(message, Heartbeat) and client.sessions is not None:
                chosen = tuple(r for r in message.readings if client.follows(r.session))
                client.put(frame(_text(message.model_copy(update={"readings": chosen}))))
            else:
                client.put(common)


def _wants(client: Client, message: Broadcast) -> bool:
    if isinstance(message, SessionTrace):
        return message.session in client.traces or (
            "all" in client.traces and client.follows(message.session)
        )
    if isinstance(message, SessionEvent):
        return message.seq > client.seq and client.follows(message.session)
    return True


def _text(message: Broadcast) -> str:
    if not isinstance(message, SessionTrace):
        return message.model_dump_json()
    trace = message.trace
    return TraceMessage(
        session=message.session,
        start_s=trace.start_s,
        sfreq=trace.sfreq,
        ch_names=trace.ch_names,
        samples=trace.samples.astype(float).round(1).tolist(),
    ).model_dump_json()
