"""Options of the commands that put a recording through the pipeline."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hypoxia_monitor.cli.options import channel_settings, comma_list
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import Limits, Rule

if TYPE_CHECKING:
    from hypoxia_monitor.analysis.offline.choices import Choices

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
        help="Two or more channels in place of the 16 sites, such as O1,O2. No alarm is judged.",
        rich_help_panel=_RESEARCH,
    ),
]
EpochLength = Annotated[
    float | None,
    typer.Option(
        "--epoch",
        metavar="SECONDS",
        help="Length of an epoch. The alarm is judged only at 4 s.",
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


def choices(
    *,
    baseline: str | None = None,
    threshold: float | None = None,
    rule: Rule | None = None,
    as_recorded: bool = False,
    subset: str | None = None,
    epoch_s: float | None = None,
    phase: list[str] | None = None,
    phases: Path | None = None,
    spo2_low: float | None = None,
    pulse_low: float | None = None,
    pulse_high: float | None = None,
    rate: float | None = None,
    channels: str | None = None,
    unit: str | None = None,
    scale: float | None = None,
    stream: str | None = None,
) -> "Choices":
    """The options as typed, parsed and checked before any recording is read."""
    from hypoxia_monitor.analysis.offline.choices import Choices
    from hypoxia_monitor.analysis.offline.phase_plan import plan_phases
    from hypoxia_monitor.files.recording import ReadOptions

    overrides = {
        "channels": channel_settings(channels, unit, scale),
        "threshold": threshold,
        "rule": rule,
        "baseline": interval(baseline),
        "as_recorded": as_recorded or None,
        "subset": comma_list(subset),
        "epoch_s": epoch_s,
    }
    limits = Limits(spo2_low, pulse_low, pulse_high)
    return Choices(overrides, limits, plan_phases(phase or (), phases), ReadOptions(rate, stream))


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
