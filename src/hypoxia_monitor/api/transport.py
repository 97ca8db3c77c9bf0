"""uvicorn's websocket protocol, made fit for stalled clients and for many at once."""

import asyncio
import socket
from typing import Any

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.frames import Frame, Opcode

STALLED_AFTER_S = 10.0
_SEND_BUFFER_BYTES = 128 * 1024


def frame(text: str) -> bytes:
    """A server's frames are not masked, so one serves every client."""
    return Frame(Opcode.TEXT, text.encode()).serialize(mask=False)


class SocketProtocol(WebSocketsSansIOProtocol):
    """uvicorn closes a connection only once its data is sent, which a stalled client prevents."""

    _give_up: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        # Any unsent byte counts as a stall. With TLS, a limit of 0 would pause with none.
        self.transport.set_write_buffer_limits(high=0 if self.scheme == "ws" else 1)
        raw = transport.get_extra_info("socket")
        raw.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)

    async def send(self, message: Any) -> None:
        """A message may hold ready `frames` in place of a text. They go out in one system call."""
        await super().send(message)  # waits for room, and raises if the client has gone
        if "frames" in message and not self.transport.is_closing():
            self.transport.write(message["frames"])

    def pause_writing(self) -> None:
        super().pause_writing()
        self._give_up = self.loop.call_later(STALLED_AFTER_S, self.transport.abort)

    def resume_writing(self) -> None:
        super().resume_writing()
        if self._give_up:
            self._give_up.cancel()

    def shutdown(self) -> None:
        super().shutdown()
        if self.transport.get_write_buffer_size():
            self.transport.abort()
