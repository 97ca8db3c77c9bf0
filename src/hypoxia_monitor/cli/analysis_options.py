"""Options of the commands that put a recording through the pipeline."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from hypoxia_monitor.cli import options
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import EpochBand, Limits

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
Band = Annotated[
    EpochBand | None,
    typer.Option(
        "--band",
        help="Of the epochs, in Hz; 0.5-30 is the 2022 paper's. The alarm keeps its own.",
        show_default="0.5-70",
        rich_help_panel=_RESEARCH,
    ),
]
Spo2Low = Annotated[
    float | None,
    typer.Option("--spo2-low", help="Alarm below this SpO2, in % (55).", rich_help_panel=_LIMITS),
]
PulseLow = Annotated[
    float | None,
    typer.Option("--pulse-low", help="Alarm below this pulse (40/min).", rich_help_panel=_LIMITS),
]
PulseHigh = Annotated[
    float | None,
    typer.Option("--pulse-high", help="Alarm above this pulse (180/min).", rich_help_panel=_LIMITS),
]
PulseDrop = Annotated[
    float | None,
    typer.Option(
        "--pulse-drop",
        help="In exposure, alarm when the pulse falls by more than this (30) within 30 s.",
        rich_help_panel=_LIMITS,
    ),
]


@dataclass(frozen=True)
class AlarmOptions:
    baseline: Baseline = None
    threshold: options.Threshold = None
    rule: options.RuleOption = None
    spo2_low: Spo2Low = None
    pulse_low: PulseLow = None
    pulse_high: PulseHigh = None
    pulse_drop: PulseDrop = None


@dataclass(frozen=True)
class EpochOptions:
    as_recorded: AsRecorded = False
    subset: Subset = None
    epoch_s: EpochLength = None
    band: Band = None
    phase: options.PhaseOptions = None
    phases: options.PhaseTable = None


def choices(alarm: AlarmOptions, epochs: EpochOptions, source: options.FileOptions) -> "Choices":
    """The options as typed, parsed and checked before any recording is read."""
    from hypoxia_monitor.analysis.offline.choices import Choices
    from hypoxia_monitor.analysis.offline.phase_plan import plan_phases

    overrides = {
        "channels": source.channels.settings(),
        "threshold": alarm.threshold,
        "rule": alarm.rule,
        "baseline": interval(alarm.baseline),
        "as_recorded": epochs.as_recorded or None,
        "subset": options.comma_list(epochs.subset),
        "epoch_s": epochs.epoch_s,
        "band": epochs.band,
    }
    limits = Limits(alarm.spo2_low, alarm.pulse_low, alarm.pulse_high, alarm.pulse_drop)
    phases = plan_phases(epochs.phase or (), epochs.phases)
    return Choices(overrides, limits, phases, source.reading())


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
