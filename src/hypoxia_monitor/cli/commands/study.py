from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.cli import options
from hypoxia_monitor.cli.analysis_options import AlarmOptions, EpochOptions, choices

Recordings = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="FILE...",
        help="Recordings, folders, BIDS data sets, or ids of stored sessions.",
        show_default=False,
    ),
]
Out = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="Gets study.html, and the tables as CSV.")
]
Stored = Annotated[
    bool, typer.Option("--stored", help="Take every stored session but demos and replays.")
]
Participants = Annotated[
    Path | None,
    typer.Option(
        "--participants",
        metavar="TABLE",
        help="A CSV table with the columns subject or file, and group or condition.",
    ),
]
Thresholds = Annotated[
    str | None,
    typer.Option(
        "--thresholds",
        help="Try these on every recording too, under both rules.",
        show_default="0.1,0.125,0.15",
    ),
]
ScoreFrom = Annotated[
    float,
    typer.Option(
        "--score-from", metavar="SECONDS", help="Count no alarm before this time in a recording."
    ),
]


def study(
    *,
    out: Out,
    files: Recordings = None,
    stored: Stored = False,
    events: options.EventTable = None,
    participants: Participants = None,
    alarm: AlarmOptions,
    thresholds: Thresholds = None,
    score_from: ScoreFrom = 0.0,
    phase: options.PhaseOptions = None,
    phases: options.PhaseTable = None,
    source: options.FileOptions,
    jobs: options.Jobs = None,
) -> None:
    """Report on many people: their tolerance, and whether the EEG or the oximeter warns first."""
    from hypoxia_monitor.analysis.study.cohort import plan_study
    from hypoxia_monitor.cli.study_run import given_recordings, numbers, write_study

    epochs = EpochOptions(phase=phase, phases=phases)
    plan = plan_study(choices(alarm, epochs, source), events, numbers(thresholds), score_from)
    given = given_recordings(files or [], stored, source.data_dir)
    tables = [table for table in (events, phases, participants, source.vitals) if table]
    if not write_study(given, tables, plan, participants, out, jobs):
        raise typer.Exit(1)
