"""Options that several commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hypoxia_monitor.core.settings import ChannelSettings, Rule

if TYPE_CHECKING:
    from hypoxia_monitor.files.recording import ReadOptions, Recording

_SOURCE = "When the source does not say"
_PHASES = "Phases, in place of the file's annotations"

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A recording, or the id of a stored session.")
]
Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Recordings, or ids of stored sessions.")
]
ReportOut = Annotated[Path, typer.Option("--out", metavar="FILE.html", help="The report to write.")]
TablesOut = Annotated[
    Path | None,
    typer.Option("--csv", metavar="DIR", help="Also write each table of the report as CSV."),
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", min=1, help="Files analysed at once.", show_default="one for each core"),
]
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
NoLocalSound = Annotated[
    bool,
    typer.Option("--no-local-sound", help="Stay silent here, even if no dashboard can sound."),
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
VitalsLog = Annotated[
    Path | None,
    typer.Option(
        "--vitals",
        metavar="LOG",
        help="An oximeter's own CSV log, for the recording's SpO2 and pulse.",
        show_default="NAME-vitals.csv beside it",
        rich_help_panel=_SOURCE,
    ),
]
VitalsOffset = Annotated[
    float | None,
    typer.Option(
        "--vitals-offset",
        metavar="SECONDS",
        help="The second of the recording at which the log begins; below 0 if it began first.",
        show_default="by the clock",
        rich_help_panel=_SOURCE,
    ),
]
PhaseOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--phase",
        metavar="NAME=START",
        help="Start of baseline, exposure or recovery: exposure=900 or exposure=15:00. Repeatable.",
        rich_help_panel=_PHASES,
    ),
]
PhaseTable = Annotated[
    Path | None,
    typer.Option(
        "--phases",
        metavar="TABLE",
        help="A CSV table with the columns phase and start_s, and file or subject if need be.",
        rich_help_panel=_PHASES,
    ),
]
EventTable = Annotated[
    Path | None,
    typer.Option(
        "--events",
        metavar="TABLE",
        help="A CSV table with the columns file, event and time_s: phases, faints, false alarms.",
    ),
]


def comma_list(text: str | None) -> tuple[str, ...] | None:
    return None if text is None else tuple(item.strip() for item in text.split(","))


@dataclass(frozen=True)
class ChannelOptions:
    channels: Channels = None
    unit: Unit = None
    scale: Scale = None

    def settings(self) -> ChannelSettings:
        from hypoxia_monitor.core.signal.montage import check_commas

        check_commas(order := comma_list(self.channels))
        return ChannelSettings(order, self.unit, self.scale)

    def given(self) -> ChannelSettings | None:
        return None if self.settings() == ChannelSettings() else self.settings()


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """How to find and read a recording."""

    rate: Rate = None
    channels: ChannelOptions
    stream: FileStream = None
    vitals: VitalsLog = None
    vitals_offset: VitalsOffset = None
    data_dir: DataDir = None

    def locate(self, file: Path) -> Path:
        from hypoxia_monitor.monitor.storage.folder import DataFolder

        return DataFolder.at(self.data_dir).locate(file)

    def reading(self) -> "ReadOptions":
        from hypoxia_monitor.files.recording import ReadOptions

        return ReadOptions(self.rate, self.stream, self.vitals, self.vitals_offset)

    def open(self, path: Path) -> "Recording":
        from hypoxia_monitor.files.opening import open_recording

        return open_recording(path, self.reading())
