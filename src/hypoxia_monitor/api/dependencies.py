"""What routes depend on."""

import asyncio
from dataclasses import dataclass, field
from typing import Annotated, Any

from fastapi import Depends, Response
from starlette.requests import HTTPConnection

from hypoxia_monitor.api.access import Caller, Gate, RefusedError
from hypoxia_monitor.api.background.eeg_reader import EegReader
from hypoxia_monitor.api.clients import Clients
from hypoxia_monitor.api.players import Players
from hypoxia_monitor.api.reading import SharedJob
from hypoxia_monitor.api.service_settings import Settings
from hypoxia_monitor.api.summaries import Summaries
from hypoxia_monitor.core.errors import ConflictError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.lsl.survey import StreamView
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.service import HAS_ENDED, Monitor
from hypoxia_monitor.monitor.storage.record import SessionRecord

NOT_YET_STORED = 202


def answers(model: type[Model]) -> dict[int | str, dict[str, Any]]:
    words = "It has taken effect, but the disk has not confirmed it yet."
    return {NOT_YET_STORED: {"model": model, "description": words}}


@dataclass(frozen=True)
class Services:
    settings: Settings
    monitor: Monitor
    gate: Gate
    clients: Clients
    players: Players
    summaries: Summaries
    eeg_reader: EegReader = field(default_factory=EegReader)
    reading_turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    survey: SharedJob[list[StreamView]] = field(default_factory=SharedJob)

    def answer_when_stored(self, response: Response, *sessions: Session) -> None:
        """A change takes effect whatever the disk does; the status says if it is durable."""
        if not self.monitor.flush(list(sessions)):
            response.status_code = NOT_YET_STORED


async def _services(request: HTTPConnection) -> Services:
    services: Services = request.app.state.services
    return services


async def _caller(request: HTTPConnection) -> Caller:
    caller: Caller = request.state.caller
    return caller


App = Annotated[Services, Depends(_services)]
Who = Annotated[Caller, Depends(_caller)]


def _record(session_id: str, app: App) -> SessionRecord:
    if record := app.monitor.archive.record(session_id):
        return record
    raise RefusedError(
        404, Message("no_such_session", "No session has this id. GET /api/sessions lists them.")
    )


AnySession = Annotated[SessionRecord, Depends(_record)]


async def _running(session_id: str, app: App) -> Session:
    if session := app.monitor.session(session_id):
        return session
    await asyncio.to_thread(_record, session_id, app)
    raise ConflictError(HAS_ENDED)


RunningSession = Annotated[Session, Depends(_running)]
