"""Files that lie beside a recording and say more of it: BIDS's tables are read, others named."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.contents import Contents
from hypoxia_monitor.files.limits import MAX_MARKERS
from hypoxia_monitor.files.monitor_sidecar import ENDING, with_sidecar
from hypoxia_monitor.files.refusals import not_read
from hypoxia_monitor.files.stretches import time_of
from hypoxia_monitor.files.text import cells
from hypoxia_monitor.files.text.small_table import read_table, table_notes

_EVENTS, _CHANNELS = "_events.tsv", "_channels.tsv"
_ENDINGS = (
    *(_EVENTS, _CHANNELS, "_physio.tsv.gz", "_events.csv", "_markers.csv", "_intervalMarker.csv"),
    *(".evt", ".ev2", ".trg", ".mrk", ".tse", ".lbl", "-annot.fif"),
)
_EVENT_COLUMNS = {"onset": (), "duration": (), "trial_type": (), "value": (), "sample": ()}


def with_companions(contents: Contents, path: Path) -> Contents:
    """A table that cannot be read costs a note, not the recording."""
    readers = {ENDING: with_sidecar, _EVENTS: _with_events, _CHANNELS: _with_bad_channels}
    for ending, reader in readers.items():
        if (table := _beside(path, ending)).is_file():
            try:
                contents = reader(contents, table)
            except InputError as error:
                contents = contents.noted(not_read(table, error))
    return contents.noted(*unread_companions(path, readers))


def unread_companions(path: Path, read: Collection[str] = ()) -> list[str]:
    files = (_beside(path, ending) for ending in _ENDINGS if ending not in read)
    names = [file.name for file in files if file.is_file()]
    return [f"Files beside it that were not read: {', '.join(names)}."] if names else []


def _beside(path: Path, ending: str) -> Path:
    stem = path.stem.removesuffix("_eeg") if ending.startswith("_") else path.stem
    # No name may be longer than a file system allows.
    return path.with_name(f"{stem[:200]}{ending}")


def _with_events(contents: Contents, table: Path) -> Contents:
    """An onset counts the stored samples, whatever gaps lie between them."""
    rows = read_table(table, _EVENT_COLUMNS, optional=list(_EVENT_COLUMNS)[1:])
    sfreq, markers = contents.source.sfreq, []
    for row in rows[:MAX_MARKERS]:
        texts = (row.text(name) for name in ("trial_type", "value"))
        text = next((text for text in texts if not cells.is_missing(text)), "event")
        if (onset_s := row.number("onset")) is not None:
            time_s = time_of(round(onset_s * sfreq, 3), contents.stretches, sfreq)
            markers.append(Marker(time_s, text, max(row.number("duration") or 0.0, 0.0)))
    note = f"Markers were read from {table.name}: {len(markers)} of its {len(rows)} row(s)."
    return replace(contents, markers=[*contents.markers, *markers]).noted(note, *table_notes(rows))


def _with_bad_channels(contents: Contents, table: Path) -> Contents:
    rows = read_table(table, {"name": (), "status": ()}, optional=["status"])
    bad = [row.text("name") for row in rows if row.text("status").lower() == "bad"]
    return replace(contents, bad_channels=tuple(dict.fromkeys([*contents.bad_channels, *bad])))
