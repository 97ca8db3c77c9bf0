"""Access to the connections beneath HTTP and the websocket, which ASGI does not give.

It lets all waiting messages go out in one system call, and an idle or stalled client be dropped.
"""

import asyncio
import socket
from typing import cast

from starlette.types import Scope
from uvicorn.protocols.http.h11_impl import H11Protocol
from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.frames import Frame, Opcode

STALLED_AFTER_S = 10.0
MOST_CONNECTIONS = 400
_SEND_BUFFER_BYTES = 128 * 1024

# By the host and port of both ends.
_transports: dict[object, asyncio.Transport] = {}
# Those of HTTP, the one that has been silent longest first.
_by_silence: dict[asyncio.BaseTransport, None] = {}


def frame(text: str) -> bytes:
    """A server's frames are not masked, so one serves every client."""
    return Frame(Opcode.TEXT, text.encode()).serialize(mask=False)


def transport_of(scope: Scope) -> asyncio.Transport | None:
    """None once the client has gone."""
    return _transports.get((*scope["client"], *scope["server"]))


class HttpProtocol(H11Protocol):
    """A new connection is never refused, since it may be an operator's. The idlest makes room."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.__transport, _by_silence[transport] = transport, None
        if len(_by_silence) > MOST_CONNECTIONS:
            del _by_silence[idlest := next(iter(_by_silence))]
            cast(asyncio.Transport, idlest).abort()

    def data_received(self, data: bytes) -> None:
        _by_silence[self.__transport] = _by_silence.pop(self.__transport, None)
        super().data_received(data)

    def connection_lost(self, exc: Exception | None) -> None:
        _by_silence.pop(self.__transport, None)
        super().connection_lost(exc)


class SocketProtocol(WebSocketsSansIOProtocol):
    """It extends only the methods of `asyncio.Protocol`, and reads nothing of uvicorn's."""

    __give_up: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        _by_silence.pop(transport, None)
        about = transport.get_extra_info
        self.__ends = (*about("peername", ())[:2], *about("sockname")[:2])
        self.__transport = _transports[self.__ends] = cast(asyncio.Transport, transport)
        # Any unsent byte counts as a stall. With TLS, a limit of 0 would pause with none.
        self.__transport.set_write_buffer_limits(high=1 if about("ssl_object") else 0)
        about("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)

    def connection_lost(self, exc: Exception | None) -> None:
        _transports.pop(self.__ends, None)
        super().connection_lost(exc)

    def pause_writing(self) -> None:
        super().pause_writing()
        loop = asyncio.get_running_loop()
        self.__give_up = loop.call_later(STALLED_AFTER_S, self.__transport.abort)

    def resume_writing(self) -> None:
        super().resume_writing()
        if self.__give_up:
            self.__give_up.cancel()
