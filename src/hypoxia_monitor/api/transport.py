"""uvicorn's websocket protocol, made fit for stalled clients and for many at once."""

import asyncio
import socket
from typing import Any, cast

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol

STALLED_AFTER_S = 10.0
_SEND_BUFFER_BYTES = 128 * 1024
_MOST_GATHERED_BYTES = 32 * 1024


class _Gathering:
    """A transport that sends what one turn of the event loop wrote in one system call."""

    def __init__(self, transport: asyncio.Transport, loop: asyncio.AbstractEventLoop) -> None:
        self._transport, self._loop = transport, loop
        self._gathered = bytearray()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def write(self, data: bytes) -> None:
        if not self._gathered:
            self._loop.call_soon(self._send)
        self._gathered += data
        if len(self._gathered) > _MOST_GATHERED_BYTES:
            self._send()

    def close(self) -> None:
        self._send()
        self._transport.close()

    def _send(self) -> None:
        data, self._gathered = self._gathered, bytearray()
        if data and not self._transport.is_closing():
            self._transport.write(data)


class SocketProtocol(WebSocketsSansIOProtocol):
    """uvicorn closes a connection only once its data is sent, which a stalled client prevents."""

    _give_up: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        # Any unsent byte counts as a stall. With TLS, a limit of 0 would pause with none.
        self.transport.set_write_buffer_limits(high=0 if self.scheme == "ws" else 1)
        raw = transport.get_extra_info("socket")
        raw.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
        self.transport = cast(asyncio.Transport, _Gathering(self.transport, self.loop))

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
