"""The real service for tests: in this process or as its own, with clients for HTTP and /ws."""

import json
import re
import signal
import subprocess
import threading
from contextlib import contextmanager, suppress

import httpx
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from hypoxia_monitor.api.server import open_service
from hypoxia_monitor.api.service_settings import load_settings
from tests.support.commands import COMMAND
from tests.support.waiting import wait_for


class Listener:
    """A websocket client that keeps every message."""

    def __init__(self, socket):
        self.messages = []
        self._socket = socket
        self.thread = threading.Thread(target=self._read, daemon=True)
        self.thread.start()

    def _read(self):
        with suppress(ConnectionClosed):
            for text in self._socket:
                self.messages.append(json.loads(text, parse_constant=_refuse))

    def of(self, type, **fields):
        wanted = {"type": type, **fields}.items()
        return [message for message in list(self.messages) if wanted <= message.items()]

    def wait(self, type, count=1, timeout_s=30, **fields):
        """The `count`th message of this type that has these fields."""
        what = f"{count} of {type} {fields}"
        return wait_for(lambda: self.of(type, **fields)[count - 1 :], what, timeout_s)[0]


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


class Api:
    """`get`, `post` and `patch` return the JSON of an answer that must be a success."""

    def __init__(self, url, token=None):
        self.url = url
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}
        # The server closes a connection after 5 idle seconds, so none that old is used again.
        limits = httpx.Limits(keepalive_expiry=1)
        self.http = httpx.Client(
            base_url=url, headers=self.headers, timeout=120, trust_env=False, limits=limits
        )

    def ask(self, method, path, body=None):
        answer = self.http.request(method, path, json=body)
        assert answer.is_success, f"{answer.status_code} {answer.text}"
        return answer.json()

    def get(self, path):
        return self.ask("GET", path)

    def post(self, path, **body):
        return self.ask("POST", path, body)

    def patch(self, path, **body):
        return self.ask("PATCH", path, body)

    def start(self, stream, **plan):
        """Start a session, and return its path."""
        return f"/api/sessions/{self.post('/api/sessions', stream=stream, **plan)['id']}"

    def alarms(self, session):
        return {alarm["kind"]: alarm for alarm in self.get(session)["alarms"]}

    def connection(self, session, state, of="connection"):
        """Wait until it is in that state."""
        return wait_for(lambda: (c := self.get(session)[of])["state"] == state and c, state)

    def logged(self, session, topic):
        entries = [event["entry"] for event in self.get(f"{session}/history")["log"]]
        return [entry for entry in entries if entry["topic"] == topic]

    def socket(self, query="", **options):
        options.setdefault("additional_headers", self.headers)
        address = f"ws{self.url.removeprefix('http')}/ws{query}"
        return connect(address, proxy=None, max_size=None, **options)

    @contextmanager
    def listen(self, query=""):
        with self.socket(query) as socket:
            listener = Listener(socket)
            listener.wait("snapshot")
            yield listener
        listener.thread.join()


@contextmanager
def service_here(data_dir, **settings):
    """The service on a thread of this process. The Api has its `monitor`."""
    with open_service(load_settings(port=0, data_dir=data_dir, **settings)) as service:
        ready = threading.Event()
        thread = threading.Thread(target=service.serve, args=[ready.set], daemon=True)
        thread.start()
        assert ready.wait(30)
        api = Api(service.url, settings.get("operator_token"))
        api.monitor, api.services = service.monitor, service._server.config.app.state.services
        try:
            yield api
        finally:
            api.http.close()
            service.stop()
            thread.join()


class Process:
    """A command in its own process, with all that it has printed."""

    def __init__(self, *arguments, **options):
        self.popen = subprocess.Popen(
            [*COMMAND, *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            **options,
        )
        self.output = ""
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        for line in self.popen.stdout:
            self.output += line

    def expect(self, pattern, timeout_s=120):
        def seen():
            is_over = not self._reader.is_alive()
            match = re.search(pattern, self.output)
            assert match or not is_over, f"ended without {pattern!r}:\n{self.output}"
            return match

        return wait_for(seen, pattern, timeout_s)

    def interrupt(self):
        """Ctrl-C. Returns the exit code."""
        self.popen.send_signal(signal.SIGINT)
        code = self.popen.wait(30)
        self._reader.join()
        return code

    def kill(self):
        self.popen.kill()
        self.popen.wait()
        self._reader.join()
        self.popen.stdout.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


@contextmanager
def service_process(data_dir, *arguments, port=0, command="serve", token=None, **options):
    """The service as a user starts it. The Api has its `process`, which is killed at the end."""
    with Process(command, "--port", port, "--data-dir", data_dir, *arguments, **options) as process:
        api = Api(process.expect(r"Dashboard: (\S+)")[1], token)
        api.process = process
        with api.http:
            yield api
