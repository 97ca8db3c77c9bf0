"""The `info` command."""

from typing import Annotated

import typer

from hypoxia_monitor.cli import options
from hypoxia_monitor.cli.console import fail, out
from hypoxia_monitor.core.errors import InputError

Everything = Annotated[bool, typer.Option("--all", help="List every gap and marker.")]


def info(
    files: options.Files,
    everything: Everything = False,
    rate: options.Rate = None,
    channels: options.Channels = None,
    unit: options.Unit = None,
    scale: options.Scale = None,
    stream: options.FileStream = None,
    data_dir: options.DataDir = None,
) -> None:
    """Show what was understood of a recording, and whether it can be analysed."""
    from hypoxia_monitor.cli.recording_description import describe
    from hypoxia_monitor.files.opening import open_recording
    from hypoxia_monitor.files.recording import ReadOptions
    from hypoxia_monitor.monitor.storage.folder import DataFolder

    given = options.channel_settings(channels, unit, scale)
    has_failed = False
    for number, file in enumerate(files):
        if number:
            out.print()
        path = DataFolder.at(data_dir).locate(file)
        try:
            recording = open_recording(path, ReadOptions(rate, stream))
        except InputError as error:
            fail(str(error))
            has_failed = True
        else:
            out.print(describe(path, recording, given, everything, out.width))
    if has_failed:
        raise typer.Exit(1)
