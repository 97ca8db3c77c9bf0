"""The recordings that files, folders and BIDS data sets hold."""

import os
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from hypoxia_monitor.core.errors import InputError

_EEG = (
    ".edf",
    ".bdf",
    ".xdf",
    ".xdfz",
    ".vhdr",
    ".ahdr",
    ".set",
    ".fif",
    ".fif.gz",
    ".gdf",
    ".cnt",
)
_TEXT = (".csv", ".tsv", ".txt", ".eea")
_MAX_NAMED = 5


def find_recordings(
    given: Iterable[Path], ignored: Collection[Path] = ()
) -> tuple[list[Path], list[str]]:
    """Each different recording, and notes on what was passed over.

    ignored: files and folders that hold no recordings, such as the output.
    """
    skipped = {os.path.realpath(path) for path in ignored}
    paths: list[Path] = []
    notes: list[str] = []
    for path in given:
        is_folder = path.is_dir() and path.suffix.lower() != ".mff"
        paths += _in_folder(path, skipped, notes) if is_folder else [path]
    if not paths:
        raise InputError("No recordings are given. Name files or folders.")
    return list({os.path.realpath(path): path for path in paths}.values()), notes


def _in_folder(folder: Path, skipped: set[str], notes: list[str]) -> list[Path]:
    files = [path for path in _files(folder, skipped) if os.path.realpath(path) not in skipped]
    if (folder / "dataset_description.json").is_file():
        # BIDS keeps copies of the recordings in derivatives/ and sourcedata/.
        files = [
            path
            for path in files
            if path.relative_to(folder).parts[0].startswith("sub-") and "_eeg." in path.name
        ]
    eeg = [path for path in files if path.name.lower().endswith((*_EEG, ".mff"))]
    text = [path for path in files if path.name.lower().endswith(_TEXT)]
    text = [path for path in text if not path.stem.endswith(("_events", "_channels"))]
    if not eeg + text:
        raise InputError(
            f"{folder} holds no recordings. They end in {', '.join(_EEG + _TEXT)}; name any other "
            "file itself."
        )
    if eeg and text:
        names = ", ".join(path.name for path in text[:_MAX_NAMED])
        more = " and others" if len(text) > _MAX_NAMED else ""
        notes.append(f"Text files were passed over: {names}{more}. Name any that is a recording.")
    return sorted(eeg or text, key=_natural_order)


def _files(folder: Path, skipped: set[str]) -> Iterable[Path]:
    def unreadable(error: OSError) -> None:
        raise error

    for parent, folders, names in os.walk(folder, onerror=unreadable):
        bundles = [name for name in folders if name.lower().endswith(".mff")]
        folders[:] = [
            name
            for name in folders
            if name[0] != "." and name not in bundles
            if os.path.realpath(Path(parent, name)) not in skipped
        ]
        yield from (Path(parent, name) for name in (*names, *bundles) if name[0] != ".")


def _natural_order(path: Path) -> list[str]:
    """So that S2 comes before S10."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(12), part) for part in path.parts]
