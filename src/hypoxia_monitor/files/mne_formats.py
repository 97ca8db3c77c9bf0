"""Which of MNE's readers opens a file, and what it leaves out of EEGLAB and FIF."""

import re
from bisect import bisect_left
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.brainvision import read_brainvision
from hypoxia_monitor.files.contents import Contents
from hypoxia_monitor.files.mne_calls import as_stored, cut_short, through_mne
from hypoxia_monitor.files.mne_raw import contents_of_raw, sample_after
from hypoxia_monitor.files.stretches import time_of

# `mne.io.read_raw` would hide the cause of a failure where two formats share a suffix.
_PLAIN_READERS = {
    ".gdf": ("GDF", "read_raw_gdf"),
    ".cnt": ("Neuroscan CNT", "read_raw_cnt"),
    ".eeg": ("Nihon Kohden", "read_raw_nihon"),
    ".mff": ("EGI MFF", "read_raw_egi"),
    ".raw": ("EGI", "read_raw_egi"),
    ".cdt": ("Curry", "read_raw_curry"),
    ".dap": ("Curry", "read_raw_curry"),
    ".dat": ("BCI2000", "read_raw_bci2k"),
    ".data": ("Nicolet", "read_raw_nicolet"),
    ".lay": ("Persyst", "read_raw_persyst"),
    ".mefd": ("MEF3", "read_raw_mef"),
    ".nedf": ("Neuroelectrics NEDF", "read_raw_nedf"),
    ".nxe": ("eXimia", "read_raw_eximia"),
}
# MNE can read BCI2000 only whole, and fails on a piece of NEDF that begins inside a record.
_OPTIONS: dict[str, dict[str, object]] = {
    ".data": {"ch_type": "eeg"},
    ".dat": {"preload": True},
    ".nedf": {"preload": True},
}


def read_with_mne(path: Path, head: bytes) -> Contents | None:
    """None if MNE has no reader for a file of this name."""
    suffix = ".fif" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()
    if suffix in (".vhdr", ".ahdr"):
        return read_brainvision(path)
    if suffix in (".set", ".fif"):
        return _read_eeglab(path) if suffix == ".set" else _read_fif(path)
    if suffix not in _PLAIN_READERS:
        return None
    is_ant = suffix == ".cnt" and head.startswith((b"RIFF", b"RF64"))
    file_format, reader = ("ANT Neuro", "read_raw_ant") if is_ant else _PLAIN_READERS[suffix]
    with through_mne(path, file_format) as notes:
        raw = getattr(mne.io, reader)(path, verbose="warning", **_OPTIONS.get(suffix, {}))
        contents = contents_of_raw(raw, file_format)
    # For these, MNE calls counts or microvolts volts.
    if suffix in (".dat", ".nxe") or (suffix, raw.orig_format) == (".raw", "short"):
        source = replace(contents.source, units=("",) * len(raw.ch_names))
        contents = replace(contents, source=source)
    return as_stored(contents, path, notes)


def _read_eeglab(path: Path) -> Contents:
    with through_mne(path, "EEGLAB") as notes:
        raw = mne.io.read_raw_eeglab(path, verbose="warning")
        contents = contents_of_raw(raw, "EEGLAB", _boundary_gaps(path, raw.info["sfreq"]))
    data_file = Path(raw.filenames[0])
    needed = 4 * len(raw.ch_names) * int(raw.n_times)
    if data_file.suffix.lower() == ".fdt" and data_file.stat().st_size < needed:
        raise InputError(
            Message(
                "file_incomplete",
                "{file} has {size} of its {needed} bytes. Copy it again.",
                file=data_file.name,
                size=data_file.stat().st_size,
                needed=needed,
            )
        )
    return as_stored(contents, path, notes, 1e-6)


def _read_fif(path: Path) -> Contents:
    if re.search(r"[-_]eve\.fif", path.name):
        raise InputError(
            Message(
                "fif_events_only",
                "It holds events only. Open the _raw.fif file that it belongs to.",
            )
        )
    with through_mne(path, "FIF") as notes:
        raw = mne.io.read_raw_fif(path, on_split_missing="warn", verbose="warning")
        contents = contents_of_raw(raw, "FIF")
        events = _events_beside(path, raw, contents)
    contents = replace(contents, markers=[*contents.markers, *events])
    if torn := [note for note in notes if "Invalid tag" in note]:
        contents, notes = _whole_part(contents), [note for note in notes if note not in torn]
    return as_stored(contents, path, notes)


def _boundary_gaps(path: Path, sfreq: float) -> dict[int, float]:
    """A boundary lasts as long as what was cut, which a Raw's annotations clip at its end."""
    return {
        sample_after(event["onset"], sfreq): float(event["duration"])
        for event in mne.read_annotations(path)
        if event["description"] == "boundary" and event["duration"] > 0
    }


def _whole_part(contents: Contents) -> Contents:
    """MNE counts the torn buffer at the end of a FIF file, and fails only on reading it."""

    def is_torn(sample: int) -> bool:
        try:
            contents.read(sample, sample + 1, [0])
        except ValueError:
            return True
        return False

    n_whole = bisect_left(range(contents.stretches[-1].stop), True, key=is_torn)
    stretches = [
        s._replace(stop=min(s.stop, n_whole)) for s in contents.stretches if s.first < n_whole
    ]
    note = cut_short(Message("the_file", "The file"), n_whole)
    return replace(contents, stretches=stretches).noted(note)


def _events_beside(path: Path, raw: Any, contents: Contents) -> list[Marker]:
    """MNE's convention keeps the events of NAME_raw.fif in NAME-eve.fif or NAME_raw-eve.fif."""
    stem = re.sub(r"\.fif(\.gz)?$", "", path.name, flags=re.I)
    for name in (stem, re.sub(r"[-_]raw$", "", stem)):
        if (file := path.with_name(f"{name}-eve.fif")).is_file():
            sfreq = contents.source.sfreq
            return [
                Marker(time_of(int(sample - raw.first_samp), contents.stretches, sfreq), str(code))
                for sample, _, code in mne.read_events(file, verbose="warning")
            ]
    return []
