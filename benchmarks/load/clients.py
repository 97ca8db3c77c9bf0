"""Websocket clients in a process of their own: python -m benchmarks.load.clients URL COUNT.

Prints "ready"; once its input closes, prints as JSON when each epoch and pre-syncope alarm came,
with the second of signal that it follows.

A message has come when it is read from its socket. It is decoded when no socket waits, since real
clients do not queue for one interpreter.
"""

import json
import selectors
import socket
import sys
import threading
import time
from collections import deque
from contextlib import suppress

from websockets.client import ClientProtocol
from websockets.frames import Frame
from websockets.protocol import OPEN
from websockets.uri import parse_uri

MOST_BYTES = 2**16


class Client:
    def __init__(self, uri):
        self.socket = socket.create_connection((uri.host, uri.port))
        self._protocol = ClientProtocol(uri, max_size=None)
        self._protocol.send_request(self._protocol.connect())
        self._answer()
        while self._protocol.state is not OPEN:
            if not (data := self.receive()):
                raise ConnectionError("the service refused a client")
            self.decode(data)

    def receive(self):
        """Nothing, once the service has dropped this client."""
        with suppress(ConnectionError):
            return self.socket.recv(MOST_BYTES)
        return b""

    def decode(self, data):
        self._protocol.receive_data(data)
        self._answer()
        return [each.data for each in self._protocol.events_received() if isinstance(each, Frame)]

    def _answer(self):
        for data in self._protocol.data_to_send():
            with suppress(ConnectionError):
                self.socket.sendall(data)


def described(arrivals):
    for text, at in arrivals:
        event = json.loads(text)
        if event["type"] == "epoch":
            yield "epoch", event["session"], event["start_s"] + 4, at
        elif (event["kind"], event["state"]) == ("presyncope", "active"):
            yield "alarm", event["session"], event["time_s"], at


def listen(url, count):
    selector, undecoded, arrivals = selectors.DefaultSelector(), deque(), []
    for _ in range(count):
        client = Client(parse_uri(url))
        selector.register(client.socket, selectors.EVENT_READ, client)
    input_open = threading.Thread(target=sys.stdin.read, daemon=True)
    input_open.start()
    print("ready", flush=True)
    while input_open.is_alive():
        ready = selector.select(0 if undecoded else 0.1)
        for key, _ in ready:
            if data := key.data.receive():
                undecoded.append((key.data, data, time.monotonic()))
            else:  # its epochs count as missed
                selector.unregister(key.fileobj)
        if undecoded and not ready:
            client, data, at = undecoded.popleft()
            wanted = (b'{"type":"epoch"', b'{"type":"alarm"')
            arrivals += [(text, at) for text in client.decode(data) if text.startswith(wanted)]
    print(json.dumps([*described(arrivals)]))


if __name__ == "__main__":
    listen(sys.argv[1], int(sys.argv[2]))
