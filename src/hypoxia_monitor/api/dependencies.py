"""What routes depend on."""

import asyncio
from collections.abc import Callable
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
from hypoxia_monitor.monitor.people.erasing import Erasing
from hypoxia_monitor.monitor.people.intent import carry_out
from hypoxia_monitor.monitor.review.stored_session import NO_SUCH_SESSION
from hypoxia_monitor.monitor.service import HAS_ENDED, Monitor
from hypoxia_monitor.monitor.storage.record import SessionRecord

NOT_YET_STORED = 202
_ERASURE_UNFINISHED = Message(
    "erasure_unfinished",
    "The erasure is not complete, since the disk is failing or another program has the database "
    "open. Put that right and restart the monitor, which completes it.",
)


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

    def erase(self, plan: Callable[[], Erasing]) -> None:
        self.eeg_reader.close()  # Windows cannot delete a file that it has open.
        if not carry_out(self.monitor, plan):
            raise RefusedError(507, _ERASURE_UNFINISHED)


async def _services(request: HTTPConnection) -> Services:
    services: Services = request.app.state.services
    return services


async def _caller(request: HTTPConnection) -> Caller:
    caller: Caller = request.state.caller
    return caller


App = Annotated[Services, Depends(_services)]
Who = Annotated[Caller, Depends(_caller)]


def stored_record(session_id: str, app: App) -> SessionRecord:
    if record := app.monitor.archive.record(session_id):
        return record
    raise RefusedError(404, NO_SUCH_SESSION)


AnySession = Annotated[SessionRecord, Depends(stored_record)]


async def _running(session_id: str, app: App) -> Session:
    if session := app.monitor.session(session_id):
        return session
    await asyncio.to_thread(stored_record, session_id, app)
    raise ConflictError(HAS_ENDED)


RunningSession = Annotated[Session, Depends(_running)]
