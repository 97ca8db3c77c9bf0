import sys
from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.cli import console, options


def shortcut(
    port: options.Port = None,
    data_dir: options.DataDir = None,
    settings_file: options.SettingsFile = None,
    lab_network: options.LabNetwork = False,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Where to put it.", show_default="your desktop"),
    ] = None,
) -> None:
    """Make a desktop shortcut that starts the monitor with these options and opens its page."""
    import platformdirs

    from hypoxia_monitor.api.service_settings import load_settings
    from hypoxia_monitor.cli.installing.launchers import launcher
    from hypoxia_monitor.files.outputs import replacing

    load_settings(settings_file, port=port)  # a mistake should show now, not before a session
    command = [sys.executable, "-P", "-m", "hypoxia_monitor", "serve", "--open"]
    command += [f"--port={port}"] * (port is not None) + ["--lab-network"] * lab_network
    paths = {"--data-dir": data_dir, "--settings": settings_file}
    command += [f"{name}={path.absolute()}" for name, path in paths.items() if path]
    name, text = launcher(command, sys.platform)
    target = (out or platformdirs.user_desktop_path()) / name
    with replacing(target) as partial:
        partial.write_bytes(text.encode())
        partial.chmod(0o755)
    console.say(f"Wrote {target}")
