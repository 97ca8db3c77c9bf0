"""BrainVision, which MNE reads once it is given the files' paths and their text in UTF-8.

Alone, it garbles cp1251, refuses renamed files and channels in rows, and drops a pause's length.
"""

import codecs
import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mne
import numpy as np

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.characters import ENCODINGS, decode, encoding_notes
from hypoxia_monitor.files.contents import Contents
from hypoxia_monitor.files.limits import MAX_TABLE_BYTES, check_channel_count
from hypoxia_monitor.files.mne_calls import as_stored, cut_short, through_mne
from hypoxia_monitor.files.mne_raw import contents_of_raw

# One Cyrillic letter in a site's name is too little to tell cp1251 from cp1252.
_HEADER_ENCODINGS = tuple(name for name in ENCODINGS if name != "cp1252")
_NEW_SEGMENT = re.compile(r"^Mk\d+=New Segment,[^,\n]*,(\d{1,15}),\d*,-?\d*,(\d{20})", re.M)


def read_brainvision(path: Path) -> Contents:
    is_v_amp = path.suffix.lower() == ".ahdr"
    with TemporaryDirectory() as scratch, through_mne(path, "BrainVision") as notes:
        header = _text_of(path, _HEADER_ENCODINGS, notes)
        check_channel_count(_number(header, "NumberOfChannels") or 1)
        data_file = _named_file(path, header, "DataFile", (".eeg", ".dat"), notes)
        marks = _named_file(path, header, "MarkerFile", (".amrk" if is_v_amp else ".vmrk",), notes)
        raw = _raw_of(header, Path(scratch, f"header{path.suffix.lower()}"), data_file)
        markers = ""
        if marks.is_file() and marks.stat().st_size:
            markers = _text_of(marks, ENCODINGS, notes)
            (copy := Path(scratch, "markers.vmrk")).write_text(markers, "utf-8")
            raw.set_annotations(mne.read_annotations(copy, raw.info["sfreq"]), verbose="warning")
        elif _entry(header, "MarkerFile"):
            notes.append(f"{marks.name} is missing or empty: no markers or pauses.")
        segments = _segments(markers)
        lost_s = {
            sample: max(
                0.0, (time - earlier).total_seconds() - (sample - before) / raw.info["sfreq"]
            )
            for (before, earlier), (sample, time) in pairwise(segments)
        }
        contents = contents_of_raw(raw, "BrainVision", lost_s)
    # A V-Amp's file holds one channel more than its header tells.
    if _entry(header, "DataFormat").upper() == "BINARY" and not is_v_amp:
        notes += _check_size(data_file, header, len(raw.ch_names))
    contents = replace(contents, started_at=segments[0][1] if segments else None)
    return as_stored(contents, path, notes, [channel["range"] for channel in raw.info["chs"]])


def _raw_of(header: str, copy: Path, data_file: Path) -> Any:
    """Without the markers, which MNE would open in the computer's own code page."""
    copy.write_text(header, "utf-8")
    overrides: dict[str, object] = {"data_fname": data_file, "marker_fname": False}
    is_in_rows = _is_vectorized(header) and _entry(header, "DataFormat").upper() == "ASCII"
    if is_in_rows:
        _rows_of_text(data_file, header).tofile(binary := copy.with_suffix(".eeg"))
        overrides.update(data_fname=binary, data_format="BINARY", binary_format="IEEE_FLOAT_32")
    return mne.io.read_raw_brainvision(
        copy, overrides=overrides, preload=is_in_rows, verbose="warning"
    )


def _text_of(path: Path, encodings: tuple[str, ...], notes: list[str]) -> str:
    if path.stat().st_size > MAX_TABLE_BYTES:
        raise ValueError(f"{path.name} is over {MAX_TABLE_BYTES // 2**20} MiB")
    # The closing comment is not used, and a damaged letter in it would mislead the decoder.
    text, encoding = decode(path.read_bytes().partition(b"\n[Comment]")[0], encodings)
    # The unit's sign is the same in every code page.
    if not text.replace("\N{MICRO SIGN}", "").isascii():
        notes += encoding_notes(encoding, path.name)
    # Without a code page, MNE expects UTF-8.
    return re.sub(r"(?im)^Codepage *=.*", "", re.sub(r"\r\n?", "\n", text))


def _entry(header: str, name: str, pattern: str = ".+") -> str:
    match = re.search(rf"^{name} *= *({pattern})", header, re.M | re.I)
    return match[1].strip() if match else ""


def _number(header: str, name: str) -> int:
    return int(_entry(header, name, r"\d{1,15}") or 0)


def _is_vectorized(header: str) -> bool:
    return _entry(header, "DataOrientation").upper() == "VECTORIZED"


def _named_file(
    path: Path, header: str, key: str, suffixes: tuple[str, ...], notes: list[str]
) -> Path:
    """The file that the header names or, if the files were renamed, the header's namesake."""
    named = path.parent.absolute() / _entry(header, key).replace("$b", path.stem)
    namesakes = [path.absolute().with_suffix(suffix) for suffix in (named.suffix, *suffixes)]
    found = next((f for f in (named, *namesakes) if f.is_file() and f.name != path.name), named)
    if found != named:
        notes.append(f"The header's {key} is not there; its namesake {found.name} was read.")
    return found


def _segments(markers: str) -> list[tuple[int, datetime]]:
    """The first sample of each, and the local time at which recording began or went on."""
    segments = []
    for position, stamp in _NEW_SEGMENT.findall(markers):
        with suppress(ValueError):
            segments.append((int(position) - 1, datetime.strptime(stamp, "%Y%m%d%H%M%S%f")))
    return segments


def _rows_of_text(data_file: Path, header: str) -> np.ndarray:
    n_lines, n_cells = _number(header, "SkipLines"), _number(header, "SkipColumns")
    with data_file.open("rb") as file:
        rows = [
            np.array(
                line.removeprefix(codecs.BOM_UTF8).replace(b",", b".").split()[n_cells:], "<f4"
            )
            for number, line in enumerate(file)
            if number >= n_lines and line.strip()
        ]
    n_points = _number(header, "DataPoints") or len(rows[0])
    if [len(row) for row in rows] != [n_points] * _number(header, "NumberOfChannels"):
        raise InputError(
            Message(
                "brainvision_lines",
                "{file} does not have a line of {n} values for each channel. Copy it again.",
                file=data_file.name,
                n=n_points,
            )
        )
    return np.array(rows)


def _check_size(data_file: Path, header: str, n_channels: int) -> list[str]:
    """MNE takes the length from the file's size, which shifts channels stored one after another."""
    n_bytes = 2 if _entry(header, "BinaryFormat").endswith("16") else 4
    sample_bytes = n_bytes * n_channels
    n_samples, spare = divmod(data_file.stat().st_size, sample_bytes)
    if not spare and n_samples >= _number(header, "DataPoints"):
        return []
    if _is_vectorized(header):
        raise InputError(
            Message(
                "brainvision_cut",
                "{file} is cut short, so its channels cannot be told apart. Copy it again.",
                file=data_file.name,
            )
        )
    return [cut_short(data_file.name, n_samples)]
