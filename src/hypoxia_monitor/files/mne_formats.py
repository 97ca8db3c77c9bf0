"""Reads every format that MNE has a reader for, and undoes what MNE does silently."""

import re
import warnings
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mne
import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.brainvision import entry, mend
from hypoxia_monitor.files.contents import Contents
from hypoxia_monitor.files.mne_raw import contents_of_raw, sample_after
from hypoxia_monitor.files.stretches import time_of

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
# What MNE needs for some formats, and does not install.
_PACKAGE = re.compile(r"\b(pymatreader|h5py|mffpy|antio|curryreader|defusedxml|pymef)\b")
_UNITS = {1.0: "V", 1e-3: "mV", 1e-6: "uV", 1e-9: "nV"}
_NEW_SEGMENT = re.compile(r"^Mk\d+=New Segment,[^,\n]*,(\d{1,15}),\d*,\d*,(\d{20})", re.M)
# Warnings about what the analysis does not use, or what is dealt with here.
_HARMLESS = re.compile(
    r"naming conventions|coordinate|positions|montage|fiducial|nasion|head radius|filter"
    r"|'boundary' events|preload|unknown types|unit for channel"
    r"|expanding outside|No info on DataPoints",
    re.I,
)


def read_with_mne(path: Path, head: bytes) -> Contents | None:
    """None if MNE has no reader for a file of this name."""
    suffix = ".fif" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()
    if suffix in (".vhdr", ".ahdr"):
        return _read_brainvision(path)
    if suffix in (".set", ".fif"):
        return _read_eeglab(path) if suffix == ".set" else _read_fif(path)
    if suffix not in _PLAIN_READERS:
        return None
    is_ant = suffix == ".cnt" and head.startswith((b"RIFF", b"RF64"))
    file_format, reader = ("ANT Neuro", "read_raw_ant") if is_ant else _PLAIN_READERS[suffix]
    with _through_mne(path, file_format) as notes:
        options = {"ch_type": "eeg"} if suffix == ".data" else {}
        raw = getattr(mne.io, reader)(path, verbose="warning", **options)
        contents = contents_of_raw(raw, file_format)
    return _as_stored(contents, path, [1.0] * len(raw.ch_names), notes)


def _read_brainvision(path: Path) -> Contents:
    with TemporaryDirectory() as scratch, _through_mne(path, "BrainVision") as notes:
        mended = mend(path, Path(scratch))
        notes += mended.notes
        raw = mne.io.read_raw_brainvision(mended.path, preload=mended.is_copy, verbose="warning")
        lost_s = _segment_gaps(mended.markers, raw.info["sfreq"])
        contents = contents_of_raw(raw, "BrainVision", lost_s)
    # A V-Amp's file holds one channel more than its header tells.
    if path.suffix.lower() != ".ahdr":
        notes += _check_brainvision_size(raw, mended.header)
    # The format's times are local ones, which MNE calls UTC.
    started_at = contents.started_at and contents.started_at.replace(tzinfo=None)
    scales = [float(channel["range"]) for channel in raw.info["chs"]]
    return _as_stored(replace(contents, started_at=started_at), path, scales, notes)


def _read_eeglab(path: Path) -> Contents:
    with _through_mne(path, "EEGLAB") as notes:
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
    return _as_stored(contents, path, [1e-6] * len(raw.ch_names), notes)


def _read_fif(path: Path) -> Contents:
    if re.search(r"[-_]eve\.fif", path.name):
        raise InputError(
            Message(
                "fif_events_only",
                "It holds events only. Open the _raw.fif file that it belongs to.",
            )
        )
    with _through_mne(path, "FIF") as notes:
        raw = mne.io.read_raw_fif(path, on_split_missing="warn", verbose="warning")
        contents = contents_of_raw(raw, "FIF")
        events = _events_beside(path, raw, contents)
    contents = replace(contents, markers=[*contents.markers, *events])
    if torn := [note for note in notes if "Invalid tag" in note]:
        contents, notes = _whole_part(contents), [note for note in notes if note not in torn]
    return _as_stored(contents, path, [1.0] * len(raw.ch_names), notes)


