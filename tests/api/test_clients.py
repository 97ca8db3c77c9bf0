"""What waits for the other seats on its way to the clients, and what does not."""

import asyncio
import re
import threading
from datetime import UTC, datetime

import numpy as np
import pytest

from hypoxia_monitor.api.clients import Client, Clients
from hypoxia_monitor.core.alarms.board import Alarm, State
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.results import Trace
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.live.hub import SessionTrace
from hypoxia_monitor.monitor.messages import AlarmEvent, SessionChanged
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.turns import turns
from hypoxia_monitor.monitor.views import SessionPlan
from tests.support.turns import turn_held

VIEW = SessionRecord.begin(SessionPlan(stream="a"), Origin.LIVE, (), datetime.now(UTC)).view
SOUNDING = Alarm(Kind.PRESYNCOPE, Priority.HIGH, State.ACTIVE, 0, "", sounding=True)
TRACE = SessionTrace("a", Trace(0, 250, ("O1",), np.zeros((1, 250)), ()))


def view(seq, session="a", alarms=()):
    return SessionChanged(seq=seq, session=session, view=VIEW.model_copy(update={"alarms": alarms}))


def alarm(seq, priority="high"):
    fields = {"kind": "presyncope", "priority": priority, "state": "active"}
    return AlarmEvent(seq=seq, session="a", time_s=0, detail="", **fields)


async def received(client):
    frames = await asyncio.wait_for(client.get(), 30)
    return [int(seq) if seq else "trace" for seq in re.findall(rb'"seq":(\d+)|"trace"', frames)]


def serving(*connected):
    clients = Clients()
    clients.loop, clients.connected = asyncio.get_running_loop(), set(connected)
    return clients


@pytest.mark.parametrize("urgent", [alarm(2), view(2, alarms=(SOUNDING,))], ids=["alarm", "view"])
def test_an_alarm_waits_neither_for_other_seats_nor_for_traces(urgent, monkeypatch):
    monkeypatch.setattr(turns, "patience_s", 600)

    async def scene():
        clients = serving(client := Client(None, frozenset({"all"}), 0))
        with turn_held(turns):
            for message in (view(1), TRACE):
                clients.listen(message)
            for _ in range(10):
                await asyncio.sleep(0)
            clients.listen(urgent)
            assert await received(client) == [1, 2]
        assert await received(client) == ["trace"]

    asyncio.run(scene())


@pytest.mark.parametrize(("priority", "is_waited_for"), [("high", True), ("low", False)])
def test_other_seats_wait_until_a_high_alarm_is_with_the_clients(
    priority, is_waited_for, monkeypatch
):
    async def scene():
        clients = serving(client := Client(None, frozenset(), 0))
        clients.listen(alarm(1, priority))
        assert turns.alarms_sent.is_set() != is_waited_for
        assert await received(client) == [1]
        assert await asyncio.to_thread(turns.alarms_sent.wait, 30)

    monkeypatch.setattr(turns, "alarms_sent", threading.Event())
    turns.alarms_sent.set()
    asyncio.run(scene())


def test_a_seat_that_hangs_does_not_keep_messages_back_for_good():
    async def scene():
        clients = serving(client := Client(None, frozenset(), 0))
        with turn_held(turns):
            clients.listen(view(1))
            assert await received(client) == [1]

    asyncio.run(scene())


def test_of_gathered_messages_each_client_gets_its_own_seats_after_its_snapshot():
    async def scene():
        wishes = [(None, 0), (None, 4), (None, 5), (frozenset("b"), 0)]
        connected = [Client(sessions, frozenset(), seq) for sessions, seq in wishes]
        clients = serving(*connected)
        for message in (view(5), view(6, "b"), view(7)):
            clients.listen(message)
        return [await received(client) for client in connected]

    assert asyncio.run(scene()) == [[5, 6, 7], [5, 6, 7], [6, 7], [6]]
