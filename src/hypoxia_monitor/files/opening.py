"""The one way to open a recording, whatever its format."""

import re
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.contents import Contents, as_recording
from hypoxia_monitor.files.edf.edf_reader import read_edf
from hypoxia_monitor.files.limits import EXPORT_AGAIN, check_sfreq
from hypoxia_monitor.files.recording import ReadOptions, Recording
from hypoxia_monitor.files.refusals import check_is_file, refusing
from hypoxia_monitor.files.text.decoding import encoding_of_file, is_text, open_lines
from hypoxia_monitor.files.text.eea import read_eea
from hypoxia_monitor.files.text.encephalan import is_encephalan, read_encephalan
from hypoxia_monitor.files.text.openbci import is_openbci, read_openbci
from hypoxia_monitor.files.text.sample_table import read_sample_table

FORMATS = "EDF, BDF, XDF, BrainVision, EEGLAB, FIF, Encephalan text, OpenBCI GUI text, CSV and TSV"

_HEAD_BYTES = 4096
_HEAD_LINES = 40
# The version, two names, the date and the time, then the header's size.
_EDF_START = re.compile(rb"(?:0[ \0]{7}|\xffBIOSEMI)[^\n]{176} *\d+[ \0]*")
_MAIN_FILES = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"}
_SPREADSHEETS = (".xlsx", ".xls", ".ods")
_ARCHIVES = (".zip", ".gz", ".7z", ".rar")


def open_recording(path: Path | str, options: ReadOptions | None = None) -> Recording:
    """Raises InputError, with the cause and the remedy, if the file cannot be read."""
    path, options = Path(path), options or ReadOptions()
    with refusing(path):
        if options.sfreq is not None:
            check_sfreq(options.sfreq)
        check_is_file(path)
        path = _main_file(path)
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        if head.startswith(b"XDF:") or path.suffix.lower() in (".xdf", ".xdfz"):
            from hypoxia_monitor.files.xdf.xdf_reader import read_xdf

            return replace(read_xdf(path, options), path=path)
        contents = _read(path, head, options)
        if options.stream is not None:
            contents = _noted(contents, "--stream has no effect: only an XDF file has streams.")
        return replace(as_recording(contents, path.stem, options.sfreq), path=path)


def _noted(contents: Contents, note: str) -> Contents:
    return replace(contents, notes=[*contents.notes, note])


def _main_file(path: Path) -> Path:
    """Any of the files of a BrainVision or EEGLAB recording opens it."""
    suffix = _MAIN_FILES.get(path.suffix.lower())
    if suffix is None:
        return path
    for candidate in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
        if candidate.is_file():
            return candidate
    if path.suffix.lower() == ".dat":
        return path
    raise InputError(
        f"It cannot be read without {path.with_suffix(suffix).name}, which describes it. Put that "
        "in the same folder or, if there is none, export the recording as EDF."
    )


def _read(path: Path, head: bytes, options: ReadOptions) -> Contents:
    name = path.name.lower()
    if _EDF_START.match(head) or (name.endswith((".edf", ".bdf")) and head[:1] in b"0\xff"):
        return read_edf(path)
    if name.endswith((".vhdr", ".set", ".fif", ".fif.gz")):
        return _read_with_mne(path)
    if name.endswith((".edf", ".bdf")):
        raise InputError(f"It does not begin as an EDF or BDF file does. {EXPORT_AGAIN}")
    if name.endswith(_SPREADSHEETS):
        raise InputError("It is a spreadsheet. Save the sheet as CSV.")
    if name.endswith(_ARCHIVES):
        raise InputError("It is an archive. Unpack it first.")
    if not is_text(head):
        raise InputError(f"Its format is not known. Export it as one of {FORMATS}.")
    return _read_text(path, options)


def _read_with_mne(path: Path) -> Contents:
    from hypoxia_monitor.files import mne_formats

    readers = {".vhdr": mne_formats.read_brainvision, ".set": mne_formats.read_eeglab}
    return readers.get(path.suffix.lower(), mne_formats.read_fif)(path)


def _read_text(path: Path, options: ReadOptions) -> Contents:
    encoding = encoding_of_file(path)
    with open_lines(path, encoding) as rest:
        head = list(islice(rest, _HEAD_LINES))
        lines, start = chain(head, rest), "\n".join(head)
        if is_encephalan(start):
            return read_encephalan(lines)
        if is_openbci(start):
            return read_openbci(lines, options.sfreq)
        if path.suffix.lower() == ".eea":
            return read_eea(lines)
        contents = read_sample_table(lines, options.sfreq)
    if encoding.startswith("utf"):
        return contents
    note = f"Its text was taken to be {encoding}. If letters look wrong, save it as UTF-8."
    return _noted(contents, note)
