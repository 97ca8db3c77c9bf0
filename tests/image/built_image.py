"""The built image, used as a lab would. Only .ci/image runs this, having made the container."""

import json
import os
import shutil
import subprocess

import psutil
import pytest

from tests.support import service
from tests.support.service import Process, service_process
from tests.support.waiting import wait_for

CONTAINER = "monitor"
USER_ID = 1000
TOKEN = "only-for-this-test-of-the-image"
DATA = "/data/Данные лаборатории"
# As under Docker, the command has the first process, and whatever it started dies with it.
OWN_PROCESSES = ["unshare", "--pid", "--mount-proc", "--fork", "--kill-child"]


class Image:
    def __init__(self, mounted):
        self.config = json.loads(output("buildah", "inspect", CONTAINER))["Docker"]["config"]
        variables = ["LSLAPICFG=/mnt/lsl.cfg", f"HYPOXIA_MONITOR_OPERATOR_TOKEN={TOKEN}"]
        options = [f"--volume={mounted}:/mnt", *(f"--env={each}" for each in variables)]
        self.run = ["buildah", "run", *options, CONTAINER, "--"]

    def is_healthy(self, process):
        """Run the image's HEALTHCHECK beside that process."""
        [first] = psutil.Process(process.popen.pid).children()
        beside = ["nsenter", f"--target={first.pid}", "--pid", "--mount"]
        _, *check = self.config["Healthcheck"]["Test"]
        done = subprocess.run([*beside, *self.run, *check], capture_output=True, text=True)
        assert "Traceback" not in done.stderr
        return done.returncode == 0


def output(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def hand_over(folder):
    for path in (folder, *folder.iterdir()):
        os.chown(path, USER_ID, USER_ID)


@pytest.fixture
def image(tmp_path, monkeypatch):
    """Commands now run in the image, with `tmp_path` as its /mnt."""
    shutil.copy(os.environ["LSLAPICFG"], tmp_path / "lsl.cfg")
    hand_over(tmp_path)
    image = Image(tmp_path)
    command = [*OWN_PROCESSES, *image.run, *image.config["Entrypoint"]]
    monkeypatch.setattr(service, "COMMAND", command)
    return image


def test_a_collapse_reaches_the_websocket_and_its_session_survives_a_kill(image, stream_name):
    chair = ["--stream", stream_name, "--subject", "Иванов"]
    with Process("simulate", "--scenario", "low", "--name", stream_name, "--speed", 4):
        with service_process(DATA, *chair, token=TOKEN) as api, api.listen() as events:
            alarm = events.wait("alarm", kind="presyncope", state="active", timeout_s=150)
            # An alarm is sent first and stored after.
            events.wait("heartbeat", count=len(events.of("heartbeat")) + 3)
        with service_process(DATA, token=TOKEN) as api:
            session = f"/api/sessions/{alarm['session']}"
            assert "presyncope" in api.alarms(session)
            api.connection(session, "connected")
            assert api.post(f"{session}/oxygen")["phase"] == "recovery"
            report = api.http.get(f"{session}/files/report")
            assert (report.status_code, "Иванов" in report.text) == (200, True)
            assert api.http.get("/dashboard/guide/ru").is_success
    assert output(*image.run, "find", DATA, "-name", "*.xdf", "-printf", "%u") == "monitor"


def test_the_images_own_command_is_healthy(image):
    with Process(*image.config["Cmd"]) as process:
        process.expect("Dashboard: http://127.0.0.1:8000")
        assert image.is_healthy(process)


def test_the_health_check_follows_tls_and_another_port_and_fails_in_a_hang(image, tmp_path):
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=monitor.example"
    output(*request.split(), "-out", tmp_path / "cert", "-keyout", tmp_path / "key")
    hand_over(tmp_path)
    tls = ["--tls-cert", "/mnt/cert", "--tls-key", "/mnt/key"]
    with Process(*image.config["Cmd"], "--port", 8443, *tls) as process:
        process.expect("Dashboard: https://127.0.0.1:8443")
        assert image.is_healthy(process)
        started = psutil.Process(process.popen.pid).children(recursive=True)
        [monitor] = [each for each in started if each.name() == "hypoxia-monitor"]
        monitor.suspend()
        wait_for(lambda: monitor.status() == psutil.STATUS_STOPPED, "the service to hang")
        assert not image.is_healthy(process)