@contextmanager
def _through_mne(path: Path, file_format: str) -> Iterator[list[str]]:
    """Yields a list that, at the end, holds those of MNE's warnings that matter."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught, _refusing_damage(path, file_format):
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", RuntimeWarning)
        yield notes
    texts = (str(warning.message).replace(str(path.absolute()), "") for warning in caught)
    messages = dict.fromkeys(" ".join(text.split()) for text in texts)
    notes += [f"MNE says: {message}" for message in messages if not _HARMLESS.search(message)]


@contextmanager
def _refusing_damage(path: Path, file_format: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError as error:
        raise InputError(
            Message(
                "companion_missing",
                "{path}: A file that belongs to it is missing ({missing}). Keep a recording's "
                "files in one folder, under the names that they were saved with.",
                path=path,
                missing=error.filename or error,
            )
        ) from error
    except Exception as error:  # MNE has no error type of its own for a damaged file
        if package := _PACKAGE.search(str(error)):
            raise InputError(
                Message(
                    "package_missing",
                    "{path}: This {format} file needs a package that is not installed. Install it "
                    "with: pip install {package}",
                    path=path,
                    format=file_format,
                    package=package[1],
                )
            ) from error
        words = "" if 'File "' in str(error) else " ".join(str(error).split())
        raise InputError(
            Message(
                "not_continuous",
                "{path}: It cannot be read as a continuous {format} recording ({cause}). Copy it "
                "again, or export it as EDF.",
                path=path,
                format=file_format,
                cause=words[:300] or type(error).__name__,
            )
        ) from error


def _as_stored(contents: Contents, path: Path, scales: list[float], notes: list[str]) -> Contents:
    """Back from volts to the file's units: MNE also scales a channel of SpO2 by a millionth."""
    divisors = np.array(scales)[:, None]

    def read(first: int, stop: int, indices: Sequence[int]) -> Floats:
        with _refusing_damage(path, contents.format):
            samples: Floats = contents.read(first, stop, indices) / divisors[list(indices)]
        return samples

    pairs = zip(contents.source.units, scales, strict=True)
    units = tuple(_UNITS.get(scale, "") if unit else "" for unit, scale in pairs)
    source = replace(contents.source, units=units)
    return replace(contents, source=source, read=read, notes=[*contents.notes, *notes])


def _segment_gaps(markers: str, sfreq: float) -> dict[int, float]:
    """Each "New Segment" has the time at which recording went on after a pause."""
    starts = []
    for position, stamp in _NEW_SEGMENT.findall(markers):
        with suppress(ValueError):
            starts.append((int(position) - 1, datetime.strptime(stamp, "%Y%m%d%H%M%S%f")))
    return {
        sample: max(0.0, (moment - earlier).total_seconds() - (sample - before) / sfreq)
        for (before, earlier), (sample, moment) in pairwise(starts)
    }


def _boundary_gaps(path: Path, sfreq: float) -> dict[int, float]:
    """A boundary lasts as long as what was cut, which a Raw's annotations clip at its end."""
    return {
        sample_after(event["onset"], sfreq): float(event["duration"])
        for event in mne.read_annotations(path)
        if event["description"] == "boundary" and event["duration"] > 0
    }


def _check_brainvision_size(raw: Any, header: str) -> list[str]:
    """MNE takes the length from the file's size, which shifts channels stored one after another."""
    bits = entry(header, "BinaryFormat", r"\w+")[-2:]
    if entry(header, "DataFormat", r"\w+").upper() != "BINARY" or not bits.isdigit():
        return []
    data_file, sample_bytes = Path(raw.filenames[0]), len(raw.ch_names) * int(bits) // 8
    n_samples, spare = divmod(data_file.stat().st_size, sample_bytes)
    if not spare and n_samples >= int(entry(header, "DataPoints", r"\d{1,15}") or 0):
        return []
    if entry(header, "DataOrientation", r"\w+").upper() == "VECTORIZED":
        raise InputError(
            Message(
                "brainvision_cut",
                "{file} is cut short, so its channels cannot be told apart. Copy it again.",
                file=data_file.name,
            )
        )
    return [_cut_short(data_file.name, n_samples)]


def _cut_short(file: str, n: int) -> str:
    return Message(
        "file_cut_short", "{file} is cut short: its {n} whole samples were read.", file=file, n=n
    )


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
    note = _cut_short(Message("the_file", "The file"), n_whole)
    return replace(contents, stretches=stretches, notes=[*contents.notes, note])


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
