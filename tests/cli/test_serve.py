import os
import socket
import subprocess
from contextlib import suppress

import httpx
import pytest

from hypoxia_monitor.api.service_settings import load_settings
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.monitor.models.plans import SessionPlan
from tests.support.amplifier import Amplifier, streaming
from tests.support.commands import COMMAND, run
from tests.support.service import Api, service_process
from tests.support.waiting import wait_for


def test_a_busy_port_gets_advice():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        outcome = run("serve", "--port", busy.getsockname()[1])
    assert outcome.code == 1
    assert "choose another with --port" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--host", "0.0.0.0"], "HYPOXIA_MONITOR_OPERATOR_TOKEN"),
        (["--threshold", "12.5"], "threshold"),
        (["--subject", "S1"], "belongs to a --stream"),
        (["--stream", ""], "stream"),
        (["--unit", "furlong"], "furlong"),
        (["--tls-cert", __file__], "PEM"),
        (["--settings", "absent.toml"], "absent.toml"),
    ],
)
def test_bad_options_are_refused(arguments, words):
    outcome = run("serve", "--port", 0, *arguments)
    assert outcome.code == 1
    assert words in outcome.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("port = ", "line 1"),
        ("prot = 1", "prot: There is no such setting"),
        ("[channels]\nodrer = []", "channels.odrer"),
        ("operator_token = 'secret'", "at least 16"),
    ],
)
def test_bad_settings_are_refused_without_showing_tokens(tmp_path, text, words):
    (path := tmp_path / "lab.toml").write_text(text + "\n")
    outcome = run("serve", "--settings", path)
    assert outcome.code == 1
    assert words in outcome.err
    assert "secret" not in outcome.err


def test_options_beat_the_environment_which_beats_the_file(tmp_path, monkeypatch):
    text = "port = 1\nthreshold = 0.1\n[limits]\nspo2_low = 55\n[streams.a.channels]\nunit = 'mV'"
    (path := tmp_path / "lab.toml").write_text(text, "utf-16")
    monkeypatch.setenv("HYPOXIA_MONITOR_PORT", "2")
    monkeypatch.setenv("HYPOXIA_MONITOR_THRESHOLD", "0.2")
    settings = load_settings(path, port=3)
    plan = settings.complete(SessionPlan(stream="a"))
    assert (settings.port, plan.threshold, plan.limits.spo2_low) == (3, 0.2, 55)
    assert (plan.channels.unit, settings.channels_of("b").unit) == ("mV", None)
    assert settings.complete(SessionPlan(stream="a", threshold=None)).threshold is None


def test_streams_says_what_can_be_monitored(stream_name):
    with Amplifier(stream_name, labels=[""] * 16):
        assert "Cannot be monitored" in run("streams").out
        assert "without O2" in run("streams", "--channels", ",".join([*SITES[:-1], "-"])).out


def test_ctrl_c_is_clean_and_another_subject_gets_a_session_of_their_own(stream_name, tmp_path):
    with streaming(stream_name):
        with service_process(tmp_path, "--stream", stream_name, "--subject", "S1") as api:
            api.process.expect("Connected: 16 channels")
            with api.listen():
                assert api.process.interrupt() == 0
        assert "Traceback" not in api.process.output
        assert "ERROR" not in api.process.output
        with service_process(tmp_path, "--stream", stream_name, "--subject", "S2") as api:
            api.post("/api/sound-pause", seconds=0)
            views = api.get("/api/sessions")
    assert [(v["subject"], bool(v["ended_at"])) for v in views] == [("S2", False), ("S1", True)]


def test_a_terminal_that_takes_no_text_holds_up_neither_the_start_nor_an_alarm(
    stream_name, tmp_path
):
    unread, terminal = os.pipe()
    os.set_blocking(terminal, False)
    with suppress(BlockingIOError):
        while True:
            os.write(terminal, b".")
    os.set_blocking(terminal, True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    api = Api(f"http://127.0.0.1:{port}")

    def is_ready():
        with suppress(httpx.TransportError):
            return api.http.get("/healthz", timeout=1).is_success

    command = [*COMMAND, "serve", f"--port={port}", f"--data-dir={tmp_path}"]
    with api.http, subprocess.Popen(command, stdout=terminal, stderr=terminal) as service:
        try:
            wait_for(is_ready, "the service", 120)
            with api.listen() as events:
                api.start(stream_name)
                events.wait("alarm", kind="no_data", state="active")
        finally:
            service.kill()
            os.close(unread), os.close(terminal)


def test_the_demo_calibrates_declines_and_alarms(tmp_path):
    with service_process(tmp_path, "--no-browser", command="demo") as api, api.listen() as events:
        alarm = events.wait("alarm", kind="presyncope", state="active", timeout_s=180)
        views = {view["id"]: view for view in api.get("/api/sessions")}
        assert api.process.interrupt() == 0
    assert len(views) == 3
    assert {(v["origin"], v["calibration"]["origin"]) for v in views.values()} == {
        ("simulated", "calibrated")
    }
    assert views[alarm["session"]]["subject"] == "DEMO-LOW"
    assert events.wait("epoch", count=30)["spo2"] > 90
    assert "Traceback" not in api.process.output
