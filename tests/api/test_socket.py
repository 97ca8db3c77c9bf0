import asyncio
import json
import re
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
from websockets.asyncio.client import connect

from hypoxia_monitor.monitor.hub import BACKLOG
from hypoxia_monitor.monitor.models.log import Topic
from tests.support.amplifier import Amplifier, rest_samples, streaming
from tests.support.service import service_here
from tests.support.waiting import wait_for

HANDSHAKE = (
    b"GET /ws HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
    b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n"
)


def stalled_client(api):
    """It shakes hands, and never reads again."""
    stalled = socket.socket()
    stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    stalled.connect(("127.0.0.1", urlsplit(api.url).port))
    stalled.sendall(HANDSHAKE)
    assert b" 101 " in stalled.recv(64)
    return stalled


def metric(api, name):
    return float(re.search(rf"^{name}\S* (\S+)$", api.http.get("/metrics").text, re.M)[1])


def test_a_client_that_reconnects_gets_the_alarms_and_what_it_missed(api, stream_name):
    with Amplifier(stream_name, speed=50) as amplifier, api.listen() as steady:
        api.start(stream_name, threshold=0.6)
        amplifier.await_listener().push(rest_samples(8))
        since = steady.wait("epoch")["seq"]
        amplifier.push(rest_samples(20))
        steady.wait("alarm", kind="presyncope")
        steady.wait("epoch", count=7)
        with api.listen(f"?since={since}") as returning:
            amplifier.push(rest_samples(4))
            last = returning.wait("epoch", start_s=28)["seq"]
    snapshot = returning.messages[0]
    assert (snapshot["type"], snapshot["resumed"]) == ("snapshot", True)
    assert "presyncope" in [alarm["kind"] for alarm in snapshot["sessions"][0]["alarms"]]
    numbers = [message["seq"] for message in returning.messages if "session" in message]
    assert numbers[: last - since] == list(range(since + 1, last + 1))


def test_a_client_that_was_away_too_long_is_told(api, stream_name):
    api.start(stream_name)
    since = api.monitor.hub.seq
    for _ in range(BACKLOG + 1):
        api.monitor.sessions[0].status.log(Topic.MARKER, "filler")
    with api.listen(f"?since={since}&session=other") as events:
        assert events.messages[0]["resumed"] is False


def test_a_client_chooses_sessions_and_traces(api, stream_name):
    with streaming(f"{stream_name}-1"), streaming(f"{stream_name}-2"):
        chosen, other = (api.get(api.start(f"{stream_name}-{n}"))["id"] for n in (1, 2))
        with api.listen(f"?session={chosen}&traces={chosen}") as picky, api.listen() as plain:
            plain.wait("epoch", session=other)
            picky.wait("epoch")
            trace = picky.wait("trace")
    assert other not in json.dumps(picky.messages)
    assert [reading["session"] for reading in picky.wait("heartbeat")["readings"]] == [chosen]
    assert np.shape(trace["samples"]) == (16, 250)
    assert 3 < np.std(trace["samples"]) < 100
    assert not plain.of("trace")


def test_a_new_high_alarm_ends_the_sound_pause(api, stream_name):
    with Amplifier(stream_name, speed=50) as amplifier, api.listen() as events:
        api.start(stream_name, threshold=0.6)
        assert api.http.post("/api/sound-pause", json={"seconds": 121}).status_code == 422
        api.post("/api/sound-pause")
        assert 100 < events.wait("sound")["sound_paused_s"] <= 120
        amplifier.await_listener().push(rest_samples(20))
        events.wait("alarm", kind="presyncope")
        assert events.wait("sound", count=2)["sound_paused_s"] == 0


def test_one_stalled_client_among_fifty_is_dropped_and_delays_nobody(api, stream_name):
    api.start(stream_name)
    status = api.monitor.sessions[0].status

    async def next_marker(client):
        while '"topic":"marker"' not in (text := await client.recv()):
            pass
        return json.loads(text)["entry"]["time_s"]

    async def exchange():
        address = f"ws{api.url[4:]}/ws"
        clients = [await connect(address, proxy=None) for _ in range(49)]
        # Each event is sent only once everyone has the last, so none waited for the stalled one.
        for number in range(120):
            status.log(Topic.MARKER, "x" * 15_000, time_s=number)
            received = asyncio.gather(*map(next_marker, clients))
            assert await asyncio.wait_for(received, 8) == [number] * 49
        assert metric(api, "hypoxia_clients") == 49
        await asyncio.gather(*(client.close() for client in clients))

    with stalled_client(api):
        asyncio.run(exchange())
        assert metric(api, "hypoxia_dropped_clients_total") == 1


def test_a_client_that_vanishes_is_forgotten(api):
    with stalled_client(api):
        wait_for(lambda: metric(api, "hypoxia_clients") == 1)
    wait_for(lambda: metric(api, "hypoxia_clients") == 0)


def test_a_stalled_client_does_not_hold_up_shutdown(tmp_path, stream_name, caplog):
    with ExitStack() as outliving:
        with service_here(tmp_path) as api:
            api.start(stream_name)
            outliving.enter_context(stalled_client(api))
            with api.listen() as events:
                for number in range(40):
                    api.monitor.sessions[0].status.log(Topic.MARKER, "x" * 15_000)
                    events.wait("log", count=number + 1)
        assert "graceful shutdown exceeded" not in caplog.text
        assert not [t for t in threading.enumerate() if t.name.startswith(("engine", "watchdog"))]


def test_the_client_in_the_docs_works(api, stream_name):
    page = (Path(__file__).parents[2] / "docs/developers/websocket.md").read_text("utf-8")
    code = re.search(r"```python\n(.*?)```", page, re.S)[1]
    command = [sys.executable, "-u", "-c", code.replace("127.0.0.1:8000", urlsplit(api.url).netloc)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as client:
        try:
            wait_for(lambda: metric(api, "hypoxia_clients"))
            with Amplifier(stream_name, speed=50) as amplifier:
                api.start(stream_name, threshold=0.6)
                amplifier.await_listener().push(rest_samples(20))
                assert any("presyncope" in line for line in client.stdout)
                assert any("Pt" in line for line in client.stdout)
        finally:
            client.kill()
