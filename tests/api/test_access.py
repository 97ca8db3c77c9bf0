import asyncio
import json
import re
import shutil
import ssl
import subprocess

import httpx
import pytest
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed, InvalidStatus

from hypoxia_monitor.api.routes import socket as socket_route
from tests.support.service import Api, service_here, service_process

OPERATOR, VIEWER = "operator-0123456789", "viewer-0123456789"
PUBLIC = {"/healthz", "/api/sign-in"}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    with service_here(folder, operator_token=OPERATOR, viewer_token=VIEWER) as api:
        api.session_id = api.start("absent", subject="S1").rpartition("/")[2]
        yield api


def every_route(api):
    values = {"session_id": api.session_id, "subject_id": "1", "download": "log", "number": "1"}
    for path, methods in api.get("/openapi.json")["paths"].items():
        if path not in PUBLIC:
            yield from ((method.upper(), path.format(**values)) for method in methods)


def refusal_of_socket(api, **options):
    with pytest.raises(InvalidStatus) as refused, api.socket(**options):
        pass
    return refused.value.response.status_code


@pytest.mark.parametrize("token", [None, "wrong-0123456789abc"])
def test_without_a_token_nothing_is_read_or_changed(guarded, token):
    stranger, routes = Api(guarded.url, token), [*every_route(guarded), ("GET", "/openapi.json")]
    assert len(routes) > 20
    with stranger.http as http:
        assert {http.request(*route, json={}).status_code for route in routes} == {401}
        assert http.get("/healthz").json() == {"status": "ok"}
    assert refusal_of_socket(stranger) == 401


def test_a_viewer_reads_but_cannot_acknowledge_silence_or_change(guarded):
    viewer = Api(guarded.url, VIEWER)
    changes = [route for route in every_route(guarded) if route[0] != "GET"]
    assert {"acknowledge", "sound-pause"} <= {path.rpartition("/")[2] for _, path in changes}
    with viewer.http as http, viewer.listen() as events:
        assert {http.request(*route, json={}).status_code for route in changes} == {403}
        assert viewer.get("/api/caller")["role"] == "viewer"
        assert events.wait("snapshot")["sessions"][0]["subject"] == "S1"


def test_a_browser_signs_in_with_a_cookie_and_the_log_names_the_person(guarded):
    with Api(guarded.url).http as http:
        assert http.post("/api/sign-in", json={"token": "wrong"}).status_code == 401
        cookie = http.post("/api/sign-in", json={"token": OPERATOR}).headers["set-cookie"]
        assert "HttpOnly" in cookie
        assert "SameSite=strict" in cookie
        path, name = f"/api/sessions/{guarded.session_id}/markers", {"X-Operator": "Zo%C3%AB"}
        assert http.post(path, json={"text": "x"}, headers=name).json()["who"] == "Zoë (operator)"
        http.delete("/api/sign-in")
        assert http.get("/api/caller").status_code == 401


@pytest.mark.parametrize("origin", ["http://site.example", "null", "http://127.0.0.1:1"])
def test_another_web_site_is_refused(api, origin):
    assert api.http.post("/api/sound-pause", headers={"Origin": origin}).status_code == 403
    assert refusal_of_socket(api, origin=origin) == 403
    assert api.http.post("/api/sound-pause", headers={"Origin": api.url}).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Referer": "http://a.b/c"},
    ],
)
def test_another_web_site_is_refused_without_origin_too(guarded, headers):
    assert guarded.http.get("/api/sessions", headers=headers).status_code == 403
    assert guarded.http.get("/", headers=headers).status_code == 200
    ours = {"Sec-Fetch-Site": "same-origin", "Referer": f"{guarded.url}/"}
    assert guarded.http.get("/api/sessions", headers=ours).status_code == 200


def test_a_foreign_host_name_is_refused_unless_it_is_listed(tmp_path):
    listed = {"allowed_hosts": ["chamber.example"], "allowed_origins": ["http://wall.example"]}
    with service_here(tmp_path, **listed) as api:
        for host, status in {"site.example": 403, "[": 403, "chamber.example:80": 200}.items():
            assert api.http.get("/api/sessions", headers={"Host": host}).status_code == status
        answer = api.http.get("/api/sessions", headers={"Origin": "http://wall.example"})
        assert answer.headers["access-control-allow-origin"] == "http://wall.example"


def test_the_limits_on_bodies_messages_and_clients(api, monkeypatch):
    assert api.http.post("/api/subjects", json={"code": "x" * 70_000}).status_code == 413
    monkeypatch.setattr(socket_route, "MOST_CLIENTS", 1)
    with api.socket() as first:
        assert refusal_of_socket(api) == 429
        first.send("x" * 5000)
        with pytest.raises(ConnectionClosed, match="1009"):
            list(first)


async def types_up_to_a_heartbeat(address, **options):
    """The threaded client can block for good in a read over TLS."""
    types = []
    async with asyncio.timeout(30), connect(address, proxy=None, **options) as socket:
        while "heartbeat" not in types:
            types.append(json.loads(await socket.recv())["type"])
    return types


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_tls_and_that_tokens_stay_out_of_the_log(tmp_path, monkeypatch):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command = ["openssl", *request.split(), "-out", cert, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    monkeypatch.setenv("HYPOXIA_MONITOR_OPERATOR_TOKEN", OPERATOR)
    trust = ssl.create_default_context(cafile=cert)
    with service_process(tmp_path / "data", "--tls-cert", cert, "--tls-key", key) as api:
        bearer = {"Authorization": f"Bearer {OPERATOR}"}
        with httpx.Client(base_url=api.url, verify=trust, trust_env=False) as http:
            assert http.get(f"/api/caller?token={OPERATOR}").status_code == 401
            assert http.post("/api/sessions", json={"stream": "a"}, headers=bearer).is_success
        address = f"ws{api.url.removeprefix('http')}/ws"
        with pytest.raises(InvalidStatus, match="401"):
            asyncio.run(types_up_to_a_heartbeat(f"{address}?token={OPERATOR}", ssl=trust))
        types = asyncio.run(types_up_to_a_heartbeat(address, ssl=trust, additional_headers=bearer))
        assert types[0] == "snapshot"
        assert api.process.interrupt() == 0
    assert re.match("https://", api.url)
    assert OPERATOR not in api.process.output
    assert "Traceback" not in api.process.output
