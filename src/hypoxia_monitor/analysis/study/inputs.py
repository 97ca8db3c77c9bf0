"""The recordings that files, folders and BIDS data sets hold."""

import os
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from hypoxia_monitor.analysis.formats import listed
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.logged_vitals import LOG_ENDINGS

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
# MNE's files that hold no continuous EEG.
_DERIVED_FIF = re.compile(r"[-_](eve|annot|epo|ave|ica|cov|proj|trans|fwd|inv)\.fif(\.gz)?$", re.I)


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
    eeg = [path for path in eeg if not _DERIVED_FIF.search(path.name)]
    if parts := [path for path in eeg if (first := _first_part(path)) != path and first.exists()]:
        notes.append(f"Taken for later parts of split files: {listed(p.name for p in parts)}.")
        eeg = [path for path in eeg if path not in parts]
    text = [path for path in files if path.name.lower().endswith(_TEXT)]
    text = [path for path in text if not path.stem.endswith(("_events", "_channels"))]
    text = [path for path in text if not path.name.endswith(LOG_ENDINGS)]
    if not eeg + text:
        raise InputError(
            f"{folder} holds no recordings. They end in {', '.join(_EEG + _TEXT)}; name any other "
            "file itself."
        )
    if eeg and text:
        names = listed(path.name for path in text)
        notes.append(f"Text files were passed over: {names}. Name any that is a recording.")
    return sorted(eeg or text, key=_natural_order)


def _first_part(path: Path) -> Path:
    """MNE splits a long FIF file, and reads on from any part to the end."""
    name = re.sub(r"-\d+(?=\.fif(\.gz)?$)", "", path.name)
    return path.with_name(re.sub(r"(?<=_split-)\d+(?=_eeg\.fif$)", "01", name))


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
