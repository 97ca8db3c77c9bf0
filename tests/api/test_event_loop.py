"""What goes wrong in the event loops of Windows. .ci/windows runs these there too."""

import errno
import selectors
import socket
from contextlib import ExitStack
from urllib.parse import urlsplit

from hypoxia_monitor.api import event_loop
from hypoxia_monitor.api.clients import MOST_CLIENTS
from hypoxia_monitor.api.transport import MOST_CONNECTIONS
from tests.support.waiting import wait_for


def limit_select(monkeypatch, most):
    """As python.org's build for Windows does. conda-forge's allows more."""
    select = selectors.SelectSelector()._select

    def limited(_selector, readers, *rest):
        if len(readers) > most:
            raise ValueError("too many file descriptors in select()")
        return select(readers, *rest)

    monkeypatch.setattr(selectors.SelectSelector, "_select", limited)


def test_the_port_stays_open_after_a_failed_accept(api, monkeypatch):
    accept, errors = socket.socket.accept, [OSError(errno.ECONNRESET, "reset")]

    def fail_once(listener):
        if errors:
            raise errors.pop()
        return accept(listener)

    monkeypatch.setattr(socket.socket, "accept", fail_once)
    assert api.get("/healthz") == {"status": "ok"}
    assert not errors


def test_the_most_clients_of_both_kinds_leave_the_service_answering(api, monkeypatch):
    """Together they are more than the 512 sockets that `select` takes on Windows."""
    limit_select(monkeypatch, 512)
    address = "127.0.0.1", urlsplit(api.url).port
    with ExitStack() as stack:
        for _ in range(MOST_CLIENTS - 1):
            stack.enter_context(api.socket(max_queue=None))
        for _ in range(MOST_CONNECTIONS):
            stack.enter_context(socket.create_connection(address, 30))
        with api.listen() as events:
            events.wait("heartbeat", count=2)
        assert api.get("/healthz") == {"status": "ok"}


def test_a_socket_is_heard_in_whichever_batch_it_is(monkeypatch):
    monkeypatch.setattr(event_loop, "_MOST_SOCKETS", 2)
    limit_select(monkeypatch, 2)
    with event_loop.BatchSelector() as selector, ExitStack() as stack:
        pairs = [[stack.enter_context(end) for end in socket.socketpair()] for _ in range(5)]
        for number, (ours, _) in enumerate(pairs):
            selector.register(ours, selectors.EVENT_READ, number)
        for number, (ours, theirs) in enumerate(pairs):
            assert selector.select(0.01) == []
            theirs.send(b".")
            assert [key.data for key, _ in wait_for(selector.select)] == [number]
            ours.recv(1)
