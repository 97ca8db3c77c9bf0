"""Running the application on uvicorn."""

import errno
import os
import socket
import ssl
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from types import FrameType

import uvicorn

from hypoxia_monitor.api import event_loop
from hypoxia_monitor.api.app import create_app
from hypoxia_monitor.api.players import Players
from hypoxia_monitor.api.service_settings import Settings
from hypoxia_monitor.api.transport import STALLED_AFTER_S, HttpProtocol, SocketProtocol
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.monitor.lsl.network import load_lsl
from hypoxia_monitor.monitor.people.intent import finish_interrupted
from hypoxia_monitor.monitor.service import Monitor
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.folder_lock import FolderLock

MOST_MESSAGE_BYTES = 4096
_OPEN_FILES = 8192
_ON_PURPOSE = (type(None), KeyboardInterrupt, InputError)
_HEADERS = [
    ("Content-Security-Policy", "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'"),
    ("X-Content-Type-Options", "nosniff"),
    ("Cache-Control", "no-store"),
    ("Referrer-Policy", "same-origin"),
]


class _Server(uvicorn.Server):
    on_ready: Callable[[], object] = staticmethod(lambda: None)

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self.on_ready()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Stopping takes seconds at most, so a second Ctrl-C need not cut it short."""
        if not self.should_exit:
            super().handle_exit(sig, frame)


@dataclass(frozen=True)
class Service:
    """A monitor that is running, and a port that is ours but not yet served."""

    url: str
    monitor: Monitor
    players: Players
    _server: _Server
    _listener: socket.socket

    def serve(self, on_ready: Callable[[], object]) -> None:
        """Until a signal, or `stop`."""
        self._server.on_ready = on_ready
        self._server.run([self._listener])

    def stop(self) -> None:
        self._server.should_exit = True


@contextmanager
def open_service(settings: Settings) -> Iterator[Service]:
    load_lsl(settings.lab_network, as_monitor=True)
    _allow_open_files()
    with ExitStack() as stack:
        stack.callback(os.umask, os.umask(0o077))  # People's data is for this user alone.
        listener = stack.enter_context(_listen(settings))
        folder = DataFolder.at(settings.data_dir)
        monitor = Monitor(folder, settings.publish_on_lsl, settings.local_sound)
        stack.push(lambda _kind, error, _trace: monitor.close(isinstance(error, _ON_PURPOSE)))
        players = Players(monitor)
        stack.callback(players.close)
        server = _Server(_config(settings, monitor, players))
        monitor.start()
        finish_interrupted(monitor)
        url = _url(settings, listener.getsockname()[1])
        yield Service(url, monitor, players, server, listener)


def running_url(settings: Settings) -> str | None:
    """Where a monitor on this data folder runs already, as after a second double click."""
    folder = DataFolder.at(settings.data_dir)
    if not settings.port or not folder.root.is_dir():
        return None
    is_free = (lock := FolderLock(folder)).acquire()
    lock.release()
    return None if is_free else _url(settings, settings.port)


def _allow_open_files() -> None:
    """A chair takes 50 to 70, and macOS starts a process with 256."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _config(settings: Settings, monitor: Monitor, players: Players) -> uvicorn.Config:
    config = uvicorn.Config(
        create_app(settings, monitor, players),
        loop=f"{event_loop.__name__}:new_loop",
        http=HttpProtocol,
        ws=SocketProtocol,
        ws_max_size=MOST_MESSAGE_BYTES,
        ws_per_message_deflate=False,
        ws_ping_interval=STALLED_AFTER_S,
        ws_ping_timeout=2 * STALLED_AFTER_S,
        timeout_graceful_shutdown=2,
        lifespan="on",
        proxy_headers=False,
        server_header=False,
        headers=_HEADERS,
        # An address may hold a token that someone put there by mistake, so none is logged.
        log_config=None,
        log_level="warning",
        access_log=False,
        ssl_certfile=settings.tls_cert,
        ssl_keyfile=settings.tls_key,
    )
    try:
        config.load()
    except ssl.SSLError as error:
        raise InputError(
            f"The TLS certificate or key cannot be used ({error.reason or 'not PEM'}). Give PEM "
            "files that belong together, with a key that has no password."
        ) from error
    return config


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family)
    except OSError as error:
        if error.errno in (errno.EADDRINUSE, errno.EACCES):
            raise InputError(
                f"Port {settings.port} is in use or reserved. Stop the program that has it, "
                f"perhaps another monitor, or choose another with --port {settings.port + 1}."
            ) from error
        raise InputError(
            f"This machine cannot listen on '{settings.host}'. Give --host one of its addresses."
        ) from error
    # asyncio turns off Nagle's delay only on sockets that it made. Connections inherit this.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _url(settings: Settings, port: int) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
    scheme = "https" if settings.tls_cert else "http"
    return f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}"
