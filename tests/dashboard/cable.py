"""A network cable between a browser and the service, on loopback, that can be pulled."""

import selectors
import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class Cable:
    """No connection that was open while it was out ever hears again, not even of a close."""

    def __init__(self, url):
        self.is_out = False
        self._service = ("127.0.0.1", urlsplit(url).port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self._sockets = [self._listener]
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._listener, selectors.EVENT_READ)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._carry)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        for each in (self._selector, *self._sockets):
            each.close()

    def _carry(self):
        while not self._stop.is_set():
            for key, _ in self._selector.select(0.05):
                if key.fileobj is self._listener:
                    self._join()
                elif self.is_out or not _pass_on(key.fileobj, key.data):
                    self._selector.unregister(key.fileobj)

    def _join(self):
        near, far = self._listener.accept()[0], socket.create_connection(self._service)
        self._sockets += [near, far]
        self._selector.register(near, selectors.EVENT_READ, far)
        self._selector.register(far, selectors.EVENT_READ, near)


def _pass_on(source, target):
    with suppress(OSError):
        if data := source.recv(65536):
            target.sendall(data)
            return True
        target.shutdown(socket.SHUT_WR)
    return False
