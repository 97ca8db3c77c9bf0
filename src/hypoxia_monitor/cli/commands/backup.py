from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.cli import console, options
from hypoxia_monitor.core.errors import InputError


def backup(
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The ZIP file to write.")],
    data_dir: options.DataDir = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Copy all subjects, sessions and recordings into one file. The monitor may be running."""
    from hypoxia_monitor.monitor.storage.backup import back_up
    from hypoxia_monitor.monitor.storage.folder import DataFolder

    if out.is_dir():
        raise InputError(f"{out} is a folder. Give a file's name, such as {out / 'backup.zip'}.")
    if out.exists() and not overwrite:
        raise InputError(f"{out} exists. Give --out another name, or add --overwrite.")
    folder = DataFolder.at(data_dir)
    n_recordings = back_up(folder, out)
    console.say(f"Wrote {out}, with the database and {n_recordings} recording(s) of {folder.root}")
