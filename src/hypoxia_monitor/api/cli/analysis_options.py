"""Options of the commands that put a recording through the pipeline."""

import math
from typing import Annotated

import typer

from hypoxia_monitor.core.errors import InputError

_RESEARCH = "For research"
_LIMITS = "Limits of the vital signs"

Baseline = Annotated[
    str | None,
    typer.Option(
        "--baseline",
        metavar="START:END",
        help="Calibrate the threshold from these seconds, such as 0:120.",
        show_default="the baseline's first clean minute",
    ),
]
AsRecorded = Annotated[
    bool,
    typer.Option(
        "--as-recorded",
        help="Give epochs without resampling, filtering or leaving channels out.",
        rich_help_panel=_RESEARCH,
    ),
]
Subset = Annotated[
    str | None,
    typer.Option(
        "--subset",
        help="Two or more channels in place of the 16 sites, such as O1,O2,P3,P4.",
        rich_help_panel=_RESEARCH,
    ),
]
EpochLength = Annotated[
    float | None,
    typer.Option(
        "--epoch",
        metavar="SECONDS",
        help="Length of an epoch. The alarm's threshold holds only for 4 s.",
        show_default="4",
        rich_help_panel=_RESEARCH,
    ),
]
Spo2Low = Annotated[
    float | None,
    typer.Option("--spo2-low", help="Alarm below this SpO2, in %.", rich_help_panel=_LIMITS),
]
PulseLow = Annotated[
    float | None,
    typer.Option("--pulse-low", help="Alarm below this pulse, in 1/min.", rich_help_panel=_LIMITS),
]
PulseHigh = Annotated[
    float | None,
    typer.Option("--pulse-high", help="Alarm above this pulse, in 1/min.", rich_help_panel=_LIMITS),
]


def interval(baseline: str | None) -> tuple[float, float] | None:
    if baseline is None:
        return None
    try:
        start_s, end_s = map(float, baseline.split(":"))
    except ValueError:
        start_s = end_s = math.nan
    if not 0 <= start_s < end_s < math.inf:
        raise InputError(
            f"--baseline {baseline!r} is not a stretch of time. Write its start and its later end "
            "in seconds since the first sample, such as 0:120."
        )
    return start_s, end_s
