"""Mends a BrainVision header and marker file in a scratch folder, so that MNE can read them."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.limits import check_channel_count
from hypoxia_monitor.files.text.text_file import encoding_of_file, read_text


class Mended(NamedTuple):
    """header, markers: the texts. is_copy: the samples too are in the scratch folder."""

    path: Path
    header: str
    markers: str
    is_copy: bool
    notes: list[str]


def entry(header: str, name: str, pattern: str = ".+") -> str:
    match = re.search(rf"^{name} *= *({pattern})", header, re.M | re.I)
    return match[1].strip() if match else ""


def mend(path: Path, scratch: Path) -> Mended:
    header, notes = read_text(path, allow_damage=True), []
    check_channel_count(int(entry(header, "NumberOfChannels", r"\d{1,12}") or 1))
    files = {}
    marker_suffix = ".amrk" if path.suffix.lower() == ".ahdr" else ".vmrk"
    for key, suffixes in {"DataFile": (".eeg", ".dat"), "MarkerFile": (marker_suffix,)}.items():
        named = path.parent.absolute() / entry(header, key).replace("$b", path.stem)
        namesakes = [path.absolute().with_suffix(s) for s in (named.suffix, *suffixes)]
        found = next((f for f in (named, *namesakes) if f.is_file() and f.name != path.name), None)
        if found not in (None, named):
            notes.append(f"The header's {key} is not there; its namesake {found.name} was read.")
        files[key] = found or named
    markers = ""
    if files["MarkerFile"].is_file() and files["MarkerFile"].stat().st_size:
        markers = read_text(files["MarkerFile"], allow_damage=True)
    elif entry(header, "MarkerFile"):
        notes.append(f"{files['MarkerFile'].name} is missing or empty: no markers or pauses.")
    marker_file = scratch / f"markers{marker_suffix}"
    marker_file.write_text(_with(markers, Codepage="UTF-8"), "utf-8")
    mended = _with(header, Codepage="UTF-8", DataFile=files["DataFile"])
    mended = _with(mended, MarkerFile=marker_file if markers else "")
    layout = entry(header, "DataFormat").upper(), entry(header, "DataOrientation").upper()
    if is_copy := layout == ("ASCII", "VECTORIZED"):
        _rows_of_text(files["DataFile"], header).astype("<f4").tofile(scratch / "samples.eeg")
        mended = _with(mended, DataFormat="BINARY", DataFile=scratch / "samples.eeg")
        mended = re.sub(r"^\[Binary Infos\][^\[]*", "", mended, flags=re.M | re.I)
        binary = "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n"
        mended = re.sub(r"^(?=\[Channel Infos\])", binary, mended, flags=re.M | re.I)
    header_file = scratch / f"header{path.suffix.lower()}"
    header_file.write_text(mended, "utf-8")
    return Mended(header_file, header, markers, is_copy, notes)


def _with(text: str, **entries: object) -> str:
    """With these entries under [Common Infos], in place of any that it had."""
    text = re.sub(rf"^({'|'.join(entries)}) *=.*\n?", "", text, flags=re.M | re.I)
    lines = "".join(f"\n{name}={value}" for name, value in entries.items() if value)
    return re.sub(r"^\[Common Infos\]", lambda found: found[0] + lines, text, flags=re.M | re.I)


def _rows_of_text(data_file: Path, header: str) -> np.ndarray:
    """A channel in each line, which MNE does not read."""
    n_lines, n_cells = (
        int(entry(header, key, r"\d{1,9}") or 0) for key in ("SkipLines", "SkipColumns")
    )
    with data_file.open(encoding=encoding_of_file(data_file), errors="replace") as file:
        rows = [
            np.array(line.replace(",", ".").split()[n_cells:], np.float32)
            for number, line in enumerate(file)
            if number >= n_lines and line.strip()
        ]
    n_points = int(entry(header, "DataPoints", r"\d{1,15}") or len(rows[0]))
    if [len(row) for row in rows] != [n_points] * int(entry(header, "NumberOfChannels")):
        raise InputError(
            Message(
                "brainvision_lines",
                "{file} does not have a line of {n} values for each channel. Copy it again.",
                file=data_file.name,
                n=n_points,
            )
        )
    return np.array(rows)
