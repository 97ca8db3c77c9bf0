"""What a lab sets up once: its chairs and its protocols."""

import threading

from fastapi import APIRouter

from hypoxia_monitor.api.dependencies import App
from hypoxia_monitor.api.reading import IN_TURN
from hypoxia_monitor.core.errors import ConflictError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.models.fields import ChairNumber
from hypoxia_monitor.monitor.models.plans import Chair, Protocol
from hypoxia_monitor.monitor.slips import SAVED_MEANWHILE

router = APIRouter(prefix="/api", tags=["chairs and protocols"])

_saving = threading.Lock()


class ProtocolToSave(Protocol):
    was: Protocol | None = None
    """What the sender last saw under this name, or null for nothing. If given, it must hold."""


@router.get("/chairs", dependencies=IN_TURN)
def list_chairs(app: App) -> list[Chair]:
    """Each chair that a session has named, with the streams that it remembers."""
    return app.monitor.archive.chairs()


@router.delete("/chairs/{number}", status_code=204)
def remove_chair(number: ChairNumber, app: App) -> None:
    """Forget a chair and its streams."""
    if app.monitor.roster.is_taken(number):
        raise ConflictError(
            Message(
                "chair_not_removable",
                "Chair {chair} is in use. End its session first.",
                chair=number,
            )
        )
    app.monitor.archive.catalog.remove_chair(number)


@router.get("/protocols", dependencies=IN_TURN)
def list_protocols(app: App) -> list[Protocol]:
    """The saved protocols. Give one as a session's `protocol` to apply it."""
    return app.monitor.archive.catalog.protocols()


@router.put("/protocols")
def save_protocol(wanted: ProtocolToSave, app: App) -> Protocol:
    """Save a protocol, in place of one with the same name."""
    protocol, catalog = Protocol(**wanted.model_dump(exclude={"was"})), app.monitor.archive.catalog
    protocol.check()
    with _saving:
        saved = next((each for each in catalog.protocols() if each.name == protocol.name), None)
        if "was" in wanted.model_fields_set and saved not in (wanted.was, protocol):
            raise ConflictError(SAVED_MEANWHILE)
        catalog.save_protocol(protocol)
    return protocol


@router.delete("/protocols", status_code=204)
def remove_protocol(name: str, app: App) -> None:
    """Delete a saved protocol. Sessions keep their copies."""
    app.monitor.archive.catalog.remove_protocol(name)
