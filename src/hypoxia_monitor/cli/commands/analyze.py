from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.cli import options
from hypoxia_monitor.cli.analysis_options import AlarmOptions, EpochOptions, choices

Out = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="Gets a folder for each file, and summary.csv.")
]


def analyze(
    files: options.Files,
    out: Out,
    alarm: AlarmOptions,
    epochs: EpochOptions,
    source: options.FileOptions,
    jobs: options.Jobs = None,
) -> None:
    """Write each epoch's Pt and Ps, and the alarms a live monitor would have raised, as CSV.

    A stored session is analysed with the settings that it ran with, except those given here.
    """
    from hypoxia_monitor.cli.batch_run import run_batch
    from hypoxia_monitor.files.logged_vitals import check_one_recording

    chosen = choices(alarm, epochs, source)
    check_one_recording(chosen.reading, len(files))
    if not run_batch([source.locate(file) for file in files], out, chosen, jobs):
        raise typer.Exit(1)
