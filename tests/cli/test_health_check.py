"""The image's health check. `.ci/image` runs it in the image, and with TLS."""

import socket
from urllib.parse import urlsplit

from hypoxia_monitor.cli.health_check import is_healthy


def test_the_port_comes_from_an_option_then_the_environment_then_the_file(api, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        right, wrong = str(urlsplit(api.url).port), str(closed.getsockname()[1])
        for port in (right, wrong):
            (tmp_path / port).write_text(f'host = "0.0.0.0"\nport = {port}')

        assert is_healthy(["docker-init", "--", "serve", "--settings", str(tmp_path / right)], {})
        assert not is_healthy([], {"HYPOXIA_MONITOR_SETTINGS": str(tmp_path / wrong)})
        assert is_healthy(["--settings", str(tmp_path / wrong)], {"HYPOXIA_MONITOR_PORT": right})
        assert is_healthy(["--stream", "a", f"--port={right}"], {"HYPOXIA_MONITOR_PORT": wrong})


def test_a_service_with_a_dead_worker_is_not_healthy(api, monkeypatch):
    monkeypatch.setattr(api.monitor, "is_healthy", lambda: False)
    assert not is_healthy(["--port", str(urlsplit(api.url).port)], {})
