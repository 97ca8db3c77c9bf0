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
    source: options.FileOptions,
    format: Format = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write a session or recording as EDF+, BDF+, CSV or XDF, with its markers and vital signs."""
    from hypoxia_monitor.analysis import exporting
    from hypoxia_monitor.monitor.storage.folder import DataFolder

    chosen = exporting.format_of(out, format)
    stored = DataFolder.at(source.data_dir).recordings
    original = source.locate(file)
    recording = source.open(original)
    for note in recording.notes:
        console.warn(note)
    with console.progress(f"Writing {out.name}") as advance:
        written = exporting.export(
            recording,
            out,
            chosen,
            advance,
            channels=source.channels.settings(),
            on_note=console.warn,
            check_path=lambda path: _check_target(path, original, stored, overwrite),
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
