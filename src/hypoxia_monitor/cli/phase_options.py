"""The options that say when baseline, exposure and recovery began."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from hypoxia_monitor.files.recording import Recording

_PANEL = "Phases, in place of the file's annotations"

PhaseOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--phase",
        metavar="NAME=START",
        help="Start of baseline, exposure or recovery: exposure=900 or exposure=15:00. Repeatable.",
        rich_help_panel=_PANEL,
    ),
]
PhaseTable = Annotated[
    Path | None,
    typer.Option(
        "--phases",
        metavar="TABLE",
        help="A CSV table with the columns phase and start_s, and file if they differ by file.",
        rich_help_panel=_PANEL,
    ),
]


def with_phases(
    recording: "Recording", phase_options: list[str] | None, table: Path | None
) -> "Recording":
    from hypoxia_monitor.analysis.offline.phase_plan import plan_phases

    return plan_phases(phase_options or (), table).applied_to(recording)
