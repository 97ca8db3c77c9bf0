"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from hypoxia_monitor.core.settings import ChannelSettings, Rule

_SOURCE = "When the source does not say"

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A recording, or the id of a stored session.")
]
Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Recordings, or ids of stored sessions.")
]
ReportOut = Annotated[Path, typer.Option("--out", metavar="FILE.html", help="The report to write.")]
DataDir = Annotated[
    Path | None,
    typer.Option(
        "--data-dir",
        envvar="HYPOXIA_MONITOR_DATA_DIR",
        help="Folder of the stored sessions.",
        show_default="your user data folder",
    ),
]
LabNetwork = Annotated[
    bool,
    typer.Option("--lab-network", help="Let LSL reach the lab's network, not this machine only."),
]
Port = Annotated[
    int | None,
    typer.Option("--port", help="Port of the dashboard; 0 takes a free one.", show_default="8000"),
]
SettingsFile = Annotated[
    Path | None,
    typer.Option("--settings", envvar="HYPOXIA_MONITOR_SETTINGS", help="A TOML settings file."),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace a file that exists.")]
Threshold = Annotated[
    float | None,
    typer.Option(
        "--threshold", help="Alarm below this Pt.", show_default="calibrated from the baseline"
    ),
]
RuleOption = Annotated[
    Rule | None,
    typer.Option(
        "--rule",
        help="'paper' turns off the guard against artefacts: any epoch under the threshold alarms.",
        show_default="guarded",
    ),
]
Channels = Annotated[
    str | None,
    typer.Option(
        "--channels",
        help="Labels of the channels in their order, such as Fp1,Fp2,-,C3 ('-' skips one).",
        rich_help_panel=_SOURCE,
    ),
]
Unit = Annotated[
    str | None,
    typer.Option("--unit", help="Unit of the EEG: V, mV, uV or nV.", rich_help_panel=_SOURCE),
]
Scale = Annotated[
    float | None,
    typer.Option("--scale", help="Microvolts per count, for raw counts.", rich_help_panel=_SOURCE),
]
Rate = Annotated[
    float | None,
    typer.Option("--rate", help="Sampling rate of the file in Hz.", rich_help_panel=_SOURCE),
]
FileStream = Annotated[
    str | None,
    typer.Option("--stream", help="The EEG's stream in an XDF file.", rich_help_panel=_SOURCE),
]


def comma_list(text: str | None) -> tuple[str, ...] | None:
    return None if text is None else tuple(item.strip() for item in text.split(","))


def channel_settings(order: str | None, unit: str | None, scale: float | None) -> ChannelSettings:
    return ChannelSettings(comma_list(order), unit, scale)


def given_channels(
    order: str | None, unit: str | None, scale: float | None
) -> ChannelSettings | None:
    channels = channel_settings(order, unit, scale)
    return None if channels == ChannelSettings() else channels
