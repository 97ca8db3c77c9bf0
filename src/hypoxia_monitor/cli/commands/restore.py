from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.cli import console, options


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The backup's ZIP file.")],
    data_dir: options.DataDir = None,
) -> None:
    """Fill an empty data folder from a backup."""
    from hypoxia_monitor.monitor.storage import backup
    from hypoxia_monitor.monitor.storage.folder import DataFolder

    folder = DataFolder.at(data_dir)
    n_sessions = backup.restore(file, folder)
    console.say(f"Restored {n_sessions} session(s) into {folder.root}")
    console.warn("Whoever was erased after this backup was made is back. Erase them again.")
