import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.cli import console


class System(StrEnum):
    WINDOWS = "windows"
    LINUX = "linux"
    MACOS = "macos"


def offline(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="A new folder to carry over.")],
    system: Annotated[
        System, typer.Option("--for", help="The other computer's system.")
    ] = System.WINDOWS,
    python: Annotated[
        str | None,
        typer.Option(metavar="3.12", help="The other computer's Python.", show_default="this one"),
    ] = None,
) -> None:
    """Prepare a folder that installs the monitor on a computer without internet."""
    from hypoxia_monitor.cli.installing.kit import make_kit

    python = python or f"{sys.version_info.major}.{sys.version_info.minor}"
    with console.progress("Fetching the libraries", total=None):
        make_kit(out, system, python)
    console.say(
        f"Copy {out} to the other computer, with the installer of 64-bit Python {python} if it "
        "has none. There, run install.py in that folder."
    )
