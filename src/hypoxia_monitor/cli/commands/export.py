"""The `export` command."""

from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.cli import console, options
from hypoxia_monitor.core.errors import InputError

Out = Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")]
Format = Annotated[
    str | None,
    typer.Option("--format", metavar="edf|bdf|csv|xdf", show_default="by the extension of --out"),
]


def export(
    file: options.File,
    out: Out,
    format: Format = None,
    overwrite: options.Overwrite = False,
    rate: options.Rate = None,
    channels: options.Channels = None,
    unit: options.Unit = None,
    scale: options.Scale = None,
    stream: options.FileStream = None,
    data_dir: options.DataDir = None,
) -> None:
    """Write a session or recording as EDF+, BDF+, CSV or XDF, with its markers and vital signs."""
    from hypoxia_monitor.analysis import exporting
    from hypoxia_monitor.files.opening import open_recording
    from hypoxia_monitor.files.recording import ReadOptions
    from hypoxia_monitor.monitor.storage.folder import DataFolder

    chosen = exporting.format_of(out, format)
    folder = DataFolder.at(data_dir)
    source = folder.locate(file)
    recording = open_recording(source, ReadOptions(rate, stream))
    for note in recording.notes:
        console.warn(note)
    with console.progress(f"Writing {out.name}") as advance:
        written = exporting.export(
            recording,
            out,
            chosen,
            advance,
            channels=options.channel_settings(channels, unit, scale),
            on_note=console.warn,
            check_path=lambda path: _check_target(path, source, folder.recordings, overwrite),
        )
    for path in written:
        console.say(f"Wrote {path}")


def _check_target(path: Path, source: Path, stored: Path, overwrite: bool) -> None:
    if not path.exists():
        return
    if path.samefile(source):
        raise InputError(f"{path} is the recording itself. Give --out another name.")
    if path.suffix == ".xdf" and path.resolve().parent == stored.resolve():
        raise InputError(f"{path} is a stored session. Give --out another folder.")
    if not overwrite and path.stat().st_size:
        raise InputError(f"{path} exists. Give --out another name, or add --overwrite.")
