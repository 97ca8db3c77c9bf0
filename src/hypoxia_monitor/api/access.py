"""Who may ask, from where. Everything is closed unless it is listed here as public."""

import ipaddress
import secrets
import socket
from urllib.parse import unquote, urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from hypoxia_monitor.api.service_settings import Role, Settings
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.models.codes import Codes, Worded
from hypoxia_monitor.monitor.models.log_words import LOCAL

COOKIE = "hypoxia_monitor_token"
# The dashboard's own files hold no data, and the sign-in page is one of them.
_PUBLIC_PATHS = ("/", "/healthz", "/api/sign-in")
_PUBLIC_FOLDER = "/dashboard/"
_READING = ("GET", "HEAD")
_LONGEST_NAME = 64


class Caller(Worded):
    codes = Codes("name")

    name: str
    """As it appears in the log."""
    role: Role
    needs_token: bool


class Problem(Worded):
    codes = Codes("detail")

    detail: str
    """The cause, and what to do."""


class RefusedError(Exception):
    def __init__(self, status: int, words: str) -> None:
        super().__init__(words)
        self.status = status


class Gate:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._tokens = settings.all_tokens
        self._hosts = {"localhost", settings.host, *map(str.lower, settings.allowed_hosts)}
        if not settings.is_loopback:
            self._hosts.add(socket.gethostname().lower())

    def check_site(self, request: HTTPConnection) -> None:
        """Another web site in the operator's browser shows in Origin or, by DNS tricks, in Host."""
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self._is_our_host(host):
            raise RefusedError(
                403,
                Message(
                    "unknown_host", "Unknown host name. Add it to allowed_hosts in the settings."
                ),
            )
        ours = (None, f"http://{host}", f"https://{host}", *self._settings.allowed_origins)
        if origin not in ours or (origin is None and _is_embedded_elsewhere(request, ours)):
            raise RefusedError(
                403,
                Message("foreign_site", "Refused for another web site. Add it to allowed_origins."),
            )

    def caller_with(self, token: str) -> Caller:
        if not self._tokens:
            return Caller(name=LOCAL, role=Role.OPERATOR, needs_token=False)
        for known in self._tokens:
            if secrets.compare_digest(known.token.get_secret_value().encode(), token.encode()):
                return Caller(name=known.name, role=known.role, needs_token=True)
        raise RefusedError(
            401,
            Message("sign_in", "Sign in, or send a valid token as 'Authorization: Bearer TOKEN'."),
        )

    def admit(self, request: HTTPConnection) -> Caller:
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        cookie = unquote(request.cookies.get(COOKIE, ""))
        caller = self.caller_with(bearer if scheme.lower() == "bearer" else cookie)
        if request.scope.get("method", "GET") not in _READING and caller.role is not Role.OPERATOR:
            raise RefusedError(
                403,
                Message(
                    "viewer_cannot_change",
                    "A viewer cannot change anything. Use an operator's token.",
                ),
            )
        stated = unquote(request.headers.get("x-operator", ""))[:_LONGEST_NAME]
        if not (person := "".join(filter(str.isprintable, stated)).strip()):
            return caller
        name = f"{person} ({caller.name})" if caller.needs_token else person
        return caller.model_copy(update={"name": name})

    def _is_our_host(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if name in self._hosts:
                return True
            return ipaddress.ip_address(name).is_loopback or not self._settings.is_loopback
        except ValueError:
            return False


def _is_embedded_elsewhere(request: HTTPConnection, ours: tuple[str | None, ...]) -> bool:
    """Images, scripts and links send no Origin. A link to the dashboard itself does no harm."""
    if request.scope["path"] == "/":
        return False
    if referer := request.headers.get("referer"):
        return "/".join(referer.split("/")[:3]) not in ours
    return request.headers.get("sec-fetch-site") in ("cross-site", "same-site")


class GateMiddleware:
    def __init__(self, app: ASGIApp, gate: Gate) -> None:
        self._app, self._gate = app, gate

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if scope["type"] != "lifespan":
            request, path = HTTPConnection(scope), scope["path"]
            try:
                self._gate.check_site(request)
                if path not in _PUBLIC_PATHS and not path.startswith(_PUBLIC_FOLDER):
                    request.state.caller = self._gate.admit(request)
            except RefusedError as error:
                answer = refusal(error)
        await answer(scope, receive, send)


def refusal(error: RefusedError) -> JSONResponse:
    challenge = {"WWW-Authenticate": "Bearer"} if error.status == 401 else None
    return JSONResponse(Problem(detail=str(error)).model_dump(), error.status, challenge)
