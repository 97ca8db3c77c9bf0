"""The service itself: health, metrics, the streams and ports that it sees, and signing in."""

from typing import Annotated, Literal
from urllib.parse import quote

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import Field

from hypoxia_monitor.api.access import COOKIE, Caller
from hypoxia_monitor.api.dependencies import App, Who
from hypoxia_monitor.api.metrics import render_metrics
from hypoxia_monitor.api.reading import IN_TURN
from hypoxia_monitor.monitor.lsl.survey import StreamView, survey
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.oximeters.ports import Port, list_ports
from hypoxia_monitor.monitor.slips import chair_on_port, chair_reading

router = APIRouter(tags=["service"])

_PUBLIC: dict[str, object] = {"security": []}
_SIGNED_IN_S = 30 * 24 * 3600


class Health(Model):
    status: Literal["ok", "failing"]


class SignIn(Model):
    token: Annotated[str, Field(max_length=200)]


@router.get(
    "/healthz",
    responses={503: {"model": Health, "description": "The monitor has failed or hangs."}},
    openapi_extra=_PUBLIC,
)
async def health(app: App, response: Response) -> Health:
    """Whether every session is being watched."""
    if app.monitor.is_healthy():
        return Health(status="ok")
    response.status_code = 503
    return Health(status="failing")


@router.get("/metrics", response_class=PlainTextResponse, dependencies=IN_TURN)
async def metrics(app: App) -> bytes:
    """Prometheus metrics."""
    return render_metrics(app.monitor, app.clients)


@router.get("/api/streams")
async def list_streams(app: App) -> list[StreamView]:
    """What is on LSL, and why a stream cannot be monitored. It takes about a second."""

    def look() -> list[StreamView]:
        streams, views = app.monitor.discovery.find(), app.monitor.hub.overview().sessions
        return survey(streams, app.settings.channels_of, lambda s: chair_reading(s, views, streams))

    return await app.survey.run(look)


@router.get("/api/ports", dependencies=IN_TURN)
def list_serial_ports(app: App) -> list[Port]:
    """The serial ports of the monitor's computer, for a session's `serial_oximeter`."""
    views = app.monitor.hub.overview().sessions
    return [
        port.model_copy(update={"chair": chair_on_port(port.name, port.device, views)})
        for port in list_ports()
    ]


@router.get("/api/caller")
async def get_caller(who: Who) -> Caller:
    """The name and role that this request has."""
    return who


@router.post("/api/sign-in", openapi_extra=_PUBLIC)
async def sign_in(given: SignIn, app: App, request: Request, response: Response) -> Caller:
    """For browsers, which cannot send a header with a websocket: keep the token in a cookie."""
    caller = app.gate.caller_with(given.token)
    if caller.needs_token:
        is_secure = request.url.scheme == "https"
        token = quote(given.token)
        response.set_cookie(
            COOKIE, token, _SIGNED_IN_S, secure=is_secure, httponly=True, samesite="strict"
        )
    return caller


@router.delete("/api/sign-in", status_code=204, openapi_extra=_PUBLIC)
async def sign_out(response: Response) -> None:
    """Forget the cookie."""
    response.delete_cookie(COOKIE)
