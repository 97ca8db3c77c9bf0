"""A network cable between a browser and the service, on loopback, that can be pulled."""

import selectors
import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class Cable:
    """A connection that was used while it was out stays half open, until its other end writes."""

    def __init__(self, url):
        self.is_out = False
        self._service = ("127.0.0.1", urlsplit(url).port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self._sockets = [self._listener]
        self._cut = set()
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
                elif not self._carries(key.fileobj, key.data):
                    self._selector.unregister(key.fileobj)

    def _carries(self, source, target):
        if self.is_out:
            self._cut.add(source)
            return False
        with suppress(OSError):
            if target in self._cut:
                source.shutdown(socket.SHUT_RDWR)  # as the reset from a forgotten connection does
            elif data := source.recv(65536):
                target.sendall(data)
                return True
            else:
                target.shutdown(socket.SHUT_WR)
        return False

    def _join(self):
        near, far = self._listener.accept()[0], socket.create_connection(self._service)
        self._sockets += [near, far]
        self._selector.register(near, selectors.EVENT_READ, far)
        self._selector.register(far, selectors.EVENT_READ, near)
