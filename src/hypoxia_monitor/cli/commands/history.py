"""The `history` command."""

from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.cli import analysis_options, options
from hypoxia_monitor.cli.phase_options import PhaseOptions, PhaseTable

Files = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="FILE",
        help="One person's recordings, or ids of stored sessions.",
        show_default="the subject's sessions, or the table's files",
    ),
]
Subject = Annotated[
    str | None,
    typer.Option(
        "--subject",
        metavar="CODE",
        help="Take all stored sessions of this subject. With files, it only titles the report.",
    ),
]
StateTable = Annotated[
    Path | None,
    typer.Option(
        "--table",
        metavar="TABLE",
        help="A CSV table with the column file, and any of date, state, start_s and end_s.",
    ),
]


def history(
    out: options.ReportOut,
    files: Files = None,
    subject: Subject = None,
    table: StateTable = None,
    as_recorded: analysis_options.AsRecorded = False,
    subset: analysis_options.Subset = None,
    epoch_s: analysis_options.EpochLength = None,
    phase: PhaseOptions = None,
    phases: PhaseTable = None,
    rate: options.Rate = None,
    channels: options.Channels = None,
    unit: options.Unit = None,
    scale: options.Scale = None,
    stream: options.FileStream = None,
    data_dir: options.DataDir = None,
) -> None:
    """Write a report on one person over many sessions: states, energy and cycles, as one HTML file.

    Dates come from the recordings and states from their phases, unless --table gives them.
    """
    from hypoxia_monitor.cli.history_run import write_history
    from hypoxia_monitor.monitor.storage.folder import DataFolder

    choices = analysis_options.choices(
        as_recorded=as_recorded,
        subset=subset,
        epoch_s=epoch_s,
        phase=phase,
        phases=phases,
        rate=rate,
        channels=channels,
        unit=unit,
        scale=scale,
        stream=stream,
    )
    if not write_history(out, files or [], subject, table, DataFolder.at(data_dir), choices):
        raise typer.Exit(1)
