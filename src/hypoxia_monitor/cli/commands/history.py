from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.cli import options
from hypoxia_monitor.cli.analysis_options import AlarmOptions, EpochOptions, choices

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
    *,
    out: options.ReportOut,
    files: Files = None,
    subject: Subject = None,
    table: StateTable = None,
    tables: options.TablesOut = None,
    epochs: EpochOptions,
    source: options.FileOptions,
) -> None:
    """Write a report on one person over many sessions: states, energy and cycles, as one HTML file.

    Dates come from the recordings and states from their phases, unless --table gives them.
    """
    from hypoxia_monitor.cli.history_run import write_history
    from hypoxia_monitor.monitor.storage.folder import DataFolder

    chosen = choices(AlarmOptions(), epochs, source)
    if not write_history(
        out, tables, files or [], subject, table, DataFolder.at(source.data_dir), chosen
    ):
        raise typer.Exit(1)
