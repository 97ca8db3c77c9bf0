"""The one way to open a recording, whatever its format."""

import re
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.characters import decode, encoding_notes
from hypoxia_monitor.files.companion_files import unread_companions, with_companions
from hypoxia_monitor.files.contents import Contents, as_recording
from hypoxia_monitor.files.edf.edf_reader import read_edf
from hypoxia_monitor.files.limits import EXPORT_AGAIN, check_sfreq
from hypoxia_monitor.files.logged_vitals import with_logged_vitals
from hypoxia_monitor.files.recording import ReadOptions, Recording
from hypoxia_monitor.files.refusals import check_is_file, refusing
from hypoxia_monitor.files.text.eea import read_eea
from hypoxia_monitor.files.text.encephalan import is_encephalan, read_encephalan
from hypoxia_monitor.files.text.openbci import is_openbci, read_openbci
from hypoxia_monitor.files.text.oximeter_log import is_oximeter_log
from hypoxia_monitor.files.text.sample_table import read_sample_table
from hypoxia_monitor.files.text.text_file import encoding_of_file, open_lines

FORMATS = Message("known_formats", "EDF, BDF, XDF, BrainVision, EEGLAB, FIF, CSV and TSV")

_HEAD_BYTES = 4096
_HEAD_LINES = 40
# The version, two names, the date and the time, then the header's size.
_EDF_START = re.compile(rb"(?:0[ \0]{7}|\xffBIOSEMI)[^\n]{176} *\d+[ \0]*")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_MAIN_FILES = {
    ".eeg": (".vhdr", ".ahdr"),
    ".vmrk": (".vhdr",),
    ".amrk": (".ahdr",),
    ".dat": (".vhdr", ".dap", ".lay"),
    ".fdt": (".set",),
}
_NIHON_KOHDEN = re.compile(rb"(EEG|QI|DAE)-\d{3}")
_FOLDERS = (".mff", ".mefd")
# They may begin with text, but are no tables.
_FOR_MNE = (".vhdr", ".ahdr", ".set", ".fif", ".fif.gz", ".dap", ".lay", ".nedf", ".eeg")
_SPREADSHEETS = (".xlsx", ".xls", ".ods")
_ARCHIVES = (".zip", ".gz", ".7z", ".rar")


def open_recording(path: Path | str, options: ReadOptions | None = None) -> Recording:
    """Raises InputError, with the cause and the remedy, if the file cannot be read."""
    path, options = Path(path), options or ReadOptions()
    with refusing(path):
        if options.sfreq is not None:
            check_sfreq(options.sfreq)
        head = b""
        if not (path.is_dir() and path.suffix.lower() in _FOLDERS):
            check_is_file(path)
            path = _main_file(path)
            head = _head_of(path)
        recording = replace(_recording(path, head, options), path=path)
    return with_logged_vitals(recording, path, options)


def _recording(path: Path, head: bytes, options: ReadOptions) -> Recording:
    if head.startswith(b"XDF:") or path.suffix.lower() in (".xdf", ".xdfz"):
        from hypoxia_monitor.files.xdf.xdf_reader import read_xdf

        recording = read_xdf(path, options)
        return replace(recording, notes=[*recording.notes, *unread_companions(path)])
    contents = with_companions(_read(path, head, options), path)
    if options.stream is not None:
        contents = contents.noted("--stream has no effect: only an XDF file has streams.")
    return as_recording(contents, path.stem, options.sfreq)


def _head_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _main_file(path: Path) -> Path:
    """Any of the files of a recording that has several opens it."""
    suffixes = _MAIN_FILES.get(path.suffix.lower(), ())
    for suffix in (*suffixes, *map(str.upper, suffixes)):
        if path.with_suffix(suffix).is_file():
            return path.with_suffix(suffix)
    if not suffixes or path.suffix.lower() == ".dat" or _NIHON_KOHDEN.match(_head_of(path)):
        return path
    raise InputError(
        Message(
            "header_file_missing",
            "It cannot be read without {file}, which describes it. Put that in the same folder or, "
            "if there is none, export the recording as EDF.",
            file=path.with_suffix(suffixes[0]).name,
        )
    )


def _read(path: Path, head: bytes, options: ReadOptions) -> Contents:
    name = path.name.lower()
    if _EDF_START.match(head) or (name.endswith((".edf", ".bdf")) and head[:1] in b"0\xff"):
        return read_edf(path)
    if name.endswith((".edf", ".bdf")):
        raise InputError(
            Message(
                "not_edf",
                "It does not begin as an EDF or BDF file does. {remedy}",
                remedy=EXPORT_AGAIN,
            )
        )
    if name.endswith(_SPREADSHEETS):
        raise InputError(Message("is_spreadsheet", "It is a spreadsheet. Save the sheet as CSV."))
    if name.endswith(_ARCHIVES) and not name.endswith(_FOR_MNE):
        raise InputError(Message("is_archive", "It is an archive. Unpack it first."))
    is_bci2000 = b"SourceCh=" in head[:100]
    if _is_text(decode(head)[0]) and not name.endswith(_FOR_MNE) and not is_bci2000:
        encoding = encoding_of_file(path)
        return _read_text(path, encoding, options).noted(*encoding_notes(encoding))
    from hypoxia_monitor.files.mne_formats import read_with_mne

    if contents := read_with_mne(path, head):
        return contents
    raise InputError(
        Message(
            "unknown_format",
            "Its format is not known. Export it as one of {formats}.",
            formats=FORMATS,
        )
    )


def _is_text(head: str) -> bool:
    """Samples of 16 bits can pass for UTF-16, but are then letters of every script."""
    n_ascii = len(head.encode("ascii", "ignore"))
    return len(_CONTROL.findall(head)) < len(head) / 100 and n_ascii > len(head) / 8


def _read_text(path: Path, encoding: str, options: ReadOptions) -> Contents:
    with open_lines(path, encoding) as rest:
        head = list(islice(rest, _HEAD_LINES))
        lines, start = chain(head, rest), "\n".join(head)
        if is_encephalan(start):
            return read_encephalan(lines)
        if is_openbci(start):
            return read_openbci(lines, options.sfreq)
        if path.suffix.lower() == ".eea":
            return read_eea(lines)
        if is_oximeter_log(path, head):
            raise InputError(
                Message(
                    "log_without_eeg",
                    "It is an oximeter's log, and has no EEG. Name the EEG recording, and give "
                    "this file with --vitals.",
                )
            )
        return read_sample_table(lines, options.sfreq)
