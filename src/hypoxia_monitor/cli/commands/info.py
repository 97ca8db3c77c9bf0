from typing import Annotated

import typer

from hypoxia_monitor.cli import options
from hypoxia_monitor.cli.console import fail, out
from hypoxia_monitor.core.errors import InputError

Everything = Annotated[bool, typer.Option("--all", help="List every gap and marker.")]


def info(files: options.Files, source: options.FileOptions, everything: Everything = False) -> None:
    """Show what was understood of a recording, and whether it can be analysed."""
    from hypoxia_monitor.cli.recording_description import describe

    given = source.channels.settings()
    has_failed = False
    for number, file in enumerate(files):
        if number:
            out.print()
        path = source.locate(file)
        try:
            recording = source.open(path)
        except InputError as error:
            fail(str(error))
            has_failed = True
        else:
            out.print(describe(path, recording, given, everything, out.width))
    if has_failed:
        raise typer.Exit(1)
