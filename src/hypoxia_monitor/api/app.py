"""The web application: routes, guards, error answers and the dashboard's files."""

import asyncio
import mimetypes
import sqlite3
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse, Response
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware

from hypoxia_monitor.api.access import COOKIE, Gate, GateMiddleware, Problem, RefusedError, refusal
from hypoxia_monitor.api.clients import Clients
from hypoxia_monitor.api.dependencies import Services
from hypoxia_monitor.api.players import Players
from hypoxia_monitor.api.routes import (
    download_routes,
    drill_routes,
    gas_routes,
    lab_routes,
    language_routes,
    review_routes,
    service_routes,
    session_routes,
    socket,
    subject_routes,
)
from hypoxia_monitor.api.service_settings import Settings, explain
from hypoxia_monitor.api.summaries import Summaries
from hypoxia_monitor.core.errors import ConflictError, InputError, cause_in_words
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.engine import HungError
from hypoxia_monitor.monitor.service import Monitor
from hypoxia_monitor.version import VERSION

MOST_BODY_BYTES = 64 * 1024

_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_DASHBOARD = Path(__file__).parents[1] / "dashboard"
_ABOUT = "Research software, not a medical device. docs/developers/websocket.md describes /ws."
_STATUSES = {ConflictError: 409, HungError: 503}
_PROBLEMS = {
    400: "The body cannot be read.",
    401: "A token is needed.",
    403: "Refused for this role, host name or web site.",
    404: "There is no such thing.",
    409: "The present state does not allow it.",
    413: "The body is too large.",
    422: "The input cannot be used.",
    429: "Too much at once.",
    503: "The monitor hangs.",
    507: "The disk or the database fails.",
}
_UNREADABLE = Message("request_unreadable", "The request could not be read. Send it again.")
_IN_PLACE_OF_HTTP = {
    404: Message("no_such_address", "Nothing is at this address. Reload the page."),
    405: Message(
        "wrong_method", "This address does not take that method. See docs/developers/api.md."
    ),
    413: Message("too_much_sent", "That is too much to send. Give a shorter text or file."),
}


def create_app(settings: Settings, monitor: Monitor, players: Players) -> FastAPI:
    services = Services(settings, monitor, Gate(settings), Clients(), players, Summaries(monitor))
    # FastAPI's own documentation pages load their scripts from the internet.
    app = FastAPI(
        title="hypoxia-monitor",
        version=VERSION,
        description=_ABOUT,
        docs_url=None,
        redoc_url=None,
        lifespan=_lifespan,
        max_body_size=MOST_BODY_BYTES,
        telemetry={"auto_configure": False},  # nothing leaves for an OTEL_ variable's address
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.services = services
    problems: dict[int | str, dict[str, Any]] = {
        status: {"model": Problem, "description": words} for status, words in _PROBLEMS.items()
    }
    for routes in (session_routes, subject_routes, download_routes, service_routes, socket):
        app.include_router(routes.router, responses=problems)
    for routes in (gas_routes, lab_routes, review_routes, drill_routes):
        app.include_router(routes.router, responses=problems)
    app.include_router(drill_routes.uploads, responses=problems)
    _add_dashboard(app)
    _add_guards(app, services)
    refusals = (InputError, RefusedError, RequestValidationError, HTTPException)
    for kind in (*refusals, sqlite3.Error, OSError):
        app.add_exception_handler(kind, _answer)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    services: Services = app.state.services
    services.clients.loop = asyncio.get_running_loop()
    services.monitor.hub.listeners += [services.clients.listen, services.summaries.note_change]
    services.monitor.hub.on_flush = services.clients.flush
    _describe_tokens(app.openapi())
    try:
        yield
    finally:
        services.clients.loop = None
        services.eeg_reader.close()


def _add_dashboard(app: FastAPI) -> None:
    # Python takes these from the Windows registry, and browsers refuse a file of the wrong type.
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    app.include_router(language_routes.router)
    app.mount("/dashboard", StaticFiles(directory=_DASHBOARD))

    @app.get("/", include_in_schema=False)
    async def dashboard() -> FileResponse:
        return FileResponse(_DASHBOARD / "index.html")


def _add_guards(app: FastAPI, services: Services) -> None:
    """The last one added is the first that a request meets."""
    app.add_middleware(GateMiddleware, gate=services.gate)
    if origins := services.settings.allowed_origins:
        app.add_middleware(
            CORSMiddleware, allow_origins=origins, allow_methods=["*"], allow_headers=["*"]
        )


def _describe_tokens(schema: dict[str, Any]) -> None:
    schema["components"]["securitySchemes"] = {
        "token": {"type": "http", "scheme": "bearer"},
        "cookie": {"type": "apiKey", "in": "cookie", "name": COOKIE},
    }
    schema["security"] = [{"token": []}, {"cookie": []}]


async def _answer(request: Request, error: Exception) -> Response:
    if isinstance(error, RefusedError):
        return refusal(error)
    if isinstance(error, HTTPException):
        problem = Problem(detail=_IN_PLACE_OF_HTTP.get(error.status_code, _UNREADABLE)).model_dump()
        return JSONResponse(problem, error.status_code, error.headers)
    if isinstance(error, RequestValidationError):
        words = explain(error.errors())
        return refusal(RefusedError(422, words))
    if isinstance(error, InputError):
        return refusal(RefusedError(_STATUSES.get(type(error), 422), str(error)))
    cause = cause_in_words(error)
    return refusal(
        RefusedError(
            507,
            Message("disk_fails", "The disk fails: {cause}. Check its free space.", cause=cause),
        )
    )
