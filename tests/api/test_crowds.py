"""No number of idle connections or readers keeps an operator's action waiting."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import urlsplit

import httpx

from hypoxia_monitor.api.routes import socket as socket_route
from hypoxia_monitor.api.transport import MOST_CONNECTIONS
from tests.support.service import Api, service_here
from tests.support.waiting import wait_for

TOKENS = {"operator_token": "operator-0123456789", "viewer_token": "viewer-0123456789"}


def test_idle_connections_make_room_for_an_operator(tmp_path, stream_name):
    with service_here(tmp_path, **TOKENS) as api, api.listen() as events, ExitStack() as stack:
        session, address = api.start(stream_name), ("127.0.0.1", urlsplit(api.url).port)
        idle = [
            stack.enter_context(socket.create_connection(address, 30))
            for _ in range(MOST_CONNECTIONS + 20)
        ]
        assert idle[0].recv(1) == b""
        assert httpx.post(
            f"{api.url}{session}/oxygen", headers=api.headers, trust_env=False
        ).is_success
        events.wait("heartbeat", count=len(events.of("heartbeat")) + 1)


def test_viewers_cannot_take_the_last_websocket(tmp_path, monkeypatch):
    monkeypatch.setattr(socket_route, "MOST_CLIENTS", 1)
    with service_here(tmp_path, **TOKENS) as api:
        viewer = Api(api.url, TOKENS["viewer_token"])
        with viewer.http, viewer.listen(), api.listen() as events:
            assert events.wait("heartbeat")


def test_readers_that_wait_hold_up_no_action(api, stream_name, monkeypatch):
    session, catalog = api.start(stream_name), api.monitor.archive.catalog
    may_answer, asked = threading.Event(), []
    monkeypatch.setattr(
        catalog, "subjects", lambda: asked.append(1) or (may_answer.wait(60) and [])
    )
    turn = api.services.reading_turn
    with ThreadPoolExecutor(60) as pool:
        reads = [pool.submit(api.get, "/api/subjects") for _ in range(60)]
        try:
            wait_for(lambda: len(asked) + len(turn._waiters or ()) == 60, "all readers")
            assert api.post(f"{session}/oxygen")["phase"] == "recovery"
            assert not any(read.done() for read in reads)
        finally:
            may_answer.set()
    assert [read.result() for read in reads] == [[]] * 60
