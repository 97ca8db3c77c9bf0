"""Exporting a recording for MNE, EEGLAB or a spreadsheet."""

import logging
import re
from collections.abc import Callable
from pathlib import Path

from hypoxia_monitor.analysis.offline.overrides import overridden, settings_for
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import ChannelSettings
from hypoxia_monitor.files.outputs import all_or_none, check_replaceable
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.signals import Signal
from hypoxia_monitor.files.writers.columns import Table, check_channels
from hypoxia_monitor.files.writers.csv_file import write_csv, write_signal_csv
from hypoxia_monitor.files.writers.edf_file import BDF, EDF, write_edf
from hypoxia_monitor.files.writers.parts import Part, split
from hypoxia_monitor.files.writers.xdf_file import write_xdf

FORMATS = ("edf", "bdf", "csv", "xdf")

_log = logging.getLogger(__name__)


def format_of(target: Path, format: str | None = None) -> str:
    """The format asked for, or else the one that the file's extension names."""
    by_extension = target.suffix.lower().removeprefix(".")
    chosen = (format or by_extension).lower()
    if chosen not in FORMATS:
        asked = f"{format!r} is not a format" if format else f"{target} names no format"
        raise InputError(f"{asked} that can be written. Choose one of: {', '.join(FORMATS)}.")
    if by_extension in FORMATS and by_extension != chosen:
        raise InputError(
            f"Other programs would misread {chosen.upper()} in a file called {target.name}. "
            f"End its name in .{chosen}."
        )
    return chosen


def export(
    recording: Recording,
    target: Path,
    format: str | None = None,
    on_progress: Callable[[float], None] | None = None,
    *,
    channels: ChannelSettings | None = None,
    on_note: Callable[[str], None] = _log.warning,
    check_path: Callable[[Path], None] | None = None,
) -> list[Path]:
    """Writes the recording, and returns the files. They replace older ones together, at the end.

    There are several, NAME-2 and so on, if the channels or the rate changed or a gap is long.
    CSV has one more for each other signal's stream.

    on_progress: gets the share done, from 0 to 1.
    channels: labels and unit, where the recording lacks them. A session's own are the default.
    on_note: is told whatever the format could not keep exactly.
    check_path: sees each file's path before anything is written, and may refuse it by raising.
    """
    format, channels = format_of(target, format), channels or ChannelSettings()
    check_channels(recording.source, channels)
    settings = settings_for(recording, channels=channels)
    recording = overridden(recording, channels=channels)
    progress = _Progress(on_progress)
    parts = split(recording, progress.add, _log.debug if format == "xdf" else on_note)
    if not parts:
        raise InputError(f"{recording.name} holds no samples. Choose another recording.")
    paths = [target] if format == "xdf" else _paths(target, parts, on_note)
    signals = _signal_paths(target, recording) if format == "csv" else {}
    for path in (*paths, *signals):
        _check_kind(path)
        if check_path:
            check_path(path)
    check_replaceable([*paths, *signals])
    n_passes = 2 if format in ("edf", "bdf") else 1
    progress.total = n_passes * sum(run.n_samples for part in parts for run in part.runs)
    with all_or_none() as drafts:
        if format == "xdf":
            write_xdf(parts, drafts.of(target), settings)
        else:
            for part, path in zip(parts, paths, strict=True):
                _write_table(Table(part, settings.channels), drafts.of(path), format, on_note)
        for path, signal in signals.items():
            write_signal_csv(signal, drafts.of(path))
    return [*paths, *signals]


class _Progress:
    def __init__(self, report: Callable[[float], None] | None) -> None:
        self._report, self._done, self.total = report, 0, 1

    def add(self, n_samples: int) -> None:
        self._done += n_samples
        if self._report:
            self._report(self._done / self.total)


def _paths(target: Path, parts: list[Part], tell: Callable[[str], None]) -> list[Path]:
    later = [target.with_stem(f"{target.stem}-{n}") for n in range(2, len(parts) + 1)]
    for path, part in zip(later, parts[1:], strict=True):
        tell(
            f"From {part.start_s:.1f} s on the recording is in {path.name}, since it goes on "
            "with other channels, at another rate or after more than an hour."
        )
    return [target, *later]


def _signal_paths(target: Path, recording: Recording) -> dict[Path, Signal]:
    paths = {}
    for number, signal in enumerate((s for s in recording.signals if s.stream.channels), 1):
        name = re.sub(r"\W+", "-", signal.stream.name)[:40]
        paths[target.with_stem(f"{target.stem}-signal{number}-{name}")] = signal
    return paths


def _check_kind(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a pipe or a device. Give the name of a file.")


def _write_table(table: Table, path: Path, format: str, tell: Callable[[str], None]) -> None:
    if format == "csv":
        write_csv(table, path)
    else:
        write_edf(table, path, EDF if format == "edf" else BDF, tell)
