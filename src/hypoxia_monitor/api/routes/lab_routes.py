"""What a lab sets up once: its chairs and its protocols."""

from fastapi import APIRouter

from hypoxia_monitor.api.dependencies import App
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.models.fields import ChairNumber
from hypoxia_monitor.monitor.models.plans import Chair, Protocol
from hypoxia_monitor.monitor.roster import ConflictError

router = APIRouter(prefix="/api", tags=["chairs and protocols"])


@router.get("/chairs")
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


@router.get("/protocols")
def list_protocols(app: App) -> list[Protocol]:
    """The saved protocols. Give one as a session's `protocol` to apply it."""
    return app.monitor.archive.catalog.protocols()


@router.put("/protocols")
def save_protocol(protocol: Protocol, app: App) -> Protocol:
    """Save a protocol, in place of one with the same name."""
    protocol.check()
    app.monitor.archive.catalog.save_protocol(protocol)
    return protocol


@router.delete("/protocols", status_code=204)
def remove_protocol(name: str, app: App) -> None:
    """Delete a saved protocol. Sessions keep their copies."""
    app.monitor.archive.catalog.remove_protocol(name)
