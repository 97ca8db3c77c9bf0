"""The one way to open a recording, whatever its format."""

from pathlib import Path

from hypoxia_monitor.monitor.files.contents import as_recording
from hypoxia_monitor.monitor.files.edf.reader import read_edf
from hypoxia_monitor.monitor.files.recording import ReadOptions, Recording


def open_recording(path: Path | str, options: ReadOptions | None = None) -> Recording:
    path, options = Path(path), options or ReadOptions()
    if path.suffix.lower() == ".xdf":
        from hypoxia_monitor.monitor.files.xdf.reader import read_xdf

        return read_xdf(path, options)
    return as_recording(read_edf(path), path.stem, options.sfreq)
