"""The image's health check. It finds the service by the options of the container's first process.

It runs every few seconds, so it does not load the service's settings class, which imports numba.
"""

import argparse
import os
import ssl
import tomllib
from collections.abc import Mapping
from http.client import HTTPConnection, HTTPSConnection
from pathlib import Path
from typing import Any

from hypoxia_monitor.files.text.text_file import read_text

_TIMEOUT_S = 4


def is_healthy(arguments: list[str], environment: Mapping[str, str]) -> bool:
    """Ask the service that was started with these."""
    settings = _settings(arguments, environment)
    host, port = settings["host"], int(settings["port"])
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    connection = HTTPConnection(host, port, _TIMEOUT_S)
    if settings.get("tls_cert"):
        # The certificate names the lab's address and not this one, and nothing secret is sent.
        unverified = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        unverified.check_hostname, unverified.verify_mode = False, ssl.CERT_NONE
        connection = HTTPSConnection(host, port, timeout=_TIMEOUT_S, context=unverified)
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()


def _settings(arguments: list[str], environment: Mapping[str, str]) -> dict[str, Any]:
    """As in the service, an option wins over the environment, and that over the file."""
    parser = argparse.ArgumentParser(allow_abbrev=False, add_help=False)
    for name in ("host", "port", "tls_cert", "settings"):
        variable = environment.get(f"HYPOXIA_MONITOR_{name.upper()}")
        parser.add_argument(f"--{name.replace('_', '-')}", default=variable)
    # An init process, such as Docker's, has "--" before the command.
    options = vars(parser.parse_known_args([word for word in arguments if word != "--"])[0])
    given = {name: value for name, value in options.items() if value}
    in_file = tomllib.loads(read_text(Path(given["settings"]))) if "settings" in given else {}
    return {"host": "127.0.0.1", "port": 8000} | in_file | given


if __name__ == "__main__":
    first_process = os.fsdecode(Path("/proc/1/cmdline").read_bytes()).split("\0")
    raise SystemExit(0 if is_healthy(first_process, os.environ) else 1)
