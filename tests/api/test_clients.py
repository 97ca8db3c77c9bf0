"""Which messages reach which client, in how many writes."""

import asyncio
import re
from datetime import UTC, datetime

import numpy as np

from hypoxia_monitor.api.clients import Client, Clients
from hypoxia_monitor.core.results import Trace
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.hub import SessionTrace
from hypoxia_monitor.monitor.models.messages import SessionChanged
from hypoxia_monitor.monitor.models.plans import SessionPlan
from hypoxia_monitor.monitor.storage.record import SessionRecord

VIEW = SessionRecord.begin(SessionPlan(stream="a"), 1, Origin.LIVE, (), datetime.now(UTC)).view
TRACE = SessionTrace("a", Trace(0, 250, ("O1",), np.zeros((1, 250)), ()))


class Wire(list):
    """For each write, the numbers of its messages."""

    def write(self, frames):
        if found := re.findall(rb'"seq":(\d+)|"trace"', frames):
            self.append([int(seq) if seq else "trace" for seq in found])

    def get_write_buffer_size(self):
        return 0

    def is_closing(self):
        return False


def view(seq, session="a"):
    return SessionChanged(seq=seq, session=session, view=VIEW)


def client(sessions=None, traces=(), seq=0):
    made = Client(Wire(), sessions and frozenset(sessions), frozenset(traces), seq)
    made.go_live()
    return made


def deliver(connected, *rounds):
    """Each round of messages comes within one turn of the event loop."""

    async def scene():
        clients = Clients()
        clients.loop, clients.connected = asyncio.get_running_loop(), set(connected)
        for messages in (*rounds, *[[]] * 5):
            for message in messages:
                clients.listen(message)
            clients.flush()
            await asyncio.sleep(0)

    asyncio.run(scene())
    return [each.transport for each in connected]


def test_an_event_passes_the_traces_that_wait():
    [writes] = deliver([client(traces=["all"])], [TRACE] * 4 + [view(1)], [view(2)])
    assert (writes[0], writes[-1], len(writes)) == ([1], ["trace"], 6)


def test_each_client_gets_its_own_sessions_after_its_snapshot_in_one_write():
    connected = [client(), client(seq=4), client(seq=5), client("b")]
    writes = deliver(connected, [view(5), view(6, "b"), view(7)])
    assert writes == [[[5, 6, 7]], [[5, 6, 7]], [[6, 7]], [[6]]]


def test_events_wait_until_the_snapshot_has_gone_out():
    joining = Client(Wire(), None, frozenset(), 0)
    assert deliver([joining], [view(1)], [view(2)]) == [[]]
    joining.go_live()
    assert joining.transport == [[1, 2]]
