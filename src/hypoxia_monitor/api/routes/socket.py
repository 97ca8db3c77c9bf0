"""The websocket: a snapshot, what the client missed, and then events as they happen."""

import asyncio
import logging
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Query, WebSocket, WebSocketDisconnect

from hypoxia_monitor.api.access import RefusedError, refusal
from hypoxia_monitor.api.clients import MOST_CLIENTS, Client
from hypoxia_monitor.api.dependencies import App, Who
from hypoxia_monitor.api.service_settings import Role
from hypoxia_monitor.api.transport import transport_of
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.hub import Overview
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.messages import Snapshot
from hypoxia_monitor.monitor.service import Monitor

logger = logging.getLogger(__name__)
router = APIRouter()

_CAN_SOUND, _WAS_HEARD = "can_sound", "sound_heard"
_KEPT_FOR_OPERATORS = 20
_TRY_AGAIN = 1013
_CLOSE_WITHIN_S = 1.0


@router.websocket("/ws")
async def events(
    socket: WebSocket,
    app: App,
    who: Who,
    since: int | None = None,
    session: Annotated[list[str] | None, Query()] = None,
    traces: Annotated[list[str] | None, Query()] = None,
) -> None:
    clients = app.clients
    most = MOST_CLIENTS + _KEPT_FOR_OPERATORS * (who.role is Role.OPERATOR and who.needs_token)
    if len(clients.connected) >= most:
        words = Message(
            "too_many_clients",
            "{n} clients are connected, which is the most. Close one.",
            n=most,
        )
        await socket.send_denial_response(refusal(RefusedError(429, words)))
        return
    if (transport := transport_of(socket.scope)) is None:
        return
    overview = app.monitor.hub.overview(since)
    followed = frozenset(session) if session else None
    client = Client(transport, followed, frozenset(traces or ()), overview.seq)
    opening = _opening(app.monitor, overview, client)
    # Nothing is awaited between the snapshot and joining, so no event falls between.
    clients.connected.add(client)
    try:
        await socket.accept()
        # A page that shows only some chairs, or a viewer far away, must not silence this computer.
        counts = who.role is Role.OPERATOR and client.sessions is None
        await _converse(socket, client, opening, app.monitor if counts else None)
    finally:
        clients.connected.remove(client)
        opening.clear()  # the traceback of a broken connection can keep it for long
    if client.overflowed.is_set():
        clients.n_dropped += 1
        logger.warning("A websocket client did not keep up, and was dropped")
        with suppress(TimeoutError, WebSocketDisconnect):
            await asyncio.wait_for(socket.close(_TRY_AGAIN, "too slow"), _CLOSE_WITHIN_S)
    # If the connection is still there, uvicorn would wait for ever to send the rest.
    if transport_of(socket.scope) and transport.get_write_buffer_size():
        transport.abort()


def _opening(monitor: Monitor, overview: Overview, client: Client) -> list[Model]:
    snapshot = Snapshot(
        seq=overview.seq,
        resumed=overview.is_complete,
        sound_paused_s=monitor.sound.paused_s(),
        sessions=tuple(view for view in overview.sessions if client.follows(view.id)),
        readings=tuple(each for each in monitor.engine.readings() if client.follows(each.session)),
    )
    return [snapshot, *(e for e in overview.missed if client.follows(e.session))]


async def _converse(
    socket: WebSocket, client: Client, opening: list[Model], monitor: Monitor | None
) -> None:
    jobs = (_write(socket, client, opening), _read(socket, monitor), client.overflowed.wait())
    tasks = [asyncio.ensure_future(job) for job in jobs]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
    with suppress(WebSocketDisconnect):
        for task in done:
            task.result()


async def _write(socket: WebSocket, client: Client, opening: list[Model]) -> None:
    opening.reverse()
    while opening:
        await socket.send_text(opening.pop().model_dump_json())
        await asyncio.sleep(0)  # a long backlog must not keep the other clients waiting
    client.go_live()
    await client.overflowed.wait()


async def _read(socket: WebSocket, monitor: Monitor | None) -> None:
    """A client cannot know that it has a loudspeaker. Only a person who has heard it does."""
    was_heard = False
    while (message := await socket.receive())["type"] != "websocket.disconnect":
        was_heard = was_heard or message.get("text") == _WAS_HEARD
        if monitor and was_heard and message.get("text") == _CAN_SOUND:
            monitor.sound.note_audible_dashboard()
